//! Logs the time and the bytes of each piece of work, at the level debug. The benchmark replays them on many pods.

use std::time::Instant;

use ssv_layout::NodeId;

pub struct Stopwatch {
    work: &'static str,
    unit: usize,
    start: Instant,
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
        Self { work, unit, start: Instant::now() }
    }

    pub fn stop(self, bytes: Bytes) {
        self.stop_after(None, bytes);
    }

    /// For a seam, which needs what its children have left.
    pub fn stop_after(self, children: Option<[NodeId; 2]>, Bytes { read, written }: Bytes) {
        let ([low, high], seconds) =
            (children.map_or([None; 2], |both| both.map(Some)), self.start.elapsed().as_secs_f64());
        tracing::debug!(work = self.work, unit = self.unit, low, high, seconds, read, written, "done");
    }
}
