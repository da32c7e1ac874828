//! The `ScalableScatterplot` resource: its grammar as Rust types, with defaults and validation.
//!
//! - `resource` is the root; `data`, `parse`, `layout`, `marks`, `config` and `deployment` are its sections.
//! - `status` is what the operator reports, and `job` what the pods of a build report to it.
//! - `load` reads a YAML file. `shape` checks it against the schema, `validate` against the rules between fields.
//! - `recipe` is the part of a spec that decides a build's result.

mod config;
mod data;
mod deployment;
mod job;
mod layout;
mod load;
mod marks;
mod parse;
mod problem;
mod recipe;
mod resource;
mod scalar;
mod shape;
mod status;
mod validate;

pub use config::*;
pub use data::*;
pub use deployment::*;
pub use job::*;
pub use layout::*;
pub use load::{MAX_SPEC_BYTES, load};
pub use marks::*;
pub use parse::*;
pub use problem::{Problem, Problems, nearest_name};
pub use resource::*;
pub use scalar::*;
pub use status::*;
