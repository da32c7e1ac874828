//! Which nodes a plot's pods may run on, and which they prefer.

use serde_json::{Value, json};
use ssv_crds::Scheduling;

use super::Manifests;
use crate::names::{BUILD_LABEL, Component};

const HOST_LABEL: &str = "kubernetes.io/hostname";
const ZONE_LABEL: &str = "topology.kubernetes.io/zone";
const ARCHITECTURE_LABEL: &str = "kubernetes.io/arch";

/// How long a pod without a volume of its own stays on a node that does not answer. Kubernetes' default is 300.
const LOST_NODE_SECONDS: u32 = 30;

/// Which pods can mount `data.volume` at the same time.
#[derive(Clone, Debug, PartialEq)]
pub enum ClaimSharing {
    AnyNode,
    /// ReadWriteOnce. It names the node on which another pod uses the claim, if one does.
    OneNode(Option<String>),
    /// ReadWriteOncePod.
    OnePod,
}

pub fn is_for_amd64_only(image: &str) -> bool {
    image.trim_start_matches("docker.io/").starts_with("citusdata/citus:")
}

impl Manifests<'_> {
    /// Spreads a component's pods over nodes and zones, where there is a choice.
    pub(super) fn spread(&self, component: Component, pod: &mut Value) {
        let peers = json!({"matchLabels": self.plot.names.labels_of(component)});
        // The fetchers of an earlier rollout are about to go, so they must not count.
        let same_rollout = (component == Component::Fetcher).then_some(["pod-template-hash"]);
        pod["topologySpreadConstraints"] = json!([{
            "maxSkew": 1,
            "topologyKey": HOST_LABEL,
            "whenUnsatisfiable": "ScheduleAnyway",
            "labelSelector": peers,
            "matchLabelKeys": same_rollout,
        }]);
        // A second constraint would turn off the first on nodes that have no zone.
        if matches!(component, Component::Fetcher | Component::Worker) {
            let apart = json!({"weight": 50, "podAffinityTerm": {"topologyKey": ZONE_LABEL, "labelSelector": peers}});
            pod["affinity"]["podAntiAffinity"]["preferredDuringSchedulingIgnoredDuringExecution"] = json!([apart]);
        }
        // Any two workers may hold the two copies of a block.
        if component == Component::Worker && self.plot.has_copies() {
            pod["affinity"]["podAntiAffinity"]["requiredDuringSchedulingIgnoredDuringExecution"] =
                json!([{"topologyKey": HOST_LABEL, "labelSelector": peers}]);
        }
    }

    /// Keeps the pods that read a ReadWriteOnce claim on one node, and if possible on the one that has it attached.
    pub(super) fn keep_together(&self, build: &str, attached_to: Option<&str>, pod: &mut Value) {
        let mut peers = self.plot.names.labels_of(Component::Job);
        peers.insert(BUILD_LABEL, build.into());
        pod["topologySpreadConstraints"] = Value::Null;
        pod["affinity"]["podAffinity"]["requiredDuringSchedulingIgnoredDuringExecution"] =
            json!([{"topologyKey": HOST_LABEL, "labelSelector": {"matchLabels": peers}}]);
        // This is only a preference, because a Job cannot change, and must still run when that node has gone.
        if let Some(node) = attached_to {
            let is_that_node = json!({"matchFields": [{"key": "metadata.name", "operator": "In", "values": [node]}]});
            pod["affinity"]["nodeAffinity"]["preferredDuringSchedulingIgnoredDuringExecution"] =
                json!([{"weight": 100, "preference": is_that_node}]);
        }
    }

    /// Keeps a database off the nodes that cannot run its image, unless the spec chooses an architecture itself.
    pub(super) fn require_architecture_of(&self, image: &str, pod: &mut Value) {
        let is_chosen = self.plot.spec.database.scheduling.node_selector.contains_key(ARCHITECTURE_LABEL);
        if is_for_amd64_only(image) && !is_chosen {
            let is_amd64 =
                json!({"matchExpressions": [{"key": ARCHITECTURE_LABEL, "operator": "In", "values": ["amd64"]}]});
            pod["affinity"]["nodeAffinity"]["requiredDuringSchedulingIgnoredDuringExecution"] =
                json!({"nodeSelectorTerms": [is_amd64]});
        }
    }
}

/// The spec's tolerations. Pods that can start anywhere else also get short ones for a lost node.
pub(super) fn tolerations(component: Component, scheduling: &Scheduling) -> Option<Vec<Value>> {
    let mut all: Vec<Value> = scheduling.tolerations.iter().map(|toleration| json!(toleration)).collect();
    if matches!(component, Component::Job | Component::Fetcher) {
        for taint in ["node.kubernetes.io/unreachable", "node.kubernetes.io/not-ready"] {
            if !scheduling.tolerations.iter().any(|written| written.key.as_deref().is_none_or(|key| key == taint)) {
                all.push(json!({
                    "key": taint, "operator": "Exists", "effect": "NoExecute", "tolerationSeconds": LOST_NODE_SECONDS,
                }));
            }
        }
    }
    (!all.is_empty()).then_some(all)
}
