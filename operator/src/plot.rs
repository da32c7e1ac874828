//! A plot whose spec has been read and found valid.

use k8s_openapi::apimachinery::pkg::apis::meta::v1::ObjectMeta;
use kube::Resource;
use serde::Serialize;
use serde_json::{Value, json};
use ssv_crds::{
    BuildPhase, BuildStatus, FailureReason, PlotSpec, REBUILD_ANNOTATION, REFRESH_ANNOTATION, ScalableScatterplot,
};
use xxhash_rust::xxh3::xxh3_64;

use crate::{
    halt::{Halt, Step},
    names::Names,
    schedule::Schedule,
};

const DEFAULT_PARALLELISM: u32 = 2;
/// The format that builds are written in. A build that was begun in another cannot be finished.
const STORE_FORMAT: u32 = 2;

pub struct ValidPlot {
    pub names: Names,
    pub uid: String,
    pub generation: i64,
    pub refresh: Option<String>,
    pub rebuild: Option<String>,
    pub schedule: Option<Schedule>,
    pub spec: PlotSpec,
}

impl ValidPlot {
    pub fn read(metadata: &ObjectMeta, spec: &Value) -> Step<Self> {
        let invalid = |message: String| Halt::stalled(FailureReason::InvalidSpec, message);
        let spec: PlotSpec = serde_path_to_error::deserialize(spec)
            .map_err(|error| invalid(format!("spec.{}: {}", error.path(), error.inner())))?;
        spec.validate().map_err(|problems| invalid(problems.to_string().replace('\n', "; ")))?;
        let schedule = spec.build.schedule.as_deref().map(Schedule::parse).transpose();
        let annotation = |key: &str| metadata.annotations.as_ref()?.get(key).cloned();
        Ok(Self {
            names: Names {
                plot: metadata.name.clone().unwrap_or_default(),
                namespace: metadata.namespace.clone().unwrap_or_default(),
            },
            uid: metadata.uid.clone().unwrap_or_default(),
            generation: metadata.generation.unwrap_or_default(),
            refresh: annotation(REFRESH_ANNOTATION),
            rebuild: annotation(REBUILD_ANNOTATION),
            schedule: schedule.map_err(|cause| invalid(format!("spec.build.schedule: {cause}")))?,
            spec,
        })
    }

    pub fn has_own_database(&self) -> bool {
        self.spec.database.connection_secret_ref.is_none()
    }

    pub fn has_updates(&self) -> bool {
        self.spec.data.updates.is_some()
    }

    pub fn has_copies(&self) -> bool {
        self.spec.database.copies > 1
    }

    /// A hash of what decides the marks and where they are stored. When it changes, the served build is outdated.
    pub fn recipe(&self) -> String {
        hash(&(self.spec.fingerprint(), &self.spec.database.connection_secret_ref))
    }

    /// Whether a build has all that the spec draws, in the database that the spec names.
    pub fn fits(&self, build: &BuildStatus) -> bool {
        build.recipe == self.recipe() && !(build.lacks_density_measure && self.spec.needs_density_measure())
    }

    /// A hash of what shapes a build's Jobs. When it changes, a running build starts again. It includes the release,
    /// because one release may be unable to read what another has staged.
    pub fn build_settings(&self) -> String {
        let PlotSpec { build, database, pods, .. } = &self.spec;
        let work = (build.partition_rows, build.parallelism, &build.env_from_secrets, &build.scheduling);
        let store = (database.workers, database.copies, &database.read_only_secret_ref);
        hash(&(work, store, pods, env!("CARGO_PKG_VERSION"), STORE_FORMAT))
    }

    pub fn pods_for(&self, phase: BuildPhase) -> u32 {
        if phase.splits() { self.spec.build.parallelism.unwrap_or(DEFAULT_PARALLELISM) } else { 1 }
    }

    /// The resource as the plot's pods read it, without the sections that only the operator reads.
    pub fn document(&self) -> String {
        let PlotSpec { data, layout, marks, config, build, .. } = &self.spec;
        let document = json!({
            "apiVersion": ScalableScatterplot::api_version(&()),
            "kind": ScalableScatterplot::kind(&()),
            "metadata": {"name": self.names.plot, "namespace": self.names.namespace},
            "spec": {
                "data": data, "layout": layout, "marks": marks, "config": config,
                "build": {"partitionRows": build.partition_rows},
            },
        });
        format!("{document:#}")
    }
}

pub fn hash(value: &impl Serialize) -> String {
    format!("{:016x}", xxh3_64(json!(value).to_string().as_bytes()))
}

#[cfg(test)]
pub mod fixture {
    use super::*;
    use crate::settings::OperatorSettings;

    /// A plot of a query, with each of `sections` in place of the spec's own.
    pub fn plot(sections: Value) -> ValidPlot {
        let mut spec =
            json!({"data": {"query": "SELECT 1"}, "layout": {"xAxis": {"field": "a"}, "yAxis": {"field": "b"}}});
        spec.as_object_mut().unwrap().extend(sections.as_object().unwrap().clone());
        let metadata = json!({"name": "demo", "namespace": "team", "uid": "1234", "generation": 1});
        ValidPlot::read(&serde_json::from_value(metadata).unwrap(), &spec).unwrap()
    }

    pub fn settings() -> OperatorSettings {
        OperatorSettings {
            image: "ssv:1".into(),
            image_pull_policy: "IfNotPresent".into(),
            database_image: "citus:1".into(),
            watch_namespace: None,
            namespace: "ssv-system".into(),
            identity: "operator-0".into(),
            lease: "ssv".into(),
            listen: ([127, 0, 0, 1], 0).into(),
        }
    }
}
