//! What the Jobs of builds and of updates have in common: following one, and clearing up after it.

use std::collections::BTreeMap;

use k8s_openapi::{
    api::{
        batch::v1::Job,
        core::v1::{ConfigMap, Pod},
    },
    jiff::Timestamp,
};
use kube::ResourceExt;
use ssv_crds::{Failure, FailureReason, Phase};

use super::ReconcilePass;
use crate::{
    decision::Attempt,
    diagnosis,
    halt::{Halt, Step},
    manifests::DISCARD,
    names::{BUILD_LABEL, Component},
    pod_state,
};

const JOB_NAME_LABEL: &str = "batch.kubernetes.io/job-name";

pub enum JobState {
    Running {
        retrying_after: Option<Failure>,
    },
    Complete {
        pods: Vec<Pod>,
    },
    Failed(Failure),
    /// It has failed because a database server has lost what the earlier phases left there.
    StagingLost(Failure),
}

impl ReconcilePass<'_> {
    /// Halts if the Job's pods cannot run. `phase` is what the plot shows while that may pass.
    pub(super) async fn follow_job(&self, job: &Job, phase: Phase) -> Step<JobState> {
        let pods = self.pods_of(job).await?;
        if has_condition(job, "Complete") {
            return Ok(JobState::Complete { pods });
        }
        let worst = worst_failure(&pods);
        if has_condition(job, "Failed") {
            let message = format!("the Job {} failed, and its pods are gone", job.name_any());
            let failure = worst.unwrap_or(Failure { reason: FailureReason::BuildFailed, message });
            let is_staging_lost = pods.iter().any(pod_state::has_lost_its_staging);
            return Ok(if is_staging_lost { JobState::StagingLost(failure) } else { JobState::Failed(failure) });
        }
        self.children.check_pods(Component::Job, &pods, phase).await?;
        if pods.len() < pod_count(job) as usize {
            self.children.check_creation(Component::Job, job).await?;
        }
        match worst {
            // The Job may still retry, but a failure with a known cure is reported at once. A full volume is reported
            // when its room is free again.
            Some(failure) if !matches!(failure.reason, FailureReason::BuildFailed | FailureReason::DiskFull) => {
                Err(Halt::Stalled(failure))
            }
            retrying_after => Ok(JobState::Running { retrying_after }),
        }
    }

    /// A unit of work may run twice, so it does no harm if a pod on a lost node is in fact still running.
    pub(super) async fn end_overdue_pods(&self) -> Step {
        for pod in self.children.list::<Pod>(Component::Job).await? {
            if let Some(phase) = pod_state::overdue_phase(&pod, Timestamp::now()) {
                self.children.end_pod(&pod, phase).await?;
            }
        }
        Ok(())
    }

    /// Deletes the Jobs of all builds and updates but the latest, whose logs stay of use. It halts until their pods
    /// have stopped, because two of them must never run at once.
    pub(super) async fn remove_earlier_jobs(&self) -> Step {
        let status = &*self.status;
        let latest = Attempt::latest(status).map(|attempt| attempt.id);
        let discard = status.cancelled_build.as_ref().map(|build| self.plot.names.of_build(build, DISCARD));
        let is_earlier = |labels: &BTreeMap<String, String>, job: Option<&String>| {
            labels.get(BUILD_LABEL) != latest && (discard.is_none() || job != discard.as_ref())
        };
        for job in self.children.list::<Job>(Component::Job).await? {
            if is_earlier(job.labels(), job.metadata.name.as_ref()) {
                self.children.delete(&job).await?;
            }
        }
        for spec in self.children.list::<ConfigMap>(Component::Job).await? {
            if ![latest, status.cancelled_build.as_ref()].contains(&spec.labels().get(BUILD_LABEL)) {
                self.children.delete(&spec).await?;
            }
        }
        let mut pods = self.children.list::<Pod>(Component::Job).await?;
        pods.retain(|pod| is_earlier(pod.labels(), pod.labels().get(JOB_NAME_LABEL)) && !pod_state::has_ended(pod));
        for pod in &pods {
            self.children.delete(pod).await?;
        }
        if pods.is_empty() {
            Ok(())
        } else {
            Err(Halt::waiting(Phase::Cancelling, "Stopping the pods of an earlier build"))
        }
    }

    pub(super) async fn discard_cancelled_build(&mut self) -> Step {
        let Some(build) = self.status.cancelled_build.clone() else { return Ok(()) };
        self.children.create_if_absent(self.manifests.build_spec(&build)).await?;
        let job = self.children.create_if_absent(self.manifests.discard_job(&build)).await?;
        // A failed Job ends the matter too, because the next build drops the tables anyway.
        if has_condition(&job, "Complete") || has_condition(&job, "Failed") {
            self.status.cancelled_build = None;
            return Ok(());
        }
        self.children.check_pods(Component::Job, &self.pods_of(&job).await?, Phase::Cancelling).await?;
        Err(dropping(&build))
    }

    /// The halt for a build or an update that has just failed. What one wrote to a full volume is dropped first.
    pub(super) fn give_up(&mut self, id: &str, failure: Failure) -> Halt {
        if failure.reason != FailureReason::DiskFull {
            return Halt::Stalled(failure);
        }
        self.status.cancelled_build = Some(id.into());
        dropping(id)
    }

    async fn pods_of(&self, job: &Job) -> Step<Vec<Pod>> {
        let mut pods = self.children.list::<Pod>(Component::Job).await?;
        pods.retain(|pod| pod.owner_references().iter().any(|owner| Some(&owner.uid) == job.metadata.uid.as_ref()));
        Ok(pods)
    }
}

pub fn pod_count(job: &Job) -> u32 {
    job.spec.as_ref().and_then(|spec| spec.completions).map_or(1, i32::unsigned_abs)
}

fn dropping(build: &str) -> Halt {
    Halt::waiting(Phase::Cancelling, format!("Dropping the tables of build {build}"))
}

/// The latest failure with a known cure, or else the latest of any kind.
fn worst_failure(pods: &[Pod]) -> Option<Failure> {
    let failures = pods.iter().filter_map(|pod| {
        let ending = pod_state::ending(pod).filter(|ending| ending.exit_code != 0)?;
        Some((diagnosis::of_ending(Component::Job, &pod.name_any(), ending), &ending.finished_at))
    });
    failures
        .max_by_key(|(failure, time)| (failure.reason != FailureReason::BuildFailed, *time))
        .map(|(failure, _)| failure)
}

fn has_condition(job: &Job, kind: &str) -> bool {
    let mut conditions = job.status.iter().flat_map(|status| status.conditions.iter().flatten());
    conditions.any(|condition| condition.type_ == kind && condition.status == "True")
}
