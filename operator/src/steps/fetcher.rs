//! Keeps the fetcher running once there is a build to serve.

use k8s_openapi::api::{apps::v1::Deployment, core::v1::Pod, networking::v1::Ingress};
use kube::ResourceExt;
use serde_json::json;
use ssv_crds::Phase;

use super::ReconcilePass;
use crate::{
    credentials::Credentials,
    diagnosis,
    halt::{Halt, Step},
    manifests::SPEC_VERSION_ANNOTATION,
    names::Component,
    plot::hash,
    pod_state,
};

impl ReconcilePass<'_> {
    pub(super) async fn apply_fetcher(&mut self, credentials: Option<&Credentials>) -> Step<Option<Deployment>> {
        if self.status.served_build.is_none() {
            self.is_serving = Some(false);
            return Ok(None);
        }
        let version = hash(&self.children.apply(self.manifests.fetcher_spec()).await?.data);
        self.children.apply(self.manifests.fetcher_service()).await?;
        self.children.apply(self.manifests.disruption_budget(Component::Fetcher)).await?;
        let credentials_version = match credentials {
            Some(own) => own.version(),
            None => self.version_of_fetcher_secrets().await?,
        };
        let deployment = self.children.apply(self.manifests.fetcher(&credentials_version)).await?;
        self.status.url = Some(self.apply_ingress().await?.unwrap_or_else(|| self.plot.names.url()));
        let mut pods = self.children.list::<Pod>(Component::Fetcher).await?;
        pods.retain(pod_state::is_ready);
        self.is_serving = Some(!pods.is_empty());
        for pod in pods.iter().filter(|pod| pod.annotations().get(SPEC_VERSION_ANNOTATION) != Some(&version)) {
            self.children.merge(pod, json!({"metadata": {"annotations": {SPEC_VERSION_ANNOTATION: version}}})).await?;
        }
        Ok(Some(deployment))
    }

    /// Returns its URL, if the plot has one.
    async fn apply_ingress(&self) -> Step<Option<String>> {
        if let Some(ingress) = &self.plot.spec.fetcher.ingress {
            self.children.apply(self.manifests.fetcher_ingress(ingress)).await?;
            return Ok(Some(ingress.url()));
        }
        // An Ingress that somebody else made for the fetcher stays.
        for ingress in self.children.list::<Ingress>(Component::Fetcher).await? {
            if self.children.owns(&ingress) {
                self.children.delete(&ingress).await?;
            }
        }
        Ok(None)
    }

    pub(super) async fn await_fetcher(&self, deployment: Option<Deployment>) -> Step {
        let Deployment { metadata, status, .. } = deployment.unwrap_or_default();
        let (status, wanted) = (status.unwrap_or_default(), self.plot.spec.fetcher.replicas);
        let counts = [status.available_replicas, status.updated_replicas, status.replicas];
        let counts = counts.map(|count| count.unwrap_or(0).unsigned_abs());
        if status.observed_generation == metadata.generation && counts == [wanted; 3] {
            return Ok(());
        }
        self.children
            .check_pods(Component::Fetcher, &self.children.list(Component::Fetcher).await?, Phase::Deploying)
            .await?;
        let refusal = status.conditions.into_iter().flatten().find(|condition| condition.type_ == "ReplicaFailure");
        Err(match refusal.and_then(|condition| diagnosis::of_refusal(Component::Fetcher, &condition.message?)) {
            Some(failure) => Halt::Stalled(failure),
            None => Halt::waiting(Phase::Deploying, "Waiting for the fetcher's pods"),
        })
    }
}
