//! Runs the pending build, with one Job for each phase. The status, not the Jobs, records how far it has come.

use k8s_openapi::{
    api::{batch::v1::Job, core::v1::Pod},
    apimachinery::pkg::apis::meta::v1::Time,
    jiff::Timestamp,
};
use ssv_crds::{BuildPhase, BuildStatus, Failure, FailureReason, Phase, PhaseStatus};

use super::{
    ReconcilePass,
    jobs::{JobState, pod_count},
    starting,
};
use crate::{
    diagnosis,
    halt::{Halt, Step},
    manifests::ClaimSharing,
    pod_state,
};

const AFTER_A_CRASH: &str = "a database server crashed during the last build";

impl ReconcilePass<'_> {
    pub(super) async fn advance_build(&mut self) -> Step {
        let Some(mut build) = self.status.pending_build.clone() else { return Ok(()) };
        let outcome = self.run_next_phase(&mut build).await;
        if outcome.is_err() {
            self.status.pending_build = Some(build);
            return outcome;
        }
        let message = format!("Published build {}", build.id);
        (self.status.pending_build, self.status.pending_update, self.status.last_update) = (None, None, None);
        self.status.data_time.clone_from(&build.start_time);
        self.status.served_build = Some(BuildStatus { end_time: Some(Time(Timestamp::now())), ..build });
        Err(Halt::waiting(Phase::Deploying, message))
    }

    /// Succeeds once every phase is done.
    async fn run_next_phase(&mut self, build: &mut BuildStatus) -> Step {
        if let Some(failure) = &build.failure {
            return Err(Halt::Stalled(failure.clone()));
        }
        build.phases.retain(|phase| phase.seconds.is_some());
        let Some(&phase) = BuildPhase::ALL.get(build.phases.len()) else { return Ok(()) };
        build.phases.push(PhaseStatus {
            name: phase.name().into(),
            pods: self.plot.pods_for(phase),
            ..PhaseStatus::default()
        });
        let job = self.ensure_phase_job(&build.id, phase).await?;
        record_progress(build, &job);
        match self.follow_job(&job, shown_as(phase)).await? {
            JobState::Running { retrying_after } => {
                Err(working(build, phase, pods_done(&job), pod_count(&job), retrying_after))
            }
            JobState::Complete { pods } => {
                record_end(build, &job, &pods);
                // The next phase starts in the next pass, when the status has recorded the end of this one.
                match BuildPhase::ALL.get(build.phases.len()) {
                    Some(next) => Err(working(build, *next, 0, self.plot.pods_for(*next), None)),
                    None => Ok(()),
                }
            }
            JobState::Failed(failure) => Err(self.fail(build, phase, failure)),
            // The build itself may be the cause of the crash, so it starts again only once in a row.
            JobState::StagingLost(_) if build.cause.as_deref() == Some(AFTER_A_CRASH) => {
                let message = "a database server crashed during two builds in a row; its log says why".into();
                Err(self.fail(build, phase, Failure { reason: FailureReason::BuildFailed, message }))
            }
            JobState::StagingLost(_) => {
                *build = self.new_build(AFTER_A_CRASH).await?;
                Err(starting(build))
            }
        }
    }

    fn fail(&mut self, build: &mut BuildStatus, phase: BuildPhase, mut failure: Failure) -> Halt {
        if failure.reason == FailureReason::DiskFull && self.plot.has_own_database() {
            let size = diagnosis::size_to_try(&self.plot.spec.database.storage, phase);
            failure.message += &format!("; the build got as far as its {phase} phase, so try {size}");
        }
        (build.end_time, build.failure) = (Some(Time(Timestamp::now())), Some(failure.clone()));
        self.give_up(&build.id, failure)
    }

    async fn ensure_phase_job(&self, build: &str, phase: BuildPhase) -> Step<Job> {
        self.children.create_if_absent(self.manifests.build_spec(build)).await?;
        if let Some(job) = self.children.get(&self.plot.names.of_build(build, phase.name())).await? {
            return Ok(job);
        }
        let sharing = if phase == BuildPhase::Ingest { self.claim_sharing().await? } else { ClaimSharing::AnyNode };
        self.children.write(self.manifests.phase_job(build, phase, &sharing), None).await
    }
}

/// Notes how far the Job of the build's latest phase has come.
fn record_progress(build: &mut BuildStatus, job: &Job) {
    build.start_time = build.start_time.take().or(job.metadata.creation_timestamp.clone());
    if let Some(phase) = build.phases.last_mut() {
        (phase.pods, phase.pods_done) = (pod_count(job), pods_done(job));
    }
}

/// Notes how long the build's latest phase took, and the figures that its pods report.
fn record_end(build: &mut BuildStatus, job: &Job, pods: &[Pod]) {
    let status = job.status.clone().unwrap_or_default();
    let times = status.start_time.zip(status.completion_time);
    if let Some(phase) = build.phases.last_mut() {
        phase.seconds = Some(times.map_or(0, |(start, end)| end.0.as_second().abs_diff(start.0.as_second())));
    }
    let mut reports = pods.iter().filter_map(pod_state::ending).filter_map(pod_state::report);
    if let Some(report) = reports.find(|report| report.rows.is_some()) {
        (build.rows, build.levels, build.skipped) = (report.rows, report.levels, report.skipped);
    }
}

fn pods_done(job: &Job) -> u32 {
    job.status.as_ref().and_then(|status| status.succeeded).map_or(0, i32::unsigned_abs)
}

/// The halt that reports a phase's progress.
fn working(build: &BuildStatus, phase: BuildPhase, pods_done: u32, pods: u32, retried: Option<Failure>) -> Halt {
    let retried = retried.map(|failure| format!("; retrying after {}", failure.message)).unwrap_or_default();
    Halt::waiting(shown_as(phase), format!("Build {}, {phase}: {pods_done} of {pods} pods done{retried}", build.id))
}

fn shown_as(phase: BuildPhase) -> Phase {
    match phase {
        BuildPhase::Ingest => Phase::Ingesting,
        BuildPhase::Partition => Phase::Partitioning,
        BuildPhase::Cluster => Phase::Clustering,
        BuildPhase::Merge => Phase::Merging,
        BuildPhase::Index => Phase::Indexing,
    }
}
