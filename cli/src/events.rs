//! `ssv serve --events`: JSON lines on standard output, for the program that has started ssv.

use std::{
    sync::{Mutex, PoisonError},
    time::{Duration, Instant},
};

use serde::Serialize;
use serde_json::Value;
use ssv_crds::BuildPhase;
use ssv_job_runner::Progress;

use crate::{output, progress::Terminal};

/// Within a phase, progress is told at most this often.
const INTERVAL: Duration = Duration::from_millis(100);

#[derive(Serialize)]
#[serde(tag = "event", rename_all = "camelCase")]
pub enum Event<'a> {
    /// Another process is building in the store.
    Waiting,
    Progress(&'a Step),
    /// `resource` is what was drafted for a data file.
    Serving {
        url: String,
        resource: Option<&'a Value>,
    },
}

impl Event<'_> {
    pub fn say(&self) {
        output::say(serde_json::json!(self));
    }
}

#[derive(Serialize)]
pub struct Step {
    phase: &'static str,
    /// The phase's place among `phases`, from 1.
    number: usize,
    phases: usize,
    done: u64,
    total: Option<u64>,
    #[serde(skip)]
    told_at: Instant,
}

/// Tells a build's progress as events. Its notes are for a person, and stay on standard error.
#[derive(Default)]
pub struct Events {
    step: Mutex<Option<Step>>,
    terminal: Terminal,
}

impl Progress for Events {
    fn waiting(&self) {
        Event::Waiting.say();
    }

    fn start(&self, phase: BuildPhase, total: Option<u64>) {
        let (number, phases) = (phase as usize + 1, BuildPhase::ALL.len());
        let step = Step { phase: phase.name(), number, phases, done: 0, total, told_at: Instant::now() };
        Event::Progress(self.step.lock().unwrap_or_else(PoisonError::into_inner).insert(step)).say();
    }

    fn advance(&self, steps: u64) {
        let Some(step) = &mut *self.step.lock().unwrap_or_else(PoisonError::into_inner) else { return };
        step.done += steps;
        if step.told_at.elapsed() >= INTERVAL {
            step.told_at = Instant::now();
            Event::Progress(step).say();
        }
    }

    fn note(&self, note: &str) {
        self.terminal.note(note);
    }
}
