//! Reads and writes the objects of one plot.

use std::fmt::Debug;

use k8s_openapi::{
    NamespaceResourceScope,
    api::core::v1::{Event, Pod},
    jiff::Timestamp,
};
use kube::{
    Api, Client, Resource, ResourceExt,
    api::{DeleteParams, ListParams, Patch, PatchParams, Preconditions},
};
use serde::{Serialize, de::DeserializeOwned};
use serde_json::{Value, json};
use ssv_crds::{Failure, FailureReason, Phase, ScalableScatterplot};

use crate::{
    diagnosis,
    halt::{Halt, Step},
    manifests::KubeManifest,
    names::{Component, MANAGER},
    plot::ValidPlot,
    pod_state,
};

/// A kind of object that a plot can own.
pub trait Child:
    Resource<DynamicType = (), Scope = NamespaceResourceScope> + Clone + Debug + DeserializeOwned + Serialize
{
}
impl<K> Child for K where
    K: Resource<DynamicType = (), Scope = NamespaceResourceScope> + Clone + Debug + DeserializeOwned + Serialize
{
}

pub struct Children<'a> {
    pub client: &'a Client,
    pub plot: &'a ValidPlot,
}

impl Children<'_> {
    /// All objects of a kind in the plot's namespace, also those that are not the plot's.
    pub fn api<K: Child>(&self) -> Api<K> {
        Api::namespaced(self.client.clone(), &self.plot.names.namespace)
    }

    /// Halts if the name belongs to something else: a plot must not be a way to change other people's objects.
    pub async fn get<K: Child>(&self, name: &str) -> Step<Option<K>> {
        let Some(object) = self.api::<K>().get_opt(name).await? else { return Ok(None) };
        let (kind, names) = (K::kind(&()), &self.plot.names);
        if !names.labels().iter().all(|(key, value)| object.labels().get(*key) == Some(value)) && !self.owns(&object) {
            let message = format!("metadata.name: the {kind} {name} exists and is not this plot's");
            return Err(Halt::stalled(FailureReason::NameTaken, message));
        }
        let has_earlier_plot =
            object.owner_references().iter().any(|owner| owner.kind == ScalableScatterplot::kind(&()));
        if has_earlier_plot && !self.owns(&object) {
            return Err(Halt::Transient(format!("the {kind} {name} of an earlier plot is still being deleted")));
        }
        Ok(Some(object))
    }

    pub fn owns(&self, object: &impl Child) -> bool {
        object.owner_references().iter().any(|owner| owner.uid == self.plot.uid)
    }

    pub async fn apply<K: Child>(&self, manifest: KubeManifest<K>) -> Step<K> {
        let existing = self.get(&manifest.name).await?;
        self.write(manifest, existing).await
    }

    /// Like `apply`, for objects that cannot change once they exist.
    pub async fn create_if_absent<K: Child>(&self, manifest: KubeManifest<K>) -> Step<K> {
        match self.get(&manifest.name).await? {
            Some(object) => Ok(object),
            None => self.write(manifest, None).await,
        }
    }

    /// Applies without checking who owns the name, so `existing` must come from `get`.
    pub async fn write<K: Child>(&self, manifest: KubeManifest<K>, existing: Option<K>) -> Step<K> {
        let name = manifest.name.clone();
        match (manifest.change_to(existing.as_ref()), existing) {
            (None, Some(unchanged)) => Ok(unchanged),
            (body, _) => Ok(self.api().patch(&name, &PatchParams::apply(MANAGER).force(), &Patch::Apply(body)).await?),
        }
    }

    /// Gives a pod its last phase, which its Job then counts. Its kubelet stops what still runs in it.
    pub async fn end_pod(&self, pod: &Pod, phase: &str) -> Step {
        // The annotation makes the kubelet look at the pod now, rather than within a minute or two.
        let metadata = json!({"uid": pod.uid(), "annotations": {"scatterplot.dev/ended": phase}});
        let patch = Patch::Merge(json!({"metadata": metadata, "status": {"phase": phase}}));
        self.api::<Pod>().patch_status(&pod.name_any(), &PatchParams::default(), &patch).await?;
        Ok(())
    }

    pub async fn merge<K: Child>(&self, object: &K, patch: Value) -> Step {
        self.api::<K>().patch(&object.name_any(), &PatchParams::default(), &Patch::Merge(patch)).await?;
        Ok(())
    }

    pub async fn list<K: Child>(&self, component: Component) -> Step<Vec<K>> {
        let labels = self.plot.names.labels_of(component);
        let selector: Vec<String> = labels.iter().map(|(key, value)| format!("{key}={value}")).collect();
        Ok(self.api().list(&ListParams::default().labels(&selector.join(","))).await?.items)
    }

    pub async fn delete<K: Child>(&self, object: &K) -> Step {
        if object.meta().deletion_timestamp.is_some() {
            return Ok(());
        }
        // By default, a Job would leave its pods behind.
        let params =
            DeleteParams::background().preconditions(Preconditions { uid: object.uid(), resource_version: None });
        match self.api::<K>().delete(&object.name_any(), &params).await {
            Err(kube::Error::Api(status)) if status.is_not_found() || status.is_conflict() => Ok(()),
            result => Ok(result.map(drop)?),
        }
    }

    /// The latest event about an object for one of these reasons. Some causes show nowhere else.
    pub async fn latest_event(&self, object: &impl Child, reasons: &[&str]) -> Step<Option<String>> {
        let fields = format!("involvedObject.uid={}", object.uid().unwrap_or_default());
        let events = self.api::<Event>().list(&ListParams::default().fields(&fields)).await?.into_iter();
        let events = events.filter(|event| event.reason.as_deref().is_some_and(|reason| reasons.contains(&reason)));
        Ok(events.max_by_key(|event| event.last_timestamp.clone()).and_then(|event| event.message))
    }

    /// Halts if one of these pods cannot run. The plot stays in `phase` while the cause may still pass by itself.
    pub async fn check_pods(&self, component: Component, pods: &[Pod], phase: Phase) -> Step {
        let now = Timestamp::now();
        let halt = |pod: &Pod, failure: Failure| match diagnosis::may_pass(pod, &failure, now) {
            true => Halt::waiting(phase, format!("Waiting; if this lasts, see {}", failure.message)),
            false => Halt::Stalled(failure),
        };
        let halts = pods.iter().filter_map(|pod| Some(halt(pod, diagnosis::of_pod(component, pod, now)?)));
        if let Some(worst) = halts.max_by_key(|halt| matches!(halt, Halt::Stalled(_))) {
            return Err(worst);
        }
        let Some(pod) = pods.iter().find(|pod| pod_state::is_slow_to_start(pod, now)) else { return Ok(()) };
        let unmounted = self.latest_event(pod, &["FailedMount"]).await?;
        stall_on(unmounted.and_then(|warning| diagnosis::of_mount(&warning)))?;
        let unattached = self.latest_event(pod, &["FailedAttachVolume"]).await?;
        unattached.map_or(Ok(()), |warning| Err(halt(pod, diagnosis::of_attachment(component, pod, &warning))))
    }

    /// Stalls if a workload that lacks pods was not allowed to create them.
    pub async fn check_creation(&self, component: Component, workload: &impl Child) -> Step {
        let warning = self.latest_event(workload, &["FailedCreate"]).await?;
        stall_on(warning.and_then(|warning| diagnosis::of_refusal(component, &warning)))
    }
}

fn stall_on(failure: Option<Failure>) -> Step {
    failure.map_or(Ok(()), |failure| Err(Halt::Stalled(failure)))
}
