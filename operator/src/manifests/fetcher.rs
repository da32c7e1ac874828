//! The pods that serve a plot, their Service and their Ingress.

use k8s_openapi::api::{
    apps::v1::Deployment,
    core::v1::{ConfigMap, Service},
    networking::v1::Ingress,
};
use serde_json::json;
use ssv_crds::IngressSettings;

use super::{
    KubeManifest, Manifests,
    pod::{CREDENTIALS_VERSION_ANNOTATION, spec_path},
};
use crate::{credentials::Role, names::Component};

/// The operator changes this on running pods. That makes the kubelet refresh their ConfigMap at once, rather than
/// within a minute or two.
pub const SPEC_VERSION_ANNOTATION: &str = "scatterplot.dev/spec";
const PORT: u16 = 8080;
/// A load balancer answers 502 if the server closes a connection just as it is used again. So the server must wait
/// longer than any balancer does, and Google's waits 600 seconds.
const IDLE_SECONDS: u32 = 620;
const TOKENS_FOLDER: &str = "/etc/ssv/tokens";

impl Manifests<'_> {
    pub fn fetcher_spec(&self) -> KubeManifest<ConfigMap> {
        self.spec_file(self.plot.names.of(Component::Fetcher), Component::Fetcher)
    }

    pub fn fetcher_service(&self) -> KubeManifest<Service> {
        let spec = json!({
            "selector": self.plot.names.labels_of(Component::Fetcher),
            "ports": [{"name": "http", "port": 80, "targetPort": "http"}],
        });
        self.object(self.plot.names.of(Component::Fetcher), Component::Fetcher, json!({"spec": spec}))
    }

    /// The spec cannot add annotations to it, because some ingress controllers would take them as configuration.
    pub fn fetcher_ingress(&self, ingress: &IngressSettings) -> KubeManifest<Ingress> {
        let name = self.plot.names.of(Component::Fetcher);
        let backend = json!({"service": {"name": name, "port": {"name": "http"}}});
        let spec = json!({
            "ingressClassName": ingress.class_name,
            "tls": ingress.tls_secret_name.as_ref().map(|secret| json!([{"hosts": [ingress.host], "secretName": secret}])),
            "rules": [{
                "host": ingress.host,
                "http": {"paths": [{"path": ingress.path, "pathType": "Prefix", "backend": backend}]},
            }],
        });
        self.object(name, Component::Fetcher, json!({"spec": spec}))
    }

    /// The pods are replaced when `credentials_version` changes, because they read their passwords only once.
    pub fn fetcher(&self, credentials_version: &str) -> KubeManifest<Deployment> {
        let (name, fetcher) = (self.plot.names.of(Component::Fetcher), &self.plot.spec.fetcher);
        let args = ["fetcher", &spec_path(), "--listen", &format!("[::]:{PORT}")];
        let mut pod = self.ssv_pod(Component::Fetcher, &args, &name, Role::Fetcher);
        pod.set("SSV_IDLE_TIMEOUT", &IDLE_SECONDS.to_string());
        if !fetcher.allow_origins.is_empty() {
            pod.set("SSV_ALLOW_ORIGIN", &fetcher.allow_origins.join(","));
        }
        if let Some(ingress) = &fetcher.ingress {
            pod.set("SSV_BASE_URL", &ingress.url());
        }
        if let Some(secret) = &fetcher.token_secret_ref {
            let items = json!([{"key": secret.key, "path": "tokens"}]);
            pod.mount("tokens", TOKENS_FOLDER, json!({"secret": {"secretName": secret.name, "items": items}}));
            pod.set("SSV_TOKEN_FILE", &format!("{TOKENS_FOLDER}/tokens"));
        }
        let probe = |path, period| json!({"httpGet": {"path": path, "port": "http"}, "periodSeconds": period, "timeoutSeconds": 5});
        pod.container["ports"] = json!([{"name": "http", "containerPort": PORT}]);
        pod.container["readinessProbe"] = probe("/readyz", 2);
        pod.container["livenessProbe"] = probe("/healthz", 20);
        // The pod serves a little longer, because requests keep coming until every node has heard that it is leaving.
        pod.container["lifecycle"] = json!({"preStop": {"sleep": {"seconds": 5}}});
        let mut template = self.pod_template(pod);
        template["metadata"]["annotations"][CREDENTIALS_VERSION_ANNOTATION] = json!(credentials_version);
        let spec = json!({
            "replicas": fetcher.replicas,
            "revisionHistoryLimit": 1,
            "selector": {"matchLabels": self.plot.names.labels_of(Component::Fetcher)},
            "strategy": {"type": "RollingUpdate", "rollingUpdate": {"maxUnavailable": 0, "maxSurge": "25%"}},
            "template": template,
        });
        self.object(name, Component::Fetcher, json!({"spec": spec}))
    }
}
