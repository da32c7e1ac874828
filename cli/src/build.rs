//! `ssv build`

use std::sync::Arc;

use indicatif::HumanCount;
use serde_json::Value;
use ssv_crds::ScalableScatterplot;
use ssv_job_runner::{Progress, Refreshed, Reuse};
use ssv_store::Store;

use crate::{
    events::Events,
    output,
    progress::Terminal,
    spec_file::{PlotArgs, SourceArgs},
};

#[derive(clap::Args, Clone)]
pub struct BuildArgs {
    #[command(flatten)]
    pub plot: PlotArgs,
    #[command(flatten)]
    source: SourceArgs,
    /// Read the whole source, even if the store has a build of the same spec and files, or the plot has updates
    #[arg(long)]
    pub rebuild: bool,
    #[arg(skip)]
    pub tells_events: bool,
}

pub struct Built {
    pub plot: ScalableScatterplot,
    pub store: Arc<dyn Store>,
    /// The lines that tell the user what was done.
    pub summary: String,
    /// The resource that was drafted, where a data file stands in for a spec.
    pub drafted: Option<Value>,
}

impl BuildArgs {
    pub fn run(self) -> anyhow::Result<()> {
        output::say(self.load_and_build()?.summary);
        Ok(())
    }

    pub fn load_and_build(&self) -> anyhow::Result<Built> {
        let Some(mut drafted) = self.plot.draft()? else {
            let (plot, store) = self.plot.open()?;
            return Ok(Built { summary: self.build(&plot, &*store)?, plot, store, drafted: None });
        };
        if !self.rebuild {
            drafted.follow_the_stored_build()?;
        }
        let summary = drafted.build(|plot, store| self.build(plot, store))?;
        Ok(Built { summary, drafted: Some(drafted.resource()?), plot: drafted.plot, store: drafted.store })
    }

    /// Builds the plot unless the store has it already, and returns the lines that tell the user what was done.
    pub fn build(&self, plot: &ScalableScatterplot, store: &dyn Store) -> ssv_job_runner::Result<String> {
        let reuse = if self.rebuild { Reuse::Never } else { Reuse::IfUnchanged };
        let progress: &dyn Progress = if self.tells_events { &Events::default() } else { &Terminal::default() };
        Ok(summary(plot, &self.refresh(plot, store, reuse, progress)?))
    }

    pub fn refresh(
        &self,
        plot: &ScalableScatterplot,
        store: &dyn Store,
        reuse: Reuse,
        progress: &dyn Progress,
    ) -> ssv_job_runner::Result<Refreshed> {
        ssv_job_runner::refresh(plot, &self.source.settings(&self.plot), store, reuse, progress)
    }
}

fn summary(plot: &ScalableScatterplot, refreshed: &Refreshed) -> String {
    let Refreshed { manifest, times, changes, .. } = refreshed;
    let (mut lines, skipped) = (vec![headline(plot, refreshed)], manifest.blueprint.skipped);
    lines.extend(changes.map(|changes| format!("  {changes}")));
    if skipped.total() > 0 {
        lines.push(format!("  skipped: {skipped}"));
    }
    let total: f64 = times.iter().map(|(_, time)| time.as_secs_f64()).sum();
    lines.extend(times.iter().map(|(phase, time)| format!("  {phase:<9} {:>7.2} s", time.as_secs_f64())));
    if !times.is_empty() {
        lines.push(format!("  {:<9} {total:>7.2} s", "total"));
    } else if plot.spec.data.query.is_some() && plot.spec.data.updates.is_none() {
        lines.push("  the query was not run again; pass --rebuild if its tables have changed".into());
    }
    if manifest.density.is_none() {
        lines.push("  it was made before ssv stored densities; pass --rebuild to get one".into());
    }
    lines.join("\n")
}

pub fn headline(plot: &ScalableScatterplot, Refreshed { manifest, times, changes, .. }: &Refreshed) -> String {
    let verb = match (times.is_empty(), changes) {
        (true, _) => "Reused",
        (false, Some(_)) => "Updated",
        (false, None) => "Built",
    };
    format!(
        "{verb} {} (build {}): {} on {}, {} skipped",
        plot.store_key(),
        manifest.build,
        counted(manifest.blueprint.rows, "row"),
        counted(manifest.blueprint.levels.into(), "level"),
        HumanCount(manifest.blueprint.skipped.total()),
    )
}

fn counted(count: u64, noun: &str) -> String {
    format!("{} {noun}{}", HumanCount(count), if count == 1 { "" } else { "s" })
}
