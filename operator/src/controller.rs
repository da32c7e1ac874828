//! Starts the operator: waits for the lease, then watches plots and their objects until a signal comes.

use std::{io, net::SocketAddr, sync::Arc, time::Duration};

use futures::{StreamExt, future::BoxFuture};
use k8s_openapi::api::{
    apps::v1::{Deployment, StatefulSet},
    batch::v1::Job,
    core::v1::{ConfigMap, PersistentVolumeClaim, Pod, Service},
    networking::v1::{Ingress, NetworkPolicy},
    policy::v1::PodDisruptionBudget,
};
use kube::{
    Api, Client, ResourceExt,
    api::{ApiResource, DynamicObject, ListParams, PartialObjectMeta},
    runtime::{Controller, controller, reflector::ObjectRef, watcher},
};
use kube_lease_manager::{LeaseManagerBuilder, LeaseManagerError};
use ssv_crds::ScalableScatterplot;
use tokio::{
    net::TcpListener,
    signal::unix::{SignalKind, signal},
};

use crate::{
    children::Child,
    context::OperatorContext,
    monitoring,
    names::{MANAGED_BY_LABEL, MANAGER, PLOT_ANNOTATION},
    reconcile::{after_error, reconcile},
    settings::OperatorSettings,
};

const LEASE_SECONDS: u64 = 15;
/// The lease is renewed this long before it ends.
const LEASE_GRACE_SECONDS: u64 = 10;
const PLOTS_AT_ONCE: u16 = 16;
/// A pod that starts changes several times in a row. Waiting this long makes one pass of those changes.
const DEBOUNCE: Duration = Duration::from_millis(200);

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("the ScalableScatterplot resource is not installed; install the chart with crds.install=true")]
    NoResource,
    #[error("cannot use the Kubernetes API")]
    Api(#[from] kube::Error),
    #[error("cannot listen on {0}")]
    Listen(SocketAddr, #[source] io::Error),
    #[error("cannot wait for signals")]
    Signals(#[source] io::Error),
    #[error("cannot use the lease")]
    Lease(#[from] Box<LeaseManagerError>),
    #[error("another operator has taken the lease")]
    LeaseLost,
}

/// Runs until SIGTERM or SIGINT. It then stops at once, because a pass may be cut short at any point.
pub async fn run(settings: OperatorSettings) -> Result<(), Error> {
    boxed(settings).await
}

/// A future is compiled in the crate that polls it. In a box it stays in this one, which is optimized less.
#[inline(never)]
fn boxed(settings: OperatorSettings) -> BoxFuture<'static, Result<(), Error>> {
    Box::pin(lead_and_reconcile(settings))
}

async fn lead_and_reconcile(settings: OperatorSettings) -> Result<(), Error> {
    let mut terminate = signal(SignalKind::terminate()).map_err(Error::Signals)?;
    let client = Client::try_default().await?;
    let context = Arc::new(OperatorContext {
        is_openshift: client.list_api_groups().await?.groups.iter().any(|group| group.name == "security.openshift.io"),
        client,
        resource: ApiResource::erase::<ScalableScatterplot>(&()),
        metrics: Arc::default(),
        settings,
    });
    let OperatorContext { client, settings, metrics, .. } = &*context;
    let controller = watch_plots(&context).await?;
    let lease = LeaseManagerBuilder::new(client.clone(), &settings.lease)
        .with_namespace(&settings.namespace)
        .with_identity(&settings.identity)
        .with_duration(LEASE_SECONDS)
        .with_grace(LEASE_GRACE_SECONDS);
    let (mut is_leader, lease) = lease.build().await.map_err(Box::new)?.watch().await;
    let listener = TcpListener::bind(settings.listen).await.map_err(|error| Error::Listen(settings.listen, error))?;
    tokio::spawn(monitoring::serve(listener, metrics.clone(), controller.store()));

    let lead = async {
        tracing::info!(lease = settings.lease, "waiting for the lease");
        if is_leader.wait_for(|is_leader| *is_leader).await.is_err() {
            return;
        }
        tracing::info!(lease = settings.lease, "leading");
        metrics.is_leader.set(1);
        let passes = controller.run(reconcile, after_error, context.clone()).for_each(async |result| {
            if let Err(controller::Error::QueueError(error)) = result {
                tracing::warn!("a watch failed, and starts again: {error}");
            }
        });
        tokio::select! {
            () = passes => {}
            _ = is_leader.wait_for(|is_leader| !is_leader) => {}
        }
    };
    let result = tokio::select! {
        () = lead => Err(Error::LeaseLost),
        _ = terminate.recv() => Ok(()),
        _ = tokio::signal::ctrl_c() => Ok(()),
    };
    // Closing the channel makes the manager release the lease. If that fails, the lease expires by itself.
    drop(is_leader);
    tokio::time::timeout(Duration::from_secs(5), lease).await.ok();
    result
}

/// Secrets are not watched, so that the operator needs no right to list them.
async fn watch_plots(context: &OperatorContext) -> Result<Controller<DynamicObject>, Error> {
    let (client, resource) = (context.client.clone(), context.resource.clone());
    let plots = match &context.settings.watch_namespace {
        Some(namespace) => Api::namespaced_with(client, namespace, &resource),
        None => Api::all_with(client, &resource),
    };
    match plots.list(&ListParams::default().limit(1)).await {
        Err(kube::Error::Api(status)) if status.code == 404 => return Err(Error::NoResource),
        result => result?,
    };
    let config = controller::Config::default().concurrency(PLOTS_AT_ONCE).debounce(DEBOUNCE);
    let controller = Controller::new_with(plots, watcher::Config::default(), resource).with_config(config);
    let watches = [
        watch::<ConfigMap>,
        watch::<Deployment>,
        watch::<Ingress>,
        watch::<Job>,
        watch::<NetworkPolicy>,
        watch::<PersistentVolumeClaim>,
        watch::<Pod>,
        watch::<PodDisruptionBudget>,
        watch::<Service>,
        watch::<StatefulSet>,
    ];
    Ok(watches.into_iter().fold(controller, |controller, watch| watch(controller, context)))
}

/// Starts a pass whenever one of a plot's objects of kind `K` changes.
fn watch<K: Child + Send + 'static>(
    controller: Controller<DynamicObject>,
    context: &OperatorContext,
) -> Controller<DynamicObject> {
    let (client, resource) = (context.client.clone(), context.resource.clone());
    let api: Api<PartialObjectMeta<K>> = match &context.settings.watch_namespace {
        Some(namespace) => Api::namespaced(client, namespace),
        None => Api::all(client),
    };
    let ours = watcher::Config::default().labels(&format!("{MANAGED_BY_LABEL}={MANAGER}"));
    let plot_of = move |child: PartialObjectMeta<K>| {
        let name = child.annotations().get(PLOT_ANNOTATION)?;
        Some(ObjectRef::new_with(name, resource.clone()).within(&child.namespace()?))
    };
    controller.watches(api, ours, plot_of)
}
