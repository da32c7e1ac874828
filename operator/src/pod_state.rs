//! Reads from a pod's status how far it has come, and what it has reported.

use k8s_openapi::{
    api::core::v1::{ContainerStateTerminated, ContainerStatus, Pod},
    apimachinery::pkg::apis::meta::v1::Time,
    jiff::Timestamp,
};
use kube::ResourceExt;
use ssv_crds::{JobReport, STAGING_LOST_EXIT_CODE, UpdateReport};

use crate::names::{COMPONENT_LABEL, SETUP_CONTAINER};

/// Scheduling, binding and mounting often fail for a moment, so they get this long before they are reported.
const PATIENCE_SECONDS: i64 = 20;

pub fn is_overdue(since: Option<&Time>, now: Timestamp) -> bool {
    since.is_some_and(|Time(since)| now.as_second() - since.as_second() >= PATIENCE_SECONDS)
}

pub fn has_ended(pod: &Pod) -> bool {
    pod.status.as_ref().is_some_and(|status| matches!(status.phase.as_deref(), Some("Succeeded" | "Failed")))
}

/// The last phase of a build's pod that will never reach it by itself. Its Job would wait for ever.
pub fn overdue_phase(pod: &Pod, now: Timestamp) -> Option<&'static str> {
    let containers = pod.status.iter().flat_map(|status| status.container_statuses.iter().flatten());
    let is_kept_by_sidecar = ending(pod).is_some() && containers.count() > 1;
    // Only its node can confirm that a deleted pod has stopped, and that node may be gone.
    let is_on_lost_node = is_overdue(pod.metadata.deletion_timestamp.as_ref(), now);
    let has_succeeded = ending(pod).is_some_and(|ending| ending.exit_code == 0);
    (!has_ended(pod) && (is_kept_by_sidecar || is_on_lost_node)).then_some(if has_succeeded {
        "Succeeded"
    } else {
        "Failed"
    })
}

/// The containers of a pod on a lost node go on saying that they are ready. Only the pod's condition changes.
pub fn is_ready(pod: &Pod) -> bool {
    let mut conditions = pod.status.iter().flat_map(|status| status.conditions.iter().flatten());
    pod.metadata.deletion_timestamp.is_none()
        && conditions.any(|condition| condition.type_ == "Ready" && condition.status == "True")
}

pub fn is_slow_to_start(pod: &Pod, now: Timestamp) -> bool {
    pod.status.as_ref().is_some_and(|status| status.phase.as_deref() == Some("Pending"))
        && is_overdue(pod.metadata.creation_timestamp.as_ref(), now)
}

/// How the pod's container ended, if it has.
pub fn ending(pod: &Pod) -> Option<&ContainerStateTerminated> {
    container(pod)?.state.as_ref()?.terminated.as_ref()
}

pub fn has_lost_its_staging(pod: &Pod) -> bool {
    ending(pod).is_some_and(|ending| ending.exit_code == i32::from(STAGING_LOST_EXIT_CODE))
}

pub fn report(ending: &ContainerStateTerminated) -> Option<JobReport> {
    serde_json::from_str(ending.message.as_deref()?).ok()
}

/// The report of an update that has succeeded.
pub fn update_report(ending: &ContainerStateTerminated) -> Option<UpdateReport> {
    serde_json::from_str(ending.message.as_deref().filter(|_| ending.exit_code == 0)?).ok()
}

/// Admission webhooks may add containers. Ours is named after its component.
pub fn container(pod: &Pod) -> Option<&ContainerStatus> {
    let component = pod.labels().get(COMPONENT_LABEL)?;
    pod.status.as_ref()?.container_statuses.as_ref()?.iter().find(|container| container.name == *component)
}

/// The database's init container, until it has succeeded.
pub fn unfinished_setup(pod: &Pod) -> Option<&ContainerStatus> {
    let containers = pod.status.as_ref()?.init_container_statuses.as_ref()?;
    containers.iter().find(|container| container.name == SETUP_CONTAINER && !container.ready)
}
