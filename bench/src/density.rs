//! What the density adds to a build, and views of it against Datashader's.

use std::{path::Path, process::Command, time::Instant};

use serde_json::{Value, json};
use ssv_testbed::Server;

use crate::{
    markdown::table,
    run::{Bench, Built, MILLION, Setup, measure},
    serving::{self, View, percentile},
    syn::{self, Shape},
};

const CELLS: u32 = 1000;
const COLD_TRACES: u64 = 4;

/// At this zoom, the viewport of level 0 is 1024 cells wide.
const TOP_ZOOM: i32 = 10;

/// The square of `CELLS` cells a side around the centre of a view.
struct Cells {
    zoom: i32,
    first: [u32; 2],
}

impl Cells {
    fn of(view: &View) -> Self {
        let zoom = TOP_ZOOM + view.level;
        Self { zoom, first: view.centre.map(|share| (share * 2f64.powi(zoom)) as u32 - CELLS / 2) }
    }

    fn path(&self, options: &str) -> String {
        let (zoom, [x, y], [x_last, y_last]) = (self.zoom, self.first, self.first.map(|first| first + CELLS - 1));
        format!("/v1/density?xZoom={zoom}&yZoom={zoom}&xFirst={x}&xLast={x_last}&yFirst={y}&yLast={y_last}&{options}")
    }

    fn bounds(&self) -> [f64; 4] {
        let [x, y] = self.first;
        [x, x + CELLS, y, y + CELLS].map(|index| f64::from(index) / 2f64.powi(self.zoom))
    }
}

/// Milliseconds along the traces.
struct Times {
    median: f64,
    p95: f64,
    /// The fetcher's processor time for a view, on average.
    processor: f64,
    peak_megabytes: f64,
}

pub fn run(bench: &Bench, python: &Path) {
    let build = |rows: u64, has_classes: bool| {
        let mut spec = bench.spec(Shape::Classed, rows);
        if has_classes {
            spec["marks"]["cluster"]["aggregate"] = json!({"dimensions": [{"field": "class"}]});
        }
        bench.build_with(&spec, Setup { log: Some("ssv_job_runner::node::density=debug"), ..Setup::default() })
    };
    let (small, large, classed) = (build(10 * MILLION, false), build(100 * MILLION, false), build(100 * MILLION, true));
    table("The density in a build", &["SYN", "Time", "Processor time", "Added by the density", "Its bytes a row"]);
    report_build("10M", &small, 10 * MILLION / bench.shrink);
    report_build("100M", &large, 100 * MILLION / bench.shrink);
    report_build("100M, five classes", &classed, 100 * MILLION / bench.shrink);

    let peer = datashader(bench, python);
    let [counts, classes] = ["count", "count_cat"].map(|name| {
        percentile(&mut Vec::from_iter(peer[name].as_array().unwrap().iter().filter_map(Value::as_f64)), 50)
    });
    let columns = ["Views", "Median", "p95", "Processor time", "Peak memory", "Comparison"];
    table("Density views of 1000 by 1000 cells", &columns);
    println!("| Datashader's `count`, 100M | {counts:.0} ms | | | | |");
    println!("| Datashader's `count_cat`, 100M | {classes:.0} ms | | | | |");
    let report = |name: &str, times: &Times, comparison: String| {
        let Times { median, p95, processor, peak_megabytes } = times;
        println!(
            "| {name} | {median:.1} ms | {p95:.1} ms | {processor:.1} ms | {peak_megabytes:.0} MB | {comparison} |"
        );
    };
    let against_peer = |name: &str, times: &Times, peer: f64| {
        report(name, times, format!("p95 is {:.1} times as fast as Datashader's median", peer / times.p95));
    };
    let plain = cold_views(&large, "format=packed", "identity");
    against_peer("100M", &plain, counts);
    against_peer("100M, compressed with zstd", &cold_views(&large, "format=packed", "zstd"), counts);
    against_peer("100M, as Arrow", &cold_views(&large, "format=arrow&fields=xIndex,yIndex,count", "identity"), counts);
    against_peer("100M, five classes", &cold_views(&classed, "format=packed&byGroup=true", "identity"), classes);
    let fewer = cold_views(&small, "format=packed", "identity");
    report("10M", &fewer, format!("at 100M, p95 is {:.2} times as long", plain.p95 / fewer.p95));

    table("The density's first view of 100M rows", &["Cells", "zstd", "gzip"]);
    report_first_view("1024 by 1024", &large, "xZoom=10&yZoom=10");
    report_first_view("1024 by 1024, five classes", &classed, "xZoom=10&yZoom=10&byGroup=true");
    report_first_view("512 by 512, five classes", &classed, "xZoom=9&yZoom=9&byGroup=true");
}

/// Each partition logs the time and the bytes of its density. Two whole builds would differ by more than that by chance.
fn report_build(name: &str, Built { run, .. }: &Built, rows: u64) {
    let logged = |member: &str| -> f64 {
        run.stderr.lines().filter_map(|line| serde_json::from_str::<Value>(line).ok()?[member].as_f64()).sum()
    };
    let (seconds, bytes) = (logged("seconds"), logged("bytes"));
    assert!(bytes > 0.0, "no partition logged its density: {}", run.stderr);
    let added = 100.0 * seconds / (run.processor_seconds - seconds);
    let bytes_a_row = bytes / rows as f64;
    println!("| {name} | {:.1} s | {:.1} s | {added:.1}% | {bytes_a_row:.2} |", run.seconds, run.processor_seconds);
}

/// One view of each step down and up the first trace, since each takes Datashader about half a second.
fn datashader(bench: &Bench, python: &Path) -> Value {
    let views = serving::trace(0).into_iter().step_by(serving::VIEWS_PER_LEVEL).map(|view| Cells::of(&view).bounds());
    let mut command = Command::new(python);
    command.arg("-c").arg(include_str!("../datashader_views.py"));
    command.arg(syn::parquet(&bench.cache, Shape::Classed, 100 * MILLION / bench.shrink));
    serde_json::from_str(&measure(command.arg(json!(Vec::from_iter(views)).to_string())).stdout).unwrap()
}

fn cold_views(built: &Built, options: &str, coding: &str) -> Times {
    let (mut times, mut seconds, mut peak_megabytes) = (Vec::new(), 0.0, 0f64);
    for seed in 0..COLD_TRACES {
        let server = serving::start_fetcher(&built.project, &[]);
        let before = processor_seconds(&server);
        for view in serving::trace(seed) {
            let start = Instant::now();
            let reply = server.request("GET", &Cells::of(&view).path(options), &[("accept-encoding", coding)]);
            times.push(start.elapsed().as_secs_f64() * 1000.0);
            assert_eq!(reply.status, 200, "{}", reply.text());
        }
        seconds += processor_seconds(&server) - before;
        peak_megabytes = peak_megabytes.max(serving::peak_megabytes(&server));
    }
    let processor = seconds * 1000.0 / times.len() as f64;
    Times { median: percentile(&mut times, 50), p95: percentile(&mut times, 95), processor, peak_megabytes }
}

fn processor_seconds(server: &Server) -> f64 {
    const TICKS_A_SECOND: f64 = 100.0;
    let stat = std::fs::read_to_string(format!("/proc/{}/stat", server.process.id())).unwrap();
    // The 14th and 15th fields are the time in the program and in the kernel.
    stat.split(' ').skip(13).take(2).map(|ticks| ticks.parse::<f64>().unwrap()).sum::<f64>() / TICKS_A_SECOND
}

fn report_first_view(name: &str, built: &Built, options: &str) {
    let server = serving::start_fetcher(&built.project, &[]);
    let [zstd, gzip] = ["zstd", "gzip"].map(|coding| {
        let reply =
            server.request("GET", &format!("/v1/density?format=packed&{options}"), &[("accept-encoding", coding)]);
        assert_eq!(reply.header("content-encoding"), coding);
        reply.body.len() as f64 / 1e6
    });
    println!("| {name} | {zstd:.2} MB | {gzip:.2} MB |");
}
