//! The namespace that each scenario has to itself.

use anyhow::Result;
use serde_json::{Value, json};

use crate::{Cluster, cluster::RESTRICTED, command::run, eventually, items, kubectl};

/// A new namespace. Dropping this value deletes it.
pub struct Namespace<'a> {
    pub cluster: &'a Cluster,
    pub name: String,
}

impl<'a> Namespace<'a> {
    pub fn create(cluster: &'a Cluster) -> Result<Self> {
        let name = format!("ssv-e2e-{:06x}", rand::random::<u32>() >> 8);
        kubectl(&["create", "namespace", &name])?;
        kubectl(&["label", "namespace", &name, RESTRICTED])?;
        Ok(Self { cluster, name })
    }

    pub fn kubectl(&self, arguments: &[&str]) -> Result<String> {
        self.kubectl_with(arguments, "")
    }

    pub fn kubectl_with(&self, arguments: &[&str], input: &str) -> Result<String> {
        run("kubectl", &[&["--namespace", &self.name], arguments].concat(), input)
    }

    pub fn apply(&self, object: &Value) -> Result<()> {
        self.kubectl_with(&["apply", "--filename=-"], &object.to_string()).map(drop)
    }

    pub fn apply_secret(&self, name: &str, entries: Value) -> Result<()> {
        self.apply(&json!({"apiVersion": "v1", "kind": "Secret", "metadata": {"name": name}, "stringData": entries}))
    }

    /// The objects of these kinds, which are separated by commas.
    pub fn list(&self, kinds: &str) -> Result<Vec<Value>> {
        let list: Value = serde_json::from_str(&self.kubectl(&["get", kinds, "--output=json"])?)?;
        Ok(items(&list["items"]).to_vec())
    }

    /// Runs SQL in a database pod, as its superuser.
    pub fn psql(&self, pod: &str, sql: &str, input: &str) -> Result<String> {
        self.kubectl_with(&["exec", "--stdin", pod, "--", "psql", "--no-psqlrc", "-qAt", "--command", sql], input)
    }

    /// Starts a pod named `writer` that has a claim in `/data`.
    pub fn start_writer(&self, claim: &str) -> Result<()> {
        let container = json!({
            "name": "writer",
            "image": self.cluster.images.postgres,
            "command": ["sleep", "3600"],
            "volumeMounts": [{"name": "data", "mountPath": "/data"}],
            "securityContext": {"allowPrivilegeEscalation": false, "capabilities": {"drop": ["ALL"]}},
        });
        let pod = json!({
            "containers": [container],
            "volumes": [{"name": "data", "persistentVolumeClaim": {"claimName": claim}}],
            "securityContext": {"runAsNonRoot": true, "runAsUser": 999, "fsGroup": 999, "seccompProfile": {"type": "RuntimeDefault"}},
            "terminationGracePeriodSeconds": 1,
        });
        eventually("the service account", || Ok(self.kubectl(&["get", "serviceaccount", "default"]).ok()))?;
        self.apply(&json!({"apiVersion": "v1", "kind": "Pod", "metadata": {"name": "writer"}, "spec": pod}))?;
        self.kubectl(&["wait", "--for=condition=Ready", "--timeout=10m", "pod/writer"]).map(drop)
    }

    /// Waits until the namespace is gone.
    pub fn delete(&self) -> Result<()> {
        kubectl(&["delete", "namespace", &self.name, "--timeout=10m"]).map(drop)
    }

    /// What a person would look at after a failure.
    pub fn describe(&self) -> String {
        let views = [["get", "ssv,pods,pvc", "--no-headers"], ["events", "--types=Warning", "--no-headers"]];
        views.map(|arguments| self.kubectl(&arguments).unwrap_or_default()).join("\n")
    }
}

impl Drop for Namespace<'_> {
    fn drop(&mut self) {
        kubectl(&["delete", "namespace", &self.name, "--wait=false", "--ignore-not-found"]).ok();
    }
}
