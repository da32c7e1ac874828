//! Reads one strand of the source into staging.

use std::sync::{Mutex, PoisonError};

use ssv_layout::PositionSample;
use ssv_sources::{Invitation, RowSink, Source};
use ssv_store::format::Row;

use super::{
    changes::ChangeIntake,
    intake::{Intake, StagedRows},
};
use crate::{Job, Progress, Result, ledger::Recall};

const ROWS_PER_REPORT: u64 = 1 << 16;

#[derive(Clone, Copy)]
pub struct StrandReader<'a> {
    pub job: &'a Job<'a>,
    pub source: &'a dyn Source,
    /// In an update, it knows the rows that have been read before.
    pub recall: Option<&'a Recall>,
    /// The sample of the strands that this process has read. It lets each further strand keep fewer positions.
    pub sampled: &'a Mutex<PositionSample>,
}

impl StrandReader<'_> {
    pub fn read(self, unit: usize, strand: usize) -> Result<StagedRows> {
        let rows = self.take_in(unit, strand, |sink| self.source.read(unit, strand, sink))?;
        Ok(self.with_places(rows, unit))
    }

    /// Says where the user finds the outermost rows of one strand.
    pub fn with_places(self, mut rows: StagedRows, unit: usize) -> StagedRows {
        for axis in &mut rows.statistics.extremes {
            axis.describe_rows(|rows_before| self.source.describe_row(unit, rows_before));
        }
        rows
    }

    /// Reads a strand for the process that sent the invitation.
    pub fn read_for(self, invitation: &Invitation, strand: usize) -> Result<StagedRows> {
        self.take_in(0, strand, |sink| self.source.read_for(invitation, strand, sink))
    }

    /// The statistics of no rows, which still name the columns.
    pub fn read_nothing(self) -> Result<StagedRows> {
        self.take_in(0, 0, |_| Ok(()))
    }

    fn take_in(
        self,
        unit: usize,
        strand: usize,
        read: impl FnOnce(&mut dyn RowSink) -> ssv_sources::Result<()>,
    ) -> Result<StagedRows> {
        let (job, columns, first_owner) = (self.job, self.source.columns(), unit + strand);
        if job.spec().data.updates.is_some() {
            let describe = |rows_before| self.source.describe_row(unit, rows_before);
            let mut intake = ChangeIntake::new(job, columns, first_owner, self.recall)?;
            read(&mut Sink::new(job.progress, |row| intake.take(row, describe)))?;
            return intake.finish();
        }
        let sampled = || self.sampled.lock().unwrap_or_else(PoisonError::into_inner);
        let mut intake = Intake::new(job, columns, first_owner)?.sampling_into(sampled().for_further_rows());
        read(&mut Sink::new(job.progress, |row| intake.take(row).map(drop)))?;
        let rows = intake.finish()?;
        sampled().merge(&rows.statistics.distinct);
        Ok(rows)
    }
}

/// Hands rows on, and reports how many there have been.
pub struct Sink<'a, F> {
    progress: &'a dyn Progress,
    unreported_rows: u64,
    take: F,
}

impl<'a, F: FnMut(Row) -> Result<()>> Sink<'a, F> {
    pub fn new(progress: &'a dyn Progress, take: F) -> Self {
        Self { progress, unreported_rows: 0, take }
    }
}

impl<F: FnMut(Row) -> Result<()>> RowSink for Sink<'_, F> {
    fn take(&mut self, row: Row) -> ssv_sources::Result<()> {
        self.unreported_rows += 1;
        if self.unreported_rows == ROWS_PER_REPORT {
            self.progress.advance(std::mem::take(&mut self.unreported_rows));
        }
        (self.take)(row).map_err(|error| ssv_sources::Error::Sink(error.into()))
    }

    fn note(&mut self, note: &str) {
        self.progress.note(note);
    }
}

impl<F> Drop for Sink<'_, F> {
    fn drop(&mut self) {
        self.progress.advance(self.unreported_rows);
    }
}
