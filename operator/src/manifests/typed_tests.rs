//! Checks every manifest against its typed struct. A misspelt or misplaced field is one that the struct drops.

use k8s_openapi::api::apps::v1::Deployment;
use serde::{Serialize, de::DeserializeOwned};
use serde_json::{Value, json};
use ssv_crds::BuildPhase;

use super::{ClaimSharing, KubeManifest, Manifests};
use crate::{
    credentials::Credentials,
    names::Component,
    plot::fixture::{plot, settings},
};

/// Whether the struct `K` reads the body, and still has every field of it.
fn fits<K: Serialize + DeserializeOwned>(body: &Value) -> Result<(), String> {
    let typed: K = serde_path_to_error::deserialize(body).map_err(|error| error.to_string())?;
    first_loss(body, &json!(typed)).map_or(Ok(()), |path| Err(format!("the struct drops or changes {path}")))
}

/// The path of a value in `body` that `typed` lacks. `typed` may have more, such as the kind of a claim template.
fn first_loss(body: &Value, typed: &Value) -> Option<String> {
    match (body, typed) {
        (Value::Object(fields), Value::Object(_)) => {
            fields.iter().find_map(|(name, value)| Some(format!(".{name}{}", first_loss(value, &typed[name])?)))
        }
        (Value::Array(items), Value::Array(_)) => {
            (0..items.len()).find_map(|index| Some(format!("[{index}]{}", first_loss(&items[index], &typed[index])?)))
        }
        _ => (body != typed).then(String::new),
    }
}

#[track_caller]
fn check<K: Serialize + DeserializeOwned>(manifest: KubeManifest<K>) {
    if let Err(difference) = fits::<K>(&manifest.body) {
        panic!("{}: {difference}", manifest.name);
    }
}

/// Between them, these specs take every branch of the code that writes manifests.
fn specs() -> [Value; 4] {
    let scheduled = |mut section: Value| {
        section["nodeSelector"] = json!({"pool": "large"});
        section["tolerations"] = json!([{"key": "spot", "operator": "Exists", "effect": "NoSchedule"}]);
        section["resources"] = json!({"requests": {"cpu": 2}, "limits": {"memory": "4Gi"}});
        section
    };
    let ingress = json!({"host": "plots.example.org", "path": "/a", "className": "nginx", "tlsSecretName": "tls"});
    [
        json!({}),
        json!({
            "data": {"files": ["a.csv"], "volume": {"claimName": "files"}},
            "database": scheduled(json!({"workers": 2, "copies": 2, "storageClassName": "fast", "keepVolumes": true})),
            "build": scheduled(json!({"parallelism": 3, "envFromSecrets": ["aws"]})),
            "fetcher": scheduled(json!({"allowOrigins": ["*"], "tokenSecretRef": {"name": "t"}, "ingress": ingress})),
            "pods": {
                "image": "ssv:2", "imagePullSecrets": [{"name": "registry"}],
                "serviceAccountName": "reader", "caSecretRef": {"name": "authority"},
                "labels": {"team": "a"}, "annotations": {"mesh": "on"}, "runAsUser": 1234,
            },
        }),
        json!({
            "data": {"query": "SELECT 1", "connectionSecretRef": {"name": "source"}},
            "database": {"connectionSecretRef": {"name": "writer"}, "readOnlySecretRef": {"name": "reader"}},
            "fetcher": {"ingress": {"host": "plots.example.org"}},
        }),
        json!({"data": {"files": ["a.csv"], "volume": {"configMapName": "files"}}}),
    ]
}

#[test]
fn every_manifest_fits_its_typed_struct() {
    for spec in specs() {
        let (plot, settings) = (plot(spec), settings());
        let manifests = Manifests::new(&plot, &settings);
        let credentials = Credentials::generate(&plot.names).unwrap();

        check(manifests.database_secret(&credentials));
        check(manifests.database_service());
        check(manifests.database_network_policy());
        for component in [Component::Coordinator, Component::Worker] {
            check(manifests.claim(component, 0, "1Gi"));
            check(manifests.database_nodes(component, 1, "citusdata/citus:1", &credentials, "1Gi"));
        }

        check(manifests.build_spec("0123abcd"));
        check(manifests.discard_job("0123abcd"));
        check(manifests.update_job("0123abcd", &ClaimSharing::AnyNode));
        for phase in BuildPhase::ALL {
            check(manifests.phase_job("0123abcd", phase, &ClaimSharing::OneNode(Some("node".into()))));
        }

        check(manifests.disruption_budget(Component::Fetcher));
        check(manifests.fetcher_spec());
        check(manifests.fetcher_service());
        check(manifests.fetcher("1"));
        if let Some(ingress) = &plot.spec.fetcher.ingress {
            check(manifests.fetcher_ingress(ingress));
        }
    }
}

#[test]
fn a_misspelt_misplaced_or_mistyped_field_is_caught() {
    let body = Manifests::new(&plot(json!({})), &settings()).fetcher("1").body;
    assert_eq!(fits::<Deployment>(&body), Ok(()));
    for (field, value) in [("restartPolcy", json!("Never")), ("image", json!("ssv:1")), ("priority", json!("high"))] {
        let mut faulty = body.clone();
        faulty["spec"]["template"]["spec"][field] = value;
        assert!(fits::<Deployment>(&faulty).is_err(), "{field}");
    }
}
