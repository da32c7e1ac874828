//! What a build and an update have in common.

use k8s_openapi::apimachinery::pkg::apis::meta::v1::Time;
use ssv_crds::{BuildStatus, Failure, PlotStatus, UpdateStatus};

/// One reading of the source, by a build or by an update.
pub struct Attempt<'a> {
    pub id: &'a String,
    pub refresh: Option<&'a String>,
    pub secrets: Option<&'a String>,
    pub end_time: Option<&'a Time>,
    pub failure: Option<&'a Failure>,
}

impl<'a> Attempt<'a> {
    /// The one that is running, or else the one that ended last. A pending build sets a pending update aside.
    pub fn latest(status: &'a PlotStatus) -> Option<Self> {
        let update = status.pending_update.as_ref().or(status.last_update.as_ref());
        let [pending, served] =
            [&status.pending_build, &status.served_build].map(|build| build.as_ref().map(Self::from));
        pending.or(update.map(Self::from)).or(served)
    }
}

impl<'a> From<&'a BuildStatus> for Attempt<'a> {
    fn from(build: &'a BuildStatus) -> Self {
        Self {
            id: &build.id,
            refresh: build.refresh.as_ref(),
            secrets: build.secrets.as_ref(),
            end_time: build.end_time.as_ref(),
            failure: build.failure.as_ref(),
        }
    }
}

impl<'a> From<&'a UpdateStatus> for Attempt<'a> {
    fn from(update: &'a UpdateStatus) -> Self {
        Self {
            id: &update.id,
            refresh: update.refresh.as_ref(),
            secrets: update.secrets.as_ref(),
            end_time: update.end_time.as_ref(),
            failure: update.failure.as_ref(),
        }
    }
}
