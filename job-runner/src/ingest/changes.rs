//! Takes in the rows of a plot with updates. Each is a *change*: it adds a row, or replaces or deletes that of its key.
//!
//! A change is *fresh* unless an earlier update has read it. Without a key, the fresh ones are the new rows. With a key,
//! all are staged, and the partition phase chooses one for each key.

use serde::{Deserialize, Serialize};
use ssv_sources::{Change, ChangeReader, Column};
use ssv_store::format::{Row, Value};
use xxhash_rust::xxh3::xxh3_64;

use super::{
    chunks::ChunkWriter,
    intake::{Intake, StagedRows},
};
use crate::{
    Job, Result,
    ledger::{Recall, Window},
};

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct ChangeLog {
    pub fresh: u64,
    /// The changes that the next update will get again.
    pub window: Window,
}

impl ChangeLog {
    pub fn add(&mut self, other: Self) {
        self.fresh += other.fresh;
        self.window.add(other.window);
    }
}

/// A change of a plot with a key. In a chunk it is a row that has these fields as its first columns.
#[derive(Clone, Copy)]
pub struct StagedChange<'a> {
    pub is_fresh: bool,
    pub is_deleted: bool,
    pub cursor: Value<'a>,
    pub row: Row<'a>,
}

impl<'a> StagedChange<'a> {
    #[inline]
    pub fn read(staged: Row<'a>) -> Self {
        let (head, row) = staged.split_at(3);
        let is_set = |column| head.get(column) == Value::Boolean(true);
        Self { is_fresh: is_set(0), is_deleted: is_set(1), cursor: head.get(2), row }
    }

    /// Replaces `out` with its row in a chunk.
    #[inline]
    fn write(&self, out: &mut Vec<u8>) {
        out.clear();
        [Value::Boolean(self.is_fresh), Value::Boolean(self.is_deleted), self.cursor]
            .iter()
            .for_each(|value| value.write(out));
        out.extend_from_slice(self.row.0);
    }
}

enum Destination<'a> {
    Rows(Box<Intake<'a>>),
    Changes(ChunkWriter<'a>),
}

pub struct ChangeIntake<'a> {
    reader: ChangeReader<'a>,
    recall: Option<&'a Recall>,
    destination: Destination<'a>,
    log: ChangeLog,
    scratch: Vec<u8>,
}

impl<'a> ChangeIntake<'a> {
    /// `columns` are those of the source.
    pub fn new(job: &'a Job, columns: &'a [Column], first_owner: usize, recall: Option<&'a Recall>) -> Result<Self> {
        let reader = ChangeReader::new(job.spec(), columns);
        let destination = match job.spec().data.key_field {
            Some(_) => Destination::Changes(ChunkWriter::new(job.staging(), first_owner)),
            None => Destination::Rows(Box::new(Intake::new(job, reader.kept, first_owner)?)),
        };
        Ok(Self { reader, recall, destination, log: ChangeLog::default(), scratch: Vec::new() })
    }

    pub fn take(&mut self, whole: Row) -> Result<()> {
        let Change { row, is_deleted, cursor, window } = self.reader.read(whole)?;
        let mut change = StagedChange { is_fresh: true, is_deleted, cursor, row };
        if window.comes_again || window.was_reached {
            change.write(&mut self.scratch);
            let hash = xxh3_64(&self.scratch);
            if window.comes_again {
                self.log.window.see(hash);
            }
            change.is_fresh = !(window.was_reached && self.recall.is_some_and(|recall| recall.meets_again(hash)));
        }
        self.log.fresh += u64::from(change.is_fresh);
        match &mut self.destination {
            Destination::Rows(intake) if change.is_fresh => intake.take(row).map(drop),
            Destination::Rows(_) => Ok(()),
            Destination::Changes(chunks) => {
                change.write(&mut self.scratch);
                chunks.add(Row(&self.scratch))
            }
        }
    }

    pub fn finish(self) -> Result<StagedRows> {
        let rows = match self.destination {
            Destination::Rows(intake) => intake.finish()?,
            Destination::Changes(chunks) => StagedRows { chunks: chunks.finish()?, ..StagedRows::default() },
        };
        Ok(StagedRows { log: self.log, ..rows })
    }
}
