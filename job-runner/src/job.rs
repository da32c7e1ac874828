//! What one process needs for its part in a build.

use std::{
    sync::{
        Mutex, PoisonError,
        atomic::{AtomicUsize, Ordering},
    },
    thread::ScopedJoinHandle,
};

use ssv_crds::{BuildPhase, PlotSpec, ScalableScatterplot};
use ssv_store::{BuildId, Store};

use crate::{Error, Result, SourceSettings, staging::Staging};

/// Hears how a build is going.
pub trait Progress: Sync {
    /// Another process is building in this store.
    fn waiting(&self) {}
    /// `total` is how far `advance` will get, where that is known.
    fn start(&self, _phase: BuildPhase, _total: Option<u64>) {}
    fn advance(&self, _steps: u64) {}
    /// Something about the source that the user should know, such as a guess.
    fn note(&self, _note: &str) {}
}

/// This process does every `count`th unit of work, starting with `index`.
#[derive(Clone, Copy, Debug)]
pub struct Share {
    pub index: usize,
    pub count: usize,
}

impl Share {
    pub const ALL: Self = Self { index: 0, count: 1 };

    pub(crate) fn of(self, units: usize) -> Vec<usize> {
        (self.index..units).step_by(self.count.max(1)).collect()
    }

    /// As many units, but ones that follow each other.
    pub(crate) fn stretch_of(self, units: usize) -> Vec<usize> {
        (0..units).filter(|unit| unit * self.count.max(1) / units == self.index).collect()
    }
}

/// One process's part in a build.
pub struct Job<'a> {
    pub plot: &'a ScalableScatterplot,
    pub source: &'a SourceSettings,
    pub store: &'a dyn Store,
    pub build: BuildId,
    /// How many units of work this process holds in memory at once.
    pub units_at_once: usize,
    pub progress: &'a dyn Progress,
}

impl Job<'_> {
    pub(crate) fn spec(&self) -> &PlotSpec {
        &self.plot.spec
    }

    pub(crate) fn staging(&self) -> Staging<'_> {
        Staging { store: self.store, build: &self.build }
    }

    /// Returns once every unit is done, without waiting for other processes: after its own share, it goes through the
    /// others. `work` must pass over a unit that has its receipt.
    pub(crate) fn for_all_units(
        &self,
        share: Share,
        units: usize,
        work: impl Fn(usize) -> Result<()> + Sync,
    ) -> Result<()> {
        let own = share.of(units);
        let others =
            (0..units).map(|step| (share.index + step) % units).filter(|unit| own.binary_search(unit).is_err());
        self.for_each_unit(&own.iter().copied().chain(others).collect::<Vec<_>>(), work)
    }

    /// Works on `units_at_once` units at a time, each in a thread pool of its own. In one shared pool, a waiting thread
    /// could pick up a second unit and hold both in memory, and a unit's data would move between the cores' caches.
    pub(crate) fn for_each_unit(&self, units: &[usize], work: impl Fn(usize) -> Result<()> + Sync) -> Result<()> {
        let (next, at_once) = (AtomicUsize::new(0), self.units_at_once.min(units.len()).max(1));
        let threads_each = rayon::current_num_threads().div_ceil(at_once);
        let take_units = || {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads_each).build();
            let pool = pool.map_err(|error| Error::Inconsistent(format!("cannot start threads: {error}")))?;
            let mut mine = std::iter::from_fn(|| units.get(next.fetch_add(1, Ordering::Relaxed)));
            let worked = pool.install(|| mine.try_for_each(|unit| work(*unit)));
            // After a failure, the other threads take no more units.
            worked.inspect_err(|_| next.store(units.len(), Ordering::Relaxed))
        };
        std::thread::scope(|scope| {
            let threads: Vec<_> = (0..at_once).map(|_| scope.spawn(take_units)).collect();
            let results: Vec<_> = threads.into_iter().map(result_of).collect();
            results.into_iter().collect()
        })
    }

    /// As [`Self::for_each_unit`]. `read_ahead` hears of each unit one turn early, so that the disk can fetch its input
    /// while the cores work on the units before it.
    pub(crate) fn for_each_unit_reading_ahead(
        &self,
        units: &[usize],
        read_ahead: impl Fn(usize) + Sync,
        work: impl Fn(usize) -> Result<()> + Sync,
    ) -> Result<()> {
        self.for_each_unit(&Share::ALL.of(units.len()), |place| {
            if let Some(next) = units.get(place + self.units_at_once) {
                read_ahead(*next);
            }
            work(units[place])
        })
    }

    /// As [`Self::for_each_unit`]. `gather` takes the result of each unit as it ends, one at a time.
    pub(crate) fn gather_units<T>(
        &self,
        units: &[usize],
        work: impl Fn(usize) -> Result<T> + Sync,
        gather: impl FnMut(T) -> Result<()> + Send,
    ) -> Result<()> {
        let gather = Mutex::new(gather);
        self.for_each_unit(units, |unit| {
            let result = work(unit)?;
            gather.lock().unwrap_or_else(PoisonError::into_inner)(result)
        })
    }
}

/// Waits for a thread.
pub(crate) fn result_of(thread: ScopedJoinHandle<Result<()>>) -> Result<()> {
    thread.join().unwrap_or_else(|_| Err(Error::Inconsistent("a thread crashed".into())))
}

#[cfg(test)]
mod tests {
    use super::Share;

    #[test]
    fn the_stretches_of_all_processes_hold_each_unit_once() {
        for (units, count) in [(0, 3), (2, 5), (7, 1), (100, 7)] {
            let stretches = Vec::from_iter((0..count).map(|index| Share { index, count }.stretch_of(units)));
            assert_eq!(stretches.concat(), Vec::from_iter(0..units));
            assert!(stretches.iter().all(|stretch| stretch.len() <= units.div_ceil(count)));
        }
    }
}
