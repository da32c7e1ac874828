//! What needs several nodes: spreading, draining, and losing a node or its volume.

use std::{collections::BTreeSet, env};

use anyhow::{Context, Result, bail, ensure};
use serde_json::{Value, json};
use ssv_e2e::{Namespace, Plot, SMALL_ROWS, eventually, kubectl, run, small_spec, text};

use crate::{
    Skipped,
    admission::ensure_refused,
    changes::{held_query, hold, release, wait_for_held},
    faults::{ensure_marks, restart_fetcher},
    need_citus,
    operator::then_reinstall,
};

/// The local cluster's node with the control plane, which cannot be unplugged.
const FIRST_NODE: &str = "node";

fn need_three_nodes() -> Result<()> {
    ensure!(kubectl(&["get", "nodes", "--output=name"])?.lines().count() >= 3, Skipped("it needs three nodes"));
    Ok(())
}

fn nodes_of(plot: &Plot, component: &str) -> Result<BTreeSet<String>> {
    Ok(plot.pods(component)?.iter().map(|pod| text(&pod["spec"]["nodeName"]).into()).collect())
}

fn on(node: &str) -> Value {
    json!({"nodeSelector": {"kubernetes.io/hostname": node}})
}

pub fn replicas_are_spread_and_drained_in_turn(namespace: &Namespace) -> Result<()> {
    need_three_nodes()?;
    let plot = namespace.apply_plot("drained", small_spec(json!({"fetcher": {"replicas": 2}})))?;
    plot.wait_until_ready()?;
    let nodes = nodes_of(&plot, "fetcher")?;
    ensure!(nodes.len() == 2, "both fetchers are on {nodes:?}");

    // Without a disruption budget, this would evict both fetchers at once.
    let nodes: Vec<&str> = nodes.iter().map(String::as_str).collect();
    let fetchers = "--pod-selector=app.kubernetes.io/instance=drained,app.kubernetes.io/component=fetcher";
    let drained = plot.without_failed_requests(|| {
        kubectl(&[&["drain", fetchers, "--timeout=10m"], &nodes[..]].concat())?;
        plot.wait_until_ready()
    });
    kubectl(&[&["uncordon"], &nodes[..]].concat())?;
    drained.map(drop)
}

pub fn a_drain_takes_one_worker_at_a_time(namespace: &Namespace) -> Result<()> {
    need_citus(namespace)?;
    need_three_nodes()?;
    let plot = namespace.apply_plot("paired", small_spec(json!({"database": {"workers": 2, "copies": 2}})))?;
    let (build, marks) = (plot.wait_until_ready()?, plot.small_marks()?);
    let nodes = Vec::from_iter(nodes_of(&plot, "worker")?);
    let [first, second] = &nodes[..] else { bail!("the two workers are on {nodes:?}") };
    restart_fetcher(&plot)?;
    let workers = "--pod-selector=app.kubernetes.io/instance=paired,app.kubernetes.io/component=worker";
    let drain = |node, timeout| kubectl(&["drain", node, workers, "--delete-emptydir-data", timeout]);
    // With every node cordoned, the evicted worker cannot come back.
    kubectl(&["cordon", "--selector=kubernetes.io/hostname"])?;
    let drained = plot.without_failed_requests(|| {
        drain(first, "--timeout=10m")?;
        ensure_refused(drain(second, "--timeout=10s"), "disruption budget")?;
        plot.small_marks()
    });
    kubectl(&["uncordon", "--selector=kubernetes.io/hostname"])?;
    ensure!(drained? == marks, "the marks differ while a worker is drained");
    ensure!(plot.wait_until_ready()? == build, "a drain started a build");
    Ok(())
}

pub fn a_lost_node_fails_no_request_and_no_build(namespace: &Namespace) -> Result<()> {
    need_citus(namespace)?;
    need_three_nodes()?;
    let script = env::var("SSV_E2E_PLUG").ok().context(Skipped("only the local cluster can unplug a node"))?;
    then_reinstall(namespace.cluster, || {
        namespace.cluster.install_operator(&[&format!(r"nodeSelector.kubernetes\.io/hostname={FIRST_NODE}")])?;
        let database = json!({"workers": 3, "copies": 2});
        let copied =
            namespace.apply_plot("copied", small_spec(json!({"database": database, "fetcher": on(FIRST_NODE)})))?;
        let building = namespace
            .apply_plot("building", small_spec(json!({"database": on(FIRST_NODE), "fetcher": on(FIRST_NODE)})))?;
        let (copied_build, first_build) = (copied.wait_until_ready()?, building.wait_until_ready()?);
        let marks = copied.small_marks()?;
        let coordinators = nodes_of(&copied, "coordinator")?;
        let mut nodes = nodes_of(&copied, "worker")?.into_iter();
        let victim =
            nodes.find(|node| node != FIRST_NODE && !coordinators.contains(node)).context("workers share a node")?;

        // The build starts on the node that will be lost, and may then also run on the first.
        let pool = format!("pool={}", namespace.name);
        kubectl(&["label", "--overwrite", "node", &victim, &pool])?;
        hold(&building)?;
        building.edit(json!({"data": {"query": held_query()}, "build": {"nodeSelector": {"pool": namespace.name}}}))?;
        wait_for_held(&building, 1)?;
        kubectl(&["label", "--overwrite", "node", FIRST_NODE, &pool])?;

        // This fetcher has connections to every worker, and few blocks in its cache.
        restart_fetcher(&copied)?;
        copied.marks_adding_up_to(SMALL_ROWS)?;
        run(&script, &["unplug", &victim], "")?;
        let while_lost = copied.without_failed_requests(|| {
            ensure!(copied.small_marks()? == marks, "the marks differ while a worker is lost");
            release(&building)?;
            building.wait_for_build_after(&first_build)
        });
        run(&script, &["plug", &victim], "")?;
        while_lost?;
        building.marks_adding_up_to(SMALL_ROWS)?;
        eventually("the lost worker", || Ok((copied.status()?["phase"] == "Ready").then_some(())))?;
        ensure!(copied.wait_until_ready()? == copied_build, "a worker that came back started a build");
        Ok(())
    })
}

pub fn lost_copies_are_made_again(namespace: &Namespace) -> Result<()> {
    need_citus(namespace)?;
    need_three_nodes()?;
    let plot = namespace.apply_plot("mended", small_spec(json!({"database": {"workers": 2, "copies": 2}})))?;
    let mut build = plot.wait_until_ready()?;
    let marks = plot.small_marks()?;
    // The second loss would fail requests if the first had not been made good.
    for worker in ["mended-worker-0", "mended-worker-1"] {
        restart_fetcher(&plot)?;
        build = plot.without_failed_requests(|| {
            namespace.kubectl(&["delete", &format!("pvc/data-{worker}"), &format!("pod/{worker}")])?;
            plot.wait_for_build_after(&build)
        })?;
    }
    ensure_marks(&plot, &marks)
}
