//! Creates, grows and deletes the claims of the database's nodes.

use k8s_openapi::{
    api::core::v1::{PersistentVolumeClaim, PersistentVolumeClaimSpec},
    jiff::Timestamp,
};
use kube::ResourceExt;
use ssv_crds::{Failure, FailureReason, quantity_bytes};

use super::ReconcilePass;
use crate::{
    halt::{Halt, Step},
    names::{Component, ordinal},
    pod_state,
};

impl ReconcilePass<'_> {
    /// The worker claims that exist, by ordinal. A worker may hold data for as long as it has one.
    pub(super) async fn worker_claims(&self) -> Step<Vec<(u32, PersistentVolumeClaim)>> {
        let claims = self.children.list::<PersistentVolumeClaim>(Component::Worker).await?.into_iter();
        let claims = claims.filter(|claim| claim.metadata.deletion_timestamp.is_none());
        Ok(claims.filter_map(|claim| Some((ordinal(&claim.name_any())?, claim))).collect())
    }

    pub(super) async fn ensure_claims(&self, component: Component, count: u32) -> Step {
        let wanted = &self.plot.spec.database.storage;
        for ordinal in 0..count {
            let existing: Option<PersistentVolumeClaim> =
                self.children.get(&self.manifests.claim_name(component, ordinal)).await?;
            if existing.as_ref().is_some_and(|claim| claim.metadata.deletion_timestamp.is_some()) {
                continue;
            }
            let size = size_to_ask(wanted, existing.as_ref().and_then(|claim| requested(claim.spec.as_ref())));
            let claim = self.manifests.claim(component, ordinal, size);
            self.children.write(claim, existing).await.map_err(|halt| match halt {
                Halt::Stalled(Failure { reason, message }) => {
                    Halt::stalled(reason, format!("spec.database.storage: {message}"))
                }
                other => other,
            })?;
        }
        Ok(())
    }

    /// Stalls if a claim finds no volume.
    pub(super) async fn check_claims(&self, component: Component) -> Step {
        for claim in self.children.list::<PersistentVolumeClaim>(component).await? {
            let is_pending = claim.status.as_ref().is_some_and(|status| status.phase.as_deref() == Some("Pending"));
            if !is_pending || !pod_state::is_overdue(claim.metadata.creation_timestamp.as_ref(), Timestamp::now()) {
                continue;
            }
            // Without such an event, the claim may only be waiting for its pod to be scheduled.
            if let Some(cause) = self.children.latest_event(&claim, &["ProvisioningFailed", "FailedBinding"]).await? {
                let message =
                    format!("spec.database.storageClassName: claim {} has no volume: {cause}", claim.name_any());
                return Err(Halt::stalled(FailureReason::ClaimUnbound, message));
            }
        }
        Ok(())
    }
}

pub fn requested(claim: Option<&PersistentVolumeClaimSpec>) -> Option<&str> {
    Some(&claim?.resources.as_ref()?.requests.as_ref()?.get("storage")?.0)
}

/// A kept claim may be larger than the new plot asks for, and cannot shrink.
fn size_to_ask<'a>(wanted: &'a str, current: Option<&'a str>) -> &'a str {
    current.filter(|current| quantity_bytes(current) >= quantity_bytes(wanted)).unwrap_or(wanted)
}

#[cfg(test)]
mod tests {
    use super::size_to_ask;

    #[test]
    fn claims_grow_and_never_shrink() {
        for (wanted, current, expected) in [
            ("2Gi", None, "2Gi"),
            ("10Gi", Some("2Gi"), "10Gi"),
            ("2Gi", Some("2G"), "2Gi"),
            ("1Ti", Some("1000Gi"), "1Ti"),
            ("1.5Gi", Some("1536Mi"), "1536Mi"),
            ("2Gi", Some("10Gi"), "10Gi"),
            ("3e9", Some("1181116006400m"), "3e9"),
        ] {
            assert_eq!(size_to_ask(wanted, current), expected);
        }
    }
}
