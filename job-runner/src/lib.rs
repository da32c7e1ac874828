//! Builds a plot: reads its source and runs the five phases. They share nothing but the store.
//!
//! - `job` is one process's part in a build. `phases` runs one phase for it, and `local` runs them all in one process.
//! - `ingest`, `partition`, `cluster`, `merge` and `index` are the phases, in the order in which they run.
//! - `node` lays out one node of the KD-tree, for both cluster and merge.
//! - `staging` holds what the phases leave for each other.
//! - `update` brings a plot up to date from what is new, and `ledger` is what a build keeps for that.

mod cluster;
mod errands;
mod error;
mod index;
mod ingest;
mod job;
mod ledger;
mod local;
mod merge;
mod node;
mod partition;
mod phases;
mod preview;
mod staging;
mod stopwatch;
mod update;

pub use error::{Error, Result};
pub use job::{Job, Progress, Share};
pub use local::{Outcome, Refreshed, Reuse, build, refresh, update};
#[allow(deprecated)]
pub use preview::{ColumnSketch, preview};
pub use ssv_sources::SourceSettings;
