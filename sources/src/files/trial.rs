//! Reads large text files once where it can, although a column's type rests on all its cells.
//!
//! The readings are guessed from a few rows. Each unit is then read under that guess, and collects its evidence on the
//! way. Once all evidence is there, the files are examined from it, which shows whose rows must be read again.

use serde::{Deserialize, Serialize};
use ssv_crds::Text;

use super::{source::Files, text::Findings};
use crate::{
    Column, Result, RowSink, Source,
    cells::{Evidence, Reading},
};

/// The guess rests on this many rows from each of this many units.
const SAMPLED_ROWS: u64 = 1000;
const SAMPLED_UNITS: usize = 8;

/// Files whose readings are only a guess yet.
pub struct Trial<'a> {
    files: Files,
    fields: Vec<&'a Text>,
    guess: Vec<Reading>,
}

/// What the reading of one unit has shown. It may be passed between processes.
#[derive(Serialize, Deserialize)]
pub struct Attempt {
    guess: Vec<Reading>,
    findings: Findings,
}

pub struct Verdict {
    pub source: Box<dyn Source>,
    /// For each of the source's units, whether its attempt gave the very rows that it has.
    pub attempt_stands: Vec<bool>,
}

/// None where the first rows allow no guess. The files need not have been examined.
pub fn guess_readings(files: &Files) -> Option<Vec<Reading>> {
    let mut evidence: Option<Vec<Evidence>> = None;
    for unit in (0..files.units()).step_by(files.units().div_ceil(SAMPLED_UNITS)) {
        let (text, range, request) = files.text_of(unit, SAMPLED_ROWS)?;
        let sample = text.sample(range, &request)?;
        match &mut evidence {
            Some(all) => all.iter_mut().zip(sample).for_each(|(all, some)| all.add(some, "")),
            None => evidence = Some(sample),
        }
    }
    files.choose_readings(&evidence?).ok().map(|choice| choice.readings)
}

impl<'a> Trial<'a> {
    pub(super) fn new(files: Files, fields: Vec<&'a Text>, guess: Vec<Reading>) -> Self {
        Self { files, fields, guess }
    }

    pub fn columns(&self) -> &[Column] {
        self.files.columns()
    }

    pub fn units(&self) -> usize {
        self.files.units()
    }

    /// Gives rows that may be wrong. None where anything went wrong, which [`Self::judge`] then finds and explains.
    pub fn attempt(&self, unit: usize, sink: &mut dyn RowSink) -> Option<Attempt> {
        let (text, range, request) = self.files.text_of(unit, u64::MAX)?;
        let findings = text.try_range(range, &request, &self.guess, sink)?;
        Some(Attempt { guess: self.guess.clone(), findings })
    }

    /// `attempts` has a place for each unit. Those that are empty are examined now.
    pub fn judge(mut self, attempts: &[Option<Attempt>]) -> Result<Verdict> {
        let findings: Vec<_> = attempts.iter().map(|attempt| Some(attempt.as_ref()?.findings.clone())).collect();
        let units_before = self.files.unit_list().to_vec();
        self.files.examine(&self.fields, &findings)?;
        let files = self.files;
        let stands = |unit: usize| {
            let attempt = attempts.get(unit).and_then(Option::as_ref);
            files.was_found_right(unit) && attempt.is_some_and(|attempt| attempt.reads_as(files.readings()))
        };
        // A file that turned out to have another encoding may have other units, and those after it other numbers.
        let has_same_units = files.unit_list() == units_before;
        let attempt_stands = (0..files.units()).map(|unit| has_same_units && stands(unit)).collect();
        Ok(Verdict { source: Box::new(files), attempt_stands })
    }
}

impl Attempt {
    fn reads_as(&self, readings: &[Reading]) -> bool {
        let mut columns = self.findings.evidence.iter().zip(self.guess.iter().zip(readings));
        columns.all(|(evidence, (guessed, right))| evidence.reads_alike(guessed, right))
    }
}
