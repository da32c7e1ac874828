//! Readers keep the build that they are reading, and it is freed once they have left.

use std::{
    io::Read,
    process::Stdio,
    time::{Duration, Instant},
};

use serde_json::json;
use ssv_testbed::{Citus, Home, Project, Server};

use crate::support::{project, sales_project, spec};

/// These rows are several times what the system buffers for a connection, so a download of them waits for its client.
const ROWS: usize = 800;
const NOTE_BYTES: usize = 20_000;

fn wide_project(name: &str) -> Project {
    let (project, note) = (project(), "n".repeat(NOTE_BYTES));
    let lines: String = (0..ROWS).map(|row| format!("{row},{},{note}\n", row % 37)).collect();
    let spec = json!({
        "data": {"files": ["rows.csv"]},
        "layout": {"xAxis": {"field": "a"}, "yAxis": {"field": "b"}},
        "marks": {"cluster": {"fields": ["note"]}},
        "config": {"levels": 2},
    });
    project.write("rows.csv", format!("a,b,note\n{lines}")).write_spec(name, &spec);
    project
}

fn start_fetcher(project: &Project, store: &str) -> Server {
    let fetcher = project.start("fetcher", &["--store", store, "--client-timeout", "600"]);
    fetcher.wait_for("/readyz", |reply| reply.status == 200);
    fetcher
}

/// Starts a download, and replaces its build with one of two rows. Returns once the fetcher serves the new one.
fn rebuild_under_download(project: &Project, fetcher: &Server, home: &Home) -> impl Read + use<> {
    let download = fetcher.stream("/v1/selection/rows");
    project.write("rows.csv", "a,b,note\n1,2,new\n3,4,new\n").build(&["--store", &home.location]).succeeded();
    fetcher.wait_for("/v1/meta", |reply| reply.json()["rows"] == 2);
    project.run(&["discard", "plot.yaml", "--store", &home.location]).succeeded();
    assert_eq!(count_builds(home), 2, "the download holds the old build");
    download
}

fn check_is_whole(download: impl Read) {
    let text = std::io::read_to_string(download).unwrap();
    let mut rows: Vec<usize> =
        text.lines().skip(1).map(|line| line.split(',').next().unwrap().parse().unwrap()).collect();
    rows.sort_unstable();
    assert!(rows.into_iter().eq(0..ROWS) && text.len() > ROWS * NOTE_BYTES);
}

fn count_builds(home: &Home) -> usize {
    ssv_store::open(&home.location).unwrap().builds(&home.name).unwrap().len()
}

#[track_caller]
fn eventually(mut is_so: impl FnMut() -> bool) {
    let deadline = Instant::now() + Duration::from_secs(120);
    while !is_so() {
        assert!(Instant::now() < deadline, "it did not happen within two minutes");
        std::thread::sleep(Duration::from_millis(20));
    }
}

#[track_caller]
pub fn wait_until_one_build_is_left(home: &Home) {
    eventually(|| count_builds(home) == 1);
}

pub fn a_download_outlives_a_rebuild(home: &Home) {
    let project = wide_project(&home.name);
    project.build(&["--store", &home.location]).succeeded();
    let fetcher = start_fetcher(&project, &home.location);
    check_is_whole(rebuild_under_download(&project, &fetcher, home));
    wait_until_one_build_is_left(home);
}

pub fn a_read_only_role_holds_its_build() {
    let (citus, project) = (Citus::start(&[]), wide_project("plot"));
    let home = Home { location: citus.url(), name: "plot".into() };
    for sql in [
        "CREATE ROLE reader LOGIN",
        "ALTER ROLE reader SET default_transaction_read_only = on",
        "ALTER ROLE reader SET idle_session_timeout = '2s'",
        "CREATE SCHEMA ssv",
        "GRANT USAGE ON SCHEMA ssv TO reader",
        "ALTER DEFAULT PRIVILEGES IN SCHEMA ssv GRANT SELECT ON TABLES TO reader",
    ] {
        citus.coordinator.sql("postgres", sql);
    }
    project.build(&["--store", &home.location]).succeeded();
    let fetcher = start_fetcher(&project, &home.location.replace("postgres@", "reader@"));
    check_is_whole(rebuild_under_download(&project, &fetcher, &home));
    assert!(!fetcher.log().contains("cannot free"), "{}", fetcher.log());
    eventually(|| {
        project.run(&["discard", "plot.yaml", "--store", &home.location]).succeeded();
        count_builds(&home) == 1
    });
}

/// A command that only reuses the published build is enough to free the others.
fn reuse_until_one_build_is_left(project: &Project, home: &Home) {
    eventually(|| {
        project.build(&["--store", &home.location]).succeeded().starts_with("Reused") && count_builds(home) == 1
    });
}

pub fn a_killed_reader_holds_nothing(home: &Home) {
    let project = wide_project(&home.name);
    project.build(&["--store", &home.location]).succeeded();
    let mut fetcher = start_fetcher(&project, &home.location);
    let _download = rebuild_under_download(&project, &fetcher, home);
    fetcher.process.kill().unwrap();
    reuse_until_one_build_is_left(&project, home);
}

pub fn a_killed_build_is_freed(home: &Home) {
    let (project, options) = (sales_project(&home.name, 400), ["--store", &home.location]);
    let mut many_partitions = spec();
    many_partitions["build"]["partitionRows"] = json!(20);
    project.write_spec(&home.name, &many_partitions).build(&options).succeeded();
    let store = ssv_store::open(&home.location).unwrap();

    // The build may finish before it is killed, and is then tried again.
    let unfinished = || store.builds(&home.name).unwrap().pop().filter(|build| !build.published);
    eventually(|| {
        let mut command = project.command(&[&["build", "plot.yaml", "--rebuild"], &options[..]].concat());
        let mut build = command.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
        let has_written = || unfinished().is_some_and(|build| !store.block_counts(&build.id).unwrap().is_empty());
        eventually(|| has_written() || build.try_wait().unwrap().is_some());
        build.kill().and_then(|()| build.wait()).unwrap();
        unfinished().is_some()
    });
    reuse_until_one_build_is_left(&project, home);
}

pub fn a_crash_that_empties_the_staging_is_noticed() {
    let (citus, project) = (Citus::start(&[]), sales_project("plot", 1000));
    let (url, worker) = (citus.url(), &citus.workers[1]);
    let run = |phase| project.run(&["job", phase, "plot.yaml", "--store", &url, "--build", "crashed"]);
    run("ingest").succeeded();
    // A clean stop loses nothing.
    worker.stop();
    worker.resume();
    run("partition").succeeded();
    worker.crash();
    worker.resume();
    let failed = run("cluster");
    assert!(failed.code == Some(75) && failed.stderr.contains("had staged is lost"), "{failed:?}");

    let expected = project.serve(&["--store", "reference.ssv"]).levels();
    assert!(project.serve(&["--store", &url]).levels() == expected);
    assert_eq!(citus.coordinator.sql("postgres", "SELECT count(*) FROM ssv.builds").trim(), "1");
}

pub fn a_shard_that_moves_is_still_served() {
    let (citus, project) = (Citus::start(&[]), sales_project("plot", 1000));
    let fetcher = project.serve(&["--store", &citus.url(), "--cache-mib", "0"]);
    let (expected, [from, to]) = (fetcher.levels(), citus.workers.each_ref().map(|worker| worker.port));
    let shards = format!("SELECT shardid FROM pg_dist_shard_placement WHERE nodeport = {from} LIMIT 2");
    for shard in citus.coordinator.sql("postgres", &shards).lines() {
        let nodes = format!("'127.0.0.1', {from}, '127.0.0.1', {to}");
        citus
            .coordinator
            .sql("postgres", &format!("SELECT citus_move_shard_placement({shard}, {nodes}, 'block_writes')"));
    }
    citus.coordinator.sql("postgres", "CALL citus_cleanup_orphaned_resources()");
    let tables =
        "SET citus.override_table_visibility = off; SELECT count(*) FROM pg_tables WHERE tablename ~ '^blocks_.*_'";
    assert_eq!(citus.workers[0].sql("postgres", tables).lines().last(), Some("2"));
    assert!(fetcher.levels() == expected);
}
