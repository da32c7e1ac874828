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
    seconds: f64,
    read: f64,
    written: f64,
}

/// Pods of one core each.
#[derive(Clone, Copy)]
struct Machines {
    pods: usize,
    job_start_seconds: f64,
    pod_bytes: f64,
    store_bytes: f64,
}

impl Machines {
    fn cluster(pods: usize) -> Self {
        let store_bytes = WORKER_BYTES * pods.div_ceil(PODS_PER_WORKER) as f64;
        Self { pods, job_start_seconds: JOB_START_SECONDS, pod_bytes: POD_BYTES, store_bytes }
    }

    /// Threads of one process, whose waits for the disk are in the logged times.
    fn local(cores: usize) -> Self {
        Self { pods: cores, job_start_seconds: 0.0, pod_bytes: f64::INFINITY, store_bytes: f64::INFINITY }
    }

    /// A pod is taken to do nothing else while it reads or writes.
    fn seconds_of(self, unit: &Unit) -> f64 {
        unit.seconds + (unit.read + unit.written) / self.pod_bytes
    }

    /// A Job in which each pod does every nth unit.
    fn dealt_out<'a>(self, units: impl Iterator<Item = &'a Unit>) -> f64 {
        let (mut busy, mut bytes) = (vec![0.0; self.pods], 0.0);
        for unit in units {
            busy[unit.number % self.pods] += self.seconds_of(unit);
            bytes += unit.read + unit.written;
        }
        self.job_start_seconds + busy.into_iter().fold(bytes / self.store_bytes, f64::max)
    }

    /// The lowest seams are dealt out, and the pod that finishes the last child of a seam goes on to that.
    fn merged(self, seams: &[Unit]) -> f64 {
        let by_node = BTreeMap::from_iter(seams.iter().map(|seam| (seam.number, seam)));
        let seams_below = |seam: &Unit| seam.children.iter().filter(|child| by_node.contains_key(child)).count();
        let parents =
            BTreeMap::from_iter(seams.iter().flat_map(|seam| seam.children.iter().map(move |child| (*child, seam))));
        let mut unfinished_below = BTreeMap::from_iter(seams.iter().map(|seam| (seam.number, seams_below(seam))));
        // Each pod's seams, the next one last, and when it has finished those before.
        let (mut queues, mut clocks) = (vec![Vec::new(); self.pods], vec![0.0; self.pods]);
        let lowest = Vec::from_iter(by_node.values().filter(|seam| seams_below(seam) == 0));
        lowest.into_iter().enumerate().rev().for_each(|(place, seam)| queues[place % self.pods].push(*seam));
        loop {
            let end_of_next = |pod: usize| Some((pod, clocks[pod] + self.seconds_of(queues[pod].last()?)));
            let Some((pod, end)) = (0..self.pods).filter_map(end_of_next).min_by(|a, b| a.1.total_cmp(&b.1)) else {
                return self.job_start_seconds + clocks.into_iter().fold(0.0, f64::max);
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
        // Every pod works out the partitioning for itself.
        let dividing: f64 = self.of_work("divide").iter().map(|unit| unit.seconds).sum();
        [
            dealt_out("ingest"),
            dividing + dealt_out("partition"),
            machines.dealt_out(self.of_work("sort").iter().chain(self.of_work("leaf"))),
            machines.merged(self.of_work("seam")),
            dealt_out("index"),
        ]
    }

    /// The real builds are on one core and on two.
    pub fn check(&self, real: [&Built; 2]) {
        table("The replay against real builds", &["Cores", "Real", "Replayed", "Replayed against real"]);
        for (cores, built) in (1..).zip(real) {
            let (real, replayed) = (built.run.seconds, self.phases(Machines::local(cores)).iter().sum::<f64>());
            println!("| {cores} | {real:.1} s | {replayed:.1} s | {:.2} times |", replayed / real);
        }
    }

    pub fn simulate(&self, rows: &str) {
        let columns = ["Cores", "Ingest", "Partition", "Cluster", "Merge", "Index", "All", "Efficiency"];
        table(&format!("{rows} rows on simulated pods"), &columns);
        let on_one: f64 = self.phases(Machines::cluster(1)).iter().sum();
        for pods in [1, 8, 64, 512] {
            let phases = self.phases(Machines::cluster(pods));
            let (all, cells) =
                (phases.iter().sum::<f64>(), phases.map(|seconds| format!("{seconds:.1} s")).join(" | "));
            println!("| {pods} | {cells} | {all:.0} s | {:.0}% |", 100.0 * on_one / all / pods as f64);
        }
    }
}
