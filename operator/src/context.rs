//! What all passes share.

use std::sync::Arc;

use kube::{Client, api::ApiResource};

use crate::{monitoring::OperatorMetrics, settings::OperatorSettings};

pub struct OperatorContext {
    pub client: Client,
    pub settings: OperatorSettings,
    /// Plots are read untyped. One that does not parse can then be given a status, and does not stop the watch.
    pub resource: ApiResource,
    pub is_openshift: bool,
    pub metrics: Arc<OperatorMetrics>,
}
