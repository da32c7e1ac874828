//! Decides when a build or an update starts, and when one is given up.

mod attempt;

pub use attempt::Attempt;
use k8s_openapi::{apimachinery::pkg::apis::meta::v1::Time, jiff::Timestamp};
use ssv_crds::{BuildPhase, BuildStatus, FailureReason, PlotStatus, UpdateStatus};

use crate::plot::ValidPlot;

/// The pause after a build that failed for a reason which may pass, such as a source that was down.
const RETRY_SECONDS: i64 = 15 * 60;

const REBUILD_ASKED: &str = "a rebuild was asked for";

#[derive(Debug, PartialEq, Eq)]
pub enum BuildDecision {
    /// Lets the pending build or update go on, or starts none.
    Keep,
    /// Starts a build, in place of any pending one, for this reason.
    Start(String),
    /// Starts an update, in place of any pending one.
    Update,
    /// Drops the pending build, because the served one is right again.
    Cancel,
}

pub fn decide(plot: &ValidPlot, status: &PlotStatus, now: Timestamp) -> BuildDecision {
    let outdated = why_outdated(plot, status, now);
    let Some(pending) = &status.pending_build else {
        return match outdated {
            Some(cause) => BuildDecision::Start(cause),
            None if plot.has_updates() && is_update_due(plot, status, now) => BuildDecision::Update,
            None => BuildDecision::Keep,
        };
    };
    let is_edited = !plot.fits(pending) || pending.settings != plot.build_settings();
    // Any edit may be the cure for a full disk or a broken connection.
    let may_be_mended = pending.generation != plot.generation
        && pending.failure.as_ref().is_some_and(|failure| failure.reason != FailureReason::BadInput);
    if is_edited || may_be_mended {
        let is_needless = outdated.is_none() && !may_have_replaced_served(pending);
        return if is_needless { BuildDecision::Cancel } else { BuildDecision::Start("the spec changed".into()) };
    }
    why_restart(plot, pending, now).map_or(BuildDecision::Keep, |cause| BuildDecision::Start(cause.into()))
}

/// When the schedule, or the retry of a failure, next starts a build or an update.
pub fn next_build_time(plot: &ValidPlot, latest: &Attempt) -> Option<Timestamp> {
    // This counts from the end, so that a build which outlasts its period is not followed by another at once.
    let Time(end) = latest.end_time?;
    let scheduled = plot.schedule.as_ref().and_then(|schedule| schedule.next_after(*end));
    let may_pass = latest.failure.is_some_and(|failure| failure.reason == FailureReason::BuildFailed);
    let retry = Timestamp::from_second(end.as_second() + RETRY_SECONDS).ok().filter(|_| may_pass);
    scheduled.into_iter().chain(retry).min()
}

fn why_outdated(plot: &ValidPlot, status: &PlotStatus, now: Timestamp) -> Option<String> {
    let Some(served) = &status.served_build else { return Some("the plot has no build yet".into()) };
    let cause = if !plot.fits(served) {
        "the data or the layout changed"
    } else if plot.spec.database.workers > 0 && !served.distributed {
        "the database got its first workers"
    } else if served.copied != plot.has_copies() {
        "the number of copies changed"
    } else if served.lacks_copies {
        "some blocks are no longer on two workers"
    } else if is_asked(plot.rebuild.as_ref(), served.rebuild.as_ref()) {
        REBUILD_ASKED
    } else if plot.has_updates() {
        status.last_update.as_ref()?.needs_build.as_ref()?
    } else {
        why_again(plot, &served.into(), now)?
    };
    Some(cause.into())
}

/// Why to start the pending build again although the spec has not changed.
fn why_restart(plot: &ValidPlot, pending: &BuildStatus, now: Timestamp) -> Option<&'static str> {
    if is_asked(plot.rebuild.as_ref(), pending.rebuild.as_ref()) {
        return Some(REBUILD_ASKED);
    }
    // An update can follow the build. Frequent refreshes would otherwise keep it from ever ending.
    let may_go_on = plot.has_updates() && pending.failure.is_none();
    why_again(plot, &pending.into(), now).filter(|_| !may_go_on)
}

/// Why to read the source again.
fn why_again(plot: &ValidPlot, latest: &Attempt, now: Timestamp) -> Option<&'static str> {
    if is_asked(plot.refresh.as_ref(), latest.refresh) {
        return Some("a refresh was asked for");
    }
    next_build_time(plot, latest).filter(|due| *due <= now).map(|_| "it is due")
}

/// An annotation asks by changing, but not by going away.
fn is_asked(annotation: Option<&String>, when_started: Option<&String>) -> bool {
    annotation.is_some() && annotation != when_started
}

fn is_update_due(plot: &ValidPlot, status: &PlotStatus, now: Timestamp) -> bool {
    if let Some(pending) = &status.pending_update {
        return pending.settings != plot.build_settings();
    }
    let may_be_mended =
        status.last_update.as_ref().is_some_and(|last| last.failure.is_some() && last.generation != plot.generation);
    may_be_mended || Attempt::latest(status).and_then(|latest| why_again(plot, &latest, now)).is_some()
}

/// Whether the last phase may have started. It replaces the served build, whether or not the operator sees it end.
fn may_have_replaced_served(pending: &BuildStatus) -> bool {
    let phases_done = pending.phases.iter().filter(|phase| phase.seconds.is_some()).count();
    phases_done >= BuildPhase::ALL.len() - 1
}

pub fn new_build(plot: &ValidPlot) -> BuildStatus {
    BuildStatus {
        id: new_id(),
        generation: plot.generation,
        recipe: plot.recipe(),
        settings: plot.build_settings(),
        distributed: plot.spec.database.workers > 0,
        copied: plot.has_copies(),
        lacks_density_measure: !plot.spec.needs_density_measure(),
        refresh: plot.refresh.clone(),
        rebuild: plot.rebuild.clone(),
        ..BuildStatus::default()
    }
}

pub fn new_update(plot: &ValidPlot) -> UpdateStatus {
    UpdateStatus {
        id: new_id(),
        generation: plot.generation,
        settings: plot.build_settings(),
        refresh: plot.refresh.clone(),
        ..UpdateStatus::default()
    }
}

fn new_id() -> String {
    format!("{:08x}", rand::random::<u32>())
}

#[cfg(test)]
mod tests;
