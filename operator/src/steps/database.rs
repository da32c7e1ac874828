//! Provisions a plot's own database, and changes its number of workers.

use k8s_openapi::api::{apps::v1::StatefulSet, core::v1::Pod};
use kube::ResourceExt;
use ssv_crds::{DatabaseStatus, FailureReason, Phase};

use super::{ReconcilePass, citus::CitusCluster, volumes};
use crate::{
    credentials::Credentials,
    halt::{Halt, Step},
    manifests::keep_earlier_template,
    names::{Component, ordinal},
    pod_state,
};

impl ReconcilePass<'_> {
    pub(super) async fn ensure_credentials(&self) -> Step<Credentials> {
        let secret = self.children.get(&self.plot.names.of(Component::Database)).await?;
        let credentials = match secret.clone().and_then(Credentials::read) {
            Some(credentials) => credentials,
            None => Credentials::generate(&self.plot.names).map_err(|error| Halt::Transient(error.to_string()))?,
        };
        self.children.write(self.manifests.database_secret(&credentials), secret).await?;
        Ok(credentials)
    }

    pub(super) async fn ensure_database(&mut self, credentials: &Credentials) -> Step {
        let database = &self.plot.spec.database;
        let (wanted, registered) = (database.workers, self.status.database.as_ref().map(|known| known.workers));
        self.children.apply(self.manifests.database_network_policy()).await?;
        self.children.apply(self.manifests.database_service()).await?;
        self.children.apply(self.manifests.disruption_budget(Component::Worker)).await?;
        self.ensure_claims(Component::Coordinator, 1).await?;
        self.ensure_claims(Component::Worker, wanted).await?;
        if let Some(known) = &mut self.status.database {
            known.storage.clone_from(&database.storage);
        }

        // Workers that are to leave keep running until they are drained.
        let claims = self.worker_claims().await?;
        let running = claims.iter().map(|(ordinal, _)| ordinal.saturating_add(1)).fold(wanted, u32::max);
        let coordinator = self.apply_nodes(Component::Coordinator, 1, credentials).await?;
        let workers = self.apply_nodes(Component::Worker, running, credentials).await?;
        let phase = match registered {
            None => Phase::Provisioning,
            Some(registered) if registered != wanted => Phase::Scaling,
            // A change of the workers that is undone in mid-move leaves shards to move back.
            Some(_) if self.status.phase == Some(Phase::Scaling) => Phase::Scaling,
            Some(_) => Phase::Recovering,
        };
        let needed = wanted.max(registered.unwrap_or(0)).min(running);
        let ready = self.count_ready(Component::Coordinator, coordinator, 1, phase).await?
            + self.count_ready(Component::Worker, workers, needed, phase).await?;
        // `needed` counts the workers, and the coordinator is one more.
        if ready <= needed {
            return Err(Halt::waiting(phase, format!("{ready} of {} database pods are ready", needed + 1)));
        }
        let is_building = self.is_writing();
        let is_image_new = self.status.database.as_ref().is_none_or(|known| known.image != self.database_image());
        if is_building && !is_image_new {
            return Ok(());
        }
        let citus = CitusCluster::connect(&self.plot.names, credentials, phase).await?;
        citus.prepare_each_node(needed).await?;
        // Workers join and leave only while no build is running.
        if is_building {
            return Ok(());
        }

        self.check_data(&citus, registered.unwrap_or(0)).await?;
        citus.prepare().await?;
        if let Some(served) = self.status.served_build.as_mut().filter(|_| registered != Some(wanted)) {
            // Citus does not know which shards hold each other's copies, and may move them onto one worker.
            served.lacks_copies = served.copied;
        }
        citus.set_workers(wanted, phase != Phase::Recovering).await?;
        self.status.database =
            Some(DatabaseStatus { image: self.database_image(), workers: wanted, storage: database.storage.clone() });
        if running > wanted {
            self.apply_nodes(Component::Worker, wanted, credentials).await?;
            for (_, claim) in claims.iter().filter(|(ordinal, _)| *ordinal >= wanted) {
                self.children.delete(claim).await?;
            }
        }
        Ok(())
    }

    /// Whether the Jobs of a build or an update may be running.
    fn is_writing(&self) -> bool {
        match (&self.status.pending_build, &self.status.pending_update) {
            (Some(build), _) => !build.phases.is_empty() && build.failure.is_none(),
            (None, update) => update.as_ref().is_some_and(|update| update.start_time.is_some()),
        }
    }

    /// A database keeps the default image that it started with. A newer one may be of another major version, which
    /// could not read the volumes.
    fn database_image(&self) -> String {
        let first = self.status.database.as_ref().map(|known| &known.image);
        self.plot.spec.database.image.as_ref().or(first).unwrap_or(&self.manifests.settings.database_image).clone()
    }

    async fn apply_nodes(
        &self,
        component: Component,
        count: u32,
        credentials: &Credentials,
    ) -> Step<Option<StatefulSet>> {
        let existing: Option<StatefulSet> = self.children.get(&self.plot.names.of(component)).await?;
        if count == 0 {
            if let Some(set) = &existing {
                self.children.delete(set).await?;
            }
            return Ok(None);
        }
        let template = existing.as_ref().and_then(|set| set.spec.as_ref()?.volume_claim_templates.as_ref()?.first());
        let storage = template.and_then(|claim| volumes::requested(claim.spec.as_ref()));
        let storage = storage.unwrap_or(&self.plot.spec.database.storage);
        let mut set = self.manifests.database_nodes(component, count, &self.database_image(), credentials, storage);
        // A database that has never been ready has nothing to lose, and the new template may be its cure.
        if let Some(existing) = existing.as_ref().filter(|_| self.status.database.is_some()) {
            keep_earlier_template(&mut set, existing);
        }
        Ok(Some(self.children.write(set, existing).await?))
    }

    /// How many of the first `needed` pods are ready and up to date. Stalls if one of them cannot run.
    async fn count_ready(
        &self,
        component: Component,
        set: Option<StatefulSet>,
        needed: u32,
        phase: Phase,
    ) -> Step<u32> {
        let Some(set) = set else { return Ok(0) };
        let Some(status) = set.status.as_ref().filter(|status| status.observed_generation == set.metadata.generation)
        else {
            return Ok(0);
        };
        let is_current = |pod: &Pod| pod.labels().get("controller-revision-hash") == status.update_revision.as_ref();
        let (mut pods, outdated): (Vec<Pod>, _) =
            self.children.list(component).await?.into_iter().partition(is_current);
        // A StatefulSet would wait for a broken pod for ever, even when its new template has the cure.
        for pod in outdated.iter().filter(|pod| !pod_state::is_ready(pod)) {
            self.children.delete(pod).await?;
        }
        pods.retain(|pod| ordinal(&pod.name_any()).is_some_and(|ordinal| ordinal < needed));
        let ready = pods.iter().filter(|pod| pod_state::is_ready(pod)).count() as u32;
        if ready < needed {
            self.check_claims(component).await?;
            self.children.check_pods(component, &pods, phase).await?;
            if pods.len() + outdated.len() < needed as usize {
                self.children.check_creation(component, &set).await?;
            }
        }
        Ok(ready)
    }

    /// Has the next pass start a build if a node has come back with an empty volume. The served build is forgotten,
    /// unless the other workers have copies.
    async fn check_data(&mut self, citus: &CitusCluster<'_>, workers: u32) -> Step {
        if self.status.served_build.is_none() {
            return Ok(());
        }
        let lost = if citus.has_builds().await? {
            citus.emptied_worker().await?
        } else if workers == 0 {
            Some(self.plot.names.host(Component::Coordinator, 0))
        } else {
            let message = "the coordinator's volume has lost the map of the workers' shards; \
                           delete the plot and its claims, and create it again";
            return Err(Halt::stalled(FailureReason::DataLost, message));
        };
        let Some(host) = lost else { return Ok(()) };
        match self.status.served_build.as_mut().filter(|served| served.copied && workers > 0) {
            Some(served) if served.lacks_copies => return Ok(()),
            Some(served) => served.lacks_copies = true,
            None => self.status.served_build = None,
        }
        (self.status.pending_build, self.status.pending_update) = (None, None);
        Err(Halt::waiting(Phase::Recovering, format!("{host} has lost its data, so the plot is built again")))
    }
}
