//! Measures the `ssv` program from outside, and prints the tables of docs/performance.md. Run by `scripts/bench`.
//!
//! - `syn` generates the data, `run` times a build, `replay` simulates it on many pods, and `chart` draws time against rows.
//! - `builds`, `databases`, `density`, `drawing`, `frames`, `questions`, `serving`, `text` and `updates` are the
//!   benchmarks.

mod builds;
mod chart;
mod databases;
mod density;
mod drawing;
mod frames;
mod markdown;
mod questions;
mod replay;
mod run;
mod serving;
mod syn;
mod text;
mod updates;

use std::path::PathBuf;

use clap::{Parser, ValueEnum};

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Part {
    /// SYN 10M against supercluster, on one core and with the default number of levels
    Peers,
    /// SYN 10M on 1 to 20 levels
    Levels,
    /// Hard shapes, wide rows and the real flights
    Shapes,
    /// Ingest from CSV and JSON lines, against DuckDB
    Text,
    /// From a pandas frame to the first picture, against a build of the same rows as Parquet
    Frames,
    /// From a PostgreSQL table into a PostgreSQL store
    Postgres,
    /// 1M to 100M rows, and serving the largest
    Scale,
    /// The largest on Citus
    Citus,
    /// The density of 10M and 100M rows, against Datashader
    Density,
    /// Updates of 100M rows without a key, against the full build
    Updates,
    /// The same with a key
    KeyedUpdates,
    /// The size and speed of a store after a thousand updates
    ManyUpdates,
    /// Charts, lassos, pages of rows and suggestions on 100M rows, against DuckDB; needs 40 GB of disk
    Questions,
    /// What the index of names adds to a build
    Names,
    /// What a filter adds to viewports with rank lists
    RankLists,
    /// 64 clients that ask for marks, the density and answers
    Busy,
    /// The viewer's frames in Chromium
    Drawing,
    /// Scale, with a billion rows; needs 60 GB of disk
    Billion,
}

#[derive(Parser)]
struct Arguments {
    /// The release build of ssv
    #[arg(long)]
    program: PathBuf,
    /// Holds the peers' packages, and keeps the generated data between runs
    #[arg(long)]
    cache: PathBuf,
    /// A Python that has the packages of bench/requirements.txt
    #[arg(long, default_value = "python3")]
    python: PathBuf,
    /// Where the chart goes
    #[arg(long)]
    chart: PathBuf,
    /// Divide all row counts by this, to try the benchmark itself
    #[arg(long, default_value_t = 1)]
    shrink: u64,
    /// Keep the stores of questions, busy and rank-lists in the cache, and use them again
    #[arg(long)]
    keep_stores: bool,
    /// Default: all but billion
    parts: Vec<Part>,
}

fn main() {
    let Arguments { program, cache, python, chart, shrink, keep_stores, mut parts } = Arguments::parse();
    if parts.is_empty() {
        parts.extend(Part::value_variants().iter().filter(|part| **part != Part::Billion));
    }
    let bench = run::Bench { program, cache, shrink, keeps_stores: keep_stores };
    let wants = |part| parts.contains(&part);
    // First, while the data of the other parts takes no room on the disk.
    if wants(Part::Scale) || wants(Part::Billion) {
        chart::draw(&chart, &builds::scale(&bench, wants(Part::Billion)));
    }
    if wants(Part::Peers) {
        builds::peers(&bench);
    }
    if wants(Part::Levels) {
        builds::levels(&bench);
    }
    if wants(Part::Shapes) {
        builds::shapes(&bench);
    }
    if wants(Part::Text) {
        text::run(&bench, &python);
    }
    if wants(Part::Frames) {
        frames::run(&bench, &python);
    }
    if wants(Part::Postgres) {
        databases::table_to_store(&bench);
    }
    if wants(Part::Citus) {
        databases::citus(&bench);
    }
    if wants(Part::Density) {
        density::run(&bench, &python);
    }
    if wants(Part::Updates) {
        updates::against_the_build(&bench, false);
    }
    if wants(Part::KeyedUpdates) {
        updates::against_the_build(&bench, true);
    }
    if wants(Part::ManyUpdates) {
        updates::a_thousand(&bench);
    }
    if wants(Part::Questions) || wants(Part::Busy) {
        let project = questions::plot(&bench);
        if wants(Part::Questions) {
            questions::run(&bench, &python, &project);
        }
        if wants(Part::Busy) {
            questions::busy::run(&project);
        }
    }
    if wants(Part::RankLists) {
        questions::cost_of_rank_lists(&bench);
    }
    if wants(Part::Names) {
        questions::cost_of_names(&bench);
    }
    if wants(Part::Drawing) {
        drawing::run(&bench);
    }
}
