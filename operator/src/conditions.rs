//! Derives a plot's phase, message and conditions from the way in which a pass ended.

use k8s_openapi::{
    apimachinery::pkg::apis::meta::v1::{Condition, Time},
    jiff::Timestamp,
};
use kube::api::DynamicObject;
use serde::Deserialize;
use ssv_crds::{Phase, PlotStatus};

use crate::halt::Halt;

/// The message is also an event's note, which holds 1 kB.
const MESSAGE_BYTES: usize = 1000;

/// The room that a message leaves for naming the served build.
const SUFFIX_BYTES: usize = 50;

/// How a pass ended.
pub enum PassOutcome {
    Ready,
    Suspended,
    Halted(Halt),
}

/// The status of a resource. One that cannot be read counts as empty, and is written anew.
pub fn read_status(object: &DynamicObject) -> PlotStatus {
    PlotStatus::deserialize(&object.data["status"]).unwrap_or_default()
}

pub fn find<'a>(status: &'a PlotStatus, kind: &str) -> Option<&'a Condition> {
    status.conditions.iter().find(|condition| condition.type_ == kind)
}

pub fn is_true(status: &PlotStatus, kind: &str) -> bool {
    find(status, kind).is_some_and(|condition| condition.status == "True")
}

/// Fills in the status. The same outcome always gives the same status. `is_serving` is None if the pass ended before it
/// looked at the fetcher.
pub fn summarise(status: &mut PlotStatus, generation: i64, outcome: &PassOutcome, is_serving: Option<bool>) {
    let is_serving = is_serving.unwrap_or_else(|| is_true(status, "Serving"));
    let phase = phase_after(outcome, status.phase);
    let message = message_after(outcome, status);
    let message = match &status.served_build {
        Some(build) if phase == Phase::Stalled && is_serving => {
            format!("{message} (build {} is still served)", build.id)
        }
        _ => message,
    };
    let reason = match outcome {
        PassOutcome::Halted(Halt::Stalled(failure)) => format!("{:?}", failure.reason),
        _ => format!("{phase:?}"),
    };

    let condition = |kind: &str, is_true: bool, reason: &str, message: &str| {
        let value = if is_true { "True" } else { "False" };
        let unchanged = find(status, kind).filter(|old| old.status == value);
        Condition {
            type_: kind.into(),
            status: value.into(),
            reason: reason.into(),
            message: message.into(),
            observed_generation: Some(generation),
            last_transition_time: unchanged
                .map_or_else(|| Time(Timestamp::now()), |old| old.last_transition_time.clone()),
        }
    };
    let with_message_if_true = |kind, is_true| condition(kind, is_true, &reason, if is_true { &message } else { "" });
    // Suspending a plot does not change whether it is ready.
    let is_ready = phase == Phase::Ready || (phase == Phase::Suspended && is_true(status, "Ready"));
    let conditions = vec![
        condition("Ready", is_ready, &reason, &message),
        with_message_if_true("Reconciling", !is_at_rest(phase)),
        with_message_if_true("Stalled", phase == Phase::Stalled),
        if is_serving {
            condition("Serving", true, "FetcherReady", "A fetcher is ready")
        } else {
            condition("Serving", false, "NoFetcher", "No fetcher is ready")
        },
    ];

    status.conditions = conditions;
    status.observed_generation = generation;
    status.phase = Some(phase);
    status.message = Some(message);
    status.rows = status.served_build.as_ref().and_then(|build| build.rows);
    status.levels = status.served_build.as_ref().and_then(|build| build.levels);
    // The first release recorded only when a build ended.
    status.data_time =
        status.served_build.as_ref().and_then(|build| status.data_time.clone().or(build.end_time.clone()));
}

fn is_at_rest(phase: Phase) -> bool {
    matches!(phase, Phase::Ready | Phase::Stalled | Phase::Suspended)
}

fn phase_after(outcome: &PassOutcome, before: Option<Phase>) -> Phase {
    match outcome {
        PassOutcome::Ready => Phase::Ready,
        PassOutcome::Suspended => Phase::Suspended,
        PassOutcome::Halted(Halt::Waiting(phase, _)) => *phase,
        PassOutcome::Halted(Halt::Stalled(_)) => Phase::Stalled,
        // A failed request says nothing about the work that was under way, so that work's phase stays.
        PassOutcome::Halted(Halt::Transient(_)) => before.filter(|phase| !is_at_rest(*phase)).unwrap_or(Phase::Pending),
    }
}

/// One line of limited length.
fn message_after(outcome: &PassOutcome, status: &PlotStatus) -> String {
    let message = match outcome {
        PassOutcome::Ready => message_when_ready(status),
        PassOutcome::Suspended => "spec.suspend is set".into(),
        PassOutcome::Halted(Halt::Waiting(_, message)) => message.clone(),
        PassOutcome::Halted(Halt::Stalled(failure)) => failure.message.clone(),
        PassOutcome::Halted(Halt::Transient(cause)) => format!("Retrying: {cause}"),
    };
    let mut line = message.split_whitespace().collect::<Vec<_>>().join(" ");
    line.truncate(line.floor_char_boundary(MESSAGE_BYTES - SUFFIX_BYTES));
    line
}

fn message_when_ready(status: &PlotStatus) -> String {
    let serving = format!("Serving build {}", status.served_build.as_ref().map_or("", |build| &build.id));
    let changes = status.last_update.as_ref().and_then(|update| update.changes);
    match (status.pending_update.as_ref().map(|update| &update.delay), changes) {
        (Some(Some(delay)), _) => format!("{serving}. Updating. {delay}"),
        (Some(None), _) => format!("{serving}. Updating"),
        (None, Some(changes)) => format!("{serving}. Last update: {changes}"),
        (None, None) => serving,
    }
}

#[cfg(test)]
mod tests {
    use ssv_crds::{BuildStatus, FailureReason};

    use super::*;

    fn after(status: &PlotStatus, outcome: PassOutcome) -> PlotStatus {
        let mut status = status.clone();
        summarise(&mut status, 7, &outcome, Some(true));
        status
    }

    #[test]
    fn each_outcome_sets_one_of_the_kstatus_conditions() {
        let ready = after(&PlotStatus::default(), PassOutcome::Ready);
        for (outcome, expected) in [
            (PassOutcome::Suspended, "Ready"),
            (PassOutcome::Halted(Halt::waiting(Phase::Merging, "")), "Reconciling"),
            (PassOutcome::Halted(Halt::Transient(String::new())), "Reconciling"),
            (PassOutcome::Halted(Halt::stalled(FailureReason::BadInput, "")), "Stalled"),
        ] {
            let status = after(&ready, outcome);
            let set: Vec<_> =
                ["Ready", "Reconciling", "Stalled"].into_iter().filter(|kind| is_true(&status, kind)).collect();
            assert_eq!(set, [expected]);
        }
        assert_eq!(after(&ready, PassOutcome::Ready), ready);
    }

    #[test]
    fn suspending_a_plot_that_is_not_ready_does_not_make_it_so() {
        let building = after(&PlotStatus::default(), PassOutcome::Halted(Halt::waiting(Phase::Merging, "")));
        assert!(!is_true(&after(&building, PassOutcome::Suspended), "Ready"));
    }

    #[test]
    fn a_long_cause_is_cut_but_the_served_build_is_still_named() {
        let served_build = Some(BuildStatus { id: "0123abcd".into(), ..BuildStatus::default() });
        let outcome = PassOutcome::Halted(Halt::stalled(FailureReason::BadInput, "€\n".repeat(2000)));
        let message = after(&PlotStatus { served_build, ..PlotStatus::default() }, outcome).message.unwrap();
        assert!(message.len() <= MESSAGE_BYTES && !message.contains('\n'));
        assert!(message.ends_with("(build 0123abcd is still served)"));
    }
}
