//! Logs the time and the bytes of each piece of work, at the level debug. The benchmark replays them on many pods.

use std::time::{Duration, Instant};

use rustix::time::{ClockId, clock_gettime};
use ssv_layout::NodeId;

pub struct Stopwatch {
    work: &'static str,
    unit: usize,
    start: Instant,
    processor_time_at_start: Duration,
}

/// What a piece of work took from the store, and gave to it.
#[derive(Clone, Copy, Default)]
pub struct Bytes {
    pub read: usize,
    pub written: usize,
}

impl Stopwatch {
    /// `unit` is the number by which the work is dealt to a process, or for a seam its node.
    pub fn start(work: &'static str, unit: usize) -> Self {
        Self { work, unit, start: Instant::now(), processor_time_at_start: processor_time() }
    }

    pub fn stop(self, bytes: Bytes) {
        self.stop_after(None, bytes);
    }

    /// For a seam, which needs what its children have left.
    pub fn stop_after(self, children: Option<[NodeId; 2]>, Bytes { read, written }: Bytes) {
        let ([low, high], seconds) =
            (children.map_or([None; 2], |both| both.map(Some)), self.start.elapsed().as_secs_f64());
        let processor_seconds = processor_time().saturating_sub(self.processor_time_at_start).as_secs_f64();
        tracing::debug!(
            work = self.work,
            unit = self.unit,
            low,
            high,
            seconds,
            processor_seconds,
            read,
            written,
            "done"
        );
    }
}

/// That of this thread. A unit has only one, unless the spec asks for fewer units at once than there are cores.
fn processor_time() -> Duration {
    clock_gettime(ClockId::ThreadCPUTime).try_into().unwrap_or_default()
}
