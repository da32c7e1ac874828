//! Keeps memory and waiting times bounded. A request that would exceed a limit gets a quick 503.

use std::{sync::Arc, time::Duration};

use bytes::Bytes;
use tokio::{
    runtime::{Builder, Runtime},
    sync::{OwnedSemaphorePermit, Semaphore},
};
use warp::http::StatusCode;

use crate::{
    plot::CORES,
    problem::{Problem, Result},
};

const LONGEST_WAIT: Duration = Duration::from_secs(5);

/// The memory for all replies that their clients have yet to read.
const UNSENT_BYTES: usize = 128 << 20;

/// No body counts as more than this, so that one of any size can be sent while small ones still pass.
const MOST_COUNTED_BYTES: usize = UNSENT_BYTES / 4 * 3;

/// A queue for one kind of request. Some run at a time, and some more may wait.
pub struct Lane {
    running: Arc<Semaphore>,
    /// Counts those that run and those that wait.
    admitted: Arc<Semaphore>,
}

/// The right to run in a lane, until it is dropped.
#[derive(Debug)]
pub struct Turn {
    _admitted: OwnedSemaphorePermit,
    _running: OwnedSemaphorePermit,
}

impl Lane {
    fn new(running: usize, waiting: usize) -> Self {
        Self { running: Arc::new(Semaphore::new(running)), admitted: Arc::new(Semaphore::new(running + waiting)) }
    }

    pub async fn turn(&self) -> Result<Turn> {
        let admitted = self.admitted.clone().try_acquire_owned().map_err(|_| overloaded())?;
        let running = tokio::time::timeout(LONGEST_WAIT, self.running.clone().acquire_owned()).await;
        let Ok(Ok(running)) = running else { return Err(overloaded()) };
        Ok(Turn { _admitted: admitted, _running: running })
    }
}

/// A lane with as many threads of its own as requests may run in it. The allocator keeps megabytes for each thread that
/// has served a request, and a shared pool grows to several times the requests that run at once.
pub struct Workers {
    lane: Lane,
    /// Only its pool of blocking threads is used. It is None once dropped.
    threads: Option<Runtime>,
}

impl Workers {
    fn new(running: usize, waiting: usize) -> Self {
        // Without drivers for the network or for timers, making a runtime cannot fail.
        let threads = Builder::new_current_thread().max_blocking_threads(running).build().ok();
        Self { lane: Lane::new(running, waiting), threads }
    }

    /// Waits for a turn, and then does the work on a thread that may block.
    pub async fn run<T: Send + 'static>(&self, work: impl FnOnce() -> Result<T> + Send + 'static) -> Result<T> {
        let (turn, threads) = (self.lane.turn().await?, self.threads.as_ref().ok_or_else(overloaded)?);
        let done = threads.spawn_blocking(move || {
            let _turn = turn;
            work()
        });
        done.await.map_err(|_| Problem::new(StatusCode::INTERNAL_SERVER_ERROR, "the request crashed"))?
    }
}

impl Drop for Workers {
    /// A runtime would otherwise wait for its threads, which is not allowed within another.
    fn drop(&mut self) {
        if let Some(threads) = self.threads.take() {
            threads.shutdown_background();
        }
    }
}

pub struct Limits {
    pub quick: Workers,
    pub density: Workers,
    pub slow: Workers,
    pub downloads: Lane,
    unsent: Arc<Semaphore>,
}

impl Default for Limits {
    fn default() -> Self {
        let unsent = Arc::new(Semaphore::new(UNSENT_BYTES));
        let cores = *CORES;
        Self {
            // Some wait for the store. Many more than the cores would only take memory, and overtake each other.
            quick: Workers::new((3 * cores).clamp(6, 16), 512),
            density: Workers::new(cores.clamp(2, 4), 256),
            slow: Workers::new(2, 30),
            downloads: Lane::new(4, 0),
            unsent,
        }
    }
}

/// A body that gives its share of the memory back when hyper drops it.
struct Counted {
    body: Bytes,
    _permit: OwnedSemaphorePermit,
}

impl AsRef<[u8]> for Counted {
    fn as_ref(&self) -> &[u8] {
        &self.body
    }
}

impl Limits {
    /// Returns the same body, which now counts against the memory for unsent replies.
    pub fn count_until_sent(&self, body: Bytes) -> Result<Bytes> {
        let permit = self.unsent.clone().try_acquire_many_owned(body.len().min(MOST_COUNTED_BYTES) as u32);
        Ok(Bytes::from_owner(Counted { body, _permit: permit.map_err(|_| overloaded())? }))
    }
}

fn overloaded() -> Problem {
    Problem::unavailable("the fetcher is overloaded; try again shortly")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn unsent_bodies_count_until_they_are_dropped() {
        let (limits, body) = (Limits::default(), Bytes::from(vec![0; UNSENT_BYTES / 2]));
        let unsent = [limits.count_until_sent(body.clone()).unwrap(), limits.count_until_sent(body.clone()).unwrap()];
        assert!(limits.count_until_sent("x".into()).unwrap_err().is_unavailable());
        drop(unsent);
        assert_eq!(limits.count_until_sent(body.clone()).unwrap().len(), body.len());
    }

    #[tokio::test]
    async fn a_full_lane_refuses_and_a_waiting_request_gets_the_next_turn() {
        let lane = Lane::new(1, 1);
        let (running, mut waiting) = (lane.turn().await.unwrap(), Box::pin(lane.turn()));
        assert!(futures::poll!(&mut waiting).is_pending());
        assert!(lane.turn().await.unwrap_err().is_unavailable());
        drop(running);
        assert!(waiting.await.is_ok());
    }
}
