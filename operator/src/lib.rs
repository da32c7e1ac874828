//! The Kubernetes operator: it turns each `ScalableScatterplot` into a database, a Job a phase and a fetcher.
//!
//! - `controller` watches and holds the lease; `monitoring` answers probes and scrapes.
//! - `reconcile` makes one pass over a `plot`. It runs the `steps` in order until one of them ends in a `halt`.
//! - `manifests`, `names`, `plan` and `diagnosis` are pure: what to create, when to build, why a pod is stuck.
//! - `children` reads and writes the plot's objects, and `status` is the one place that writes its status.

mod children;
mod controller;
mod credentials;
mod diagnosis;
mod halt;
mod manifests;
mod monitoring;
mod names;
mod plan;
mod plot;
mod reconcile;
mod status;
mod steps;

use std::net::SocketAddr;

pub use controller::{Error, run};

/// How the operator is set up.
#[derive(Clone, Debug)]
pub struct Settings {
    /// The image of build and fetcher pods.
    pub image: String,
    pub image_pull_policy: String,
    /// The image of new databases.
    pub database_image: String,
    /// The only namespace to watch; None for all.
    pub watch_namespace: Option<String>,
    /// The operator's own namespace. It holds the lease, and databases admit the operator's pods from it.
    pub namespace: String,
    /// This process's name in the lease and in events.
    pub identity: String,
    /// The name of the lease. Of the operators that share one, only one acts.
    pub lease: String,
    /// Where probes and metrics are served.
    pub listen: SocketAddr,
}
