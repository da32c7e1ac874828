//! Updates against the full build of the same plot, and what a thousand of them leave behind.

mod feed;

use std::time::Instant;

use feed::Feed;
use rand::{RngExt, SeedableRng, rngs::SmallRng};
use serde_json::{Value, json};
use ssv_testbed::{Postgres, Project};

use crate::{
    markdown::table,
    run::{Bench, MILLION, Measured, measure},
    serving::{percentile, start_fetcher},
    syn::Shape,
};

const NEW_ROWS: u64 = 100_000;

/// So many that the leaf at the end of the time axis fills up, and is split.
const APPENDS: usize = 9;

fn spec(bench: &Bench, feed: &Feed, has_key: bool) -> Value {
    let mut spec = bench.spec(Shape::Plain, 0);
    spec["data"] = json!({"files": feed.entries(), "keyField": has_key.then_some("id"), "updates": {}});
    spec
}

#[track_caller]
fn build(project: &Project, options: &[&str], verb: &str) -> Measured {
    let run = measure(&mut project.command(&[&["build", "plot.yaml"], options].concat()));
    assert!(run.stdout.starts_with(verb), "{}{}", run.stderr, run.stdout);
    eprint!("{}", run.stdout);
    run
}

/// After publishing, an update still frees what it has replaced.
fn time_until_published(run: &Measured) -> &str {
    run.stdout.lines().find_map(|line| line.trim().strip_prefix("total")).unwrap_or_default().trim()
}

pub fn against_the_build(bench: &Bench, has_key: bool) {
    let (project, new_rows) = (Project::new(&bench.program), NEW_ROWS / bench.shrink);
    let mut feed = Feed::new(&bench.cache, &project, 100 * MILLION / bench.shrink);
    let full = build(project.write_spec("syn", &spec(bench, &feed, has_key)), &[], "Built");
    let title = format!("Updates of 100M rows with time on x, {} a key", if has_key { "with" } else { "without" });
    table(&title, &["Work", "Published after", "Whole command", "Share of the build", "Peak memory"]);
    let report = |work: &str, run: &Measured| {
        println!(
            "| {work} | {} | {:.2} s | {:.1}% | {:.0} MB |",
            time_until_published(run),
            run.seconds,
            100.0 * run.seconds / full.seconds,
            run.peak_megabytes
        );
    };
    report("the full build, into an empty store", &full);
    report("nothing new", &build(&project, &[], "Reused"));

    let append = |_| {
        feed.add_at_the_end(new_rows);
        build(&project, &[], "Updated")
    };
    let mut appends = Vec::from_iter((0..APPENDS).map(append));
    appends.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
    report(&format!("100,000 new rows at the end, the median of {APPENDS}"), &appends[APPENDS / 2]);
    report("the slowest of those", &appends[APPENDS - 1]);
    if has_key {
        feed.change_a_neighbourhood(100);
        report("100 rows changed in one neighbourhood", &build(&project, &[], "Updated"));
        feed.change_everywhere(new_rows);
        report("100,000 rows changed everywhere", &build(&project, &[], "Updated"));
    } else {
        feed.add_everywhere(new_rows);
        report("100,000 new rows everywhere", &build(&project, &[], "Updated"));
    }
}

pub fn a_thousand(bench: &Bench) {
    table("After 1,000 updates, against a fresh build", &["Store", "Size", "Fresh", "A viewport, median", "Fresh"]);
    let server = Postgres::start(&[]);
    for is_embedded in [true, false] {
        let project = Project::new(&bench.program);
        let mut feed = Feed::new(&bench.cache, &project, MILLION / 2);
        let mut spec = spec(bench, &feed, true);
        spec["build"] = json!({"partitionRows": 10_000});
        let names = [(); 2].map(|()| server.new_database());
        let [updated, fresh] = names.clone().map(|name| if is_embedded { name } else { server.url(&name) });
        build(project.write_spec("syn", &spec), &["--store", &updated], "Built");
        for round in 0..1000 / bench.shrink {
            if round % 2 == 0 {
                feed.add_at_the_end(200)
            } else {
                feed.change_a_neighbourhood(10)
            }
            assert!(project.build(&["--store", &updated]).succeeded().starts_with("Updated"));
        }
        build(&project, &["--store", &fresh], "Built");
        let [size, fresh_size] = names.map(|name| match is_embedded {
            true => project.path(name).metadata().unwrap().len() as f64 / 1e6,
            false => server.sql(&name, SIZE_OF_THE_SCHEMA).trim().parse().unwrap(),
        });
        let [time, fresh_time] = viewport_milliseconds(&project, [&updated, &fresh], &feed);
        let store = if is_embedded { "embedded" } else { "PostgreSQL" };
        println!("| {store} | {size:.1} MB | {fresh_size:.1} MB | {time:.2} ms | {fresh_time:.2} ms |");
    }
}

const SIZE_OF_THE_SCHEMA: &str = "SELECT sum(pg_total_relation_size(oid)) / 1e6 FROM pg_class
                                  WHERE relnamespace = 'ssv'::regnamespace AND relkind = 'r'";

/// The median for each store. They are asked for the same viewports in turns, without a cache.
fn viewport_milliseconds(project: &Project, stores: [&str; 2], feed: &Feed) -> [f64; 2] {
    let fetchers = stores.map(|store| start_fetcher(project, &["--store", store, "--cache-mib", "0"]));
    let (mut random, mut times) = (SmallRng::seed_from_u64(0), [Vec::new(), Vec::new()]);
    for level in (0..10).cycle().take(1000) {
        let side = 0.5f64.powi(level);
        let [left, bottom] = random.random::<[f64; 2]>().map(|share| share * (1.0 - side));
        let [x_min, x_max] = [left, left + side].map(|share| feed.milliseconds_at(share));
        let path = format!("/v1/marks?level={level}&xMin={x_min}&xMax={x_max}&yMin={bottom}&yMax={}", bottom + side);
        for (fetcher, times) in fetchers.iter().zip(&mut times) {
            let start = Instant::now();
            assert_eq!(fetcher.get(&path).status, 200);
            times.push(start.elapsed().as_secs_f64() * 1e3);
        }
    }
    times.map(|mut times| percentile(&mut times, 50))
}
