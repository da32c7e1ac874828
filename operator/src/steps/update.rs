//! Runs the pending update, as one Job. The plot stays Ready meanwhile.

use k8s_openapi::{api::batch::v1::Job, apimachinery::pkg::apis::meta::v1::Time, jiff::Timestamp};
use ssv_crds::{Phase, PlotStatus, UpdateReport, UpdateStatus};

use super::{ReconcilePass, jobs::JobState};
use crate::{
    halt::{Halt, Step},
    manifests::UPDATE,
    pod_state,
};

impl ReconcilePass<'_> {
    pub(super) async fn advance_update(&mut self) -> Step {
        let Some(mut update) = self.status.pending_update.clone() else { return Ok(()) };
        let job = self.ensure_update_job(&update.id).await?;
        update.start_time = update.start_time.or(job.metadata.creation_timestamp.clone());
        update.delay = None;
        self.status.pending_update = Some(update.clone());
        let delay = match self.follow_job(&job, Phase::Ready).await {
            Ok(JobState::Running { retrying_after }) => {
                retrying_after.map(|failure| format!("Retrying after {}", failure.message))
            }
            Err(Halt::Waiting(_, cause)) => Some(cause),
            Err(halt) => return Err(halt),
            Ok(JobState::Failed(failure) | JobState::StagingLost(failure)) => {
                let halt = self.give_up(&update.id, failure.clone());
                end(self.status, UpdateStatus { failure: Some(failure), ..update });
                return Err(halt);
            }
            Ok(JobState::Complete { pods }) => {
                let mut reports = pods.iter().filter_map(pod_state::ending).filter_map(pod_state::update_report);
                let Some(report) = reports.next() else {
                    // The report has gone with its pod. Another run tells which build is served.
                    return self.children.delete(&job).await;
                };
                let names = &self.plot.names;
                tracing::info!(
                    plot = names.plot,
                    namespace = names.namespace,
                    "Update {}: {}",
                    update.id,
                    report.changes
                );
                record(self.status, update, report);
                return Ok(());
            }
        };
        self.status.pending_update = Some(UpdateStatus { delay, ..update });
        Ok(())
    }

    /// The stall lasts until an update succeeds. If each new try ended it, every try would make two events.
    pub(super) fn check_last_update(&self) -> Step {
        let failure = self.status.last_update.as_ref().and_then(|update| update.failure.clone());
        failure.map_or(Ok(()), |failure| Err(Halt::Stalled(failure)))
    }

    async fn ensure_update_job(&self, update: &str) -> Step<Job> {
        self.children.create_if_absent(self.manifests.build_spec(update)).await?;
        match self.children.get(&self.plot.names.of_build(update, UPDATE)).await? {
            Some(job) => Ok(job),
            None => self.children.write(self.manifests.update_job(update, &self.claim_sharing().await?), None).await,
        }
    }
}

fn end(status: &mut PlotStatus, update: UpdateStatus) {
    status.pending_update = None;
    status.last_update = Some(UpdateStatus { end_time: Some(Time(Timestamp::now())), ..update });
}

fn record(status: &mut PlotStatus, update: UpdateStatus, report: UpdateReport) {
    let UpdateReport { job: figures, build, changes, needs_build } = report;
    if needs_build.is_some() {
        return end(status, UpdateStatus { needs_build, ..update });
    }
    // The id may be new although nothing was, if an earlier try published and was killed before it could report.
    if let Some((served, id)) = status.served_build.as_mut().zip(build).filter(|(served, id)| served.id != *id) {
        (served.id, served.end_time) = (id, Some(Time(Timestamp::now())));
        (served.rows, served.levels, served.skipped) = (figures.rows, figures.levels, figures.skipped);
    }
    status.data_time.clone_from(&update.start_time);
    end(status, UpdateStatus { changes: Some(changes), ..update });
}

#[cfg(test)]
mod tests {
    use serde_json::{Value, from_value, json};

    use super::*;

    fn after(report: Value) -> Value {
        let before = json!({"servedBuild": {"id": "old", "rows": 5}, "dataTime": "2026-03-01T10:00:00Z"});
        let mut status = from_value(before).unwrap();
        let update = from_value(json!({"startTime": "2026-03-01T11:00:00Z"})).unwrap();
        record(&mut status, update, from_value(report).unwrap());
        let status = json!(status);
        json!([status["servedBuild"]["id"], status["servedBuild"]["rows"], status["dataTime"]])
    }

    #[test]
    fn the_served_build_follows_the_report_and_only_a_read_makes_it_fresh() {
        assert_eq!(after(json!({"build": "new", "rows": 7})), json!(["new", 7, "2026-03-01T11:00:00Z"]));
        assert_eq!(after(json!({"build": "old", "rows": 5})), json!(["old", 5, "2026-03-01T11:00:00Z"]));
        assert_eq!(after(json!({"needsBuild": "a.csv has changed"})), json!(["old", 5, "2026-03-01T10:00:00Z"]));
    }
}
