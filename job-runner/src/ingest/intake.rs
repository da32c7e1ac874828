//! Takes in rows: gathers their statistics, and stages those that can be placed.

use serde::{Deserialize, Serialize};
use ssv_layout::PositionSample;
use ssv_sources::Column;
use ssv_store::format::Row;

use super::{
    changes::ChangeLog,
    chunks::{Chunk, ChunkWriter},
    collector::{Collector, SkipReason},
    longitudes::Longitudes,
    statistics::Statistics,
};
use crate::{Error, Job, Result};

/// Rows are limited in size because one reply of the fetcher may hold thousands of them.
const MAX_ROW_BYTES: usize = 1 << 20;

/// Some of the rows: where they are staged, and what is known of them.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct StagedRows {
    pub chunks: Vec<Chunk>,
    pub statistics: Statistics,
    /// Empty for a plot without updates.
    pub log: ChangeLog,
}

impl StagedRows {
    pub fn add(&mut self, other: Self) -> Result<()> {
        self.chunks.extend(other.chunks);
        self.log.add(other.log)?;
        self.statistics.add(other.statistics)
    }
}

pub struct Intake<'a> {
    job: &'a Job<'a>,
    columns: &'a [Column],
    collector: Collector<'a>,
    longitudes: Option<Longitudes>,
    chunks: ChunkWriter<'a>,
}

impl<'a> Intake<'a> {
    pub fn new(job: &'a Job, columns: &'a [Column], first_owner: usize) -> Result<Self> {
        let (collector, longitudes) = (Collector::new(job.spec(), columns)?, Longitudes::of(job.spec()));
        Ok(Self { job, columns, collector, longitudes, chunks: ChunkWriter::new(job.staging(), first_owner) })
    }

    /// Starts from this sample of the distinct positions, in place of a new one.
    pub fn sampling_into(mut self, distinct: PositionSample) -> Self {
        self.collector.sample_into(distinct);
        self
    }

    /// Returns why the row was skipped, if it was.
    #[inline]
    pub fn take(&mut self, row: Row) -> Result<Option<SkipReason>> {
        if row.0.len() > MAX_ROW_BYTES {
            return Err(self.too_wide(row));
        }
        let row = self.longitudes.as_mut().and_then(|longitudes| longitudes.turned(row)).unwrap_or(row);
        let skipped = self.collector.see(row)?;
        if skipped.is_none() {
            self.chunks.add(row)?;
        }
        Ok(skipped)
    }

    pub fn finish(self) -> Result<StagedRows> {
        let progress = self.job.progress;
        let (rows, notes) = self.finish_quietly()?;
        notes.iter().for_each(|note| progress.note(note));
        Ok(rows)
    }

    /// Gives its notes to the caller, and not to the user.
    pub fn finish_quietly(self) -> Result<(StagedRows, Vec<String>)> {
        let notes = self.longitudes.iter().filter_map(Longitudes::note).map(String::from).collect();
        let (chunks, statistics) = (self.chunks.finish()?, self.collector.finish());
        Ok((StagedRows { chunks, statistics, log: ChangeLog::default() }, notes))
    }

    fn too_wide(&self, row: Row) -> Error {
        let sizes = self.columns.iter().zip(row.values()).map(|(column, value)| (column, value.to_string().len()));
        let (column, bytes) = sizes.max_by_key(|(_, bytes)| *bytes).unwrap_or((&self.columns[0], 0));
        let message = format!("column {:?} has a value of {bytes} bytes, and a row may take 1 MiB in all", column.name);
        Error::input(&column.path, message)
    }
}
