//! The one place that writes a plot's status and its events.

use k8s_openapi::{
    api::events::v1::Event,
    apimachinery::pkg::apis::meta::v1::{Condition, MicroTime, ObjectMeta, Time},
    jiff::Timestamp,
};
use kube::{
    Api, Resource, ResourceExt,
    api::{DynamicObject, Patch, PatchParams, PostParams},
};
use serde_json::json;
use ssv_crds::{Phase, PlotStatus};

use crate::{controller::Context, halt::Halt, names::MANAGER};

/// An event's note holds 1 kB.
const MESSAGE_BYTES: usize = 1000;

/// How a pass ended.
pub enum Outcome {
    Ready,
    Suspended,
    Halted(Halt),
}

/// Derives the phase, the message and the conditions. The same outcome always gives the same status.
pub fn summarise(status: &mut PlotStatus, generation: i64, outcome: &Outcome, is_serving: Option<bool>) {
    let served = status.served_build.as_ref();
    let (phase, mut message) = match outcome {
        Outcome::Ready => (Phase::Ready, format!("Serving build {}", served.map_or("", |build| &build.id))),
        Outcome::Suspended => (Phase::Suspended, "spec.suspend is set".into()),
        Outcome::Halted(Halt::Waiting(phase, message)) => (*phase, message.clone()),
        Outcome::Halted(Halt::Stalled(failure)) => (Phase::Stalled, failure.message.clone()),
        Outcome::Halted(Halt::Transient(cause)) => {
            let is_at_rest = |phase: &Phase| matches!(phase, Phase::Ready | Phase::Stalled | Phase::Suspended);
            (status.phase.filter(|phase| !is_at_rest(phase)).unwrap_or(Phase::Pending), format!("Retrying: {cause}"))
        }
    };
    message = message.split_whitespace().collect::<Vec<_>>().join(" ");
    message.truncate(message.floor_char_boundary(MESSAGE_BYTES - 50));
    let is_serving = is_serving.unwrap_or_else(|| is_true(status, "Serving"));
    if let (Phase::Stalled, true, Some(build)) = (phase, is_serving, served) {
        message = format!("{message} (build {} is still served)", build.id);
    }
    let reason = match outcome {
        Outcome::Halted(Halt::Stalled(failure)) => format!("{:?}", failure.reason),
        _ => format!("{phase:?}"),
    };

    // Suspending a plot does not change whether it is ready.
    let is_ready = phase == Phase::Ready || (phase == Phase::Suspended && is_true(status, "Ready"));
    let is_reconciling = !matches!(phase, Phase::Ready | Phase::Stalled | Phase::Suspended);
    let serving =
        if is_serving { ("FetcherReady", "A fetcher is ready") } else { ("NoFetcher", "No fetcher is ready") };
    let condition = |kind: &str, is_true: bool, (reason, message): (&str, &str)| {
        let value = if is_true { "True" } else { "False" };
        let unchanged = status.conditions.iter().find(|old| old.type_ == kind && old.status == value);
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
    let abnormal = |kind, is_true| condition(kind, is_true, (&reason, if is_true { &message } else { "" }));
    let conditions = vec![
        condition("Ready", is_ready, (&reason, &message)),
        abnormal("Reconciling", is_reconciling),
        abnormal("Stalled", phase == Phase::Stalled),
        condition("Serving", is_serving, serving),
    ];
    (status.rows, status.levels) = served.map_or((None, None), |build| (build.rows, build.levels));
    (status.observed_generation, status.conditions) = (generation, conditions);
    (status.phase, status.message) = (Some(phase), Some(message));
}

pub fn is_true(status: &PlotStatus, kind: &str) -> bool {
    status.conditions.iter().any(|condition| condition.type_ == kind && condition.status == "True")
}

/// Fails with a conflict if the plot has changed since `object` was read.
pub async fn write(context: &Context, object: &DynamicObject, old: &PlotStatus, new: &PlotStatus) -> kube::Result<()> {
    if old == new {
        return Ok(());
    }
    let (name, namespace, resource) = (object.name_any(), object.namespace().unwrap_or_default(), &context.resource);
    let patch = json!({
        "apiVersion": resource.api_version,
        "kind": resource.kind,
        "metadata": {"resourceVersion": object.resource_version()},
        "status": new,
    });
    let api: Api<DynamicObject> = Api::namespaced_with(context.client.clone(), &namespace, resource);
    api.patch_status(&name, &PatchParams::apply(MANAGER).force(), &Patch::Apply(patch)).await?;

    let reason = |status: &PlotStatus| {
        status.conditions.iter().find(|each| each.type_ == "Ready").map(|ready| ready.reason.clone())
    };
    let build = |status: &PlotStatus| status.pending_build.as_ref().map(|build| build.id.clone());
    if (reason(old), build(old)) != (reason(new), build(new)) {
        announce(context, object, new, reason(new)).await;
    }
    Ok(())
}

/// Logs the status and makes an event of it. kube's recorder would fail for long names, and merge different notes.
async fn announce(context: &Context, object: &DynamicObject, status: &PlotStatus, reason: Option<String>) {
    let (plot, namespace) = (object.name_any(), object.namespace().unwrap_or_default());
    tracing::info!(plot, namespace, reason, "{}", status.message.as_deref().unwrap_or_default());
    let event = Event {
        metadata: ObjectMeta { generate_name: Some("ssv-".into()), ..ObjectMeta::default() },
        regarding: Some(object.object_ref(&context.resource)),
        type_: Some(if status.phase == Some(Phase::Stalled) { "Warning" } else { "Normal" }.into()),
        reason,
        note: status.message.clone(),
        action: Some("Reconcile".into()),
        event_time: Some(MicroTime(Timestamp::now())),
        reporting_controller: Some(MANAGER.into()),
        reporting_instance: Some(context.settings.identity.clone()),
        ..Event::default()
    };
    if let Err(error) = Api::namespaced(context.client.clone(), &namespace).create(&PostParams::default(), &event).await
    {
        tracing::warn!(plot, namespace, "cannot publish an event: {error}");
    }
}

#[cfg(test)]
mod tests {
    use ssv_crds::{BuildStatus, FailureReason};

    use super::*;

    fn after(status: &PlotStatus, outcome: Outcome) -> PlotStatus {
        let mut status = status.clone();
        summarise(&mut status, 7, &outcome, Some(true));
        status
    }

    #[test]
    fn each_outcome_sets_one_of_the_kstatus_conditions() {
        let ready = after(&PlotStatus::default(), Outcome::Ready);
        for (outcome, expected) in [
            (Outcome::Suspended, "Ready"),
            (Outcome::Halted(Halt::waiting(Phase::Merging, "")), "Reconciling"),
            (Outcome::Halted(Halt::Transient(String::new())), "Reconciling"),
            (Outcome::Halted(Halt::stalled(FailureReason::BadInput, "")), "Stalled"),
        ] {
            let status = after(&ready, outcome);
            let set: Vec<_> =
                ["Ready", "Reconciling", "Stalled"].into_iter().filter(|kind| is_true(&status, kind)).collect();
            assert_eq!(set, [expected]);
        }
        assert_eq!(after(&ready, Outcome::Ready), ready);
    }

    #[test]
    fn suspending_a_plot_that_is_not_ready_does_not_make_it_so() {
        let building = after(&PlotStatus::default(), Outcome::Halted(Halt::waiting(Phase::Merging, "")));
        assert!(!is_true(&after(&building, Outcome::Suspended), "Ready"));
    }

    #[test]
    fn a_long_cause_is_cut_but_the_served_build_is_still_named() {
        let served_build = Some(BuildStatus { id: "0123abcd".into(), ..BuildStatus::default() });
        let outcome = Outcome::Halted(Halt::stalled(FailureReason::BadInput, "€\n".repeat(2000)));
        let message = after(&PlotStatus { served_build, ..PlotStatus::default() }, outcome).message.unwrap();
        assert!(message.len() <= MESSAGE_BYTES && !message.contains('\n'));
        assert!(message.ends_with("(build 0123abcd is still served)"));
    }
}
