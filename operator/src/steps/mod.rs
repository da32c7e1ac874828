//! The steps of a pass. Each makes one part of the plot as it should be, or halts.

mod build;
mod citus;
mod database;
mod fetcher;
mod jobs;
mod pass;
mod references;
mod session;
mod update;
mod volumes;

use k8s_openapi::jiff::Timestamp;
pub use pass::ReconcilePass;
use ssv_crds::{BuildStatus, Phase, UpdateStatus};

use crate::{
    decision::{self, Attempt, BuildDecision},
    halt::{Halt, Step},
};

impl ReconcilePass<'_> {
    pub async fn run(&mut self) -> Step {
        let decision = self.decide().await?;
        self.record(&decision).await?;
        let credentials = if self.plot.has_own_database() { Some(self.ensure_credentials().await?) } else { None };
        // The fetcher comes first, so that nothing which holds up a new build can keep it from the served one. A fault
        // of its own is reported last, so that it does not hold up the build either.
        let fetcher = self.apply_fetcher(credentials.as_ref()).await;
        self.end_overdue_pods().await?;
        self.remove_earlier_jobs().await?;
        if let Some(credentials) = &credentials {
            self.ensure_database(credentials).await?;
        }
        self.discard_cancelled_build().await?;
        self.advance_build().await?;
        // A new update gets its Job in the next pass, when the status has recorded it.
        if decision != BuildDecision::Update {
            self.advance_update().await?;
        }
        self.check_last_update()?;
        self.await_fetcher(fetcher?).await
    }

    /// Adds the one cause that takes a request to see: a Secret has changed since the start of an attempt that failed.
    async fn decide(&self) -> Step<BuildDecision> {
        let decision = decision::decide(self.plot, self.status, Timestamp::now());
        let failed = Attempt::latest(self.status).filter(|attempt| attempt.failure.is_some());
        let secrets = failed.and_then(|attempt| attempt.secrets).filter(|_| decision == BuildDecision::Keep);
        Ok(match secrets {
            Some(before) if *before != self.version_of_build_secrets().await? => match self.status.pending_build {
                Some(_) => BuildDecision::Start("a Secret changed".into()),
                None => BuildDecision::Update,
            },
            _ => decision,
        })
    }

    /// Starting or cancelling a build ends the pass, so that the status records it before any Job is touched.
    async fn record(&mut self, decision: &BuildDecision) -> Step {
        match decision {
            BuildDecision::Keep => Ok(()),
            BuildDecision::Update => {
                let secrets = Some(self.version_of_build_secrets().await?);
                self.status.pending_update = Some(UpdateStatus { secrets, ..decision::new_update(self.plot) });
                Ok(())
            }
            BuildDecision::Start(cause) => {
                // The new build's first phase drops what earlier ones left.
                self.status.cancelled_build = None;
                let build = self.new_build(cause).await?;
                Err(starting(self.status.pending_build.insert(build)))
            }
            BuildDecision::Cancel => {
                self.status.cancelled_build = self.status.pending_build.take().map(|build| build.id);
                Err(Halt::waiting(Phase::Cancelling, "The served build matches the spec again"))
            }
        }
    }

    async fn new_build(&self, cause: &str) -> Step<BuildStatus> {
        let secrets = Some(self.version_of_build_secrets().await?);
        Ok(BuildStatus { secrets, cause: Some(cause.into()), ..decision::new_build(self.plot) })
    }
}

fn starting(build: &BuildStatus) -> Halt {
    Halt::waiting(
        Phase::Pending,
        format!("Starting build {}: {}", build.id, build.cause.as_deref().unwrap_or_default()),
    )
}
