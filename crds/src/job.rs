//! What the operator and the pods of a build say to each other.

use std::{collections::BTreeMap, fmt, str::FromStr};

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// The exit code for a fault in the spec or the data, which a retry cannot mend. It is EX_DATAERR of sysexits.h.
pub const BAD_INPUT_EXIT_CODE: u8 = 65;

/// The exit code of a build's pod when the database has no room left. It is EX_CANTCREAT of sysexits.h.
pub const NO_ROOM_EXIT_CODE: u8 = 73;

/// The exit code of a build's pod when the database has lost what the build had staged. It is EX_TEMPFAIL of sysexits.h.
pub const STAGING_LOST_EXIT_CODE: u8 = 75;

/// A step of a build.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum BuildPhase {
    Ingest,
    Partition,
    Cluster,
    Merge,
    Index,
}

impl BuildPhase {
    pub const ALL: [Self; 5] = [Self::Ingest, Self::Partition, Self::Cluster, Self::Merge, Self::Index];

    pub fn name(self) -> &'static str {
        match self {
            Self::Ingest => "ingest",
            Self::Partition => "partition",
            Self::Cluster => "cluster",
            Self::Merge => "merge",
            Self::Index => "index",
        }
    }

    /// Whether several processes can share this phase.
    pub fn splits(self) -> bool {
        matches!(self, Self::Ingest | Self::Partition | Self::Cluster | Self::Merge)
    }
}

impl fmt::Display for BuildPhase {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.name())
    }
}

impl FromStr for BuildPhase {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        let expected = || format!("expected one of {}", Self::ALL.map(Self::name).join(", "));
        Self::ALL.into_iter().find(|phase| phase.name() == name).ok_or_else(expected)
    }
}

/// A job pod's termination message, as JSON. Only the partition phase and the later ones know the figures.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct JobReport {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rows: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub levels: Option<u8>,
    /// How many rows were left out of the plot, by reason.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub skipped: BTreeMap<String, u64>,
    /// Why the pod failed. For bad input, it starts with the path of the field to change.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub error: Option<String>,
}

/// The termination message of an update's pod, as JSON.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct UpdateReport {
    /// The figures of the build that is served now, or the error.
    #[serde(flatten)]
    pub job: JobReport,
    /// The id of the build that is served now, even if nothing was new.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub build: Option<String>,
    pub changes: Changes,
    /// Why the whole source must be read. If this is set, nothing was done.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub needs_build: Option<String>,
}

/// What an update read, and what it did with it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(default, rename_all = "camelCase")]
pub struct Changes {
    /// How many rows it read that no earlier update had read.
    pub rows_read: u64,
    /// How many new files those came from; 0 for a query.
    pub files_read: u64,
    /// How many rows the plot gained.
    pub added: u64,
    /// How many rows took the place of one with the same key.
    pub replaced: u64,
    /// How many rows the plot lost.
    pub deleted: u64,
}

impl Changes {
    /// Whether nothing was new. Such an update publishes nothing.
    pub fn is_empty(&self) -> bool {
        self.rows_read == 0
    }
}

impl fmt::Display for Changes {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { rows_read, files_read, added, replaced, deleted } = *self;
        let counted = |count: u64, noun: &str| format!("{count} new {noun}{}", if count == 1 { "" } else { "s" });
        if self.is_empty() {
            return formatter.write_str("nothing new");
        }
        write!(formatter, "read {}", counted(rows_read, "row"))?;
        if files_read > 0 {
            write!(formatter, " from {}", counted(files_read, "file"))?;
        }
        write!(formatter, ": {added} added, {replaced} replaced, {deleted} deleted")
    }
}
