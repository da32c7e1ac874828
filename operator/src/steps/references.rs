//! Looks at the Secrets and the claim that a spec names. They are not the plot's own.

use k8s_openapi::api::core::v1::{PersistentVolumeClaim, Pod, Secret};
use kube::ResourceExt;
use ssv_crds::FailureReason;

use super::ReconcilePass;
use crate::{
    halt::{Halt, Step},
    manifests::ClaimSharing,
    plot::hash,
    pod_state,
};

impl ReconcilePass<'_> {
    /// Changes whenever a Secret does that the fetcher reads when it starts.
    pub(super) async fn version_of_fetcher_secrets(&self) -> Step<String> {
        let (database, pods) = (&self.plot.spec.database, &self.plot.spec.pods);
        let store = database.read_only_secret_ref.as_ref().or(database.connection_secret_ref.as_ref());
        let names = [store.map(|secret| &secret.name), pods.ca_secret_ref.as_ref().map(|secret| &secret.name)];
        self.version_of(names.into_iter().flatten().collect()).await
    }

    /// Changes whenever a Secret does that a build's pods read.
    pub(super) async fn version_of_build_secrets(&self) -> Step<String> {
        let spec = &self.plot.spec;
        let urls = [
            &spec.data.connection_secret_ref,
            &spec.database.connection_secret_ref,
            &spec.database.read_only_secret_ref,
        ];
        let mut names: Vec<&String> = urls.into_iter().flatten().map(|secret| &secret.name).collect();
        names.extend(spec.pods.ca_secret_ref.as_ref().map(|secret| &secret.name));
        names.extend(&spec.build.env_from_secrets);
        self.version_of(names).await
    }

    /// The result is public, and a hash of the contents would let anybody test guesses of a password.
    async fn version_of(&self, secrets: Vec<&String>) -> Step<String> {
        let mut versions = Vec::new();
        for name in secrets {
            let secret = self.children.api::<Secret>().get_metadata_opt(name).await?;
            versions.push(secret.and_then(|secret| secret.resource_version()));
        }
        Ok(hash(&versions))
    }

    pub(super) async fn claim_sharing(&self) -> Step<ClaimSharing> {
        let Some(name) = self.plot.spec.data.volume.as_ref().and_then(|volume| volume.claim_name.as_ref()) else {
            return Ok(ClaimSharing::AnyNode);
        };
        let Some(claim) = self.children.api::<PersistentVolumeClaim>().get_opt(name).await? else {
            return Err(Halt::stalled(
                FailureReason::MissingReference,
                format!("spec.data.volume: there is no claim {name}"),
            ));
        };
        let modes = claim.spec.and_then(|spec| spec.access_modes).unwrap_or_default();
        if modes.iter().any(|mode| mode.ends_with("Many")) {
            return Ok(ClaimSharing::AnyNode);
        }
        if modes.iter().any(|mode| mode == "ReadWriteOncePod") {
            return Ok(ClaimSharing::OnePod);
        }
        let pods = self.children.api::<Pod>().list(&Default::default()).await?.into_iter();
        let mut users = pods.filter(|pod| !pod_state::has_ended(pod)).filter_map(|pod| pod.spec).filter(|pod| {
            let mut claims = pod.volumes.iter().flatten().filter_map(|volume| volume.persistent_volume_claim.as_ref());
            claims.any(|claim| claim.claim_name == *name)
        });
        Ok(ClaimSharing::OneNode(users.find_map(|pod| pod.node_name)))
    }
}
