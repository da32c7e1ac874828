//! Replays the logged units of a build on pods that the machine does not have. It deals them out as the phases do.

use std::collections::BTreeMap;

use serde_json::Value;

use crate::{markdown::table, run::Built};

/// What a build must log for this.
pub const LOG: &str = "ssv_job_runner::stopwatch=debug";

/// Whether a line of that log is of the cluster phase.
pub fn is_of_a_leaf(line: &str) -> bool {
    serde_json::from_str::<Value>(line).is_ok_and(|line| line["work"] == "leaf")
}

const MEGABYTE: f64 = 1e6;

/// From the end of one Job to the start of the next one's programs, with the image on every node.
const JOB_START_SECONDS: f64 = 2.0;

/// The network of each pod, a second. That is 1 Gbit.
const POD_BYTES: f64 = 125.0 * MEGABYTE;

/// The disk of each worker of the store, a second, and the pods that share one.
const WORKER_BYTES: f64 = 500.0 * MEGABYTE;
const PODS_PER_WORKER: usize = 4;

struct Unit {
    number: usize,
    children: Vec<usize>,
    /// With its waits for the disk of the machine that built it.
    seconds: f64,
    processor_seconds: f64,
    read: f64,
    written: f64,
}

#[derive(Clone, Copy)]
enum Machines {
    /// Pods of one core each. Their waits follow from the bytes that they move.
    Pods(usize),
    /// Threads of one process, which wait for the disk as long as the log says.
    Threads(usize),
}

impl Machines {
    fn count(self) -> usize {
        let (Self::Pods(count) | Self::Threads(count)) = self;
        count
    }

    fn job_start_seconds(self) -> f64 {
        if let Self::Pods(_) = self { JOB_START_SECONDS } else { 0.0 }
    }

    /// How long the store's disks take for these bytes, at the least.
    fn store_seconds(self, bytes: f64) -> f64 {
        if let Self::Pods(pods) = self { bytes / (WORKER_BYTES * pods.div_ceil(PODS_PER_WORKER) as f64) } else { 0.0 }
    }

    /// A pod is taken to do nothing else while it reads or writes.
    fn seconds_of(self, unit: &Unit) -> f64 {
        match self {
            Self::Pods(_) => unit.processor_seconds + (unit.read + unit.written) / POD_BYTES,
            Self::Threads(_) => unit.seconds,
        }
    }

    /// A Job in which each pod does every nth unit.
    fn dealt_out<'a>(self, units: impl Iterator<Item = &'a Unit>) -> f64 {
        let (mut busy, mut bytes) = (vec![0.0; self.count()], 0.0);
        for unit in units {
            busy[unit.number % self.count()] += self.seconds_of(unit);
            bytes += unit.read + unit.written;
        }
        self.job_start_seconds() + busy.into_iter().fold(self.store_seconds(bytes), f64::max)
    }

    /// Each pod has a stretch of the lowest seams, and the pod that finishes the last child of a seam goes on to that.
    fn merged(self, seams: &[Unit]) -> f64 {
        let by_node = BTreeMap::from_iter(seams.iter().map(|seam| (seam.number, seam)));
        let seams_below = |seam: &Unit| seam.children.iter().filter(|child| by_node.contains_key(child)).count();
        let parents =
            BTreeMap::from_iter(seams.iter().flat_map(|seam| seam.children.iter().map(move |child| (*child, seam))));
        let mut unfinished_below = BTreeMap::from_iter(seams.iter().map(|seam| (seam.number, seams_below(seam))));
        // Each pod's seams, the next one last, and when it has finished those before.
        let (mut queues, mut clocks) = (vec![Vec::new(); self.count()], vec![0.0; self.count()]);
        let lowest = Vec::from_iter(by_node.values().filter(|seam| seams_below(seam) == 0));
        for (place, seam) in lowest.iter().enumerate().rev() {
            queues[place * self.count() / lowest.len()].push(**seam);
        }
        loop {
            let end_of_next = |pod: usize| Some((pod, clocks[pod] + self.seconds_of(queues[pod].last()?)));
            let Some((pod, end)) = (0..self.count()).filter_map(end_of_next).min_by(|a, b| a.1.total_cmp(&b.1)) else {
                return self.job_start_seconds() + clocks.into_iter().fold(0.0, f64::max);
            };
            clocks[pod] = end;
            if let Some(parent) = parents.get(&queues[pod].pop().unwrap().number) {
                let left = unfinished_below.get_mut(&parent.number).unwrap();
                *left -= 1;
                queues[pod].extend((*left == 0).then_some(*parent));
            }
        }
    }
}

/// The units of a build, by their kind of work.
pub struct Recording(BTreeMap<String, Vec<Unit>>);

impl Recording {
    /// `source_bytes` is the size of the files, which ingest does not log.
    pub fn of(built: &Built, source_bytes: u64) -> Self {
        let mut units = BTreeMap::<String, Vec<Unit>>::new();
        for line in built.run.stderr.lines().filter_map(|line| serde_json::from_str::<Value>(line).ok()) {
            let number = |name: &str| line[name].as_f64();
            units.entry(line["work"].as_str().unwrap().into()).or_default().push(Unit {
                number: number("unit").unwrap() as usize,
                children: ["low", "high"].into_iter().filter_map(number).map(|node| node as usize).collect(),
                seconds: number("seconds").unwrap(),
                processor_seconds: number("processor_seconds").unwrap(),
                read: number("read").unwrap(),
                written: number("written").unwrap(),
            });
        }
        let ingest = units.get_mut("ingest").expect("the build logged its units");
        let bytes_each = source_bytes as f64 / ingest.len() as f64;
        ingest.iter_mut().for_each(|unit| unit.read = bytes_each);
        Self(units)
    }

    fn of_work(&self, work: &str) -> &[Unit] {
        self.0.get(work).map_or(&[], Vec::as_slice)
    }

    fn phases(&self, machines: Machines) -> [f64; 5] {
        let dealt_out = |work: &str| machines.dealt_out(self.of_work(work).iter());
        // These two log no bytes, so they count with their waits. Every pod works out the partitioning for itself.
        let serial = |work: &str| self.of_work(work).iter().map(|unit| unit.seconds).sum::<f64>();
        [
            dealt_out("ingest"),
            serial("divide") + dealt_out("partition"),
            machines.dealt_out(self.of_work("sort").iter().chain(self.of_work("leaf"))),
            machines.merged(self.of_work("seam")),
            machines.job_start_seconds() + serial("index"),
        ]
    }

    /// The real builds are on one core and on two.
    pub fn check(&self, real: [&Built; 2]) {
        table("The replay against real builds", &["Cores", "Real", "Replayed", "Replayed against real"]);
        for (cores, built) in (1..).zip(real) {
            let (real, replayed) = (built.run.seconds, self.phases(Machines::Threads(cores)).iter().sum::<f64>());
            println!("| {cores} | {real:.1} s | {replayed:.1} s | {:.2} times |", replayed / real);
        }
    }

    pub fn simulate(&self, rows: &str) {
        let columns = ["Cores", "Ingest", "Partition", "Cluster", "Merge", "Index", "All", "Efficiency"];
        table(&format!("{rows} rows on simulated pods"), &columns);
        let on_one: f64 = self.phases(Machines::Pods(1)).iter().sum();
        for pods in [1, 8, 64, 512] {
            let phases = self.phases(Machines::Pods(pods));
            let (all, cells) =
                (phases.iter().sum::<f64>(), phases.map(|seconds| format!("{seconds:.1} s")).join(" | "));
            println!("| {pods} | {cells} | {all:.0} s | {:.0}% |", 100.0 * on_one / all / pods as f64);
        }
    }
}
