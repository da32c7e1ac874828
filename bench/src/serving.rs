//! Viewports over HTTP, on loopback.

use std::time::{Duration, Instant};

use rand::{RngExt, SeedableRng, rngs::SmallRng};
use ssv_testbed::{Project, Server};

use crate::{
    markdown::table,
    syn::{DENSE_SIDE, DENSE_START},
};

const LEVELS: i32 = 10;
pub const VIEWS_PER_LEVEL: usize = 4;
const COLD_TRACES: u64 = 20;
pub const CLIENTS: u64 = 64;
pub const LOAD_TIME: Duration = Duration::from_secs(60);

/// One viewport of a level. The plane runs from 0 to 1.
pub struct View {
    pub level: i32,
    pub centre: [f64; 2],
}

impl View {
    /// The least and the greatest.
    pub fn corners(&self) -> [[f64; 2]; 2] {
        [-1.0, 1.0].map(|sign| self.centre.map(|centre| centre + sign * half_viewport(self.level)))
    }

    /// As parameters of a request.
    pub fn bounds(&self) -> String {
        let [[x_min, y_min], [x_max, y_max]] = self.corners();
        format!("xMin={x_min}&xMax={x_max}&yMin={y_min}&yMax={y_max}")
    }

    pub fn path(&self) -> String {
        format!("/v1/marks?level={}&{}", self.level, self.bounds())
    }
}

fn half_viewport(level: i32) -> f64 {
    0.5 / 2f64.powi(level)
}

/// The paper's trace: into the densest region, down to the deepest level and back, panning half a viewport at a time.
pub fn trace(seed: u64) -> Vec<View> {
    let mut random = SmallRng::seed_from_u64(seed);
    let target = random.random::<[f64; 2]>().map(|share| DENSE_START + DENSE_SIDE * share);
    let mut views = Vec::new();
    for level in (0..LEVELS).chain((0..LEVELS - 1).rev()) {
        let (half, direction) = (half_viewport(level), random.random_range(0.0..std::f64::consts::TAU).sin_cos());
        for pans in (0..VIEWS_PER_LEVEL).rev() {
            let away = [direction.0, direction.1].map(|share| share * half * pans as f64);
            views.push(View { level, centre: [0, 1].map(|axis| (target[axis] + away[axis]).clamp(half, 1.0 - half)) });
        }
    }
    views
}

pub fn percentile(times: &mut [f64], percent: usize) -> f64 {
    times.sort_by(f64::total_cmp);
    times[times.len() * percent / 100]
}

pub fn start_fetcher(project: &Project, options: &[&str]) -> Server {
    let server = project.start("fetcher", options);
    server.wait_for("/readyz", |reply| reply.status == 200);
    server
}

/// How many milliseconds a request takes, or None if it fails.
pub fn time(server: &Server, path: &str) -> Option<f64> {
    let start = Instant::now();
    (server.get(path).status == 200).then(|| start.elapsed().as_secs_f64() * 1000.0)
}

fn report(name: &str, times: Vec<Option<f64>>, rest: &str) {
    let mut served: Vec<f64> = times.iter().flatten().copied().collect();
    let [median, p95, p99] = [50, 95, 99].map(|percent| percentile(&mut served, percent));
    let errors = times.len() - served.len();
    println!("| {name} | {} | {errors} | {median:.2} ms | {p95:.2} ms | {p99:.2} ms | {rest} |", times.len());
}

pub fn measure(title: &str, project: &Project, options: &[&str]) {
    let start = || start_fetcher(project, options);
    let columns = ["Load", "Requests", "Errors", "Median", "p95", "p99", "Viewports a second", "Peak memory"];
    table(&format!("Serving 100M rows from {title}"), &columns);
    let cold = (0..COLD_TRACES).flat_map(|seed| {
        let server = start();
        trace(seed).iter().map(|view| time(&server, &view.path())).collect::<Vec<_>>()
    });
    report("one client, a new fetcher for each trace", cold.collect(), " | ");

    let (server, began) = (start(), Instant::now());
    let client = |number: u64| {
        let views = (0..).flat_map(|round| trace(round * CLIENTS + number));
        views.take_while(|_| began.elapsed() < LOAD_TIME).map(|view| time(&server, &view.path())).collect::<Vec<_>>()
    };
    let times: Vec<_> = std::thread::scope(|scope| {
        let clients: Vec<_> = (0..CLIENTS).map(|number| scope.spawn(move || client(number))).collect();
        clients.into_iter().flat_map(|client| client.join().unwrap()).collect()
    });
    let rate = times.len() as f64 / began.elapsed().as_secs_f64();
    report(
        &format!("{CLIENTS} clients, never the same trace"),
        times,
        &format!("{rate:.0} | {:.0} MB", peak_megabytes(&server)),
    );
}

pub fn peak_megabytes(server: &Server) -> f64 {
    let status = std::fs::read_to_string(format!("/proc/{}/status", server.process.id())).unwrap();
    let kibibytes =
        status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.trim().strip_suffix(" kB")?.parse::<f64>().ok());
    kibibytes.unwrap() * 1024.0 / 1e6
}
