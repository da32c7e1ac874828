//! A plot's own database: a coordinator and workers, which differ only in their names.

use k8s_openapi::api::{
    apps::v1::StatefulSet,
    core::v1::{PersistentVolumeClaim, Secret, Service},
    networking::v1::NetworkPolicy,
};
use serde_json::{Value, json};

use super::{
    KubeManifest, Manifests,
    kept_template::{REVISION, REVISION_ANNOTATION},
    pod::{CREDENTIALS_VERSION_ANNOTATION, PodDraft},
};
use crate::{
    credentials::{Credentials, Role},
    names::{COMPONENT_LABEL, Component, DATABASE_PORT, MANAGER, NAME_LABEL, SETUP_CONTAINER},
};

/// Marks the pods of both kinds of node, because a Service cannot select one label value or another.
const DATABASE_LABEL: &str = "scatterplot.dev/database";
const POSTGRES_USER: u32 = 999;
const VOLUME: &str = "data";
const VOLUME_FOLDER: &str = "/var/lib/ssv";

/// The addresses from which Istio's ambient mode passes on the kubelet's probes.
const AMBIENT_PROBES: [&str; 2] = ["169.254.7.127/32", "fd16:9254:7127:1337:ffff:ffff:ffff:ffff/128"];

/// initdb refuses a user id without a name, and the socket admits only the name `postgres`. This gives that name to
/// whichever id the pod has.
const WRITE_PASSWD: &str = r#"echo "postgres:x:`id -u`:`id -g`::/tmp:/bin/sh" >/tmp/passwd"#;

impl Manifests<'_> {
    pub fn database_secret(&self, credentials: &Credentials) -> KubeManifest<Secret> {
        self.object(self.plot.names.of(Component::Database), Component::Database, json!({"data": credentials.0}))
    }

    /// Gives each node a lasting name, also while it is not ready.
    pub fn database_service(&self) -> KubeManifest<Service> {
        let mut selector = self.plot.names.labels();
        selector.insert(DATABASE_LABEL, "true".into());
        let spec = json!({
            "clusterIP": "None",
            "publishNotReadyAddresses": true,
            "selector": selector,
            "ports": [{"name": "postgres", "port": DATABASE_PORT}],
        });
        self.object(self.plot.names.of(Component::Database), Component::Database, json!({"spec": spec}))
    }

    pub fn database_network_policy(&self) -> KubeManifest<NetworkPolicy> {
        let labels = self.plot.names.labels();
        let nodes = [Component::Coordinator, Component::Worker].map(Component::name);
        let spec = json!({
            "podSelector": {
                "matchLabels": labels,
                "matchExpressions": [{"key": COMPONENT_LABEL, "operator": "In", "values": nodes}],
            },
            "policyTypes": ["Ingress"],
            // The first rule names no port, because a mesh brings the traffic in on a port of its own.
            "ingress": [{
                "from": [
                    {"podSelector": {"matchLabels": labels}},
                    {
                        "namespaceSelector": {"matchLabels": {"kubernetes.io/metadata.name": self.settings.namespace}},
                        "podSelector": {"matchLabels": {NAME_LABEL: MANAGER}},
                    },
                ],
            }, {
                "ports": [{"protocol": "TCP", "port": DATABASE_PORT}],
                "from": AMBIENT_PROBES.map(|cidr| json!({"ipBlock": {"cidr": cidr}})),
            }],
        });
        self.object(self.plot.names.of(Component::Database), Component::Database, json!({"spec": spec}))
    }

    /// The claim that a node's pod will use. The plot owns it, so that deleting a StatefulSet loses no data.
    pub fn claim(&self, component: Component, ordinal: u32, storage: &str) -> KubeManifest<PersistentVolumeClaim> {
        let name = self.claim_name(component, ordinal);
        let mut claim = self.object(name, component, json!({"spec": self.claim_spec(storage)}));
        if self.plot.spec.database.keep_volumes {
            claim.body["metadata"]["ownerReferences"] = json!([]);
            // Argo CD takes an object that has no owner and an application's instance label for one to prune.
            let annotations = &mut claim.body["metadata"]["annotations"];
            annotations["argocd.argoproj.io/sync-options"] = json!("Prune=false,Delete=false");
            annotations["argocd.argoproj.io/compare-options"] = json!("IgnoreExtraneous");
        }
        claim
    }

    pub fn claim_name(&self, component: Component, ordinal: u32) -> String {
        format!("{VOLUME}-{}", self.plot.names.node(component, ordinal))
    }

    /// A StatefulSet's claim template cannot change, so `first_storage` is the size that it was created with.
    pub fn database_nodes(
        &self,
        component: Component,
        replicas: u32,
        image: &str,
        credentials: &Credentials,
        first_storage: &str,
    ) -> KubeManifest<StatefulSet> {
        let mut template = self.pod_template(self.database_pod(component, image));
        template["metadata"]["labels"][DATABASE_LABEL] = json!("true");
        template["metadata"]["annotations"][CREDENTIALS_VERSION_ANNOTATION] = json!(credentials.version());
        template["spec"]["initContainers"] = json!([passwd_writer(&template["spec"]["containers"][0])]);
        self.require_architecture_of(image, &mut template["spec"]);
        template["spec"]["securityContext"]["fsGroup"] = template["spec"]["securityContext"]["runAsGroup"].clone();
        template["spec"]["securityContext"]["fsGroupChangePolicy"] = json!("OnRootMismatch");
        template["spec"]["terminationGracePeriodSeconds"] = json!(120);
        let mut claim = json!({"metadata": self.metadata(component), "spec": self.claim_spec(first_storage)});
        claim["metadata"]["name"] = json!(VOLUME);
        let spec = json!({
            "replicas": replicas,
            "serviceName": self.plot.names.of(Component::Database),
            "podManagementPolicy": "Parallel",
            "selector": {"matchLabels": self.plot.names.labels_of(component)},
            "template": template,
            "volumeClaimTemplates": [claim],
        });
        let mut set = self.object(self.plot.names.of(component), component, json!({"spec": spec}));
        set.body["metadata"]["annotations"][REVISION_ANNOTATION] = json!(REVISION);
        set
    }

    fn claim_spec(&self, storage: &str) -> Value {
        let mut spec = json!({"accessModes": ["ReadWriteOnce"], "resources": {"requests": {"storage": storage}}});
        spec["storageClassName"] = json!(self.plot.spec.database.storage_class_name);
        spec
    }

    fn database_pod(&self, component: Component, image: &str) -> PodDraft {
        // Kubernetes expands $(NAME) in a command, and reads $$ as $.
        let script = include_str!("start-database.sh").replace('$', "$$");
        // The port opens only after crash recovery, which may take any time. So there is no liveness probe.
        let container = json!({
            "image": image,
            "command": ["sh", "-c", script],
            "ports": [{"name": "postgres", "containerPort": DATABASE_PORT}],
            "readinessProbe": {"tcpSocket": {"port": "postgres"}, "periodSeconds": 2, "timeoutSeconds": 5},
        });
        let mut pod = PodDraft::new(component, POSTGRES_USER, container);
        pod.set("PGDATA", &format!("{VOLUME_FOLDER}/postgres"));
        pod.set("PGPASSFILE", "/tmp/pgpass");
        pod.set("PGHOST", "/tmp");
        pod.set("PGUSER", Role::Superuser.name());
        let memory = json!({"resourceFieldRef": {"resource": "requests.memory", "divisor": "1Mi"}});
        pod.env.push(json!({"name": "MEMORY_MIB", "valueFrom": memory}));
        let secret = self.plot.names.of(Component::Database);
        pod.mount("credentials", "/etc/ssv/credentials", json!({"secret": {"secretName": secret}}));
        pod.mount("tmp", "/tmp", json!({"emptyDir": {}}));
        pod.mounts.push(json!({"name": "tmp", "mountPath": "/etc/passwd", "subPath": "passwd", "readOnly": true}));
        pod.mount("shm", "/dev/shm", json!({"emptyDir": {"medium": "Memory"}}));
        pod.mounts.push(json!({"name": VOLUME, "mountPath": VOLUME_FOLDER}));
        pod
    }
}

/// The container that runs before the database's own, with the same image and rights.
fn passwd_writer(database: &Value) -> Value {
    let mut writer = json!({
        "name": SETUP_CONTAINER,
        "command": ["sh", "-c", WRITE_PASSWD],
        "volumeMounts": [{"name": "tmp", "mountPath": "/tmp"}],
    });
    for field in ["image", "resources", "securityContext", "terminationMessagePolicy"] {
        writer[field] = database[field].clone();
    }
    writer
}
