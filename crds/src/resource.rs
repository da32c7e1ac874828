//! The resource as a whole.

use kube::{CustomResource, core::Rule};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::{BuildSettings, Config, Data, Database, FetcherSettings, Layout, Marks, PlotStatus, PodSettings};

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
    printcolumn = r#"{"name": "Age", "type": "date", "jsonPath": ".metadata.creationTimestamp"}"#,
    printcolumn = r#"{"name": "Data-Age", "type": "date", "jsonPath": ".status.dataTime"}"#,
    printcolumn = r#"{"name": "Message", "type": "string", "jsonPath": ".status.message"}"#,
    validation = volumes_do_not_shrink()
)]
#[serde(rename_all = "camelCase")]
#[schemars(extend("x-kubernetes-validations" = [{
    "rule": "self.marks.cluster.mode != 'custom' || has(self.marks.cluster.custom)",
    "message": "the custom mode needs a function that draws a mark",
    "fieldPath": ".marks.cluster.custom",
}, {
    "rule": "self.layout.placement != 'grid' || double(int(self.config.zoomFactor)) == double(self.config.zoomFactor)",
    "message": "must be a whole number with spec.layout.placement: grid, which cuts each cell by it",
    "fieldPath": ".config.zoomFactor",
}]))]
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
    /// The database that holds the marks. Not used outside Kubernetes.
    #[serde(default)]
    pub database: Database,
    /// How the build's work is divided. The marks do not depend on it.
    #[serde(default)]
    pub build: BuildSettings,
    /// The pods that serve the plot. Not used outside Kubernetes.
    #[serde(default)]
    pub fetcher: FetcherSettings,
    /// What the plot's pods have in common. Not used outside Kubernetes.
    #[serde(default)]
    pub pods: PodSettings,
    /// Makes the operator leave the plot as it is. Its pods keep running, and no build or phase starts.
    #[serde(default)]
    pub suspend: bool,
}

/// The rule compares with the size in the status, which the claims really have, and not with the old spec. So a user
/// can take back a larger size that the storage class has refused.
fn volumes_do_not_shrink() -> Rule {
    Rule::new(
        "!has(oldSelf.status) || !has(oldSelf.status.database) \
         || self.spec.database.storage == oldSelf.spec.database.storage \
         || !quantity(self.spec.database.storage).isLessThan(quantity(oldSelf.status.database.storage))",
    )
    .message("volumes cannot shrink; keep at least status.database.storage, or delete the plot and create it again")
    .field_path(".spec.database.storage")
}
