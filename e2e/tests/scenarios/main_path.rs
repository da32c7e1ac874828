//! From `kubectl apply` to marks over HTTP.

use std::{fmt::Write, fs};

use anyhow::{Context, Result, ensure};
use parquet::{file::reader::SerializedFileReader, record::Field};
use serde_json::json;
use ssv_e2e::{Namespace, OutsideDatabase, eventually, items, repository_file, text};

use crate::Skipped;

const FLIGHTS: usize = 100_000;

pub fn the_reddit_example_goes_from_apply_to_marks_and_away(namespace: &Namespace) -> Result<()> {
    let workers = namespace.cluster.workers();
    let example = fs::read_to_string(repository_file("examples/reddit-ssv.yaml")?)?;
    namespace
        .kubectl_with(&["apply", "--filename=-"], &example.replace("workers: 2", &format!("workers: {workers}")))?;
    let plot = namespace.plot("reddit");
    let build = plot.wait_until_ready()?;
    namespace.kubectl(&["wait", "--for=condition=Ready", "ssv/reddit"])?;

    let events = namespace.kubectl(&["events", "--for=ssv/reddit"])?;
    let mut rest = events.as_str();
    for phase in
        ["Provisioning", "Ingesting", "Partitioning", "Clustering", "Merging", "Indexing", "Deploying", "Ready"]
    {
        rest = rest.split_once(phase).with_context(|| format!("no event {phase} in its place:\n{events}"))?.1;
    }
    let row = namespace.kubectl(&["get", "ssv", "--no-headers"])?;
    let url = format!("http://reddit-fetcher.{}.svc", namespace.name);
    ensure!(row.split_whitespace().take(6).eq(["reddit", "Ready", "1000000", "15", "True", &url]), "{row}");
    let status = plot.status()?;
    ensure!(
        items(&status["servedBuild"]["phases"]).iter().filter(|phase| phase["seconds"].is_u64()).count() == 5,
        "{status}"
    );
    plot.marks_adding_up_to(1_000_000)?;
    ensure!(plot.request("/")?.1.contains("<html"), "the Service does not serve the viewer");
    if workers > 0 {
        let nodes = plot.nodes_with_blocks(&build)?;
        ensure!(nodes == "reddit-worker-0 reddit-worker-1", "the blocks are on {nodes:?}");
    }

    namespace.kubectl(&["delete", "ssv", "reddit"])?;
    eventually("the plot's objects to go", || {
        let left = namespace.list("all,pvc,secrets,configmaps,networkpolicies,poddisruptionbudgets")?;
        Ok((!left.iter().any(|object| text(&object["metadata"]["name"]).contains("reddit"))).then_some(()))
    })?;
    ensure!(workers > 0, Skipped("there is no Citus image; all but the check of the workers held with workers: 0"));
    Ok(())
}

pub fn flights_come_from_an_outside_database(namespace: &Namespace) -> Result<()> {
    let elsewhere = Namespace::create(namespace.cluster)?;
    let warehouse = OutsideDatabase::start(&elsewhere)?;
    let uri = warehouse.add_role("analyst")?;
    warehouse
        .sql("CREATE TABLE flights (route text, distance int, delay int); GRANT SELECT ON flights TO analyst", "")?;
    warehouse.sql("COPY flights FROM STDIN", &flights()?)?;
    namespace.apply_secret("warehouse", json!({"uri": uri, "ca.crt": warehouse.certificate}))?;

    let spec = json!({
        "data": {"query": "SELECT * FROM flights", "connectionSecretRef": {"name": "warehouse", "key": "uri"}},
        "layout": {"xAxis": {"field": "distance", "scale": "log"}, "yAxis": {"field": "delay"}, "importance": {"field": "delay"}},
        "marks": {"cluster": {"aggregate": {"measures": [{"field": "delay", "function": "sum"}]}, "fields": ["route"]}},
        "database": {"workers": namespace.cluster.workers(), "storage": "512Mi"},
        "build": {"partitionRows": 20000},
        "pods": {"caSecretRef": {"name": "warehouse"}},
    });
    let plot = namespace.apply_plot("flights", spec)?;
    plot.wait_until_ready()?;
    let levels = plot.marks_adding_up_to(FLIGHTS as u64)?;
    let top = items(&levels[0]);
    let delay: f64 = top.iter().filter_map(|mark| mark["measures"]["sum(delay)"].as_f64()).sum();
    let served = format!("{delay}|{}", text(&top[0]["row"]["route"]));
    let expected = warehouse.sql("SELECT sum(delay), (array_agg(route ORDER BY delay DESC))[1] FROM flights", "")?;
    ensure!(served == expected, "the total delay and the latest flight are {served}, not {expected}");
    Ok(())
}

/// The first real flights of the example data, as input for COPY.
fn flights() -> Result<String> {
    let mut lines = String::new();
    for row in
        SerializedFileReader::try_from(repository_file("examples/data/flights.parquet")?)?.into_iter().take(FLIGHTS)
    {
        let row = row?;
        let column = |name| row.get_column_iter().find(|(key, _)| *key == name).map(|(_, field)| field).context(name);
        let Field::Str(route) = column("route")? else { anyhow::bail!("a route is not text") };
        writeln!(lines, "{route}\t{}\t{}", column("distance")?, column("delay")?)?;
    }
    Ok(lines)
}
