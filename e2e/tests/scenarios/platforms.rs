//! What other people's clusters do to pods.

use anyhow::{Context, Result, ensure};
use serde_json::json;
use ssv_e2e::{Namespace, SMALL_ROWS, eventually, items, kubectl, small_spec};

use crate::Skipped;

/// An id such as OpenShift assigns. No image has a name for it.
const USER: u32 = 1_000_620_000;

pub fn any_user_id_works(namespace: &Namespace) -> Result<()> {
    let spec = json!({"pods": {"runAsUser": USER}, "database": {"workers": namespace.cluster.workers() / 2}});
    let plot = namespace.apply_plot("nameless", small_spec(spec))?;
    plot.wait_until_ready()?;
    let user = namespace.kubectl(&["exec", "nameless-coordinator-0", "--", "id", "-u"])?;
    ensure!(user == USER.to_string(), "the database runs as {user}");
    // The file is a copy of the one that initdb ran with.
    let huge_pages = plot.sql("SELECT setting FROM pg_file_settings WHERE name = 'huge_pages'")?;
    ensure!(huge_pages == "off", "initdb ran with huge_pages = {huge_pages:?}");
    plot.marks_adding_up_to(SMALL_ROWS).map(drop)
}

pub fn a_sidecar_that_never_ends_holds_up_no_build(namespace: &Namespace) -> Result<()> {
    add_sidecars(namespace)?;
    let plot = namespace.apply_plot("meshed", small_spec(json!({"pods": {"labels": {"mesh": namespace.name}}})))?;
    plot.wait_until_ready()?;
    plot.marks_adding_up_to(SMALL_ROWS)?;
    ensure!(plot.pods("job")?.iter().all(|pod| items(&pod["spec"]["containers"]).len() == 2), "a pod has no sidecar");
    eventually("the sidecars to stop", || {
        let is_running = |pod: &serde_json::Value| {
            items(&pod["status"]["containerStatuses"]).iter().any(|container| container["state"]["running"].is_object())
        };
        Ok((!plot.pods("job")?.iter().any(is_running)).then_some(()))
    })
}

/// Has the API server add a container to the Jobs' pods that carry the label `mesh`, as a service mesh would.
fn add_sidecars(namespace: &Namespace) -> Result<()> {
    let kinds = kubectl(&["api-resources", "--api-group=admissionregistration.k8s.io"])?;
    let policies = kinds.lines().find(|line| line.starts_with("mutatingadmissionpolicies"));
    let version = policies.and_then(|line| line.split_whitespace().nth(1));
    let version = version.context(Skipped("the cluster has no policies that can add a sidecar"))?;
    let uid = kubectl(&["get", "namespace", &namespace.name, "--output=jsonpath={.metadata.uid}"])?;
    let owner = json!({"apiVersion": "v1", "kind": "Namespace", "name": namespace.name, "uid": uid});
    let apply = |kind: &str, spec| {
        let metadata = json!({"name": namespace.name, "ownerReferences": [owner]});
        namespace.apply(&json!({"apiVersion": version, "kind": kind, "metadata": metadata, "spec": spec}))
    };
    let patch = format!(
        "[JSONPatch{{op: 'add', path: '/spec/containers/-', value: Object.spec.containers{{
            name: 'proxy', image: '{}', command: ['sleep', '3600'],
            securityContext: Object.spec.containers.securityContext{{
                allowPrivilegeEscalation: false,
                capabilities: Object.spec.containers.securityContext.capabilities{{drop: ['ALL']}}}}}}}}]",
        namespace.cluster.images.postgres
    );
    let pods = json!({
        "resourceRules": [{"apiGroups": [""], "apiVersions": ["v1"], "operations": ["CREATE"], "resources": ["pods"]}],
        "objectSelector": {"matchLabels": {"mesh": namespace.name, "app.kubernetes.io/component": "job"}},
    });
    let mutation = json!({"patchType": "JSONPatch", "jsonPatch": {"expression": patch}});
    apply(
        "MutatingAdmissionPolicy",
        json!({"matchConstraints": pods, "reinvocationPolicy": "Never", "mutations": [mutation]}),
    )?;
    apply("MutatingAdmissionPolicyBinding", json!({"policyName": namespace.name}))
}
