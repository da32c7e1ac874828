//! `ssv job`

use std::{path::PathBuf, str::FromStr};

use anyhow::Context;
use ssv_crds::{BuildPhase, JobReport, UpdateReport};
use ssv_job_runner::{Job, Progress, Share};
use ssv_store::BuildId;

use crate::spec_file::{PlotArgs, SourceArgs};

/// The room for an error in the report, which Kubernetes cuts off at 4,096 bytes.
const ERROR_BYTES: usize = 3800;

struct Log;

impl Progress for Log {
    fn waiting(&self) {
        tracing::debug!("waiting for another build in this store to end");
    }

    fn note(&self, note: &str) {
        tracing::info!("{note}");
    }
}

#[derive(Clone, Copy)]
enum Work {
    Phase(BuildPhase),
    Update,
}

impl FromStr for Work {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        match name {
            "update" => Ok(Self::Update),
            phase => phase.parse().map(Self::Phase).map_err(|expected| format!("{expected}, or update")),
        }
    }
}

#[derive(clap::Args)]
pub struct JobArgs {
    /// ingest, partition, cluster, merge or index; or update, which does a whole update
    phase: Work,
    #[command(flatten)]
    plot: PlotArgs,
    #[command(flatten)]
    source: SourceArgs,
    /// The build's id, the same for all its phases; an update chooses its own
    #[arg(long, required_if_eq_any = BuildPhase::ALL.map(|phase| ("phase", phase.name())))]
    build: Option<BuildId>,
    /// Which of the phase's processes this is, from 0
    #[arg(long, env = "JOB_COMPLETION_INDEX", default_value_t = 0)]
    index: usize,
    /// How many processes share the phase
    #[arg(long, default_value_t = 1)]
    count: usize,
    /// A file for the result or the error, as JSON
    #[arg(long, value_name = "FILE")]
    report: Option<PathBuf>,
}

impl JobArgs {
    pub fn run(self) -> anyhow::Result<()> {
        match self.phase {
            Work::Phase(phase) => self.write_report(self.run_phase(phase), |job| job),
            Work::Update => self.write_report(self.update(), |job| UpdateReport { job, ..UpdateReport::default() }),
        }
    }

    /// `of_failure` makes the report from one that has only the error.
    fn write_report<T: serde::Serialize>(
        &self,
        result: anyhow::Result<T>,
        of_failure: impl Fn(JobReport) -> T,
    ) -> anyhow::Result<()> {
        if let Some(path) = &self.report {
            let failure = |error| JobReport { error: Some(shortened(&format!("{error:#}"))), ..JobReport::default() };
            let json = match &result {
                Ok(report) => serde_json::to_vec(report)?,
                Err(error) => serde_json::to_vec(&of_failure(failure(error)))?,
            };
            std::fs::write(path, json).with_context(|| format!("cannot write {}", path.display()))?;
        }
        result.map(drop)
    }

    fn update(&self) -> anyhow::Result<UpdateReport> {
        anyhow::ensure!(self.build.is_none() && self.count == 1, "an update takes neither --build nor --count");
        let (plot, store) = self.plot.open()?;
        let mut report = ssv_job_runner::update(&plot, &self.source.settings(&self.plot), &*store, &Log)?;
        report.needs_build = report.needs_build.as_deref().map(shortened);
        match &report.needs_build {
            Some(reason) => tracing::info!("the whole source must be read, because {reason}"),
            None => tracing::info!(build = report.build, rows = report.job.rows, "update done: {}", report.changes),
        }
        Ok(report)
    }

    fn run_phase(&self, phase: BuildPhase) -> anyhow::Result<JobReport> {
        anyhow::ensure!(self.index < self.count, "--index must be less than --count");
        let build = self.build.clone().context("a phase needs --build")?;
        let (plot, store) = self.plot.open()?;
        let source = self.source.settings(&self.plot);
        // A pod's memory limit is meant for laying out one partition at a time, so all its threads work on the same one.
        let units_at_once = match phase {
            BuildPhase::Ingest => 2,
            _ => 1,
        };
        let job = Job { plot: &plot, source: &source, store: &*store, build, units_at_once, progress: &Log };
        tracing::info!(build = %job.build, index = self.index, "{phase} started");
        let report = job.run(phase, Share { index: self.index, count: self.count })?;
        tracing::info!(rows = report.rows, "{phase} done");
        Ok(report)
    }
}

/// As much of a message as fits into the report.
fn shortened(message: &str) -> String {
    let mut room = ERROR_BYTES;
    let fits = |character: &char| {
        room = room.saturating_sub(most_bytes_in_json(*character));
        room > 0
    };
    message.chars().take_while(fits).collect()
}

fn most_bytes_in_json(character: char) -> usize {
    let is_escaped = matches!(character, '\0'..' ' | '"' | '\\');
    if is_escaped { r"\u0000".len() } else { character.len_utf8() }
}
