//! The `ScalableScatterplot` resource: its grammar as Rust types, with defaults and validation.
//!
//! - `resource` is the root; `data`, `parse`, `updates`, `layout`, `marks`, `dimension` and `config` say what the plot
//!   is, and `database`, `build`, `fetcher` and `pods` what builds and serves it.
//! - `status` is what the operator reports, and `job` what the pods of a build report to it.
//! - `load` reads a YAML file. `shape` checks it against the schema, `validate` against the rules between fields.
//!   `warnings` points out what is valid but would mislead.
//! - `fingerprint` hashes the part of a spec that decides a build's result.

mod build;
mod config;
mod data;
mod database;
mod dimension;
mod fetcher;
mod fingerprint;
mod job;
mod layout;
mod load;
mod marks;
mod parse;
mod pods;
mod problem;
mod resource;
mod scalar;
mod shape;
mod status;
mod time;
mod updates;
mod validate;
mod warnings;

pub use build::BuildSettings;
pub use config::*;
pub use data::*;
pub use database::*;
pub use dimension::*;
pub use fetcher::*;
pub use job::*;
pub use layout::*;
pub use load::{MAX_SPEC_BYTES, load};
pub use marks::*;
pub use parse::*;
pub use pods::*;
#[expect(deprecated)]
pub use problem::Problem;
pub use problem::{Problems, SpecProblem, excerpt, nearest_name};
pub use resource::*;
pub use scalar::*;
pub use status::*;
pub use time::{epoch_nanoseconds, find_time_zone, parse_duration, parse_time, parse_time_in};
pub use updates::{Overlap, Updates};
