//! Times one build.

use std::{
    io::{self, BufRead, BufReader},
    path::PathBuf,
    process::{Command, Stdio},
    time::Instant,
};

use serde_json::{Value, json};
use ssv_testbed::Project;
use wait4::Wait4;

use crate::syn::{self, Shape};

pub const MILLION: u64 = 1_000_000;

pub struct Bench {
    pub program: PathBuf,
    pub cache: PathBuf,
    pub shrink: u64,
    pub keeps_stores: bool,
}

/// How a build differs from a plain `ssv build`.
#[derive(Clone, Copy, Default)]
pub struct Setup<'a> {
    pub options: &'a [&'a str],
    pub on_one_core: bool,
    /// As pods do. A build does so where it has no folder for temporary files.
    pub stages_in_the_database: bool,
    /// What to log, as JSON lines.
    pub log: Option<&'a str>,
    /// It gets each line of the log as it is written.
    pub watch: Option<&'a (dyn Fn(&str) + Sync)>,
}

pub struct Measured {
    pub seconds: f64,
    /// On all cores together, in the program and in the kernel.
    pub processor_seconds: f64,
    pub peak_megabytes: f64,
    pub stdout: String,
    pub stderr: String,
}

pub struct Built {
    pub project: Project,
    pub run: Measured,
    /// The size of the embedded store, or 0 for a build into a database.
    pub store_megabytes: f64,
}

impl Built {
    /// Frees the store's disk and page cache for the next build.
    pub fn without_store(self) -> Self {
        std::fs::remove_file(self.project.path("plot.ssv")).ok();
        self
    }

    /// The name and seconds of each phase, from the build's summary.
    pub fn phases(&self) -> Vec<(String, f64)> {
        let phase = |line: &str| {
            let (name, seconds) = line.strip_suffix(" s")?.trim().split_once(' ')?;
            Some((name.to_owned(), seconds.trim().parse().ok()?))
        };
        self.run.stdout.lines().filter_map(phase).collect()
    }
}

impl Bench {
    /// A plot of generated rows with ten levels, marks of 80 px and counts only.
    pub fn spec(&self, shape: Shape, rows: u64) -> Value {
        let files = syn::parquet(&self.cache, shape, rows / self.shrink).join("*.parquet");
        json!({
            "data": {"files": [files]},
            "layout": {"xAxis": {"field": "x"}, "yAxis": {"field": "y"}, "importance": {"field": "z"}},
            "marks": {"cluster": {"config": {"width": 80, "height": 80}}},
            "config": {"levels": 10},
        })
    }

    /// 3M real flights, from the npm package vega-datasets.
    pub fn flights(&self) -> PathBuf {
        self.cache.join("node_modules/vega-datasets/data/flights-3m.parquet")
    }

    pub fn build(&self, spec: &Value, options: &[&str]) -> Built {
        self.build_with(spec, Setup { options, ..Setup::default() })
    }

    pub fn build_with(&self, spec: &Value, setup: Setup) -> Built {
        let project = Project::new(&self.program);
        let mut command = Command::new("env");
        if setup.on_one_core {
            command.args(["taskset", "--cpu-list", "0"]);
        }
        if setup.stages_in_the_database {
            command.env("TMPDIR", "/nonexistent");
        }
        if let Some(filter) = setup.log {
            command.env("SSV_LOG", filter).env("SSV_LOG_FORMAT", "json");
        }
        command.arg(&self.program).arg("build").arg(project.write_spec("syn", spec).path("plot.yaml"));
        let run = measure_watching(command.args(setup.options), setup.watch.unwrap_or(&|_| {}));
        let store_megabytes = project.path("plot.ssv").metadata().map_or(0.0, |file| file.len() as f64 / 1e6);
        Built { project, run, store_megabytes }
    }

    /// For a part that only times the fetcher. A kept store lies in the cache, where `ssv build` finds it up to date.
    pub fn build_or_reuse(&self, name: &str, spec: &Value) -> Project {
        let project = Project::new(&self.program);
        if self.keeps_stores {
            let kept = self.cache.join(format!("{name}-{}.ssv", self.shrink));
            std::os::unix::fs::symlink(std::path::absolute(kept).unwrap(), project.path("plot.ssv")).unwrap();
        }
        measure(&mut project.write_spec("syn", spec).command(&["build", "plot.yaml"]));
        project
    }

    /// Builds three times, and returns the run with the median time.
    pub fn typical(&self, build: impl Fn() -> Built) -> Built {
        median(Vec::from([(); 3].map(|()| build().without_store())))
    }
}

/// The run with the median time.
pub fn median(mut runs: Vec<Built>) -> Built {
    runs.sort_by(|a, b| a.run.seconds.total_cmp(&b.run.seconds));
    runs.swap_remove(runs.len() / 2)
}

pub fn measure(command: &mut Command) -> Measured {
    measure_watching(command, |_| {})
}

/// `watch` gets each line of the standard error as it is written.
fn measure_watching(command: &mut Command, watch: impl Fn(&str) + Send) -> Measured {
    // Flush what earlier runs wrote, so that this one does not pay for it.
    Command::new("sync").status().unwrap();
    // A child inherits its parent's peak memory, so reset ours first.
    std::fs::write("/proc/self/clear_refs", "5").unwrap();
    let start = Instant::now();
    #[allow(clippy::zombie_processes, reason = "wait4 reaps it")]
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    // Both at once, because a child that has filled either pipe waits.
    let errors = BufReader::new(child.stderr.take().unwrap()).lines().map(Result::unwrap);
    let (stdout, stderr) = std::thread::scope(|scope| {
        let stderr =
            scope.spawn(move || errors.inspect(|line| watch(line)).map(|line| line + "\n").collect::<String>());
        (io::read_to_string(child.stdout.take().unwrap()).unwrap(), stderr.join().unwrap())
    });
    let ended = child.wait4().unwrap();
    assert!(ended.status.success(), "{command:?}: {stderr}");
    Measured {
        seconds: start.elapsed().as_secs_f64(),
        peak_megabytes: ended.rusage.maxrss as f64 / 1e6,
        processor_seconds: (ended.rusage.utime + ended.rusage.stime).as_secs_f64(),
        stdout,
        stderr,
    }
}
