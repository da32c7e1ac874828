//! The database's workers and volumes, and databases that are not the plot's own.

use anyhow::{Result, ensure};
use serde_json::json;
use ssv_e2e::{Namespace, OutsideDatabase, SMALL_QUERY, SMALL_ROWS, eventually, kubectl, small_spec, text};

use crate::{Skipped, admission::ensure_refused, faults::restart_fetcher, need_citus};

pub fn workers_are_added_and_drained(namespace: &Namespace) -> Result<()> {
    need_citus(namespace)?;
    let plot = namespace.apply_plot("scaled", small_spec(json!({})))?;
    let on_one_node = plot.wait_until_ready()?;
    let marks = plot.small_marks()?;
    plot.edit(json!({"database": {"workers": 1}}))?;
    let build = plot.without_failed_requests(|| plot.wait_for_build_after(&on_one_node))?;
    for (workers, expected) in [
        (2, "scaled-worker-0 scaled-worker-1"),
        (1, "scaled-worker-0"),
        (0, "scaled-coordinator-0"),
        (2, "scaled-worker-0 scaled-worker-1"),
    ] {
        // This one learns where the shards are now, and has none of them cached.
        restart_fetcher(&plot)?;
        plot.edit(json!({"database": {"workers": workers}}))?;
        ensure!(plot.wait_until_ready()? == build, "a change to {workers} workers started a build");
        let nodes = plot.nodes_with_blocks(&build)?;
        ensure!(nodes == expected, "with {workers} workers, the blocks are on {nodes:?}");
        eventually("spare pods and claims to go", || {
            Ok((plot.pods("worker")?.len() == workers && namespace.list("pvc")?.len() == workers + 1).then_some(()))
        })?;
        ensure!(plot.small_marks()? == marks, "the marks differ with {workers} workers");
    }
    Ok(())
}

pub fn a_new_worker_is_taken_back_in_mid_move(namespace: &Namespace) -> Result<()> {
    need_citus(namespace)?;
    let plot = namespace.apply_plot("undone", small_spec(json!({"database": {"workers": 1}})))?;
    let (build, marks) = (plot.wait_until_ready()?, plot.small_marks()?);
    plot.edit(json!({"database": {"workers": 2}}))?;
    plot.wait("moving shards", |status| text(&status["message"]).starts_with("Moving shards"))?;
    plot.edit(json!({"database": {"workers": 1}}))?;
    ensure!(plot.wait_until_ready()? == build, "the change started a build");
    let nodes = plot.nodes_with_blocks(&build)?;
    ensure!(nodes == "undone-worker-0", "the blocks are on {nodes:?}");
    restart_fetcher(&plot)?;
    ensure!(plot.small_marks()? == marks, "the marks differ");
    Ok(())
}

pub fn an_older_citus_extension_is_updated(namespace: &Namespace) -> Result<()> {
    need_citus(namespace)?;
    let plot = namespace.apply_plot("older", small_spec(json!({})))?;
    let build = plot.wait_until_ready()?;
    // This leaves the database as a newer image finds it.
    let older = plot.sql(
        "SELECT version FROM pg_available_extension_versions WHERE name = 'citus'
         ORDER BY regexp_split_to_array(version, '[.-]')::int[] DESC OFFSET 1 LIMIT 1",
    )?;
    plot.sql(&format!("SET citus.enable_version_checks = off; CREATE EXTENSION citus VERSION '{older}'"))?;
    plot.edit(json!({"database": {"workers": 1}}))?;
    plot.wait_for_build_after(&build)?;
    ensure!(plot.sql("SELECT extversion FROM pg_extension WHERE extname = 'citus'")? != older, "it is still {older}");
    plot.marks_adding_up_to(SMALL_ROWS).map(drop)
}

pub fn a_changed_password_takes_effect(namespace: &Namespace) -> Result<()> {
    let existing = OutsideDatabase::start(namespace)?;
    let uri = existing.add_role("writer")?;
    existing.sql("CREATE SCHEMA ssv AUTHORIZATION writer", "")?;
    let store = |uri: &str| namespace.apply_secret("existing", json!({"uri": uri, "ca.crt": existing.certificate}));
    store(&uri)?;
    let secret = json!({"name": "existing"});
    let spec = json!({"database": {"connectionSecretRef": secret}, "pods": {"caSecretRef": secret}});
    let plot = namespace.apply_plot("rotated", small_spec(spec))?;
    let build = plot.wait_until_ready()?;

    let rotate = "ALTER ROLE writer PASSWORD 'open@barley'; COMMIT;
                  SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE usename = 'writer'";
    existing.sql(rotate, "")?;
    ensure!(plot.small_marks().is_err(), "the old password still works");
    store(&uri.replace("sesame", "barley"))?;
    eventually("every window", || Ok(plot.small_marks().ok()))?;
    ensure!(plot.wait_until_ready()? == build, "a new password started a build");
    Ok(())
}

fn claims_can_grow() -> Result<bool> {
    let default = r#"{.items[?(@.metadata.annotations.storageclass\.kubernetes\.io/is-default-class=="true")].allowVolumeExpansion}"#;
    Ok(kubectl(&["get", "storageclasses", &format!("--output=jsonpath={default}")])? == "true")
}

pub fn a_growth_that_is_refused_can_be_undone(namespace: &Namespace) -> Result<()> {
    ensure!(!claims_can_grow()?, Skipped("the default storage class lets claims grow"));
    let plot = namespace.apply_plot("cramped", small_spec(json!({})))?;
    let build = plot.wait_until_ready()?;
    ensure_refused(plot.edit(json!({"database": {"storage": "256Mi"}})), "volumes cannot shrink")?;
    plot.edit(json!({"database": {"storage": "1Gi"}}))?;
    plot.wait_until_stalled("Refused", &["spec.database.storage", "resize", "is still served"])?;
    plot.edit(json!({"database": {"storage": "512Mi"}}))?;
    ensure!(plot.wait_until_ready()? == build, "a change of storage started a build");
    Ok(())
}

pub fn claims_grow(namespace: &Namespace) -> Result<()> {
    ensure!(claims_can_grow()?, Skipped("the default storage class cannot grow a volume"));
    let plot = namespace.apply_plot("roomy", small_spec(json!({})))?;
    plot.wait_until_ready()?;
    plot.edit(json!({"database": {"storage": "2Gi"}}))?;
    plot.wait_until_ready()?;
    eventually("a larger volume", || {
        Ok((namespace.list("pvc")?[0]["status"]["capacity"]["storage"] == "2Gi").then_some(()))
    })
}

pub fn plots_share_an_existing_database(namespace: &Namespace) -> Result<()> {
    let existing = OutsideDatabase::start(namespace)?;
    let (writer, reader) = (existing.add_role("writer")?, existing.add_role("reader")?);
    let rights = "CREATE SCHEMA ssv AUTHORIZATION writer; GRANT USAGE ON SCHEMA ssv TO reader;
                  ALTER DEFAULT PRIVILEGES FOR ROLE writer IN SCHEMA ssv GRANT SELECT ON TABLES TO reader";
    existing.sql(rights, "")?;
    namespace.apply_secret("existing", json!({"uri": writer, "reader": reader, "ca.crt": existing.certificate}))?;
    let apply = |name, rows| {
        let spec = json!({
            "data": {"query": format!("{SMALL_QUERY} WHERE current_user = 'reader' LIMIT {rows}")},
            "database": {"connectionSecretRef": {"name": "existing"}, "readOnlySecretRef": {"name": "existing", "key": "reader"}},
            "pods": {"caSecretRef": {"name": "existing"}},
        });
        namespace.apply_plot(name, small_spec(spec)).map(|plot| (plot, rows))
    };
    let plots = [apply("few", 100)?, apply("many", 2000)?];
    for (plot, _) in &plots {
        plot.wait_until_ready()?;
    }
    for (plot, rows) in &plots {
        plot.marks_adding_up_to(*rows)?;
    }
    ensure!(namespace.list("statefulsets,pvc")?.is_empty(), "a database was provisioned");

    // Without the authority, the server's certificate must not be trusted.
    let (plot, _) = &plots[0];
    plot.edit(json!({"pods": null}))?;
    plot.refresh()?;
    plot.wait("a refused certificate", |status| status["message"].to_string().contains("certificate"))?;

    // A Job that is between two tries must not hold up its namespace.
    namespace.delete()
}

pub fn a_plot_is_recreated_over_kept_volumes(namespace: &Namespace) -> Result<()> {
    let database = json!({"keepVolumes": true, "workers": namespace.cluster.workers()});
    let plot = namespace.apply_plot("kept", small_spec(json!({"database": database})))?;
    plot.wait_until_ready()?;
    let marks = plot.small_marks()?;
    plot.sql(&format!("CREATE TABLE points AS {SMALL_QUERY}"))?;
    namespace.kubectl(&["delete", "ssv", "kept"])?;

    // At once, with new passwords, fewer workers and a smaller size.
    let database = json!({"workers": namespace.cluster.workers() / 2, "storage": "256Mi"});
    let plot = namespace
        .apply_plot("kept", small_spec(json!({"data": {"query": "SELECT * FROM points"}, "database": database})))?;
    plot.wait_until_ready()?;
    plot.marks_adding_up_to(SMALL_ROWS)?;
    ensure!(plot.small_marks()? == marks, "the marks differ");
    namespace.kubectl(&["delete", "ssv", "kept"])?;
    eventually("the claims to go", || Ok(namespace.list("pvc")?.is_empty().then_some(())))
}
