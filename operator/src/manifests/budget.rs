//! Disruption budgets, which make a drain wait for one pod to be back before it evicts the next.

use k8s_openapi::api::policy::v1::PodDisruptionBudget;
use serde_json::json;

use super::{KubeManifest, Manifests};
use crate::names::Component;

impl Manifests<'_> {
    /// One pod may always go, so a plot with a single pod never blocks a drain.
    pub fn disruption_budget(&self, component: Component) -> KubeManifest<PodDisruptionBudget> {
        let spec = json!({
            "maxUnavailable": 1,
            "unhealthyPodEvictionPolicy": "AlwaysAllow",
            "selector": {"matchLabels": self.plot.names.labels_of(component)},
        });
        self.object(self.plot.names.of(component), component, json!({"spec": spec}))
    }
}
