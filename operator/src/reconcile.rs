//! One pass over one plot: read it, run the steps, write the status, choose when to come back.

use std::{
    sync::Arc,
    time::{Duration, Instant},
};

use k8s_openapi::{apimachinery::pkg::apis::meta::v1::Time, jiff::Timestamp};
use kube::{Api, ResourceExt, api::DynamicObject, runtime::controller::Action};
use ssv_crds::PlotStatus;

use crate::{
    children::Children,
    conditions::{self, PassOutcome, read_status},
    context::OperatorContext,
    decision::{self, Attempt},
    halt::Halt,
    manifests::Manifests,
    plot::ValidPlot,
    status,
    steps::ReconcilePass,
};

// A watch starts a pass whenever an object changes. No watch tells of the database's state, of Secrets or of timeouts,
// so another pass also follows after one of these pauses.
const WHILE_WAITING: Duration = Duration::from_secs(5);
const WHILE_STALLED: Duration = Duration::from_secs(20);
const WHILE_AT_REST: Duration = Duration::from_secs(60);

const PASS_TIMEOUT: Duration = Duration::from_secs(180);

pub async fn reconcile(cached: Arc<DynamicObject>, context: Arc<OperatorContext>) -> kube::Result<Action> {
    let start = Instant::now();
    let result = read_and_reconcile(&cached, &context).await;
    context.metrics.record_pass(start.elapsed(), result.is_ok());
    result
}

pub fn after_error(object: Arc<DynamicObject>, error: &kube::Error, _: Arc<OperatorContext>) -> Action {
    tracing::warn!(
        plot = object.name_any(),
        namespace = object.namespace(),
        "cannot read the plot or write its status: {error}"
    );
    Action::requeue(WHILE_WAITING)
}

async fn read_and_reconcile(cached: &DynamicObject, context: &OperatorContext) -> kube::Result<Action> {
    // The plot is read again because the cache may lack the latest status, which says which build is running.
    let api = Api::<DynamicObject>::namespaced_with(
        context.client.clone(),
        &cached.namespace().unwrap_or_default(),
        &context.resource,
    );
    let Some(object) = api.get_opt(&cached.name_any()).await?.filter(|plot| plot.metadata.deletion_timestamp.is_none())
    else {
        return Ok(Action::await_change());
    };
    let old = read_status(&object);
    let mut new = old.clone();
    let (outcome, is_serving) = run_steps(&object, &mut new, context).await;
    conditions::summarise(&mut new, object.metadata.generation.unwrap_or_default(), &outcome, is_serving);
    match status::write(context, &object, &old, &new).await {
        // The change that caused the conflict starts the next pass.
        Err(kube::Error::Api(status)) if status.is_conflict() || status.is_not_found() => {}
        result => result?,
    }
    Ok(Action::requeue(pause(&outcome, &new, Timestamp::now())))
}

/// Also returns whether a fetcher is ready, if the pass got far enough to see.
async fn run_steps(
    object: &DynamicObject,
    status: &mut PlotStatus,
    context: &OperatorContext,
) -> (PassOutcome, Option<bool>) {
    status.next_build_time = None;
    let plot = match ValidPlot::read(&object.metadata, &object.data["spec"]) {
        Ok(plot) if plot.spec.suspend => return (PassOutcome::Suspended, None),
        Ok(plot) => plot,
        Err(halt) => return (PassOutcome::Halted(halt), None),
    };
    let mut pass = ReconcilePass {
        plot: &plot,
        manifests: Manifests {
            cluster_assigns_users: context.is_openshift,
            ..Manifests::new(&plot, &context.settings)
        },
        children: Children { client: &context.client, plot: &plot },
        status,
        is_serving: None,
    };
    let result = tokio::time::timeout(PASS_TIMEOUT, pass.run()).await;
    let result =
        result.unwrap_or_else(|_| Err(Halt::Transient("the API server or the database did not answer".into())));
    let is_serving = pass.is_serving;
    status.next_build_time =
        Attempt::latest(status).and_then(|latest| decision::next_build_time(&plot, &latest)).map(Time);
    (result.map_or_else(PassOutcome::Halted, |()| PassOutcome::Ready), is_serving)
}

/// How long to wait before the next pass.
fn pause(outcome: &PassOutcome, status: &PlotStatus, now: Timestamp) -> Duration {
    let seconds_until = |Time(time): &Time| time.as_second() - now.as_second();
    let pause = match outcome {
        PassOutcome::Ready if status.pending_update.is_some() => WHILE_WAITING,
        PassOutcome::Ready | PassOutcome::Suspended => WHILE_AT_REST,
        PassOutcome::Halted(Halt::Waiting(..)) => WHILE_WAITING,
        PassOutcome::Halted(Halt::Stalled(_)) => WHILE_STALLED,
        // This waits for as long as the plot has been unready, which doubles the pause with each try.
        PassOutcome::Halted(Halt::Transient(_)) => {
            let ready = conditions::find(status, "Ready");
            let unready = ready.map_or(0, |ready| seconds_until(&ready.last_transition_time).unsigned_abs());
            Duration::from_secs(unready.max(1)).min(WHILE_STALLED)
        }
    };
    let until_due =
        status.next_build_time.as_ref().map(|time| Duration::from_secs(seconds_until(time).max(1).unsigned_abs()));
    until_due.map_or(pause, |until_due| until_due.min(pause))
}
