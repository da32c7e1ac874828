//! The operator's own life: crashes, replicas, upgrades and removal.

use std::{env, thread, time::Duration};

use anyhow::{Context, Result, ensure};
use serde_json::json;
use ssv_e2e::{Cluster, Namespace, OPERATOR_NAMESPACE, SMALL_ROWS, eventually, helm, items, kubectl, small_spec, text};

use crate::{
    Skipped,
    changes::{held_query, hold, release, wait_for_held},
    faults::{ensure_marks, undisturbed},
};

const CRD: &str = "crd/scalablescatterplots.scatterplot.dev";

/// Puts the usual release back, whatever `work` does to it and however it ends.
pub fn then_reinstall(cluster: &Cluster, work: impl FnOnce() -> Result<()>) -> Result<()> {
    let result = work();
    result.and(cluster.install_operator(&[]))
}

pub fn it_is_killed_in_each_phase(namespace: &Namespace) -> Result<()> {
    let kill =
        || kubectl(&["delete", "pods", "--all", "--namespace", OPERATOR_NAMESPACE, "--force", "--grace-period=0"]);
    let (reference, _, marks) = undisturbed(namespace)?;
    namespace.kubectl(&["delete", "ssv", &reference.name])?;
    let plot =
        namespace.apply_plot("orphan", small_spec(json!({"database": {"workers": namespace.cluster.workers()}})))?;
    let build = plot.wait_for_phase("Provisioning")?["pendingBuild"]["id"].take();
    kill()?;
    for phase in 0..5 {
        plot.wait("the next phase", |status| {
            status["pendingBuild"]["phases"][phase].is_object() || status["servedBuild"].is_object()
        })?;
        kill()?;
    }
    plot.wait("the build to be published", |status| status["servedBuild"].is_object())?;
    kill()?;
    ensure!(plot.wait_until_ready()? == text(&build), "the build was started again");
    let pods = plot.pods("job")?.len();
    // Four phases have two pods each, and the index phase has one.
    ensure!(pods == 9, "the five phases took {pods} pods");
    ensure_marks(&plot, &marks)
}

/// The name and the metrics of each operator that leads, and the number of those that answer.
fn leaders(cluster: &Cluster) -> Result<(Vec<(String, String)>, usize)> {
    let pods = format!("/api/v1/namespaces/{OPERATOR_NAMESPACE}/pods");
    let mut pages = Vec::new();
    for pod in items(&cluster.json(&pods)?["items"]) {
        let name = text(&pod["metadata"]["name"]);
        if let (200, page) = cluster.request(&format!("{pods}/{name}:8080/proxy/metrics"))? {
            pages.push((name.to_owned(), page));
        }
    }
    let answering = pages.len();
    pages.retain(|(_, page)| page.contains("ssv_operator_leader 1"));
    Ok((pages, answering))
}

pub fn one_replica_leads_and_reports_metrics(namespace: &Namespace) -> Result<()> {
    let cluster = namespace.cluster;
    let leader_other_than = |earlier: &str| {
        eventually("one leader of two", || {
            let (mut leaders, answering) = leaders(cluster)?;
            ensure!(leaders.len() <= 1, "two operators lead");
            Ok(leaders.pop().filter(|(name, _)| answering == 2 && name != earlier))
        })
    };
    then_reinstall(cluster, || {
        cluster.install_operator(&["replicas=2"])?;
        let (first, _) = leader_other_than("")?;
        kubectl(&["delete", "pod", &first, "--namespace", OPERATOR_NAMESPACE])?;
        leader_other_than(&first)?;
        namespace.apply_plot("measured", small_spec(json!({})))?.wait_until_ready()?;

        let (leader, page) = leader_other_than(&first)?;
        let labels = format!("plot_namespace=\"{}\",plot=\"measured\"", namespace.name);
        for series in [
            format!("ssv_plot_rows{{{labels}}} {SMALL_ROWS}"),
            format!("ssv_plot_condition{{{labels},condition=\"Ready\"}} 1"),
        ] {
            ensure!(page.contains(&series), "no {series} in:\n{page}");
        }
        let log = kubectl(&["logs", &leader, "--namespace", OPERATOR_NAMESPACE])?;
        let lines: Vec<serde_json::Value> = log.lines().map(serde_json::from_str).collect::<Result<_, _>>()?;
        ensure!(lines.iter().any(|line| line["plot"] == "measured" && line["reason"] == "Ready"), "{log}");
        Ok(())
    })
}

pub fn it_can_be_confined_to_a_namespace(namespace: &Namespace) -> Result<()> {
    let cluster = namespace.cluster;
    then_reinstall(cluster, || {
        cluster.install_operator(&[&format!("watchNamespace={}", namespace.name)])?;
        namespace.apply_plot("inside", small_spec(json!({})))?.wait_until_ready()?;
        let other = Namespace::create(cluster)?;
        other.apply_plot("outside", small_spec(json!({})))?;
        thread::sleep(Duration::from_secs(3));
        let status = other.list("ssv")?[0]["status"].take();
        ensure!(status == json!({"observedGeneration": -1}), "a plot elsewhere was touched: {status}");
        let operator = format!("--as=system:serviceaccount:{OPERATOR_NAMESPACE}:ssv-operator");
        let may_read_secrets =
            |namespace: &Namespace| namespace.kubectl(&["auth", "can-i", &operator, "get", "secrets"]).is_ok();
        ensure!(may_read_secrets(namespace) && !may_read_secrets(&other), "the operator's rights are not confined");
        Ok(())
    })
}

pub fn the_chart_upgrades_its_crd_and_keeps_plots(namespace: &Namespace) -> Result<()> {
    let cluster = namespace.cluster;
    let plot = namespace.apply_plot("lasting", small_spec(json!({})))?;
    let build = plot.wait_until_ready()?;

    // As if an earlier chart, which lacked a column, had installed it.
    let earlier = r#"[{"op": "remove", "path": "/spec/versions/0/additionalPrinterColumns/2"}]"#;
    kubectl(&["patch", CRD, "--type=json", "--patch", earlier, "--field-manager=helm"])?;
    let has_column =
        || kubectl(&["get", CRD, "--output=jsonpath={..additionalPrinterColumns}"]).map(|all| all.contains("Levels"));
    ensure!(!has_column()?);
    helm(&[
        "upgrade",
        "ssv",
        &ssv_e2e::repository_file("charts/ssv-operator")?,
        "--namespace",
        OPERATOR_NAMESPACE,
        "--reuse-values",
        "--force-conflicts",
    ])?;
    ensure!(has_column()?, "the upgrade left the CRD as it was");

    then_reinstall(cluster, || {
        helm(&["uninstall", "ssv", "--namespace", OPERATOR_NAMESPACE, "--wait"])?;
        plot.marks_adding_up_to(SMALL_ROWS).map(drop)
    })?;
    plot.edit(json!({"config": {"title": "Back again"}}))?;
    ensure!(plot.wait_until_ready()? == build, "the new operator built the plot again");
    Ok(())
}

pub fn an_upgrade_from_the_first_release_disturbs_nothing(namespace: &Namespace) -> Result<()> {
    let given = |name| env::var(name).ok().filter(|value| !value.is_empty());
    let released = given("SSV_E2E_RELEASED_CHART").zip(given("SSV_E2E_RELEASED_IMAGE"));
    let (chart, image) = released.context(Skipped("it needs the chart and the program of the first release"))?;
    let cluster = namespace.cluster;
    // Each pod of a database, with its restarts.
    let databases = || {
        let columns = "--output=custom-columns=:.metadata.uid,:.status.containerStatuses[0].restartCount";
        namespace.kubectl(&["get", "pods", "--selector=scatterplot.dev/database", columns])
    };
    then_reinstall(cluster, || {
        cluster.install_chart(&chart, &image, &[])?;
        let building = namespace.apply_plot("building", small_spec(json!({})))?;
        let (serving, served, marks) = undisturbed(namespace)?;
        let replaced = building.wait_until_ready()?;
        hold(&building)?;
        building.edit(json!({"data": {"query": held_query()}}))?;
        wait_for_held(&building, 1)?;
        let before = databases()?;

        let upgrade = || {
            cluster.install_operator(&[])?;
            serving.wait("the new operator", |status| status["dataTime"].is_string())?;
            release(&building)?;
            building.wait_for_build_after(&replaced)?;
            serving.wait_until_ready()
        };
        let still_served = serving.without_failed_requests(|| building.without_failed_requests(upgrade))?;
        ensure!(still_served == served, "the upgrade started a build");
        ensure!(databases()? == before, "the upgrade restarted a database");
        building.marks_adding_up_to(SMALL_ROWS)?;
        ensure_marks(&serving, &marks)
    })
}

/// How many objects anybody has applied so far. It is how the operator writes both objects and statuses.
fn applies(cluster: &Cluster) -> Result<u64> {
    let (_, page) = cluster.request("/metrics")?;
    let series =
        page.lines().filter(|line| line.starts_with("apiserver_request_total") && line.contains("verb=\"APPLY\""));
    let ours = series.filter(|line| !line.contains("flowcontrol"));
    ours.map(|line| Ok(line.rsplit(' ').next().unwrap_or_default().parse::<u64>()?)).sum()
}

pub fn two_hundred_plots_at_rest_cost_no_writes(namespace: &Namespace) -> Result<()> {
    let start = applies(namespace.cluster)?;
    let served = namespace.apply_plot("served", small_spec(json!({})))?;
    let suspended = |number| {
        let (metadata, spec) = (json!({"name": format!("plot-{number}")}), small_spec(json!({"suspend": true})));
        json!({"apiVersion": "scatterplot.dev/v1alpha1", "kind": "ScalableScatterplot", "metadata": metadata, "spec": spec})
    };
    namespace
        .apply(&json!({"apiVersion": "v1", "kind": "List", "items": (1..200).map(suspended).collect::<Vec<_>>()}))?;
    served.wait_until_ready()?;
    eventually("every status", || {
        Ok((namespace.kubectl(&["get", "ssv"])?.matches("Suspended").count() == 199).then_some(()))
    })?;

    let before = applies(namespace.cluster)?;
    ensure!(before >= start + 200, "the API server does not count the operator's writes");
    // Every plot gets a pass within a minute.
    thread::sleep(Duration::from_secs(65));
    let writes = applies(namespace.cluster)? - before;
    ensure!(writes == 0, "{writes} writes in a quiet minute");
    let (_, page) = leaders(namespace.cluster)?.0.pop().context("no operator leads")?;
    let memory = page.lines().find(|line| line.starts_with("ssv_operator_peak_memory_bytes "));
    eprintln!("With 200 plots: {}", memory.context("the operator does not report its memory")?);
    Ok(())
}
