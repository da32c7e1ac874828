//! The Kubernetes operator. It turns each `ScalableScatterplot` into a database, a Job for each phase, and a fetcher.
//!
//! - `controller` holds the lease and watches the plots. `monitoring` answers probes and scrapes.
//! - `reconcile` makes one pass over a `plot`. It runs the `steps` in order until one of them ends in a `halt`.
//! - `children` reads and writes the plot's objects, and `status` is the one place that writes its status.
//! - These do no I/O: `manifests` and `names` say what to create, `decision` and `schedule` when to build, `pod_state`
//!   how far a pod has come, `diagnosis` why it is stuck, and `conditions` what the status should say.

mod children;
mod conditions;
mod context;
mod controller;
mod credentials;
mod decision;
mod diagnosis;
mod halt;
mod manifests;
mod monitoring;
mod names;
mod plot;
mod pod_state;
mod reconcile;
#[cfg(test)]
mod released_tests;
mod schedule;
mod settings;
mod status;
mod steps;

pub use controller::{Error, run};
pub use settings::OperatorSettings;

#[deprecated(note = "renamed to `OperatorSettings`")]
pub type Settings = OperatorSettings;
