//! Reads large text files under a guess at their columns' types, so that they are mostly read only once.
//!
//! Each process makes an attempt at the units of its share. The one that finds all attempts made, or whose own attempt
//! fails, judges the trial. That process then finishes all units, and reads those again whose rows were wrong.

use std::sync::{
    Mutex,
    atomic::{AtomicBool, Ordering},
};

use serde::{Deserialize, Serialize};
use ssv_crds::BuildPhase;
use ssv_sources::{Attempt, Trial, Verdict};

use super::{
    Ingested,
    intake::{Intake, StagedRows},
    strand::{Sink, StrandReader},
};
use crate::{Job, Result, Share, staging::Staged};

/// The receipt of an attempt at a unit.
#[derive(Serialize, Deserialize)]
struct Attempted {
    attempt: Attempt,
    rows: StagedRows,
    /// Held back until the rows are known to be right.
    notes: Vec<String>,
}

pub fn run(job: &Job, trial: Trial, share: Share) -> Result<()> {
    job.progress.start(BuildPhase::Ingest, None);
    let Some(attempts) = make_attempts(job, &trial, share)? else { return Ok(()) };
    let Verdict { source, attempt_stands } = trial.judge(&attempts)?;
    source.notes().iter().for_each(|note| job.progress.note(note));
    let reader = StrandReader { job, source: &*source, recall: None, sampled: &Mutex::default() };
    let units = source.units();
    job.for_each_unit(&Share::ALL.of(units), |unit| {
        job.staging().once(Staged::Ingested.of(unit), || {
            let rows = if attempt_stands[unit] { rows_of(reader, unit)? } else { reader.read(unit, 0)? };
            Ok((Ingested { units, rows, bookmark: None }, Vec::new()))
        })
    })
}

/// Gives those of all processes. None where the verdict is left to a process that is still at work.
fn make_attempts(job: &Job, trial: &Trial, share: Share) -> Result<Option<Vec<Option<Attempt>>>> {
    let has_failed = AtomicBool::new(false);
    job.for_each_unit(&share.of(trial.units()), |unit| {
        // After a failure, the data most likely has a fault, of which the user should hear soon.
        if !has_failed.load(Ordering::Relaxed) && !attempt(job, trial, unit)? {
            has_failed.store(true, Ordering::Relaxed);
        }
        Ok(())
    })?;
    let mut attempts = Vec::new();
    for unit in 0..trial.units() {
        let receipt = Staged::Attempted.of(unit);
        attempts.push(match job.staging().has(receipt)? {
            true => Some(job.staging().get::<Attempted>(receipt)?.attempt),
            false if has_failed.load(Ordering::Relaxed) => None,
            false => return Ok(None),
        });
    }
    Ok(Some(attempts))
}

/// Returns whether the unit now has a receipt.
fn attempt(job: &Job, trial: &Trial, unit: usize) -> Result<bool> {
    let receipt = Staged::Attempted.of(unit);
    if !job.staging().has(receipt)? {
        let mut intake = Intake::new(job, trial.columns(), unit)?;
        let attempt = trial.attempt(unit, &mut Sink::new(job.progress, |row| intake.take(row).map(drop)));
        let Some(attempt) = attempt else { return Ok(false) };
        let (rows, notes) = intake.finish_quietly()?;
        job.staging().put(receipt, &Attempted { attempt, rows, notes })?;
    }
    Ok(true)
}

/// The rows of a unit whose attempt stands.
fn rows_of(reader: StrandReader, unit: usize) -> Result<StagedRows> {
    let Attempted { rows, notes, .. } = reader.job.staging().get(Staged::Attempted.of(unit))?;
    notes.iter().for_each(|note| reader.job.progress.note(note));
    Ok(reader.with_places(rows, unit))
}
