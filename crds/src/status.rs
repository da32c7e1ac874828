//! The resource's status, which the operator writes.

use std::collections::BTreeMap;

use k8s_openapi::apimachinery::pkg::apis::meta::v1::{Condition, Time};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::Changes;

/// The annotation that asks to read the source whenever its value changes: by an update if the plot has
/// `data.updates`, and otherwise by a build.
pub const REFRESH_ANNOTATION: &str = "scatterplot.dev/refresh";

/// The annotation that asks for a build, which reads the whole source, whenever its value changes.
pub const REBUILD_ANNOTATION: &str = "scatterplot.dev/rebuild";

/// What the operator last saw.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, rename_all = "camelCase")]
// Tools that follow kstatus would take a new plot without a status for a finished one, so it starts with this.
#[schemars(extend("default" = {"observedGeneration": -1}))]
pub struct PlotStatus {
    /// The generation of the spec that this status describes; -1 until the operator has seen the plot.
    pub observed_generation: i64,
    /// What the plot is doing, in a word.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub phase: Option<Phase>,
    /// What the plot is doing or waiting for. When it is stalled: the field to change, and the cause.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub message: Option<String>,
    /// Where the fetcher answers: at its Ingress, or else inside the cluster.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub url: Option<String>,
    /// How many rows the served build shows.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rows: Option<u64>,
    /// The served build's zoom levels.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub levels: Option<u8>,
    /// How fresh the plot is: the start of the last build or update that succeeded, even if it found nothing new.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub data_time: Option<Time>,
    /// Ready, Reconciling and Stalled, as kstatus reads them, and Serving, which is true while a fetcher is ready.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    #[schemars(extend("x-kubernetes-list-type" = "map", "x-kubernetes-list-map-keys" = ["type"]))]
    pub conditions: Vec<Condition>,
    /// The build that the fetcher serves.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub served_build: Option<BuildStatus>,
    /// The build that is running or has failed. It has the fields of `servedBuild`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub pending_build: Option<BuildStatus>,
    /// The update that ended last, if one has since the last build.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub last_update: Option<UpdateStatus>,
    /// The update that is running. It has the fields of `lastUpdate`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub pending_update: Option<UpdateStatus>,
    /// The id of a cancelled or failed build whose tables are yet to be dropped.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cancelled_build: Option<String>,
    /// When the next build or update starts by itself, on the schedule or as a retry.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub next_build_time: Option<Time>,
    /// The plot's own database, as it was last made ready.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub database: Option<DatabaseStatus>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub enum Phase {
    Pending,
    Provisioning,
    Scaling,
    Recovering,
    Ingesting,
    Partitioning,
    Clustering,
    Merging,
    Indexing,
    Cancelling,
    Deploying,
    Ready,
    Stalled,
    Suspended,
}

/// One build of a plot.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, rename_all = "camelCase")]
pub struct BuildStatus {
    /// The build's name in the database, in its Jobs' names and in the HTTP API. An update that finds something new
    /// changes it, along with `rows`, `levels`, `skipped` and `endTime`.
    pub id: String,
    /// Why it was started.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cause: Option<String>,
    /// The generation of the spec that started it.
    pub generation: i64,
    /// A hash of the fields that decide its marks and the database they are in.
    pub recipe: String,
    /// A hash of the fields that shape its Jobs.
    pub settings: String,
    /// A hash of the versions that the spec's Secrets had when it started.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub secrets: Option<String>,
    /// Whether it was spread over workers.
    pub distributed: bool,
    /// Whether it wrote every block to two workers.
    pub copied: bool,
    /// Whether some of those copies have since been lost, or moved. A new build then makes them again.
    pub lacks_copies: bool,
    /// Whether its density has no measure. An edit that needs one then starts a new build.
    pub lacks_density_measure: bool,
    /// The value of the annotation `scatterplot.dev/refresh` when it started.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub refresh: Option<String>,
    /// The value of the annotation `scatterplot.dev/rebuild` when it started.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rebuild: Option<String>,
    /// The phases that have started, in order.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub phases: Vec<PhaseStatus>,
    /// How many rows it shows.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rows: Option<u64>,
    /// Its zoom levels.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub levels: Option<u8>,
    /// How many rows it left out, by reason.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub skipped: BTreeMap<String, u64>,
    /// When its first Job was created.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub start_time: Option<Time>,
    /// When it was published, or failed.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub end_time: Option<Time>,
    /// Why it failed.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub failure: Option<Failure>,
}

/// One update of a plot, which reads only what is new.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, rename_all = "camelCase")]
pub struct UpdateStatus {
    /// The update's name in its Job's name.
    pub id: String,
    /// The generation of the spec that started it.
    pub generation: i64,
    /// A hash of the fields that shape its Job.
    pub settings: String,
    /// A hash of the versions that the spec's Secrets had when it started.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub secrets: Option<String>,
    /// The value of the annotation `scatterplot.dev/refresh` when it started.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub refresh: Option<String>,
    /// When its Job was created.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub start_time: Option<Time>,
    /// While it runs: what is holding it up, if anything is.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub delay: Option<String>,
    /// When it ended.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub end_time: Option<Time>,
    /// What it read, and what it did with that.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub changes: Option<Changes>,
    /// Why it left the work to a build, which reads the whole source.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub needs_build: Option<String>,
    /// Why it failed.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub failure: Option<Failure>,
}

/// The progress of one phase of a build.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, rename_all = "camelCase")]
pub struct PhaseStatus {
    /// ingest, partition, cluster, merge or index.
    pub name: String,
    /// The pods that share the phase.
    pub pods: u32,
    /// The pods that have done their share.
    pub pods_done: u32,
    /// How long the phase took, once it is done.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub seconds: Option<u64>,
}

/// Why a plot cannot go on.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Failure {
    /// The kind of cause. It is also the reason of the Stalled condition.
    pub reason: FailureReason,
    /// The field to change, and the cause.
    pub message: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub enum FailureReason {
    InvalidSpec,
    BadInput,
    BuildFailed,
    OutOfMemory,
    DiskFull,
    ImageUnavailable,
    MissingReference,
    Unschedulable,
    ClaimUnbound,
    Crashing,
    Refused,
    NameTaken,
    DataLost,
}

/// The plot's own database.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub struct DatabaseStatus {
    /// The image that its pods run.
    pub image: String,
    /// The workers that are registered.
    pub workers: u32,
    /// The size that every node's claim asks for.
    #[schemars(length(max = 20))]
    pub storage: String,
}
