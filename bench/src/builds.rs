//! From Parquet files to an embedded store.

use std::{
    fs::File,
    io::{BufWriter, Write},
    process::Command,
};

use serde_json::{Value, json};

use crate::{
    markdown::table,
    replay::{self, Recording},
    run::{Bench, Built, MILLION, Measured, Setup, measure, median},
    serving,
    syn::{self, Shape},
};

const ROWS: u64 = 10 * MILLION;

/// In each round, the peer runs once and each compared build several times.
const ROUNDS: usize = 3;
const TURNS_PER_ROUND: usize = 3;

fn report(name: &str, built: &Built, comparison: String) {
    let (run, disk) = (&built.run, built.store_megabytes);
    println!("| {name} | {:.1} s | {:.0} MB | {disk:.0} MB | {comparison} |", run.seconds, run.peak_megabytes);
}

fn with_details(mut spec: Value, measured: &str, listed: &[&str]) -> Value {
    spec["marks"]["cluster"]["aggregate"] = json!({"measures": [{"field": measured, "function": "avg"}]});
    spec["marks"]["hover"] = json!({"rankList": {"topK": 3, "fields": listed}, "boundary": "convexHull"});
    spec
}

/// The builds take turns with each other and with the peer, so that a slow minute of the machine hits all alike.
pub fn peers(bench: &Bench) {
    let spec = bench.spec(Shape::Plain, ROWS);
    let (with_details, mut without_levels) = (with_details(spec.clone(), "z", &["id"]), spec.clone());
    without_levels["config"] = json!({});
    let (mut peer, mut alone, mut runs) = (Vec::new(), Vec::new(), [(); 3].map(|()| Vec::new()));
    for _ in 0..ROUNDS {
        peer.push(supercluster(bench));
        alone.push(bench.build_with(&spec, Setup { on_one_core: true, ..Setup::default() }).without_store());
        for _ in 0..TURNS_PER_ROUND {
            for (runs, spec) in runs.iter_mut().zip([&spec, &without_levels, &with_details]) {
                runs.push(bench.build(spec, &[]).without_store());
            }
        }
    }
    peer.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
    let (peer, alone, [plain, automatic, detailed]) = (&peer[ROUNDS / 2], median(alone), runs.map(median));

    table("SYN 10M", &["Build", "Time", "Peak memory", "Store", "Comparison"]);
    println!("| supercluster's `load` | {:.1} s | {:.0} MB | | |", peer.seconds, peer.peak_megabytes);
    let against_peer = |built: &Built| format!("{:.1} times as fast as supercluster", peer.seconds / built.run.seconds);
    report("counts only", &plain, against_peer(&plain));
    report("a measure, top 3 and hulls", &detailed, against_peer(&detailed));
    let against_one = alone.run.seconds / plain.run.seconds;
    report("counts only, one core", &alone, format!("all cores are {against_one:.2} times as fast"));
    let against_ten = automatic.run.seconds / plain.run.seconds;
    report("counts only, the default number of levels", &automatic, format!("{against_ten:.2} times as long as ten"));
}

pub fn levels(bench: &Bench) {
    table("SYN 10M by the number of levels", &["Levels", "Time", "Peak memory", "Store", "Against ten"]);
    let mut spec = bench.spec(Shape::Plain, ROWS);
    let ten = bench.typical(|| bench.build(&spec, &[]));
    for levels in 1..=20 {
        spec["config"]["levels"] = json!(levels);
        let built = bench.build(&spec, &[]);
        report(&levels.to_string(), &built, format!("{:.2} times the time", built.run.seconds / ten.run.seconds));
    }
}

/// Counts only the time in supercluster's `load`, but the memory of its whole process.
fn supercluster(bench: &Bench) -> Measured {
    let path = bench.cache.join("positions");
    let mut file = BufWriter::new(File::create(&path).unwrap());
    for [x, y, _] in syn::all(Shape::Plain, ROWS / bench.shrink) {
        file.write_all([x, y].map(f64::to_ne_bytes).as_flattened()).unwrap();
    }
    file.flush().unwrap();
    let run = measure(
        Command::new("node").arg("--max-old-space-size=12000").arg(bench.cache.join("supercluster.mjs")).arg(path),
    );
    Measured { seconds: run.stdout.trim().parse().unwrap(), ..run }
}

pub fn shapes(bench: &Bench) {
    table("Other shapes", &["Rows", "Time", "Peak memory", "Store", "Against plain SYN"]);
    let mut along_x = bench.spec(Shape::Plain, ROWS);
    let plain = bench.build(&along_x, &[]);
    report("SYN 10M", &plain, String::new());
    let again = measure(&mut plain.project.command(&["build", "plot.yaml", "--rebuild"]));
    let (seconds, ratio) = (again.seconds, again.seconds / plain.run.seconds);
    println!(
        "| again, in the same store | {seconds:.1} s | {:.0} MB | | {ratio:.2} times the time |",
        again.peak_megabytes
    );
    let plain = plain.without_store();
    along_x["layout"]["importance"]["field"] = json!("x");
    let hard = [
        ("importance equal to x", along_x),
        ("sorted by x", bench.spec(Shape::SortedByX, ROWS)),
        ("90% on five positions", bench.spec(Shape::Stacked, ROWS)),
        ("all on one line", bench.spec(Shape::OnOneLine, ROWS)),
    ];
    for (name, spec) in hard {
        let built = bench.build(&spec, &[]);
        report(name, &built, format!("{:.2} times the time", built.run.seconds / plain.run.seconds));
    }
    let wide = with_details(bench.spec(Shape::Wide, 2 * MILLION), "z", &["text"]);
    report("2M rows with 1 kB of text, top 3 and hulls", &bench.build(&wide, &[]), String::new());

    let mut flights = with_details(bench.spec(Shape::Plain, ROWS), "delay", &["date", "origin", "destination"]);
    flights["data"]["files"] = json!([bench.flights()]);
    flights["layout"] =
        json!({"xAxis": {"field": "distance"}, "yAxis": {"field": "delay"}, "importance": {"field": "date"}});
    report("3M real flights, a measure, top 3 and hulls", &bench.build(&flights, &[]), String::new());
}

/// Returns the rows and the seconds of each build, for the chart.
pub fn scale(bench: &Bench, with_billion: bool) -> Vec<(u64, f64)> {
    table("Scale", &["Rows", "Time", "Peak memory", "Store", "Against 10M"]);
    let (mut times, base) = (Vec::new(), bench.typical(|| bench.build(&bench.spec(Shape::Plain, ROWS), &[])));
    // The billion is built first, while the disk has the most room.
    let billion = with_billion.then(|| build_the_billion(bench));
    let mut compare = |rows: u64, built: &Built| {
        report(
            &format!("{}M", rows / MILLION),
            built,
            format!("{:.1} times the time", built.run.seconds / base.run.seconds),
        );
        times.push((rows / bench.shrink, built.run.seconds));
    };
    compare(MILLION, &bench.build(&bench.spec(Shape::Plain, MILLION), &[]));
    compare(ROWS, &base);
    let spec = bench.spec(Shape::Plain, 100 * MILLION);
    let large = bench.build_with(&spec, Setup { log: Some(replay::LOG), ..Setup::default() });
    compare(100 * MILLION, &large);
    if let Some((built, _)) = &billion {
        compare(1000 * MILLION, built);
        compare_phases(&large, built);
    }
    let on_one_core = bench.build_with(&spec, Setup { on_one_core: true, ..Setup::default() }).without_store();
    let recording = Recording::of(&large, source_bytes(bench, 100 * MILLION));
    recording.check([&on_one_core, &large]);
    match &billion {
        Some((_, recording)) => recording.simulate("A billion"),
        None => recording.simulate("100M"),
    }
    serving::measure("the embedded store", &large.project, &[]);
    times
}

fn compare_phases(large: &Built, billion: &Built) {
    table("The billion by phase", &["Phase", "100M", "A billion", "Against 100M"]);
    let report = |name: &str, large: f64, billion: f64| {
        println!("| {name} | {large:.1} s | {billion:.1} s | {:.1} times |", billion / large);
    };
    for ((name, of_large), (_, of_billion)) in large.phases().into_iter().zip(billion.phases()) {
        report(&name, of_large, of_billion);
    }
    report("processor time", large.run.processor_seconds, billion.run.processor_seconds);
}

/// Its files are deleted when the store begins to grow, so that the disk need not hold both. Any earlier, deleting them
/// would slow down the phases that wait for the disk.
fn build_the_billion(bench: &Bench) -> (Built, Recording) {
    let rows = 1000 * MILLION;
    let (files, bytes) = (syn::parquet(&bench.cache, Shape::Plain, rows / bench.shrink), source_bytes(bench, rows));
    let delete_files = |line: &str| {
        if replay::is_of_a_leaf(line) && files.exists() {
            std::fs::remove_dir_all(&files).unwrap();
        }
    };
    let setup = Setup { log: Some(replay::LOG), watch: Some(&delete_files), ..Setup::default() };
    let built = bench.build_with(&bench.spec(Shape::Plain, rows), setup);
    let recording = Recording::of(&built, bytes);
    (built.without_store(), recording)
}

fn source_bytes(bench: &Bench, rows: u64) -> u64 {
    let files = syn::parquet(&bench.cache, Shape::Plain, rows / bench.shrink).read_dir().unwrap();
    files.map(|file| file.unwrap().metadata().unwrap().len()).sum()
}
