//! What a cluster without network policies, memory limits or other nodes cannot show.

use serde_json::{Value, json};
use ssv_crds::BuildPhase;

use super::{ClaimSharing, Manifests};
use crate::{
    credentials::Credentials,
    names::Component,
    plot::fixture::{plot, settings},
};

/// The pod templates of the coordinator, a worker, the ingest Job and the fetcher.
fn templates(manifests: &Manifests) -> [Value; 4] {
    let credentials = Credentials::generate(&manifests.plot.names).unwrap();
    let nodes = |component| manifests.database_nodes(component, 1, "citus:1", &credentials, "1Gi").body;
    let job = manifests.phase_job("0123abcd", BuildPhase::Ingest, &ClaimSharing::AnyNode).body;
    [nodes(Component::Coordinator), nodes(Component::Worker), job, manifests.fetcher(&credentials.version()).body]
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
    let manifests = Manifests::new(&plot, &settings);
    let policy = &manifests.database_network_policy().body["spec"];
    let [neighbours, operator] = &policy["ingress"][0]["from"].as_array().unwrap()[..] else { panic!("{policy}") };
    let selected =
        |selector, manifests: &Manifests| templates(manifests).map(|pod| selects(selector, &pod["metadata"]["labels"]));

    assert_eq!(selected(&policy["podSelector"], &manifests), [true, true, false, false]);
    assert_eq!(selected(&neighbours["podSelector"], &manifests), [true; 4]);
    assert_eq!(selected(&neighbours["podSelector"], &Manifests::new(&other, &settings)), [false; 4]);
    assert!(neighbours["namespaceSelector"].is_null());
    assert!(selects(&operator["namespaceSelector"], &json!({"kubernetes.io/metadata.name": "ssv-system"})));
    assert_eq!(selected(&operator["podSelector"], &manifests), [false; 4]);
}

#[test]
fn each_kind_of_pod_takes_its_own_section_and_all_take_the_shared_one() {
    let section = |name: &str| json!({"nodeSelector": {"pool": name}, "tolerations": [{"key": name}], "resources": {"limits": {"cpu": 2}}});
    let pods = json!({"serviceAccountName": "reader", "imagePullSecrets": [{"name": "registry"}]});
    let plot = plot(json!({"database": section("a"), "build": section("b"), "fetcher": section("c"), "pods": pods}));
    for (template, name) in templates(&Manifests::new(&plot, &settings())).iter().zip(["a", "a", "b", "c"]) {
        let pod = &template["spec"];
        assert_eq!((&pod["nodeSelector"]["pool"], &pod["tolerations"][0]["key"]), (&json!(name), &json!(name)));
        assert_eq!(pod["containers"][0]["resources"], json!({"limits": {"cpu": "2"}}));
        assert_eq!(pod["serviceAccountName"], "reader");
        assert_eq!(pod["imagePullSecrets"][0]["name"], "registry");
    }
}

#[test]
fn no_pod_has_an_api_token_or_a_writable_root() {
    for template in templates(&Manifests::new(&plot(json!({})), &settings())) {
        assert_eq!(template["spec"]["automountServiceAccountToken"], false);
        assert_eq!(template["spec"]["containers"][0]["securityContext"]["readOnlyRootFilesystem"], true);
    }
}

#[test]
fn build_and_fetcher_pods_get_only_their_own_passwords() {
    let [_, _, job, fetcher] = templates(&Manifests::new(&plot(json!({})), &settings()));
    let keys = ["postgres.password", "tls.key", "ssv_builder.password", "ssv_query.password", "ssv_fetcher.password"];
    assert_eq!(keys.map(|key| job.to_string().contains(key)), [false, false, true, true, false]);
    assert_eq!(keys.map(|key| fetcher.to_string().contains(key)), [false, false, false, false, true]);
    for pod in [job, fetcher] {
        let volumes = pod["spec"]["volumes"].as_array().unwrap();
        assert!(volumes.iter().all(|volume| volume["secret"].is_null() || volume["secret"]["items"].is_array()));
    }
}

#[test]
fn a_mesh_may_reach_the_nodes_on_any_port() {
    let policy = Manifests::new(&plot(json!({})), &settings()).database_network_policy().body;
    assert!(policy["spec"]["ingress"][0]["ports"].is_null());
}

#[test]
fn every_pod_takes_the_labels_and_annotations_but_keeps_the_operators() {
    let labels = json!({"team": "maps", "app.kubernetes.io/instance": "other"});
    let plot = plot(json!({"pods": {"labels": labels, "annotations": {"mesh": "on"}}}));
    for template in templates(&Manifests::new(&plot, &settings())) {
        let (labels, annotations) = (&template["metadata"]["labels"], &template["metadata"]["annotations"]);
        assert_eq!(
            [&labels["team"], &labels["app.kubernetes.io/instance"], &annotations["mesh"]],
            ["maps", "demo", "on"]
        );
    }
}

#[test]
fn on_openshift_no_pod_asks_for_a_user_or_a_group() {
    let (plot, settings) = (plot(json!({})), settings());
    for template in templates(&Manifests { cluster_assigns_users: true, ..Manifests::new(&plot, &settings) }) {
        let text = template.to_string();
        assert!(["runAsUser", "runAsGroup", "\"fsGroup\""].iter().all(|field| !text.contains(field)), "{text}");
    }
}

#[test]
fn only_the_ingest_phase_mounts_the_claim_and_its_pods_suit_the_access_mode() {
    let (plot, settings) =
        (plot(json!({"data": {"files": ["a.csv"], "volume": {"claimName": "exports"}}})), settings());
    let job =
        |phase, sharing| Manifests::new(&plot, &settings).phase_job("0123abcd", phase, &sharing).body["spec"].take();
    let mounts = BuildPhase::ALL.map(|phase| job(phase, ClaimSharing::AnyNode).to_string().contains("exports"));
    assert_eq!(mounts, [true, false, false, false, false]);
    assert!(job(BuildPhase::Ingest, ClaimSharing::AnyNode)["template"]["spec"]["affinity"].is_null());
    assert_eq!(job(BuildPhase::Ingest, ClaimSharing::OnePod)["completions"], 1);

    let template = &job(BuildPhase::Ingest, ClaimSharing::OneNode(Some("writers-node".into())))["template"];
    let affinity = &template["spec"]["affinity"];
    let together = &affinity["podAffinity"]["requiredDuringSchedulingIgnoredDuringExecution"][0];
    assert!(selects(&together["labelSelector"], &template["metadata"]["labels"]));
    assert!(affinity["nodeAffinity"].to_string().contains("writers-node"));
}

#[test]
fn the_citus_image_keeps_to_amd64_unless_the_spec_chooses() {
    let needs_amd64 = |image, database: Value| {
        let plot = plot(json!({"database": database}));
        let credentials = Credentials::generate(&plot.names).unwrap();
        let set = Manifests::new(&plot, &settings()).database_nodes(Component::Worker, 1, image, &credentials, "1Gi");
        set.body["spec"]["template"]["spec"]["affinity"].to_string().contains("amd64")
    };
    assert!(needs_amd64("citusdata/citus:13.2.0", json!({})));
    assert!(!needs_amd64("postgres:17", json!({})));
    assert!(!needs_amd64("citusdata/citus:13.2.0", json!({"nodeSelector": {"kubernetes.io/arch": "arm64"}})));
}

#[test]
fn threads_follow_the_pods_cpu() {
    for (resources, expected) in [
        (json!(null), "4"),
        (json!({"requests": {"cpu": 16}}), "16"),
        (json!({"requests": {"cpu": "100m"}, "limits": {"cpu": "1500m"}}), "2"),
    ] {
        let section = json!({"resources": resources});
        let [_, _, job, fetcher] =
            templates(&Manifests::new(&plot(json!({"build": section, "fetcher": section})), &settings()));
        for pod in [job, fetcher] {
            let variables = pod["spec"]["containers"][0]["env"].as_array().unwrap();
            assert!(variables.contains(&json!({"name": "RAYON_NUM_THREADS", "value": expected})), "{resources}");
        }
    }
}

#[test]
fn argo_cd_is_told_to_leave_kept_claims() {
    let plot = plot(json!({"database": {"keepVolumes": true}}));
    let claim = Manifests::new(&plot, &settings()).claim(Component::Worker, 0, "1Gi").body;
    assert_eq!(claim["metadata"]["annotations"]["argocd.argoproj.io/sync-options"], "Prune=false,Delete=false");
}

#[test]
fn an_object_is_written_again_only_if_it_or_its_manifest_has_changed() {
    let fetcher = |spec| Manifests::new(&plot(spec), &settings()).fetcher("1");
    let labelled = || json!({"pods": {"labels": {"team": "maps"}}});
    let mut stored = fetcher(labelled()).change_to(None).unwrap();
    stored["spec"]["progressDeadlineSeconds"] = json!(600);
    let is_written = |spec, stored: &Value| {
        fetcher(spec).change_to(Some(&serde_json::from_value(stored.clone()).unwrap())).is_some()
    };
    assert!(!is_written(labelled(), &stored));
    assert!(is_written(json!({}), &stored));
    stored["spec"]["replicas"] = json!(0);
    assert!(is_written(labelled(), &stored));
}

#[test]
fn with_two_copies_no_two_workers_share_a_node() {
    let is_apart = |copies| {
        let plot = plot(json!({"database": {"workers": 2, "copies": copies}}));
        templates(&Manifests::new(&plot, &settings())).map(|template| {
            let rule =
                &template["spec"]["affinity"]["podAntiAffinity"]["requiredDuringSchedulingIgnoredDuringExecution"][0];
            rule["topologyKey"] == "kubernetes.io/hostname"
                && selects(&rule["labelSelector"], &template["metadata"]["labels"])
        })
    };
    assert_eq!([is_apart(1), is_apart(2)], [[false; 4], [false, true, false, false]]);
}

#[test]
fn a_lost_staging_ends_a_phase_at_once_but_an_update_is_tried_again() {
    let (plot, settings) = (plot(json!({})), settings());
    let manifests = Manifests::new(&plot, &settings);
    let jobs = [
        manifests.phase_job("0123abcd", BuildPhase::Cluster, &ClaimSharing::AnyNode),
        manifests.update_job("0123abcd", &ClaimSharing::AnyNode),
    ];
    let codes = jobs.map(|mut job| job.body["spec"]["podFailurePolicy"]["rules"][1]["onExitCodes"]["values"].take());
    assert_eq!(codes, [json!([65, 73, 75]), json!([65, 73])]);
}

#[test]
fn a_fetcher_keeps_idle_connections_longer_than_a_load_balancer() {
    let [.., fetcher] = templates(&Manifests::new(&plot(json!({})), &settings()));
    let variables = fetcher["spec"]["containers"][0]["env"].as_array().unwrap();
    let idle = variables.iter().find(|variable| variable["name"] == "SSV_IDLE_TIMEOUT").unwrap();
    assert!(idle["value"].as_str().unwrap().parse::<u32>().unwrap() > 600);
}
