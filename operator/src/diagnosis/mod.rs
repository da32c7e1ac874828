//! Tells from a pod or an event why a plot is stuck, and which field to change.

use k8s_openapi::{
    api::core::v1::{ContainerStateTerminated, Pod},
    apimachinery::pkg::apis::meta::v1::Time,
    jiff::Timestamp,
};
use kube::ResourceExt;
use ssv_crds::{BAD_INPUT_EXIT_CODE, BuildPhase, Failure, FailureReason, NO_ROOM_EXIT_CODE, quantity_bytes};

use crate::{
    manifests::is_for_amd64_only,
    names::Component,
    pod_state::{container, is_overdue, is_ready, report, unfinished_setup},
};

/// An autoscaler needs minutes to add a node, and a volume up to six to leave a lost one. Tools that follow kstatus
/// give up on a stalled plot, so it gets this long.
const PATIENCE_FOR_A_NODE_SECONDS: i64 = 10 * 60;

fn failure(reason: FailureReason, field: &str, cause: &str) -> Failure {
    Failure { reason, message: format!("{field}: {cause}") }
}

/// Whether the cluster may yet find a place for the pod by itself.
pub fn may_pass(pod: &Pod, failure: &Failure, now: Timestamp) -> bool {
    let is_young = |Time(created): &Time| now.as_second() - created.as_second() < PATIENCE_FOR_A_NODE_SECONDS;
    failure.reason == FailureReason::Unschedulable && pod.metadata.creation_timestamp.as_ref().is_some_and(is_young)
}

fn image_field(component: Component) -> &'static str {
    if matches!(component, Component::Coordinator | Component::Worker) {
        "spec.database.image"
    } else {
        "spec.pods.image"
    }
}

fn wrong_architecture(component: Component, pod: &str) -> Failure {
    let cause = format!(
        "the image is not made for the processor of pod {pod}'s node; name one that is, \
         or put kubernetes.io/arch into {}.nodeSelector",
        component.section()
    );
    failure(FailureReason::ImageUnavailable, image_field(component), &cause)
}

/// Why the scheduler finds no node for a pod.
fn of_scheduling(component: Component, pod: &Pod, cause: &str) -> Failure {
    let mut cause = format!("pod {} fits no node: {cause}", pod.name_any());
    let image = pod.spec.as_ref().and_then(|spec| spec.containers.first()?.image.as_deref());
    if let Some(image) = image.filter(|image| is_for_amd64_only(image) && cause.contains("node affinity")) {
        cause += &format!(
            " {image} runs only on amd64; on other nodes, set spec.database.image, to postgres:17 for a plot without workers"
        );
    }
    if component == Component::Worker && cause.contains("anti-affinity") {
        cause += " With spec.database.copies: 2, each worker needs a node of its own";
    }
    let field = match component {
        Component::Job if cause.to_lowercase().contains("persistentvolumeclaim") => "spec.data.volume".into(),
        _ => format!("{}.resources, nodeSelector or tolerations", component.section()),
    };
    failure(FailureReason::Unschedulable, &field, &cause)
}

/// Why a pod does not start, or does not stay up.
pub fn of_pod(component: Component, pod: &Pod, now: Timestamp) -> Option<Failure> {
    if pod.metadata.deletion_timestamp.is_some() || is_ready(pod) {
        return None;
    }
    let name = pod.name_any();
    let mut conditions = pod.status.as_ref()?.conditions.iter().flatten();
    if let Some(condition) = conditions.find(|condition| condition.reason.as_deref() == Some("Unschedulable")) {
        let failure = of_scheduling(component, pod, condition.message.as_deref().unwrap_or_default());
        return is_overdue(pod.metadata.creation_timestamp.as_ref(), now).then_some(failure);
    }
    let container = unfinished_setup(pod).or(container(pod))?;
    let state = container.state.as_ref()?;
    let waiting = state.waiting.as_ref();
    let cause = waiting.and_then(|waiting| waiting.message.as_deref()).unwrap_or_default();
    match waiting.and_then(|waiting| waiting.reason.as_deref()) {
        Some(_) if cause.contains("no match for platform") => Some(wrong_architecture(component, &name)),
        Some("ErrImagePull" | "ImagePullBackOff" | "InvalidImageName" | "ErrImageNeverPull") => {
            let cause = format!("cannot pull {}: {cause}", container.image);
            Some(failure(FailureReason::ImageUnavailable, image_field(component), &cause))
        }
        Some("CreateContainerConfigError") => {
            Some(failure(FailureReason::MissingReference, secret_field(pod, cause), cause))
        }
        // A single restart may only mean that the node restarted. In a crash loop, the container's last ending is in
        // `state` at first, and in `last_state` while it waits.
        _ if container.restart_count >= 2 && state.running.is_none() => {
            let last = state.terminated.as_ref().or(container.last_state.as_ref()?.terminated.as_ref())?;
            Some(of_ending(component, &name, last))
        }
        _ => None,
    }
}

/// The field that names the Secret which the kubelet complains of.
fn secret_field(pod: &Pod, cause: &str) -> &'static str {
    let containers = pod.spec.iter().flat_map(|spec| &spec.containers);
    let variable = containers.flat_map(|container| container.env.iter().flatten()).find(|variable| {
        let secret = variable.value_from.as_ref().and_then(|source| source.secret_key_ref.as_ref());
        secret.is_some_and(|secret| cause.split([' ', '"', '/']).any(|word| word == secret.name))
    });
    match variable.map(|variable| variable.name.as_str()) {
        Some("SSV_SOURCE_URL") => "spec.data.connectionSecretRef",
        Some(_) => "spec.database.connectionSecretRef or readOnlySecretRef",
        None => "spec.build.envFromSecrets",
    }
}

/// Why a container ended badly.
pub fn of_ending(component: Component, pod: &str, ending: &ContainerStateTerminated) -> Failure {
    let log = ending.message.as_deref().unwrap_or_default();
    let is_telling = |line: &&str| ["FATAL", "PANIC", "error"].iter().any(|word| line.contains(word));
    let cause = report(ending)
        .and_then(|report| report.error)
        .or_else(|| log.lines().find(is_telling).or(log.lines().last()).map(str::to_owned))
        .unwrap_or_else(|| format!("exit code {}", ending.exit_code));
    if ending.reason.as_deref() == Some("OOMKilled") {
        let other = if component == Component::Job { ", or lower spec.build.partitionRows" } else { "" };
        let field = format!("{}.resources", component.section());
        failure(FailureReason::OutOfMemory, &field, &format!("pod {pod} ran out of memory; raise its limit{other}"))
    } else if log.contains("exec format error") {
        wrong_architecture(component, pod)
    } else if log.contains("No space left on device") || ending.exit_code == i32::from(NO_ROOM_EXIT_CODE) {
        failure(FailureReason::DiskFull, "spec.database.storage", &format!("a volume is full: {cause}"))
    } else if component != Component::Job {
        failure(FailureReason::Crashing, component.section(), &format!("pod {pod} keeps stopping: {cause}"))
    } else if ending.exit_code == i32::from(BAD_INPUT_EXIT_CODE) {
        Failure { reason: FailureReason::BadInput, message: cause }
    } else {
        Failure { reason: FailureReason::BuildFailed, message: format!("pod {pod} failed: {cause}") }
    }
}

/// A guess at the volume that a build needs, after it has filled one of this size. The earlier it stopped, the more it
/// had yet to write.
pub fn size_to_try(full: &str, phase: BuildPhase) -> String {
    let factor = match phase {
        BuildPhase::Ingest => 4.0,
        BuildPhase::Partition => 3.0,
        _ => 2.0,
    };
    format!("{}Gi", (factor * quantity_bytes(full).unwrap_or(0.0) / f64::from(1 << 30)).ceil())
}

/// Reads a FailedMount warning, if it is about a volume that the spec names.
pub fn of_mount(warning: &str) -> Option<Failure> {
    let fields = [
        ("volume \"files\"", "spec.data.volume"),
        ("volume \"authorities\"", "spec.pods.caSecretRef"),
        ("volume \"tokens\"", "spec.fetcher.tokenSecretRef"),
    ];
    let (_, field) = fields.into_iter().find(|(volume, _)| warning.contains(volume))?;
    Some(failure(FailureReason::MissingReference, field, warning))
}

/// Reads a FailedAttachVolume warning.
pub fn of_attachment(component: Component, pod: &Pod, warning: &str) -> Failure {
    let field = if component == Component::Job { "spec.data.volume" } else { "spec.database.storageClassName" };
    failure(FailureReason::Unschedulable, field, &format!("pod {} cannot get its volume: {warning}", pod.name_any()))
}

/// Reads a FailedCreate warning, if it tells of a quota, a policy or a missing service account.
pub fn of_refusal(component: Component, warning: &str) -> Option<Failure> {
    let field = if warning.contains("serviceaccount") { "spec.pods.serviceAccountName" } else { component.section() };
    let is_lasting = ["forbidden", "invalid", "denied"].iter().any(|word| warning.contains(word));
    is_lasting.then(|| failure(FailureReason::Refused, field, warning))
}

#[cfg(test)]
mod tests;
