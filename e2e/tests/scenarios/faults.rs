//! Pods and objects are lost, and the plot ends with the marks of an undisturbed build.

use std::collections::BTreeSet;

use anyhow::{Result, ensure};
use serde_json::{Value, json};
use ssv_e2e::{Namespace, Plot, SMALL_ROWS, eventually, small_spec, text};

use crate::{
    changes::{held_query, hold, release, wait_for_held},
    need_citus,
};

/// A ready plot with workers where there is Citus, its build and its marks.
pub fn undisturbed<'a>(namespace: &'a Namespace) -> Result<(Plot<'a>, String, Vec<Value>)> {
    let plot =
        namespace.apply_plot("plot", small_spec(json!({"database": {"workers": namespace.cluster.workers()}})))?;
    let (build, marks) = (plot.wait_until_ready()?, plot.small_marks()?);
    Ok((plot, build, marks))
}

pub fn ensure_marks(plot: &Plot, expected: &[Value]) -> Result<()> {
    let marks = eventually("every window", || Ok(plot.small_marks().ok()))?;
    ensure!(marks == expected, "the marks differ from those of the undisturbed build");
    Ok(())
}

/// Empties the fetcher's cache.
pub fn restart_fetcher(plot: &Plot) -> Result<()> {
    plot.namespace.kubectl(&["delete", "pods", "--selector=app.kubernetes.io/component=fetcher"])?;
    eventually("a new fetcher", || Ok(plot.get("/v1/meta").ok().map(drop)))
}

fn running_job_pod(plot: &Plot, phase: &str) -> Result<String> {
    let status = plot.wait_for_phase(phase)?;
    eventually("a running job pod", || {
        let is_it = |pod: &Value| {
            pod["metadata"]["labels"]["scatterplot.dev/build"] == status["pendingBuild"]["id"]
                && pod["status"]["phase"] == "Running"
                && pod["metadata"]["deletionTimestamp"].is_null()
        };
        Ok(plot.pods("job")?.into_iter().find(is_it).map(|pod| text(&pod["metadata"]["name"]).into()))
    })
}

pub fn job_pods_are_killed_evicted_and_run_twice(namespace: &Namespace) -> Result<()> {
    let (plot, first, marks) = undisturbed(namespace)?;
    hold(&plot)?;
    plot.edit(json!({"data": {"query": held_query()}}))?;
    wait_for_held(&plot, 1)?;
    namespace.kubectl(&["delete", "pod", &running_job_pod(&plot, "Ingesting")?])?;
    let pod = running_job_pod(&plot, "Ingesting")?;
    let eviction = json!({"apiVersion": "policy/v1", "kind": "Eviction", "metadata": {"name": pod}});
    let path = format!("/api/v1/namespaces/{}/pods/{pod}/eviction", namespace.name);
    namespace.kubectl_with(&["create", "--raw", &path, "--filename=-"], &eviction.to_string())?;
    release(&plot)?;

    // The Job of a phase ends while the operator looks away. It is then deleted, so the operator runs it again.
    let mut repeated = 0;
    for phase in 1..5 {
        plot.wait("the next phase", |status| {
            status["pendingBuild"]["phases"][phase].is_object() || status["phase"] == "Ready"
        })?;
        plot.edit(json!({"suspend": true}))?;
        let build = plot.wait_for_phase("Suspended")?["pendingBuild"].take();
        if build["phases"][phase].is_object() && build["phases"][phase]["seconds"].is_null() {
            let job = format!("job/plot-{}-{}", text(&build["id"]), text(&build["phases"][phase]["name"]));
            namespace.kubectl(&["wait", "--for=condition=Complete", "--timeout=10m", &job])?;
            namespace.kubectl(&["delete", &job])?;
            repeated += 1;
        }
        plot.edit(json!({"suspend": false}))?;
    }
    ensure!(repeated > 0, "every phase ended before it could be repeated");
    plot.wait_for_build_after(&first)?;
    ensure_marks(&plot, &marks)
}

pub fn nodes_restart_during_a_build_and_while_serving(namespace: &Namespace) -> Result<()> {
    need_citus(namespace)?;
    let (plot, first, marks) = undisturbed(namespace)?;
    hold(&plot)?;
    plot.edit(json!({"data": {"query": held_query()}}))?;
    wait_for_held(&plot, 1)?;
    namespace.kubectl(&["delete", "pod", "plot-coordinator-0"])?;
    wait_for_held(&plot, 1)?;
    release(&plot)?;
    plot.wait("the partition phase", |status| status["pendingBuild"]["phases"][1].is_object())?;
    namespace.kubectl(&["delete", "pod", "plot-worker-1"])?;
    let second = plot.wait_for_build_after(&first)?;

    let addresses = || Ok::<_, anyhow::Error>(plot.pods("worker")?[0]["status"]["podIP"].take());
    let before = addresses()?;
    namespace.kubectl(&["delete", "pods", "plot-coordinator-0", "plot-worker-0"])?;
    ensure_marks(&plot, &marks)?;
    ensure!(addresses()? != before, "the worker kept its address");
    ensure!(plot.wait_until_ready()? == second, "a restart started a build");
    Ok(())
}

pub fn a_build_that_loses_its_staging_starts_again(namespace: &Namespace) -> Result<()> {
    let (plot, first, marks) = undisturbed(namespace)?;
    hold(&plot)?;
    plot.edit(json!({"data": {"query": held_query()}}))?;
    wait_for_held(&plot, 1)?;
    let struck = plot.wait_for_phase("Ingesting")?["pendingBuild"]["id"].take();
    // This is what PostgreSQL does to an unlogged table after a crash.
    plot.sql(&format!("TRUNCATE ssv.staging_{}", text(&struck)))?;
    release(&plot)?;
    ensure!(plot.wait_for_build_after(&first)? != text(&struck), "the build went on without its staging");
    ensure_marks(&plot, &marks)
}

pub fn a_second_crash_in_a_row_stalls_the_plot(namespace: &Namespace) -> Result<()> {
    let plot = namespace.apply_plot("crashing", small_spec(json!({})))?;
    let (first, marks) = (plot.wait_until_ready()?, plot.small_marks()?);
    hold(&plot)?;
    plot.edit(json!({"data": {"query": held_query()}}))?;
    let mut struck = Value::Null;
    for _ in 0..2 {
        let is_next = |status: &Value| status["phase"] == "Ingesting" && status["pendingBuild"]["id"] != struck;
        struck = plot.wait("the next build", is_next)?["pendingBuild"]["id"].take();
        wait_for_held(&plot, 1)?;
        // PostgreSQL takes the death of any of its processes for a crash, as when memory has run out.
        let process = plot.sql("SELECT min(pid) FROM pg_stat_activity WHERE usename = 'ssv_query'")?;
        namespace.kubectl(&["exec", "crashing-coordinator-0", "--", "sh", "-c", &format!("kill -KILL {process}")])?;
    }
    plot.wait_until_stalled("BuildFailed", &["crashed during two builds in a row"])?;
    ensure_marks(&plot, &marks)?;

    release(&plot)?;
    plot.refresh()?;
    eventually("the retry", || Ok(plot.status()?["pendingBuild"]["failure"].is_null().then_some(())))?;
    plot.wait_for_build_after(&first)?;
    ensure_marks(&plot, &marks)
}

pub fn a_worker_that_is_down_fails_only_its_windows(namespace: &Namespace) -> Result<()> {
    need_citus(namespace)?;
    let (plot, _, marks) = undisturbed(namespace)?;
    restart_fetcher(&plot)?;
    plot.edit(json!({"suspend": true}))?;
    plot.wait_for_phase("Suspended")?;
    namespace.kubectl(&["scale", "statefulset", "plot-worker", "--replicas=1"])?;
    eventually("the worker to stop", || Ok((plot.pods("worker")?.len() == 1).then_some(())))?;
    let answers = Plot::small_windows().step_by(5).map(|window| Ok(plot.request(&window)?.0));
    let answers = answers.collect::<Result<BTreeSet<u16>>>()?;
    ensure!(answers == BTreeSet::from([200, 503]), "the fetcher answered {answers:?}");

    // A fetcher that starts while the database is away waits for it.
    namespace.kubectl(&["scale", "statefulset", "plot-coordinator", "--replicas=0"])?;
    namespace.kubectl(&["delete", "pods", "--selector=app.kubernetes.io/component=fetcher"])?;
    plot.edit(json!({"suspend": false}))?;
    ensure_marks(&plot, &marks)?;
    let restarts = plot.pods("fetcher")?[0]["status"]["containerStatuses"][0]["restartCount"].take();
    ensure!(restarts == 0, "the fetcher stopped {restarts} times");
    Ok(())
}

pub fn children_are_deleted_by_hand(namespace: &Namespace) -> Result<()> {
    let (plot, build, marks) = undisturbed(namespace)?;
    let kinds = "statefulsets,deployments,services,networkpolicies,secrets";
    let count = namespace.list(kinds)?.len();
    namespace.kubectl(&[
        "delete",
        &format!("{kinds},configmaps,jobs"),
        "--selector=app.kubernetes.io/instance=plot",
    ])?;
    eventually("the objects to return", || Ok((namespace.list(kinds)?.len() == count).then_some(())))?;
    ensure!(plot.wait_until_ready()? == build, "the build was lost");
    ensure_marks(&plot, &marks)?;

    // Deleting only the Secret changes the passwords under running pods.
    let secret = || namespace.kubectl(&["get", "secret", "plot-database", "--output=jsonpath={.data}"]);
    let before = secret()?;
    namespace.kubectl(&["delete", "secret", "plot-database"])?;
    plot.refresh()?;
    plot.wait_for_build_after(&build)?;
    ensure!(secret()? != before, "the passwords are the same");
    ensure_marks(&plot, &marks)
}

pub fn a_node_loses_its_volume(namespace: &Namespace) -> Result<()> {
    let (plot, build, marks) = undisturbed(namespace)?;
    let wipe = |node: &str| namespace.kubectl(&["delete", &format!("pvc/data-{node}"), &format!("pod/{node}")]);
    let has_workers = namespace.cluster.workers() > 0;
    wipe(if has_workers { "plot-worker-1" } else { "plot-coordinator-0" })?;
    plot.wait_for_build_after(&build)?;
    ensure_marks(&plot, &marks)?;
    if has_workers {
        wipe("plot-coordinator-0")?;
        plot.wait_until_stalled("DataLost", &["coordinator"])?;
    }
    Ok(())
}

pub fn awkward_names_work_and_the_namespace_goes(namespace: &Namespace) -> Result<()> {
    let long = format!("2026.{}.comments", vec!["long-name"; 23].join("."));
    let spec = |workers| small_spec(json!({"database": {"workers": workers}}));
    let plots = [
        namespace.apply_plot(&long, spec(namespace.cluster.workers() / 2))?,
        namespace.apply_plot(&"a".repeat(63), spec(0))?,
    ];
    for plot in &plots {
        plot.wait_until_ready()?;
        plot.marks_adding_up_to(SMALL_ROWS)?;
    }
    let events = namespace.kubectl(&["events", &format!("--for=ssv/{long}")])?;
    ensure!(events.contains("Serving build"), "a plot with a long name has no events");
    plots[0].refresh()?;
    plots[0].wait("a build", |status| status["pendingBuild"]["phases"][0].is_object())?;
    namespace.delete()
}
