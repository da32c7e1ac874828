//! The steps of a pass. Each makes one part of the plot as it should be, or halts.

mod build;
mod citus;
mod database;
mod fetcher;
mod session;
mod volumes;

use k8s_openapi::jiff::Timestamp;
use ssv_crds::{Phase, PlotStatus};

use crate::{
    children::Children,
    halt::{Halt, Step},
    manifests::Manifests,
    plan::{self, Plan},
    plot::Plot,
};

/// One pass over a plot. Steps record what they learn in `status`, which the caller writes afterwards.
pub struct Pass<'a> {
    pub plot: &'a Plot,
    pub manifests: Manifests<'a>,
    pub children: Children<'a>,
    pub status: &'a mut PlotStatus,
    /// Whether a fetcher is ready; None until that has been looked at.
    pub is_serving: Option<bool>,
}

impl Pass<'_> {
    pub async fn run(&mut self) -> Step {
        self.plan_build()?;
        let credentials = if self.plot.has_own_database() { Some(self.ensure_credentials().await?) } else { None };
        // Whatever holds up a new build, the served one keeps its fetcher.
        let fetcher = self.apply_fetcher(credentials.as_ref()).await;
        self.remove_earlier_jobs().await?;
        if let Some(credentials) = &credentials {
            self.ensure_database(credentials).await?;
        }
        self.discard_cancelled_build().await?;
        self.advance_build().await?;
        self.await_fetcher(fetcher?).await
    }

    /// Ends the pass after a decision, so that it is on record before anything follows from it.
    fn plan_build(&mut self) -> Step {
        match plan::plan(self.plot, self.status, Timestamp::now()) {
            Plan::Keep => Ok(()),
            Plan::Start(reason) => {
                // The new build's first phase drops what earlier ones left.
                self.status.cancelled_build = None;
                let build = self.status.pending_build.insert(plan::new_build(self.plot));
                Err(Halt::waiting(Phase::Pending, format!("Starting build {}: {reason}", build.id)))
            }
            Plan::Cancel => {
                self.status.cancelled_build = self.status.pending_build.take().map(|build| build.id);
                Err(Halt::waiting(Phase::Cancelling, "The served build matches the spec again"))
            }
        }
    }
}
