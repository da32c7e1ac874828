//! Plots that keep up with their data.

use std::fs;

use anyhow::{Result, ensure};
use serde_json::{Value, json};
use ssv_e2e::{Namespace, Plot, SMALL_QUERY, SMALL_ROWS, eventually, items, repository_file, small_spec, text};

use crate::changes::{hold, release, wait_for_held};

/// Asks for a refresh, runs `meanwhile`, and returns the status once the update has ended.
fn update_during(plot: &Plot, meanwhile: impl FnOnce() -> Result<()>) -> Result<Value> {
    let earlier = plot.status()?["lastUpdate"]["id"].take();
    plot.refresh()?;
    meanwhile()?;
    plot.wait("the update", |status| status["lastUpdate"].is_object() && status["lastUpdate"]["id"] != earlier)
}

fn update(plot: &Plot) -> Result<Value> {
    update_during(plot, || Ok(()))
}

/// Checks that the status and the fetcher agree on the build, and that it has this many rows.
fn ensure_rows(plot: &Plot, rows: u64) -> Result<()> {
    plot.wait_until_ready()?;
    let status = plot.status()?;
    ensure!(status["rows"] == rows, "expected {rows} rows in {status}");
    plot.marks_adding_up_to(rows).map(drop)
}

/// Runs `work`, and fails if the plot was ever not Ready, if it got an event, or if more than one Job is left.
fn quietly(plot: &Plot, work: impl FnOnce() -> Result<()>) -> Result<()> {
    let traces = || -> Result<_> {
        let status = plot.status()?;
        let ready = items(&status["conditions"]).iter().find(|condition| condition["type"] == "Ready");
        let events = plot.namespace.kubectl(&[
            "get",
            "events",
            "--output=name",
            "--field-selector=involvedObject.kind=ScalableScatterplot",
        ])?;
        Ok((ready.map(|ready| ready["lastTransitionTime"].clone()), events))
    };
    let before = traces()?;
    work()?;
    ensure!(traces()? == before, "the plot left Ready, or got an event");
    let jobs = plot.namespace.list("jobs")?;
    ensure!(jobs.len() == 1 && jobs[0]["spec"]["completions"] == 1, "{} Jobs are left", jobs.len());
    Ok(())
}

pub fn a_table_is_followed_while_pods_are_killed(namespace: &Namespace) -> Result<()> {
    let updates = json!({"cursorField": "version", "deletedField": "gone"});
    let data = json!({"query": "SELECT points.* FROM points, held()", "keyField": "c", "updates": updates});
    let database = json!({"workers": namespace.cluster.workers()});
    let plot = namespace.apply_plot("live", small_spec(json!({"data": data, "database": database})))?;
    plot.wait("the missing table", |status| status["pendingBuild"]["failure"].is_object())?;
    hold(&plot)?;
    release(&plot)?;
    plot.sql(&format!("CREATE TABLE points AS SELECT *, 1 AS version, false AS gone FROM ({SMALL_QUERY}) rows"))?;
    plot.refresh()?;
    eventually("the retry", || Ok(plot.status()?["pendingBuild"]["failure"].is_null().then_some(())))?;
    plot.wait_until_ready()?;

    quietly(&plot, || {
        plot.sql(
            "INSERT INTO points SELECT b, a, c + 6000, 2, false FROM points WHERE c <= 100;
             UPDATE points SET a = b, version = 2 WHERE c <= 10;
             UPDATE points SET gone = true, version = 2 WHERE c BETWEEN 11 AND 15",
        )?;
        let first = update(&plot)?;
        let expected = json!({"rowsRead": 115, "filesRead": 0, "added": 100, "replaced": 10, "deleted": 5});
        ensure!(first["lastUpdate"]["changes"] == expected, "{first}");
        ensure_rows(&plot, SMALL_ROWS + 95)?;
        let table = namespace.kubectl(&["get", "ssv"])?;
        ensure!(table.contains("DATA-AGE") && table.contains("read 115 new rows"), "{table}");

        // The first pod is killed while it reads, and the second at some point after that.
        let kill = || namespace.kubectl(&["delete", "pods", "--selector=app.kubernetes.io/component=job"]);
        hold(&plot)?;
        plot.sql("INSERT INTO points SELECT b, a, c + 6000, 3, false FROM points WHERE c BETWEEN 101 AND 1100")?;
        let second = update_during(&plot, || {
            wait_for_held(&plot, 1)?;
            kill()?;
            wait_for_held(&plot, 0)?;
            wait_for_held(&plot, 1)?;
            release(&plot)?;
            kill().map(drop)
        })?;
        ensure_rows(&plot, SMALL_ROWS + 1095)?;

        let third = update(&plot)?;
        ensure!(third["servedBuild"] == second["servedBuild"], "an update without new rows published a build");
        ensure!(text(&third["dataTime"]) > text(&second["dataTime"]), "the plot does not count as fresher");
        Ok(())
    })
}

pub fn files_on_a_claim_are_added_or_read_in_full(namespace: &Namespace) -> Result<()> {
    let claim = json!({"accessModes": ["ReadWriteOnce"], "resources": {"requests": {"storage": "16Mi"}}});
    namespace.apply(
        &json!({"apiVersion": "v1", "kind": "PersistentVolumeClaim", "metadata": {"name": "exports"}, "spec": claim}),
    )?;
    namespace.start_writer("exports")?;
    let write = |file: &str, rows: &str| {
        namespace.kubectl_with(
            &["exec", "--stdin", "writer", "--", "tee", &format!("/data/{file}")],
            &format!("a,b,c\n{rows}"),
        )
    };
    write("1.csv", "1,2,3\n4,5,6\n")?;
    let data = json!({"query": null, "files": ["*.csv"], "volume": {"claimName": "exports"}, "updates": {}});
    let plot = namespace.apply_plot("files", small_spec(json!({"data": data})))?;
    ensure_rows(&plot, 2)?;
    let mut readers = plot.pods("job")?;
    readers.retain(|pod| pod["spec"]["volumes"].to_string().contains("exports"));
    let is_ingest = |pod: &Value| text(&pod["metadata"]["name"]).contains("-ingest-");
    ensure!(readers.len() == 2 && readers.iter().all(is_ingest), "{} pods mounted the claim", readers.len());

    write("2.csv", "7,8,9\n")?;
    ensure!(update(&plot)?["lastUpdate"]["changes"]["filesRead"] == 1, "the update did not read the one new file");
    ensure_rows(&plot, 3)?;

    write("1.csv", "1,2,3\n4,5,6\n10,11,12\n")?;
    plot.refresh()?;
    let status = plot.wait("a build", |status| status["rows"] == 4)?;
    ensure!(text(&status["servedBuild"]["cause"]).contains("1.csv"), "the build does not say why it ran: {status}");

    plot.annotate("scatterplot.dev/rebuild")?;
    plot.wait("the rebuild", |status| status["servedBuild"]["cause"] == "a rebuild was asked for")?;
    ensure_rows(&plot, 4)
}

pub fn a_failed_update_stalls_until_one_succeeds(namespace: &Namespace) -> Result<()> {
    let plot = namespace.apply_plot("failing", small_spec(json!({})))?;
    let first = plot.wait_until_ready()?;
    plot.sql(&format!("CREATE TABLE points AS {SMALL_QUERY}"))?;
    plot.edit(json!({"data": {"query": "SELECT * FROM points", "updates": {"cursorField": "c"}}}))?;
    plot.wait_for_build_after(&first)?;

    plot.sql("ALTER TABLE points RENAME TO moved")?;
    update(&plot)?;
    plot.wait_until_stalled("BadInput", &["points", "is still served"])?;
    quietly(&plot, || update(&plot).map(drop))?;
    plot.sql("ALTER TABLE moved RENAME TO points; INSERT INTO points VALUES (1, 1, 7000)")?;
    update(&plot)?;
    ensure_rows(&plot, SMALL_ROWS + 1)
}

pub fn the_growing_example_grows(namespace: &Namespace) -> Result<()> {
    namespace.kubectl_with(
        &["apply", "--filename=-"],
        &fs::read_to_string(repository_file("examples/growing-ssv.yaml")?)?,
    )?;
    let plot = namespace.plot("growing");
    plot.wait_for_phase("Ready")?;
    quietly(&plot, || {
        for _ in 0..2 {
            let rows = plot.status()?["rows"].as_u64();
            plot.wait("more rows", |status| status["rows"].as_u64() > rows)?;
        }
        plot.edit(json!({"build": {"schedule": "@yearly"}}))?;
        let status = plot.wait("the last update", |status| status.is_object() && status["pendingUpdate"].is_null())?;
        ensure_rows(&plot, status["rows"].as_u64().unwrap_or(0))
    })
}
