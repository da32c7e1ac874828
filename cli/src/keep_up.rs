//! `ssv serve --every`: brings the plot up to date again and again while it is served.

use std::{
    collections::HashSet,
    panic::{AssertUnwindSafe, catch_unwind},
    sync::{Arc, Mutex, PoisonError},
    time::{Duration, Instant},
};

use ssv_crds::{ScalableScatterplot, parse_duration};
use ssv_job_runner::{Progress, Reuse};
use ssv_store::Store;

use crate::{
    build::{BuildArgs, headline},
    output,
};

pub fn interval(text: &str) -> Result<Duration, &'static str> {
    parse_duration(text).filter(|interval| !interval.is_zero()).ok_or("must be a duration such as 30s, 5m or 1h")
}

/// Starts a thread that refreshes whichever plot is served at the time. The fetcher finds each new build by itself.
pub fn start(interval: Duration, build: BuildArgs, served: Arc<Mutex<ScalableScatterplot>>, store: Arc<dyn Store>) {
    std::thread::spawn(move || {
        let (mut notes, mut last_failure, mut last_start) = (Notes::default(), None, Instant::now());
        loop {
            std::thread::sleep(interval.saturating_sub(last_start.elapsed()));
            last_start = Instant::now();
            // It stays locked, so that a round cannot publish the old spec over an edit.
            let plot = served.lock().unwrap_or_else(PoisonError::into_inner);
            notes.begin_round();
            // After a crash of this thread, nothing would say that the plot has stopped following its data.
            let failure = match catch_unwind(AssertUnwindSafe(|| refresh(&build, &plot, &*store, &notes))) {
                Ok(result) => result.err().map(|error| error.to_string()),
                Err(_) => Some("ssv has crashed".into()),
            };
            if let (Some(message), true) = (&failure, failure != last_failure) {
                tracing::warn!("the plot is served as it was, because it cannot be brought up to date: {message}");
            }
            last_failure = failure;
            drop(plot);
            // After a round that took longer than the interval, this gives an edit its turn.
            std::thread::sleep(Duration::from_millis(10));
        }
    });
}

fn refresh(build: &BuildArgs, plot: &ScalableScatterplot, store: &dyn Store, notes: &Notes) -> anyhow::Result<()> {
    // Without a cursor, only running the query again tells whether its rows have changed.
    let is_blind = plot.spec.data.query.is_some() && plot.spec.data.updates.is_none();
    let refreshed = build.refresh(plot, store, if is_blind { Reuse::Never } else { Reuse::IfUnchanged }, notes)?;
    if !refreshed.times.is_empty() {
        let changes = refreshed.changes.map(|changes| format!("; {changes}")).unwrap_or_default();
        output::tell(headline(plot, &refreshed) + &changes);
    }
    Ok(())
}

/// Gives the notes that the round before did not give, and shows no phases.
#[derive(Default)]
struct Notes {
    last_round: HashSet<String>,
    this_round: Mutex<HashSet<String>>,
}

impl Notes {
    fn begin_round(&mut self) {
        self.last_round = std::mem::take(self.this_round.get_mut().unwrap_or_else(PoisonError::into_inner));
    }
}

impl Progress for Notes {
    fn note(&self, note: &str) {
        let is_first = self.this_round.lock().unwrap_or_else(PoisonError::into_inner).insert(note.into());
        if is_first && !self.last_round.contains(note) {
            output::note(note);
        }
    }
}
