//! What the operator makes of the plots that the first release left on a cluster.
//!
//! `released.json` has two plots and their workloads, as the API server gave them. Never rewrite it. The plot `plot` is
//! ready and has workers, and `building` is in the middle of its second build.

use k8s_openapi::{api::apps::v1::StatefulSet, jiff::Timestamp};
use serde_json::{Value, from_value, json};

use crate::{
    credentials::Credentials,
    decision::{BuildDecision, decide},
    manifests::{Manifests, keep_earlier_template},
    names::Component,
    plot::{ValidPlot, fixture::settings},
};

const CREDENTIALS_VERSION: &str = "/spec/template/metadata/annotations/scatterplot.dev~1credentials";

fn released(name: &str) -> Value {
    let objects: Vec<Value> = serde_json::from_str(include_str!("released.json")).unwrap();
    objects.into_iter().find(|object| object["metadata"]["name"] == name).unwrap()
}

fn read(plot: &Value) -> ValidPlot {
    ValidPlot::read(&from_value(plot["metadata"].clone()).unwrap(), &plot["spec"]).unwrap()
}

/// Whether the pods of a component would restart.
fn restarts(plot: &Value, component: Component) -> bool {
    let (valid, settings) = (read(plot), settings());
    let existing = released(&valid.names.of(component));
    let (image, credentials) =
        (plot["status"]["database"]["image"].as_str().unwrap(), Credentials::generate(&valid.names).unwrap());
    let mut set = Manifests::new(&valid, &settings).database_nodes(component, 1, image, &credentials, "512Mi");
    // The fixture has no Secret, so these credentials stand in for the plot's.
    *set.body.pointer_mut(CREDENTIALS_VERSION).unwrap() = existing.pointer(CREDENTIALS_VERSION).unwrap().clone();
    let existing: StatefulSet = from_value(existing).unwrap();
    keep_earlier_template(&mut set, &existing);
    set.body["spec"]["template"] != json!(existing)["spec"]["template"]
}

fn decision_on(plot: &Value) -> BuildDecision {
    decide(&read(plot), &from_value(plot["status"].clone()).unwrap(), Timestamp::now())
}

#[test]
fn a_served_build_stays_and_a_running_one_starts_again() {
    assert_eq!(decision_on(&released("plot")), BuildDecision::Keep);
    assert!(matches!(decision_on(&released("building")), BuildDecision::Start(_)));
}

#[test]
fn its_databases_keep_running() {
    assert!(!restarts(&released("plot"), Component::Coordinator));
    assert!(!restarts(&released("plot"), Component::Worker));
    assert!(!restarts(&released("building"), Component::Coordinator));
}

#[test]
fn the_fields_that_kubernetes_lets_nobody_change_are_the_same() {
    let (plot, settings) = (read(&released("plot")), settings());
    let (manifests, credentials) = (Manifests::new(&plot, &settings), Credentials::generate(&plot.names).unwrap());
    assert_eq!(manifests.fetcher("1").body["spec"]["selector"], released("plot-fetcher")["spec"]["selector"]);
    for component in [Component::Coordinator, Component::Worker] {
        let set = manifests.database_nodes(component, 1, "citus:1", &credentials, "512Mi");
        let existing = released(&set.name);
        for field in [
            "/spec/selector",
            "/spec/serviceName",
            "/spec/podManagementPolicy",
            "/spec/volumeClaimTemplates/0/metadata",
            "/spec/volumeClaimTemplates/0/spec/accessModes",
            "/spec/volumeClaimTemplates/0/spec/resources",
        ] {
            assert_eq!(set.body.pointer(field).unwrap(), existing.pointer(field).unwrap(), "{field}");
        }
    }
}

#[test]
fn an_edit_still_reaches_its_databases() {
    for (section, field, value) in [
        ("database", "resources", json!({"limits": {"memory": "4Gi"}})),
        ("database", "nodeSelector", json!({"pool": "large"})),
        ("pods", "labels", json!({"team": "maps"})),
        ("pods", "annotations", json!({"mesh": "on"})),
    ] {
        let mut plot = released("building");
        plot["spec"][section][field] = value;
        assert!(restarts(&plot, Component::Coordinator), "{field}");
    }
}
