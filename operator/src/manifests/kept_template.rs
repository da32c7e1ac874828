//! Keeps an upgrade of the operator from restarting databases.
//!
//! Any change to a StatefulSet's pod template restarts its pods. So a template that an earlier operator wrote stays
//! until the plot itself asks for something else, and is then replaced as a whole.

use k8s_openapi::api::apps::v1::StatefulSet;
use kube::ResourceExt;
use serde_json::{Value, json};
use ssv_crds::quantity_bytes;

use super::KubeManifest;

/// On a StatefulSet, it says which revision of the operator's template the set has. The first had no annotation.
pub const REVISION_ANNOTATION: &str = "scatterplot.dev/template";
/// Raise this with every change to the template of the database's pods, or to their script.
pub const REVISION: &str = "2";

/// What `kubectl rollout restart` adds to a template.
const RESTART_ANNOTATION: &str = "kubectl.kubernetes.io/restartedAt";

/// Puts the existing template into the manifest, if it is of another revision and has all that the plot asks for.
pub fn keep_earlier_template(manifest: &mut KubeManifest<StatefulSet>, existing: &StatefulSet) {
    let revision = existing.annotations().get(REVISION_ANNOTATION).map_or("1", String::as_str);
    let template = json!(existing.spec.as_ref().map(|spec| &spec.template));
    if revision != REVISION && plots_choices(&template) == plots_choices(&manifest.body["spec"]["template"]) {
        manifest.body["spec"]["template"] = template;
        manifest.body["metadata"]["annotations"][REVISION_ANNOTATION] = json!(revision);
    }
}

/// The parts of a template that follow the spec and the credentials, in a form that can be compared.
fn plots_choices(template: &Value) -> Value {
    let (pod, container) = (&template["spec"], &template["spec"]["containers"][0]);
    let mut annotations = template["metadata"]["annotations"].as_object().cloned().unwrap_or_default();
    annotations.remove(RESTART_ANNOTATION);
    // The API server spells quantities in its own way, such as 500m for 0.5.
    let amounts = |kind: &str| -> Value {
        let written = container["resources"][kind].as_object().into_iter().flatten();
        written.map(|(name, amount)| (name, amount.as_str().and_then(quantity_bytes))).collect()
    };
    json!([
        template["metadata"]["labels"],
        annotations,
        container["image"],
        [amounts("requests"), amounts("limits")],
        pod["nodeSelector"],
        pod["tolerations"],
        pod["serviceAccountName"],
        pod["imagePullSecrets"].as_array().filter(|secrets| !secrets.is_empty()),
        pod["affinity"]["podAntiAffinity"]["requiredDuringSchedulingIgnoredDuringExecution"],
    ])
}
