use serde_json::{Value, from_value, json};

use super::*;
use crate::{names::SETUP_CONTAINER, pod_state::overdue_phase};

fn at(seconds: i64) -> Timestamp {
    Timestamp::from_second(seconds).unwrap()
}

fn pod(component: Component, status: Value) -> Pod {
    let labels = json!({crate::names::COMPONENT_LABEL: component.name()});
    let metadata = json!({"name": "p", "labels": labels, "creationTimestamp": "1970-01-01T00:00:00Z"});
    from_value(json!({"metadata": metadata, "status": status})).unwrap()
}

fn diagnose(component: Component, status: Value, seconds: i64) -> Option<Failure> {
    of_pod(component, &pod(component, status), at(seconds))
}

#[test]
fn a_job_that_ran_out_of_memory_names_both_cures() {
    let ending = from_value(json!({"exitCode": 137, "reason": "OOMKilled"})).unwrap();
    let Failure { reason, message } = of_ending(Component::Job, "p", &ending);
    assert_eq!(reason, FailureReason::OutOfMemory);
    assert!(message.starts_with("spec.build.resources: ") && message.contains("partitionRows"), "{message}");
}

#[test]
fn a_crash_loop_shows_its_cause_but_one_restart_does_not() {
    let status = |restarts, ending: Value| {
        json!({"containerStatuses": [{
            "name": "worker", "image": "", "imageID": "", "ready": false, "restartCount": restarts,
            "state": {"waiting": {"reason": "CrashLoopBackOff"}}, "lastState": {"terminated": ending},
        }]})
    };
    let full = json!({"exitCode": 1, "message": "LOG: redo\nFATAL: No space left on device\nLOG: shut down"});
    assert_eq!(diagnose(Component::Worker, status(1, full.clone()), 0), None);
    let message = diagnose(Component::Worker, status(2, full), 0).unwrap().message;
    assert_eq!(message, "spec.database.storage: a volume is full: FATAL: No space left on device");
    let killed = diagnose(Component::Worker, status(2, json!({"exitCode": 137, "reason": "OOMKilled"})), 0);
    assert!(killed.unwrap().message.starts_with("spec.database.resources: "));
}

#[test]
fn a_failed_pull_names_the_image_and_its_field() {
    let status = json!({"containerStatuses": [{
        "name": "job", "image": "ssv:9", "imageID": "", "ready": false, "restartCount": 0,
        "state": {"waiting": {"reason": "ImagePullBackOff", "message": "not found"}},
    }]});
    assert_eq!(diagnose(Component::Job, status, 0).unwrap().message, "spec.pods.image: cannot pull ssv:9: not found");
}

#[test]
fn the_scheduler_gets_a_moment_and_an_autoscaler_ten_minutes() {
    let status = json!({"conditions": [{"type": "PodScheduled", "status": "False", "reason": "Unschedulable"}]});
    assert_eq!(diagnose(Component::Fetcher, status.clone(), 5), None);
    let failure = diagnose(Component::Fetcher, status.clone(), 60).unwrap();
    let pod = pod(Component::Fetcher, status);
    assert!(may_pass(&pod, &failure, at(599)) && !may_pass(&pod, &failure, at(600)));
    assert!(may_pass(&pod, &of_attachment(Component::Job, &pod, "Multi-Attach error"), at(60)));
}

#[test]
fn an_image_for_another_processor_names_the_cure() {
    let setup = |state: Value| {
        json!({"initContainerStatuses": [{
            "name": SETUP_CONTAINER, "image": "", "imageID": "", "ready": false, "restartCount": 2, "state": state,
            "lastState": {"terminated": {"exitCode": 255, "message": "exec /usr/bin/sh: exec format error"}},
        }]})
    };
    for waiting in [
        json!({"reason": "CrashLoopBackOff"}),
        json!({"reason": "ErrImagePull", "message": "no match for platform in manifest: not found"}),
    ] {
        let message = diagnose(Component::Worker, setup(json!({"waiting": waiting})), 0).unwrap().message;
        assert!(message.starts_with("spec.database.image: ") && message.contains("kubernetes.io/arch"), "{message}");
    }
    let spec = json!({"containers": [{"name": "worker", "image": "citusdata/citus:13.2.0"}]});
    let pod = from_value(json!({"metadata": {}, "spec": spec})).unwrap();
    let message =
        of_scheduling(Component::Worker, &pod, "3 node(s) didn't match Pod's node affinity/selector.").message;
    assert!(message.contains("only on amd64") && message.contains("spec.database.image"), "{message}");
}

#[test]
fn a_pod_is_ended_only_if_a_sidecar_or_a_lost_node_keeps_it() {
    let container = |name, state: &Value| json!({"name": name, "image": "", "imageID": "", "ready": false, "restartCount": 0, "state": state});
    let (running, exited) = (json!({"running": {}}), |code| json!({"terminated": {"exitCode": code}}));
    let with = |containers| pod(Component::Job, json!({"phase": "Running", "containerStatuses": containers}));
    let beside_proxy = |state| with(vec![container("proxy", &running), container("job", &state)]);
    assert_eq!(overdue_phase(&beside_proxy(running.clone()), at(0)), None);
    assert_eq!(overdue_phase(&beside_proxy(exited(0)), at(0)), Some("Succeeded"));
    assert_eq!(overdue_phase(&beside_proxy(exited(1)), at(0)), Some("Failed"));
    assert_eq!(overdue_phase(&with(vec![container("job", &exited(0))]), at(0)), None);

    let mut deleted = with(vec![container("job", &running)]);
    deleted.metadata.deletion_timestamp = Some(Time(at(100)));
    assert_eq!([105, 130].map(|now| overdue_phase(&deleted, at(now))), [None, Some("Failed")]);
}

#[test]
fn a_pod_on_a_lost_node_is_not_ready() {
    let container = json!({"name": "worker", "image": "", "imageID": "", "ready": true, "restartCount": 0});
    let status = |ready| json!({"conditions": [{"type": "Ready", "status": ready}], "containerStatuses": [container]});
    assert_eq!(["True", "False"].map(|ready| is_ready(&pod(Component::Worker, status(ready)))), [true, false]);
}
