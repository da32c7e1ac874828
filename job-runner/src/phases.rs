//! Runs one phase of a build, and cleans up once the build is published.

use std::time::{Duration, Instant};

use ssv_crds::{BuildPhase, JobReport};
use ssv_store::format::Blueprint;

use crate::{Job, Result, Share, cluster, index, ingest, merge, partition};

/// Fetchers look for a new build every second. One that cannot write to the store relies on the build to wait for that,
/// and to free the old build then.
const WAIT_FOR_READERS: Duration = Duration::from_secs(3);
const POLL: Duration = Duration::from_millis(100);

impl Job<'_> {
    /// Does this process's share of a phase. What was done before is not done again.
    pub fn run(&self, phase: BuildPhase, share: Share) -> Result<JobReport> {
        if !self.is_published()? {
            let result = match phase {
                BuildPhase::Ingest => ingest::run(self, share).map(|()| JobReport::default()),
                BuildPhase::Partition => {
                    partition::run(self, share).map(|partitioning| report(&partitioning.blueprint))
                }
                BuildPhase::Cluster => cluster::run(self, share).map(|partitioning| report(&partitioning.blueprint)),
                BuildPhase::Merge => merge::run(self, share).map(|partitioning| report(&partitioning.blueprint)),
                BuildPhase::Index => index::run(self).map(|()| JobReport::default()),
            };
            // If another process has published the build meanwhile, it has dropped the staging, and an error is expected.
            if !self.is_published().unwrap_or(false) {
                return result;
            }
        }
        let report = report(&self.store.build_manifest(&self.build)?.blueprint);
        self.free_replaced_builds()?;
        Ok(report)
    }

    pub(crate) fn free_replaced_builds(&self) -> Result<()> {
        let (plot, deadline) = (self.plot.store_key(), Instant::now() + WAIT_FOR_READERS);
        loop {
            self.store.tidy(&plot)?;
            if self.store.replaced(&plot)?.is_empty() || Instant::now() > deadline {
                return Ok(());
            }
            std::thread::sleep(POLL);
        }
    }

    fn is_published(&self) -> Result<bool> {
        Ok(self.store.builds(&self.plot.store_key())?.iter().any(|build| build.id == self.build && build.published))
    }
}

pub(crate) fn report(blueprint: &Blueprint) -> JobReport {
    let skipped = blueprint.skipped.by_reason().into_iter().filter(|(_, rows)| *rows > 0);
    JobReport {
        rows: Some(blueprint.rows),
        levels: Some(blueprint.levels),
        skipped: skipped.map(|(reason, rows)| (reason.to_owned(), rows)).collect(),
        error: None,
    }
}
