//! What the scenarios in `tests/` use to drive a real cluster, as a user would, with kubectl and helm.
//!
//! - `command` runs those two, and waits for things.
//! - `cluster` installs the operator, and reaches objects and Services through `kubectl proxy`.
//! - `namespace` is one scenario's own; a `plot` lives in it, and so may an `outside` database.

mod cluster;
mod command;
mod namespace;
mod outside;
mod plot;

pub use cluster::{Cluster, Images, OPERATOR_NAMESPACE, repository_file};
pub use command::{eventually, helm, kubectl, run};
pub use namespace::Namespace;
pub use outside::OutsideDatabase;
pub use plot::{Plot, SMALL_QUERY, SMALL_ROWS, small_spec};

/// The items of a JSON list; none for any other value.
pub fn items(list: &serde_json::Value) -> &[serde_json::Value] {
    list.as_array().map_or(&[], Vec::as_slice)
}

/// A JSON string; empty for any other value.
pub fn text(value: &serde_json::Value) -> &str {
    value.as_str().unwrap_or_default()
}
