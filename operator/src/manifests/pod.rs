//! What the pods of a plot have in common.

use serde_json::{Value, json};
use ssv_crds::{Scheduling, SecretKeyRef, quantity_bytes};

use super::{Manifests, object::SPEC_FILE, placement};
use crate::{
    credentials::{CERTIFICATE_KEY, Role},
    names::{Component, DATABASE_NAME, DATABASE_PORT},
};

/// On a pod template, it restarts the pods when the credentials change.
pub const CREDENTIALS_VERSION_ANNOTATION: &str = "scatterplot.dev/credentials";
const SSV_USER: u32 = 65532;
/// A pod without a CPU limit may use idle cores beyond its request, and gets at least this many threads for them.
const LEAST_THREADS_WITHOUT_LIMIT: f64 = 4.0;
const SPEC_FOLDER: &str = "/etc/ssv/spec";
const DATABASE_CERTIFICATE_FOLDER: &str = "/etc/ssv/database";
const AUTHORITIES_FOLDER: &str = "/etc/ssv/ca";

/// A pod of one container, while it is put together.
pub struct PodDraft {
    pub component: Component,
    pub user: u32,
    pub container: Value,
    pub env: Vec<Value>,
    pub volumes: Vec<Value>,
    pub mounts: Vec<Value>,
}

impl PodDraft {
    pub fn new(component: Component, user: u32, container: Value) -> Self {
        Self { component, user, container, env: Vec::new(), volumes: Vec::new(), mounts: Vec::new() }
    }

    pub fn mount(&mut self, name: &str, path: &str, mut source: Value) {
        self.mounts.push(json!({"name": name, "mountPath": path, "readOnly": source["emptyDir"].is_null()}));
        source["name"] = json!(name);
        self.volumes.push(source);
    }

    pub fn set(&mut self, name: &str, value: &str) {
        self.env.push(json!({"name": name, "value": value}));
    }

    pub fn set_from(&mut self, name: &str, secret: &SecretKeyRef) {
        self.env.push(json!({"name": name, "valueFrom": {"secretKeyRef": secret}}));
    }
}

pub fn spec_path() -> String {
    format!("{SPEC_FOLDER}/{SPEC_FILE}")
}

impl Manifests<'_> {
    /// A pod that runs `ssv` with the spec of a ConfigMap, and reaches the store as `role`.
    pub(super) fn ssv_pod(&self, component: Component, args: &[&str], config_map: &str, role: Role) -> PodDraft {
        let pods = &self.plot.spec.pods;
        let container = json!({
            "image": pods.image.as_ref().unwrap_or(&self.settings.image),
            "imagePullPolicy": self.settings.image_pull_policy,
            "command": ["ssv"],
            "args": args,
        });
        let mut pod = PodDraft::new(component, SSV_USER, container);
        pod.mount("spec", SPEC_FOLDER, json!({"configMap": {"name": config_map}}));
        pod.set("SSV_LOG_FORMAT", "json");
        // Each thread takes memory, and by default there is one for each of the node's cores.
        let threads = threads(self.scheduling(component)).to_string();
        pod.set("RAYON_NUM_THREADS", &threads);
        pod.set("TOKIO_WORKER_THREADS", &threads);
        self.set_database_url(&mut pod, "SSV_STORE", role);
        if self.plot.has_own_database() {
            let source = one_key(&self.plot.names.of(Component::Database), CERTIFICATE_KEY);
            pod.mount("database-certificate", DATABASE_CERTIFICATE_FOLDER, source);
        }
        if let Some(secret) = &pods.ca_secret_ref {
            pod.mount("authorities", AUTHORITIES_FOLDER, one_key(&secret.name, "ca.crt"));
            pod.set("SSL_CERT_FILE", &format!("{AUTHORITIES_FOLDER}/ca.crt"));
            // Without this, the file would replace the image's authorities.
            pod.set("SSL_CERT_DIR", "/etc/ssl/certs");
        }
        pod
    }

    /// Sets PREFIX_URL to the plot's database. The password stays in the Secret until the container starts.
    pub(super) fn set_database_url(&self, pod: &mut PodDraft, prefix: &str, role: Role) {
        let (names, database) = (&self.plot.names, &self.plot.spec.database);
        if let Some(writer) = &database.connection_secret_ref {
            let reader = database.read_only_secret_ref.as_ref().filter(|_| !matches!(role, Role::Builder));
            return pod.set_from(&format!("{prefix}_URL"), reader.unwrap_or(writer));
        }
        let password = SecretKeyRef { name: names.of(Component::Database), key: role.password_key() };
        pod.set_from(&format!("{prefix}_PASSWORD"), &password);
        let mut url = format!(
            "postgres://{}:$({prefix}_PASSWORD)@{}:{DATABASE_PORT}/{DATABASE_NAME}\
             ?sslmode=verify-full&sslrootcert={DATABASE_CERTIFICATE_FOLDER}/{CERTIFICATE_KEY}",
            role.name(),
            names.host(Component::Coordinator, 0),
        );
        if self.plot.has_copies() && matches!(role, Role::Builder) {
            url += "&options=-c%20ssv.copies%3D2";
        }
        pod.set(&format!("{prefix}_URL"), &url);
    }

    fn scheduling(&self, component: Component) -> &Scheduling {
        match component {
            Component::Job => &self.plot.spec.build.scheduling,
            Component::Fetcher => &self.plot.spec.fetcher.scheduling,
            _ => &self.plot.spec.database.scheduling,
        }
    }

    /// A template that passes the restricted Pod Security level.
    pub(super) fn pod_template(&self, pod: PodDraft) -> Value {
        let PodDraft { component, user, mut container, env, volumes, mounts } = pod;
        let spec = &self.plot.spec;
        let scheduling = self.scheduling(component);
        let [cpu, memory, memory_limit] = match component {
            Component::Job => ["100m", "512Mi", "2Gi"],
            Component::Fetcher => ["25m", "128Mi", "1Gi"],
            _ => ["50m", "256Mi", "1Gi"],
        };
        let user = spec.pods.run_as_user.or((!self.cluster_assigns_users).then_some(user));
        container["name"] = json!(component.name());
        container["env"] = json!(env);
        container["volumeMounts"] = json!(mounts);
        container["terminationMessagePolicy"] = json!("FallbackToLogsOnError");
        container["resources"] = match &scheduling.resources {
            Some(resources) => json!(resources),
            None => json!({"requests": {"cpu": cpu, "memory": memory}, "limits": {"memory": memory_limit}}),
        };
        container["securityContext"] = json!({
            "allowPrivilegeEscalation": false,
            "readOnlyRootFilesystem": true,
            "capabilities": {"drop": ["ALL"]},
        });
        let mut pod = json!({
            "containers": [container],
            "volumes": volumes,
            "automountServiceAccountToken": false,
            "enableServiceLinks": false,
            // If this were left out, Kubernetes would bring back an earlier name from the alias `serviceAccount`.
            "serviceAccountName": spec.pods.service_account_name.as_deref().unwrap_or("default"),
            "imagePullSecrets": spec.pods.image_pull_secrets,
            "nodeSelector": (!scheduling.node_selector.is_empty()).then_some(&scheduling.node_selector),
            "tolerations": placement::tolerations(component, scheduling),
            "securityContext": {
                "runAsNonRoot": true,
                "runAsUser": user,
                "runAsGroup": user,
                "seccompProfile": {"type": "RuntimeDefault"},
            },
        });
        self.spread(component, &mut pod);
        let mut metadata = self.metadata(component);
        for (kind, written) in [("labels", &spec.pods.labels), ("annotations", &spec.pods.annotations)] {
            for (key, value) in written {
                if metadata[kind][key].is_null() {
                    metadata[kind][key] = json!(value);
                }
            }
        }
        json!({"metadata": metadata, "spec": pod})
    }
}

fn threads(scheduling: &Scheduling) -> u32 {
    let resources = scheduling.resources.clone().unwrap_or_default();
    let [request, limit] =
        [resources.requests, resources.limits].map(|amounts| quantity_bytes(&amounts.get("cpu")?.0.0));
    let cores = limit.unwrap_or(request.unwrap_or(0.0).max(LEAST_THREADS_WITHOUT_LIMIT));
    (cores.ceil() as u32).max(1)
}

fn one_key(secret: &str, key: &str) -> Value {
    json!({"secret": {"secretName": secret, "items": [{"key": key, "path": key}]}})
}
