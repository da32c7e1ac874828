//! The main path, from a spec to marks over HTTP, on each kind of store.

mod brute_force;
mod density;
mod grid;
mod questions;
mod sharing;
#[path = "../support/mod.rs"]
mod support;
mod switching;
mod updates;

use std::{
    collections::BTreeSet,
    process::ExitCode,
    sync::atomic::{AtomicBool, Ordering},
    time::Duration,
};

use serde_json::json;
use ssv_store::format::SegmentRole;
use ssv_testbed::{Citus, Home, run_on_every_home};
use support::{csv, project, sales, sales_project, spec};

fn main() -> ExitCode {
    run_on_every_home(
        &[
            ("marks_equal_a_brute_force_answer", marks_equal_a_brute_force_answer),
            ("the_density_equals_a_group_by", density::the_density_equals_a_group_by),
            (
                "the_density_depends_on_neither_partitions_nor_order",
                density::the_density_depends_on_neither_partitions_nor_order,
            ),
            ("the_answers_equal_a_scan", questions::the_answers_equal_a_scan),
            ("a_grid_mark_is_the_rows_of_its_cell", grid::a_mark_is_the_rows_of_its_cell),
            ("the_grid_cuts_times_and_maps", grid::it_cuts_times_and_maps),
            ("hundreds_of_partitions_give_the_same_marks", hundreds_of_partitions_give_the_same_marks),
            ("pods_that_run_twice_give_the_same_marks", pods_that_run_twice_give_the_same_marks),
            ("a_rebuild_fails_no_request", a_rebuild_fails_no_request),
            ("a_download_outlives_a_rebuild", switching::a_download_outlives_a_rebuild),
            ("a_killed_reader_holds_nothing", switching::a_killed_reader_holds_nothing),
            ("a_killed_build_is_freed", switching::a_killed_build_is_freed),
            ("a_new_category_leaves_shared_segments_right", sharing::a_new_category_leaves_shared_segments_right),
            ("a_killed_or_failed_build_leaves_the_published_one", a_killed_or_failed_build_leaves_the_published_one),
            ("updates_by_key_equal_a_fresh_build", updates::changes_by_key_equal_a_fresh_build),
            ("updates_on_a_grid_equal_a_fresh_build", updates::changes_on_a_grid_equal_a_fresh_build),
            ("updates_in_time_equal_a_fresh_build", updates::appends_in_time_equal_a_fresh_build),
            ("updates_survive_kills", updates::a_killed_update_loses_and_doubles_nothing),
            ("updates_follow_a_build_by_pods", updates::pods_choose_one_row_for_each_key),
        ],
        &[
            ("a_worker_that_is_down_fails_only_its_windows", a_worker_that_is_down_fails_only_its_windows),
            (
                "with_two_copies_a_worker_that_is_down_fails_nothing",
                with_two_copies_a_worker_that_is_down_fails_nothing,
            ),
            ("a_read_only_role_holds_its_build", switching::a_read_only_role_holds_its_build),
            ("a_crash_that_empties_the_staging_is_noticed", switching::a_crash_that_empties_the_staging_is_noticed),
            ("a_shard_that_moves_is_still_served", switching::a_shard_that_moves_is_still_served),
            ("a_distributed_table_is_a_source", a_distributed_table_is_a_source),
        ],
    )
}

fn marks_equal_a_brute_force_answer(home: &Home) {
    let (project, sales) = (sales_project(&home.name, 1500), sales(1500));
    let server = project.serve(&["--store", &home.location]);
    brute_force::check(&server, &sales);
    for sale in sales.iter().step_by(97) {
        assert_eq!(server.json(&format!("/v1/find?key={}", sale["id"]))["matches"][0]["row"], *sale);
    }
    assert_eq!(server.json("/v1/selection/rows?format=rows").as_array().unwrap().len(), sales.len());
}

/// So many that rows reach them in two passes.
fn hundreds_of_partitions_give_the_same_marks(home: &Home) {
    let (project, mut tiny) = (sales_project("reference", 700), spec());
    let expected = project.serve(&["--store", "reference.ssv"]).levels();
    tiny["build"]["partitionRows"] = json!(1);
    let server = project.write_spec(&home.name, &tiny).serve(&["--store", &home.location]);
    assert!(server.levels() == expected);
    assert_eq!(server.json("/v1/find?key=699")["matches"][0]["row"], sales(700)[699]);
    let store = ssv_store::open(&home.location).unwrap();
    let segments = store.build_manifest(&store.published(&home.name).unwrap().unwrap()).unwrap().segments;
    assert!(segments.iter().filter(|segment| segment.role == SegmentRole::Partition).count() > 512);
}

fn pods_that_run_twice_give_the_same_marks(home: &Home) {
    let reference = sales_project("reference", 4000);
    let mut in_one_piece = spec();
    in_one_piece["build"] = json!({"parallelism": 1});
    let expected = reference.write_spec("reference", &in_one_piece).serve(&[]).levels();

    let (split, mut rows) = (project(), sales(4000));
    rows.reverse();
    for (index, some) in rows.chunks(1500).enumerate() {
        split.write(&format!("sales-{index}.csv"), csv(some));
    }
    split.write_spec(&home.name, &spec());
    let fetcher = split.start("fetcher", &["--store", &home.location]);
    assert_eq!((fetcher.get("/healthz").status, fetcher.get("/readyz").status), (200, 503));
    for (phase, count) in [("ingest", 2), ("partition", 2), ("cluster", 3), ("merge", 3), ("index", 1), ("cluster", 1)]
    {
        std::thread::scope(|scope| {
            for index in (0..count).chain(0..count) {
                let (split, index, count) = (&split, index.to_string(), count.to_string());
                let job = ["job", phase, "plot.yaml", "--store", &home.location, "--build", "twice"];
                scope.spawn(move || {
                    split.run(&[&job[..], &["--index", &index, "--count", &count]].concat()).succeeded()
                });
            }
        });
    }
    fetcher.wait_for("/readyz", |reply| reply.status == 200);
    assert!(fetcher.levels() == expected);
}

fn a_rebuild_fails_no_request(home: &Home) {
    let (project, store) = (sales_project(&home.name, 1000), ["--store", &home.location]);
    // Without a cache, every request needs the build's tables.
    let server = project.serve(&[&store[..], &["--cache-mib", "0"]].concat());
    assert!(project.build(&store).succeeded().starts_with("Reused"));
    let is_done = AtomicBool::new(false);
    let totals = std::thread::scope(|scope| {
        let client = scope.spawn(|| {
            let total = || server.marks("/v1/marks?level=1").iter().map(|mark| mark["count"].as_u64().unwrap()).sum();
            let mut totals = BTreeSet::<u64>::from([total()]);
            while !is_done.load(Ordering::Relaxed) {
                totals.insert(total());
            }
            totals
        });
        let run = project.write("sales.csv", csv(&sales(1200))).build(&store);
        is_done.store(true, Ordering::Relaxed);
        assert!(run.succeeded().starts_with("Built"));
        client.join().unwrap()
    });
    assert!(totals.is_subset(&BTreeSet::from([1000, 1200])), "{totals:?}");
    server.wait_for("/v1/meta", |reply| reply.json()["rows"] == 1200);
    switching::wait_until_one_build_is_left(home);
}

fn a_killed_or_failed_build_leaves_the_published_one(home: &Home) {
    let (project, store) = (sales_project(&home.name, 3000), ["--store", &home.location]);
    let expected = project.serve(&store).levels();
    for wait in [20, 60, 110, 170, 250, 400] {
        let mut command = project.command(&[&["build", "plot.yaml", "--rebuild"], &store[..]].concat());
        let mut build =
            command.stdout(std::process::Stdio::null()).stderr(std::process::Stdio::null()).spawn().unwrap();
        std::thread::sleep(Duration::from_millis(wait));
        build.kill().and_then(|()| build.wait()).unwrap();
    }
    project.write("sales.csv", "id,price,quantity,score,day,tip,note\n1,,2,3,a,4,b\n");
    project.build(&store).refused(&["none of the 1 rows has a place", "1 without a finite x or y"]);
    let fetcher = project.start("fetcher", &store);
    fetcher.wait_for("/readyz", |reply| reply.status == 200);
    assert!(fetcher.levels() == expected);

    project.write("sales.csv", csv(&sales(3000)));
    std::thread::scope(|scope| {
        (0..2).for_each(|_| drop(scope.spawn(|| project.build(&[&store[..], &["--rebuild"]].concat()).succeeded())));
    });
    assert!(project.serve(&store).levels() == expected);
    assert_eq!(ssv_store::open(&home.location).unwrap().builds(&home.name).unwrap().len(), 1);
}

fn a_distributed_table_is_a_source() {
    let (citus, project) = (Citus::start(&[]), project());
    citus
        .coordinator
        .sql("postgres", "CREATE TABLE points AS SELECT i AS a, i % 7 AS b FROM generate_series(1, 1000) i");
    citus.coordinator.sql("postgres", "SELECT create_distributed_table('points', 'a', shard_count => 4)");
    let spec = json!({
        "data": {"query": "SELECT * FROM points"},
        "layout": {"xAxis": {"field": "a"}, "yAxis": {"field": "b"}},
        "marks": {"cluster": {"aggregate": {"measures": [{"field": "a", "function": "sum"}]}}},
    });
    let server = project.write_spec("points", &spec).serve(&["--store", &citus.url()]);
    assert_eq!(server.json("/v1/selection")["measures"]["sum(a)"], 500_500);
}

fn a_worker_that_is_down_fails_only_its_windows() {
    check_with_each_worker_down("", &[200, 503]);
}

fn with_two_copies_a_worker_that_is_down_fails_nothing() {
    check_with_each_worker_down("?options=-c%20ssv.copies%3D2", &[200]);
}

fn check_with_each_worker_down(url_options: &str, expected_statuses: &[u16]) {
    let (citus, project) = (Citus::start(&[]), sales_project("sales", 6000));
    let mut deep = spec();
    deep["config"]["levels"] = json!(9);
    let server =
        project.write_spec("sales", &deep).serve(&["--store", &(citus.url() + url_options), "--cache-mib", "0"]);
    let around = |mark: &serde_json::Value| {
        format!("/v1/marks?level=8&xMin={0}&xMax={0}&yMin={1}&yMax={1}", mark["x"], mark["y"])
    };
    let windows: Vec<String> = server.marks("/v1/marks?level=0").iter().map(around).collect();
    let before: Vec<_> = windows.iter().map(|window| server.marks(window)).collect();

    for worker in &citus.workers {
        let mut statuses = BTreeSet::new();
        worker.stop();
        for (window, marks) in windows.iter().zip(&before) {
            let reply = server.get(window);
            statuses.insert(reply.status);
            match reply.status {
                200 => assert_eq!(&reply.json()["marks"], &json!(marks)),
                _ => assert_eq!(reply.header("retry-after"), "1"),
            }
        }
        assert_eq!(Vec::from_iter(statuses), expected_statuses);
        worker.resume();
        for (window, marks) in windows.iter().zip(&before) {
            assert_eq!(server.wait_for(window, |reply| reply.status == 200).json()["marks"], json!(marks));
        }
    }
}
