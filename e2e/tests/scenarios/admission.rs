//! What is refused before the operator sees it.

use std::fs;

use anyhow::{Result, ensure};
use serde_json::json;
use ssv_e2e::{Namespace, helm, repository_file, small_spec};

pub fn ensure_refused<T>(result: Result<T>, cause: &str) -> Result<()> {
    let message = result.err().map(|error| error.to_string());
    // The error starts with the command. That part is skipped, because it may hold the very words that are expected.
    let answer = message.as_deref().and_then(|message| message.split_once(": ")).map(|(_, answer)| answer);
    ensure!(answer.is_some_and(|answer| answer.contains(cause)), "expected a refusal with {cause:?}, got {message:?}");
    Ok(())
}

pub fn the_api_server_rejects_what_it_can(namespace: &Namespace) -> Result<()> {
    let secret = json!({"name": "secret"});
    for (changes, cause) in [
        (json!({"data": {"files": ["a.csv"]}}), "give exactly one of query and files"),
        (json!({"data": {"query": null, "files": ["a.csv"], "connectionSecretRef": secret}}), "only used with query"),
        (
            json!({"data": {"query": null, "files": ["a.csv"], "volume": {}}}),
            "exactly one of claimName and configMapName",
        ),
        (json!({"layout": {"yAxis": null}}), "spec.layout.yAxis: Required"),
        (json!({"layout": {"thetta": 1}}), "unknown field \"spec.layout.thetta\""),
        (json!({"layout": {"theta": 2}}), "less than or equal to 1"),
        (json!({"marks": {"cluster": {"mode": "custom"}}}), "needs a function"),
        (json!({"database": {"storage": "10 GB"}}), "such as 10Gi"),
        (json!({"database": {"workers": 2, "connectionSecretRef": secret}}), "has its own workers"),
        (json!({"database": {"workers": 1, "copies": 2}}), "at least two workers"),
        (json!({"layout": {"placement": "grid"}, "config": {"zoomFactor": 2.5}}), "must be a whole number"),
        (json!({"build": {"schedule": "nightly"}}), "five cron fields"),
        (json!({"build": {"resources": {"limits": {"memory": "2 GB"}}}}), "spec.build.resources.limits.memory"),
        (json!({"fetcher": {"allowOrigins": ["$(SSV_STORE_URL)"]}}), "spec.fetcher.allowOrigins[0]"),
    ] {
        ensure_refused(namespace.apply_plot("bad", small_spec(changes)), cause)?;
    }

    let plot = namespace.apply_plot("fixed", small_spec(json!({"suspend": true, "layout": {"placement": "grid"}})))?;
    plot.edit(json!({"config": {"zoomFactor": 3}}))?;
    ensure_refused(plot.edit(json!({"pods": {"runAsUser": 1234}})), "runAsUser cannot change")?;
    ensure_refused(plot.edit(json!({"database": {"storageClassName": "fast"}})), "storageClassName cannot change")?;
    ensure_refused(plot.edit(json!({"database": {"connectionSecretRef": secret}})), "cannot move between")?;

    for file in fs::read_dir(repository_file("examples")?)? {
        let path = file?.path().display().to_string();
        if path.ends_with(".yaml") {
            namespace.kubectl(&["apply", "--dry-run=server", "--filename", &path])?;
        }
    }
    Ok(())
}

pub fn the_chart_lints_and_checks_its_values(_: &Namespace) -> Result<()> {
    let chart = repository_file("charts/ssv-operator")?;
    helm(&["lint", "--strict", &chart])?;
    let has_user =
        |flags: &[&str]| helm(&[&["template", &chart], flags].concat()).map(|all| all.contains("runAsUser: 65532"));
    ensure!(
        has_user(&[])? && !has_user(&["--api-versions=security.openshift.io/v1"])?,
        "only OpenShift assigns the user"
    );
    ensure_refused(helm(&["template", &chart, "--set", "image.pullPolicy=Sometimes"]), "pullPolicy")?;
    ensure_refused(helm(&["template", &chart, "--set", "databaseImages=postgres"]), "databaseImages")
}
