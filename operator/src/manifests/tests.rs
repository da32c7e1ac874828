//! What a cluster without network policies, memory limits or other nodes cannot show.

use serde_json::{Value, json};
use ssv_crds::BuildPhase;

use super::Manifests;
use crate::{
    credentials::Credentials,
    names::Component,
    plot::fixture::{plot, settings},
};

/// The pod templates of the coordinator, a worker, the ingest Job and the fetcher.
fn templates(manifests: &Manifests) -> [Value; 4] {
    let credentials = Credentials::generate(&manifests.plot.names).unwrap();
    let nodes = |component| manifests.database_nodes(component, 1, "citus:1", &credentials, "1Gi").body;
    let job = manifests.phase_job("0123abcd", BuildPhase::Ingest).body;
    [nodes(Component::Coordinator), nodes(Component::Worker), job, manifests.fetcher(Some(&credentials)).body]
        .map(|mut workload| workload["spec"]["template"].take())
}

fn selects(selector: &Value, labels: &Value) -> bool {
    let is_in = |rule: &Value| rule["values"].as_array().unwrap().contains(&labels[rule["key"].as_str().unwrap()]);
    selector["matchLabels"].as_object().unwrap().iter().all(|(key, value)| labels[key] == *value)
        && selector["matchExpressions"].as_array().into_iter().flatten().all(is_in)
}

#[test]
fn the_network_policy_guards_the_nodes_and_admits_only_this_plot_and_the_operator() {
    let (plot, mut other, settings) = (plot(json!({})), plot(json!({})), settings());
    other.names.plot = "other".into();
    let manifests = Manifests { plot: &plot, settings: &settings };
    let policy = &manifests.database_network_policy().body["spec"];
    let [neighbours, operator] = &policy["ingress"][0]["from"].as_array().unwrap()[..] else { panic!("{policy}") };
    let selected =
        |selector, manifests: &Manifests| templates(manifests).map(|pod| selects(selector, &pod["metadata"]["labels"]));

    assert_eq!(selected(&policy["podSelector"], &manifests), [true, true, false, false]);
    assert_eq!(selected(&neighbours["podSelector"], &manifests), [true; 4]);
    assert_eq!(selected(&neighbours["podSelector"], &Manifests { plot: &other, settings: &settings }), [false; 4]);
    assert!(neighbours["namespaceSelector"].is_null());
    assert!(selects(&operator["namespaceSelector"], &json!({"kubernetes.io/metadata.name": "ssv-system"})));
    assert_eq!(selected(&operator["podSelector"], &manifests), [false; 4]);
}

#[test]
fn each_kind_of_pod_takes_its_own_section_and_all_take_the_shared_one() {
    let section = |name: &str| json!({"nodeSelector": {"pool": name}, "tolerations": [{"key": name}], "resources": {"limits": {"cpu": 2}}});
    let pods = json!({"serviceAccountName": "reader", "imagePullSecrets": [{"name": "registry"}]});
    let plot = plot(json!({"database": section("a"), "build": section("b"), "fetcher": section("c"), "pods": pods}));
    for (template, name) in
        templates(&Manifests { plot: &plot, settings: &settings() }).iter().zip(["a", "a", "b", "c"])
    {
        let pod = &template["spec"];
        assert_eq!((&pod["nodeSelector"]["pool"], &pod["tolerations"][0]["key"]), (&json!(name), &json!(name)));
        assert_eq!(pod["containers"][0]["resources"], json!({"limits": {"cpu": "2"}}));
        assert_eq!(pod["serviceAccountName"], "reader");
        assert_eq!(pod["imagePullSecrets"][0]["name"], "registry");
    }
}

#[test]
fn no_pod_has_an_api_token_or_a_writable_root() {
    for template in templates(&Manifests { plot: &plot(json!({})), settings: &settings() }) {
        assert_eq!(template["spec"]["automountServiceAccountToken"], false);
        assert_eq!(template["spec"]["containers"][0]["securityContext"]["readOnlyRootFilesystem"], true);
    }
}

#[test]
fn build_and_fetcher_pods_get_only_their_own_passwords() {
    let [_, _, job, fetcher] = templates(&Manifests { plot: &plot(json!({})), settings: &settings() });
    let keys = ["postgres.password", "tls.key", "ssv_builder.password", "ssv_query.password", "ssv_fetcher.password"];
    assert_eq!(keys.map(|key| job.to_string().contains(key)), [false, false, true, true, false]);
    assert_eq!(keys.map(|key| fetcher.to_string().contains(key)), [false, false, false, false, true]);
    for pod in [job, fetcher] {
        let volumes = pod["spec"]["volumes"].as_array().unwrap();
        assert!(volumes.iter().all(|volume| volume["secret"].is_null() || volume["secret"]["items"].is_array()));
    }
}
