//! Lets one request use several cores.

use std::{num::NonZero, sync::LazyLock, thread};

use rayon::{ThreadPoolBuilder, prelude::*};

use crate::problem::{Problem, Result};

/// More would mostly wait for the store's connections.
const MOST_THREADS: usize = 8;

pub static CORES: LazyLock<usize> = LazyLock::new(|| thread::available_parallelism().map_or(1, NonZero::get));

/// Runs the parallel iterators within `work` on threads of their own. In a shared pool, a request would wait behind
/// a slower one, or behind a build in the same process.
pub fn on_own_threads<T: Send>(work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
    let pool = ThreadPoolBuilder::new().num_threads(CORES.min(MOST_THREADS)).build();
    pool.map_err(|error| Problem::unavailable(format!("cannot start threads: {error}")))?.install(work)
}

/// Maps the items in parallel within [`on_own_threads`], and elsewhere one after another.
pub fn side_by_side<I: Sync, T: Send>(items: &[I], work: impl Fn(&I) -> Result<T> + Sync + Send) -> Result<Vec<T>> {
    match rayon::current_thread_index() {
        Some(_) => items.par_iter().with_max_len(1).map(work).collect(),
        None => items.iter().map(work).collect(),
    }
}
