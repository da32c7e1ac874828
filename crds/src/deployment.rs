//! What builds and serves a plot. None of it changes the marks.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// The database that the operator provisions.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, rename_all = "camelCase")]
pub struct Database {
    /// The number of Citus workers. 0 is a single PostgreSQL node.
    #[schemars(range(min = 0, max = 256))]
    pub workers: u32,
    /// The size of each node's volume, such as 10Gi.
    pub storage: String,
}

impl Default for Database {
    fn default() -> Self {
        Self { workers: 0, storage: "2Gi".into() }
    }
}

/// How the build's work is divided.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, rename_all = "camelCase")]
pub struct BuildSettings {
    /// About how many rows are laid out at a time. Memory use follows it. Wide rows make smaller partitions.
    #[schemars(range(min = 1, max = 100000000))]
    pub partition_rows: u32,
    /// How many units of work run at once: pods on Kubernetes (default 2), otherwise threads (default: the cores).
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(range(min = 1, max = 1000))]
    pub parallelism: Option<u32>,
}

impl Default for BuildSettings {
    fn default() -> Self {
        Self { partition_rows: 1_000_000, parallelism: None }
    }
}

/// The pods that serve the plot.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, rename_all = "camelCase")]
pub struct FetcherSettings {
    /// The number of pods.
    #[schemars(range(min = 1, max = 1000))]
    pub replicas: u32,
}

impl Default for FetcherSettings {
    fn default() -> Self {
        Self { replicas: 1 }
    }
}
