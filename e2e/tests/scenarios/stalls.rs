//! A plot that cannot go on says why, and which field to change.

use std::collections::BTreeSet;

use anyhow::{Result, ensure};
use serde_json::{Value, json};
use ssv_e2e::{Namespace, SMALL_QUERY, SMALL_ROWS, small_spec, text};

use crate::{Skipped, faults::restart_fetcher};

pub fn bad_input_fails_once_and_names_its_cause(namespace: &Namespace) -> Result<()> {
    let plot = namespace.apply_plot("wrong", small_spec(json!({"layout": {"xAxis": {"field": "aa"}}})))?;
    let check = |causes: &[&str]| {
        let status = plot.wait_until_stalled("BadInput", causes)?;
        for view in ["get", "describe"] {
            let shown = namespace.kubectl(&[view, "ssv", "wrong"])?;
            ensure!(shown.contains(text(&status["message"])), "kubectl {view} does not show the cause: {shown}");
        }
        plot.wait("the Job to fail", |status| status["pendingBuild"]["failure"].is_object())?;
        let mut pods = plot.pods("job")?;
        pods.retain(|pod| pod["metadata"]["labels"]["scatterplot.dev/build"] == status["pendingBuild"]["id"]);
        let index =
            |pod: &Value| pod["metadata"]["annotations"]["batch.kubernetes.io/job-completion-index"].to_string();
        ensure!(pods.iter().map(index).collect::<BTreeSet<_>>().len() == pods.len(), "bad input was tried again");
        ensure!(!pods.is_empty(), "the Job's pods are gone, and their logs with them");
        Ok(())
    };
    check(&["spec.layout.xAxis.field", "aa"])?;
    for (query, cause) in [
        ("SELEKT 1".into(), "syntax error"),
        (format!("SELECT a, b, 1 / (c - 5000) AS c FROM ({SMALL_QUERY}) rows"), "division by zero"),
    ] {
        plot.edit(json!({"data": {"query": query}, "layout": {"xAxis": {"field": "a"}}}))?;
        check(&["spec.data.query", cause])?;
    }
    Ok(())
}

pub fn missing_things_are_named_and_then_found(namespace: &Namespace) -> Result<()> {
    // A malformed name fails like a missing image, without a request to anybody's registry.
    let plot = namespace.apply_plot("lacking", small_spec(json!({"pods": {"image": "Not An Image"}})))?;
    plot.wait_until_stalled("ImageUnavailable", &["spec.pods.image"])?;
    plot.edit(json!({"pods": null, "data": {"connectionSecretRef": {"name": "absent"}}}))?;
    plot.wait_until_stalled("MissingReference", &["spec.data.connectionSecretRef", "absent"])?;
    plot.edit(json!({"data": {"connectionSecretRef": null}, "build": {"resources": {"requests": {"cpu": 4096}}}}))?;
    let status = plot.wait("the scheduler's answer", |status| text(&status["message"]).contains("Insufficient cpu"))?;
    ensure!(status["phase"] == "Ingesting", "an autoscaler got no time to add a node: {status}");
    plot.edit(json!({"build": {"resources": null}, "pods": {"caSecretRef": {"name": "authority"}}}))?;
    plot.wait_until_stalled("MissingReference", &["spec.pods.caSecretRef", "authority"])?;
    plot.edit(json!({"pods": null, "build": {"envFromSecrets": ["late"]}}))?;
    plot.wait_until_stalled("MissingReference", &["spec.build.envFromSecrets", "late"])?;
    namespace.apply_secret("late", json!({}))?;
    plot.wait_until_ready()?;
    plot.marks_adding_up_to(SMALL_ROWS).map(drop)
}

pub fn a_database_that_cannot_start_says_why(namespace: &Namespace) -> Result<()> {
    let unbound = namespace.apply_plot("unbound", small_spec(json!({"database": {"storageClassName": "absent"}})))?;
    let spec = json!({"pods": {"serviceAccountName": "absent"}, "database": {"image": "Not An Image"}});
    let plot = namespace.apply_plot("stuck", small_spec(spec))?;
    plot.wait_until_stalled("Refused", &["spec.pods.serviceAccountName", "absent"])?;
    plot.edit(json!({"pods": null}))?;
    plot.wait_until_stalled("ImageUnavailable", &["spec.database.image", "Not An Image"])?;
    plot.edit(json!({"database": {"image": namespace.cluster.images.postgres, "workers": 1}}))?;
    plot.wait_until_stalled("InvalidSpec", &["spec.database.image", "no Citus"])?;
    plot.edit(json!({"database": {"workers": 0}}))?;
    plot.wait_until_ready()?;
    plot.marks_adding_up_to(SMALL_ROWS)?;
    unbound.wait_until_stalled("ClaimUnbound", &["spec.database.storageClassName", "absent"]).map(drop)
}

pub fn a_full_volume_stops_the_build_and_not_the_served_plot(namespace: &Namespace) -> Result<()> {
    let plot = namespace.apply_plot("full", small_spec(json!({"database": {"storage": "128Mi"}})))?;
    let build = plot.wait_until_ready()?;
    let usage = namespace.kubectl(&["exec", "full-coordinator-0", "--", "df", "-Pk", "/var/lib/ssv"])?;
    let size = usage.lines().last().and_then(|line| line.split_whitespace().nth(1)?.parse::<u64>().ok());
    ensure!(size.is_some_and(|kib| kib <= 128 * 1024), Skipped("volumes are larger than their claims"));
    // Hashes do not compress, and these take over 100 MB.
    let wide = "SELECT i AS a, i AS b, i AS c, (SELECT string_agg(md5(i || '.' || j), '') FROM generate_series(1, 250) j) AS text
                FROM generate_series(1, 30000) i";
    restart_fetcher(&plot)?;
    plot.without_failed_requests(|| {
        plot.edit(json!({"data": {"query": wide}, "marks": {"cluster": {"fields": ["text"]}}}))?;
        plot.wait_until_stalled("DiskFull", &["spec.database.storage", "no room on a volume of 128 MB", "try 1Gi"])
    })?;
    let tables = plot.tables()?;
    ensure!(tables == format!("blocks_{build}"), "the database still has {tables}");
    // The ingest phase has two pods, and one more drops the tables.
    ensure!(plot.pods("job")?.len() <= 3, "the build was tried again");
    let log = namespace.kubectl(&["logs", "full-coordinator-0"])?;
    ensure!(!log.contains("No space left") && !log.contains("PANIC"), "the volume did fill up:\n{log}");
    Ok(())
}

pub fn running_out_of_memory_is_named(namespace: &Namespace) -> Result<()> {
    let spec = json!({"data": {"query": "SELECT i AS a, i AS b, i AS c FROM generate_series(1, 2000000) i"},
                      "layout": {"xAxis": {"extent": null}, "yAxis": {"extent": null}},
                      "build": {"partitionRows": 2000000, "resources": {"limits": {"memory": "32Mi"}}}});
    let plot = namespace.apply_plot("hungry", small_spec(spec))?;
    plot.wait("the database", |status| status["database"].is_object())?;
    let limit = namespace.kubectl(&["exec", "hungry-coordinator-0", "--", "cat", "/sys/fs/cgroup/memory.max"]);
    ensure!(limit.is_ok_and(|limit| limit != "max"), Skipped("the cluster does not enforce memory limits"));
    plot.wait_until_stalled("OutOfMemory", &["spec.build.resources", "partitionRows"]).map(drop)
}

pub fn an_unreadable_plot_stops_no_other(namespace: &Namespace) -> Result<()> {
    // The schema lets these through, because a name may be a number or a boolean.
    let unreadable =
        namespace.apply_plot("unreadable", small_spec(json!({"layout": {"xAxis": {"field": {"a": 1}}}})))?;
    let invalid = namespace.apply_plot("invalid", small_spec(json!({"layout": {"xAxis": {"extent": [1, 1]}}})))?;
    let late = namespace.apply_plot("late", small_spec(json!({"build": {"schedule": "0 25 * * *"}})))?;
    unreadable.wait_until_stalled("InvalidSpec", &["spec.layout.xAxis.field"])?;
    invalid.wait_until_stalled("InvalidSpec", &["spec.layout.xAxis.extent"])?;
    late.wait_until_stalled("InvalidSpec", &["spec.build.schedule"])?;
    namespace.apply_plot("sound", small_spec(json!({})))?.wait_until_ready().map(drop)
}
