//! The Jobs of a build, and the one of an update.

use k8s_openapi::api::{batch::v1::Job, core::v1::ConfigMap};
use serde_json::json;
use ssv_crds::{BAD_INPUT_EXIT_CODE, BuildPhase, NO_ROOM_EXIT_CODE, STAGING_LOST_EXIT_CODE};

use super::{
    ClaimSharing, KubeManifest, Manifests,
    object::drop_nulls,
    pod::{PodDraft, spec_path},
};
use crate::{
    credentials::Role,
    names::{BUILD_LABEL, Component},
};

/// The subcommand that drops a cancelled build. It is also the last part of its Job's name.
pub const DISCARD: &str = "discard";
/// The job that does a whole update, and the last part of its name.
pub const UPDATE: &str = "update";
const DATA_FOLDER: &str = "/data";
const REPORT_FILE: &str = "/dev/termination-log";

impl Manifests<'_> {
    /// Each build has its own copy of the spec, so that an edit cannot reach a pod of an earlier one.
    pub fn build_spec(&self, build: &str) -> KubeManifest<ConfigMap> {
        let mut spec = self.spec_file(self.plot.names.of_build(build, "spec"), Component::Job);
        spec.body["metadata"]["labels"][BUILD_LABEL] = json!(build);
        spec
    }

    pub fn phase_job(&self, build: &str, phase: BuildPhase, sharing: &ClaimSharing) -> KubeManifest<Job> {
        let reads_source = phase == BuildPhase::Ingest;
        let pods = if reads_source && *sharing == ClaimSharing::OnePod { 1 } else { self.plot.pods_for(phase) };
        let (spec, count) = (spec_path(), pods.to_string());
        let args = [
            "job",
            phase.name(),
            &spec,
            "--build",
            build,
            "--count",
            &count,
            "--data-dir",
            DATA_FOLDER,
            "--report",
            REPORT_FILE,
        ];
        let pod = self.build_pod(build, &args);
        if reads_source {
            self.source_job(build, phase.name(), pods, pod, sharing)
        } else {
            self.job(build, phase.name(), pods, pod)
        }
    }

    /// An update's id stands where a build's does, in names and labels.
    pub fn update_job(&self, update: &str, sharing: &ClaimSharing) -> KubeManifest<Job> {
        let pod =
            self.build_pod(update, &["job", UPDATE, &spec_path(), "--data-dir", DATA_FOLDER, "--report", REPORT_FILE]);
        self.source_job(update, UPDATE, 1, pod, sharing)
    }

    /// A Job whose pods can read the source. No other gets its Secret or its volume.
    fn source_job(
        &self,
        build: &str,
        part: &str,
        pods: u32,
        mut pod: PodDraft,
        sharing: &ClaimSharing,
    ) -> KubeManifest<Job> {
        let data = &self.plot.spec.data;
        // Some remote files must be downloaded whole before they can be read.
        pod.mount("tmp", "/tmp", json!({"emptyDir": {}}));
        match (&data.connection_secret_ref, &data.query) {
            (Some(secret), _) => pod.set_from("SSV_SOURCE_URL", secret),
            (None, Some(_)) => self.set_database_url(&mut pod, "SSV_SOURCE", Role::Query),
            (None, None) => {}
        }
        if let Some(volume) = &data.volume {
            let source = match &volume.claim_name {
                Some(claim) => json!({"persistentVolumeClaim": {"claimName": claim, "readOnly": true}}),
                None => json!({"configMap": {"name": volume.config_map_name}}),
            };
            pod.mount("files", DATA_FOLDER, source);
        }
        let mut job = self.job(build, part, pods, pod);
        if let ClaimSharing::OneNode(node) = sharing {
            self.keep_together(build, node.as_deref(), &mut job.body["spec"]["template"]["spec"]);
            drop_nulls(&mut job.body);
        }
        job
    }

    pub fn discard_job(&self, build: &str) -> KubeManifest<Job> {
        self.job(build, DISCARD, 1, self.build_pod(build, &[DISCARD, &spec_path()]))
    }

    fn build_pod(&self, build: &str, args: &[&str]) -> PodDraft {
        let mut pod = self.ssv_pod(Component::Job, args, &self.plot.names.of_build(build, "spec"), Role::Builder);
        let secrets = &self.plot.spec.build.env_from_secrets;
        pod.container["envFrom"] = secrets.iter().map(|name| json!({"secretRef": {"name": name}})).collect();
        pod
    }

    fn job(&self, build: &str, part: &str, pods: u32, pod: PodDraft) -> KubeManifest<Job> {
        let mut template = self.pod_template(pod);
        template["metadata"]["labels"][BUILD_LABEL] = json!(build);
        template["spec"]["restartPolicy"] = json!("Never");
        // A unit of work can be killed at any point and run again, so there is nothing to wait for.
        template["spec"]["terminationGracePeriodSeconds"] = json!(1);
        let mut final_exit_codes = vec![BAD_INPUT_EXIT_CODE, NO_ROOM_EXIT_CODE];
        // Each try of an update stages anew, but a phase needs what the earlier ones staged.
        if part != UPDATE {
            final_exit_codes.push(STAGING_LOST_EXIT_CODE);
        }
        let spec = json!({
            "completionMode": "Indexed",
            "completions": pods,
            "parallelism": pods,
            // This gives at least ten minutes of retries. backoffLimitPerIndex would block the deletion of a namespace:
            // with it, a failed pod keeps its finalizer until it is replaced, and no new pod may start there.
            "backoffLimit": 4 + 2 * pods,
            "podFailurePolicy": {"rules": [
                {"action": "Ignore", "onPodConditions": [{"type": "DisruptionTarget", "status": "True"}]},
                {"action": "FailJob", "onExitCodes": {
                    "containerName": Component::Job.name(), "operator": "In", "values": final_exit_codes,
                }},
            ]},
            "template": template,
        });
        let mut job = self.object(self.plot.names.of_build(build, part), Component::Job, json!({"spec": spec}));
        job.body["metadata"]["labels"][BUILD_LABEL] = json!(build);
        job
    }
}
