//! A reader's questions of 100M rows, against DuckDB's answers over the Parquet files. `asked` makes them up, and
//! `busy` has many readers ask at once.

mod asked;
pub mod busy;

use std::{fs, path::Path, process::Command, time::Instant};

use asked::Question;
use serde_json::{Value, json};
use ssv_testbed::Project;

use crate::{
    markdown::table,
    run::{Bench, MILLION, measure},
    serving::{self, percentile, start_fetcher},
    syn::{self, Shape},
};

const ROWS: u64 = 100 * MILLION;
const QUESTIONS: u64 = 40;
const RANK_LIST_TRACES: u64 = 5;

/// DuckDB takes seconds for each, so it only answers the first few of a kind.
const CHECKED: usize = 4;

/// SYN with five classes, 24 months, a measure and a name as its key.
fn spec(bench: &Bench, rows: u64) -> Value {
    let mut spec = bench.spec(Shape::Named, rows);
    spec["data"]["keyField"] = json!("name");
    spec["marks"]["cluster"]["aggregate"] = json!({
        "dimensions": [{"field": "class"}, {"field": "created", "timeUnit": "month"}],
        "measures": [{"field": "z", "function": "max"}],
    });
    spec
}

/// A project whose embedded store has that plot of 100M rows.
pub fn plot(bench: &Bench) -> Project {
    bench.build_or_reuse("questions", &spec(bench, ROWS))
}

pub fn run(bench: &Bench, python: &Path, project: &Project) {
    table("Questions of 100M rows", &["Question", "Median", "p95", "DuckDB's median", "Comparison"]);
    let report = |name: &str, question: fn(u64) -> Question| {
        let questions = Vec::from_iter((0..QUESTIONS).map(question));
        let (mut times, replies) = ask_cold(project, &Vec::from_iter(questions.iter().map(|each| each.path.clone())));
        let mut peer_times = Vec::new();
        for (index, expected) in duckdb(bench, python, project, &questions[..CHECKED]).iter().enumerate() {
            let Question { path, rows_of, .. } = &questions[index];
            let answer = rows_of(&replies[index]);
            assert!(!answer.is_empty(), "nothing answers {path}");
            assert_eq!(json!(answer), expected["rows"], "DuckDB differs on {path}");
            peer_times.push(expected["milliseconds"].as_f64().unwrap());
        }
        let ([median, p95], peer) =
            ([50, 95].map(|each| percentile(&mut times, each)), percentile(&mut peer_times, 50));
        println!("| {name} | {median:.1} ms | {p95:.1} ms | {peer:.0} ms | p95 is {:.0} times as fast |", peer / p95);
    };
    report("the charts of a view", asked::charts);
    report("a lasso", asked::lasso);
    report("a lasso, with the measure", asked::lasso_with_measure);
    report("a page of rows", asked::page);
    report("a suggestion", asked::suggestion);

    // No SQL says which rows a mark has.
    let server = start_fetcher(project, &[]);
    let paths = Vec::from_iter((0..QUESTIONS).map(|seed| asked::rows_of_a_mark(&server, seed)));
    let (mut times, _) = ask_cold(project, &paths);
    let [median, p95] = [50, 95].map(|each| percentile(&mut times, each));
    println!("| a page of a mark's rows | {median:.1} ms | {p95:.1} ms | | |");
}

/// The milliseconds and the bodies of the replies. Each is the first of a new fetcher.
fn ask_cold(project: &Project, paths: &[String]) -> (Vec<f64>, Vec<Value>) {
    // The system's page cache may not hold the whole store, and the disk is not what this measures.
    let warming = start_fetcher(project, &[]);
    paths.iter().for_each(|path| drop(warming.json(path)));
    drop(warming);
    let ask = |path: &String| {
        let server = start_fetcher(project, &[]);
        let start = Instant::now();
        let reply = server.get(path);
        let milliseconds = start.elapsed().as_secs_f64() * 1000.0;
        assert_eq!(reply.status, 200, "{path}: {}", reply.text());
        (milliseconds, reply.json())
    };
    paths.iter().map(ask).unzip()
}

fn duckdb(bench: &Bench, python: &Path, project: &Project, questions: &[Question]) -> Vec<Value> {
    let queries = project.path("queries.json");
    fs::write(&queries, json!(Vec::from_iter(questions.iter().map(|question| &question.sql))).to_string()).unwrap();
    let mut command = Command::new(python);
    command.arg("-c").arg(include_str!("../../duckdb_answers.py"));
    command.arg(syn::parquet(&bench.cache, Shape::Named, ROWS / bench.shrink)).arg(queries);
    serde_json::from_str(&measure(&mut command).stdout).unwrap()
}

/// Only keys that are text get an index of names, so it is the difference between two builds that keep both columns.
pub fn cost_of_names(bench: &Bench) {
    table("The index of names in a build of 10M rows", &["Key", "Time", "Processor time", "Peak memory", "Store"]);
    let mut spec = spec(bench, 10 * MILLION);
    spec["marks"]["cluster"]["fields"] = json!(["id", "name"]);
    for (name, key) in [("a number", "id"), ("text, with the index of names", "name")] {
        spec["data"]["keyField"] = json!(key);
        let built = bench.typical(|| bench.build(&spec, &[]));
        let (run, disk) = (built.run, built.store_megabytes);
        let (seconds, processor, peak) = (run.seconds, run.processor_seconds, run.peak_megabytes);
        println!("| {name} | {seconds:.1} s | {processor:.1} s | {peak:.0} MB | {disk:.0} MB |");
    }
}

/// Under a filter, a mark's stored rank list may lack rows that pass, and deeper levels must be read for them.
pub fn cost_of_rank_lists(bench: &Bench) {
    let mut spec = spec(bench, 10 * MILLION);
    spec["marks"]["hover"] = json!({"rankList": {"topK": 3, "fields": ["name"]}});
    let project = bench.build_or_reuse("rank-lists", &spec);
    table("Viewports of 10M rows with rank lists of three", &["Filter", "Median", "p95"]);
    for (name, filter) in [("none", "{}"), ("two classes of five", r#"{"class":[1,2]}"#)] {
        let times = (0..RANK_LIST_TRACES).flat_map(|seed| {
            let server = start_fetcher(&project, &[]);
            let path = |view: serving::View| format!("{}&{}", view.path(), asked::query(&[("filter", filter)]));
            serving::trace(seed).into_iter().map(move |view| serving::time(&server, &path(view)).unwrap())
        });
        let mut times = Vec::from_iter(times);
        let [median, p95] = [50, 95].map(|each| percentile(&mut times, each));
        println!("| {name} | {median:.1} ms | {p95:.1} ms |");
    }
}
