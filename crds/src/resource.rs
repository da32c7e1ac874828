use kube::CustomResource;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::{BuildSettings, Config, Data, Database, FetcherSettings, Layout, Marks, PlotStatus};

/// A zoomable scatterplot: where its rows come from, where they stand, how they are drawn and what serves them.
#[derive(CustomResource, Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[kube(
    group = "scatterplot.dev",
    version = "v1alpha1",
    kind = "ScalableScatterplot",
    shortname = "ssv",
    namespaced,
    status = "PlotStatus",
    doc = "A zoomable scatterplot of millions to billions of rows.",
    printcolumn = r#"{"name": "Phase", "type": "string", "jsonPath": ".status.phase"}"#,
    printcolumn = r#"{"name": "Rows", "type": "integer", "jsonPath": ".status.rows"}"#,
    printcolumn = r#"{"name": "Levels", "type": "integer", "jsonPath": ".status.levels"}"#,
    printcolumn = r#"{"name": "Ready", "type": "string", "jsonPath": ".status.conditions[?(@.type==\"Ready\")].status"}"#,
    printcolumn = r#"{"name": "URL", "type": "string", "jsonPath": ".status.url"}"#,
    printcolumn = r#"{"name": "Age", "type": "date", "jsonPath": ".metadata.creationTimestamp"}"#
)]
#[serde(rename_all = "camelCase")]
pub struct PlotSpec {
    /// Where the rows come from: a SQL query or files.
    pub data: Data,
    /// Where each row stands, and which rows show first.
    pub layout: Layout,
    /// How clusters of rows are drawn, and what hovering over one shows.
    #[serde(default)]
    pub marks: Marks,
    /// The zoom levels and the frame around the marks.
    #[serde(default)]
    pub config: Config,
    /// The database that the operator provisions. Not used outside Kubernetes.
    #[serde(default)]
    pub database: Database,
    /// How the build's work is divided. The marks do not depend on it.
    #[serde(default)]
    pub build: BuildSettings,
    /// The pods that serve the plot. Not used outside Kubernetes.
    #[serde(default)]
    pub fetcher: FetcherSettings,
}
