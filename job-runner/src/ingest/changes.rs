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
    key_type::KeyType,
    statistics::key_column_of,
};
use crate::{
    Job, Result,
    ledger::{Recall, RowHash, Window},
};

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct ChangeLog {
    pub fresh: u64,
    /// The changes that the next update will get again.
    pub window: Window,
    pub key_type: KeyType,
}

impl ChangeLog {
    pub fn add(&mut self, other: Self) -> Result<()> {
        self.fresh += other.fresh;
        self.window.add(other.window);
        self.key_type.add(other.key_type)
    }
}

/// A change of a plot with a key. In a chunk it is a row that has these fields as its first columns.
#[derive(Clone, Copy)]
pub struct StagedChange<'a> {
    pub is_fresh: bool,
    pub is_deleted: bool,
    /// See [`ssv_sources::Standing::order`].
    pub order: Value<'a>,
    pub row: Row<'a>,
}

impl<'a> StagedChange<'a> {
    #[inline]
    pub fn read(staged: Row<'a>) -> Self {
        let (head, row) = staged.split_at(3);
        let is_set = |column| head.get(column) == Value::Boolean(true);
        Self { is_fresh: is_set(0), is_deleted: is_set(1), order: head.get(2), row }
    }

    /// Replaces `out` with its row in a chunk.
    #[inline]
    fn write(&self, out: &mut Vec<u8>) {
        out.clear();
        [Value::Boolean(self.is_fresh), Value::Boolean(self.is_deleted), self.order]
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
    key_column: Option<usize>,
    rows_before: u64,
    destination: Destination<'a>,
    log: ChangeLog,
    scratch: Vec<u8>,
}

impl<'a> ChangeIntake<'a> {
    /// `columns` are those of the source.
    pub fn new(job: &'a Job, columns: &'a [Column], first_owner: usize, recall: Option<&'a Recall>) -> Result<Self> {
        let reader = ChangeReader::new(job.spec(), columns);
        let key_column = job.spec().data.key_field.as_ref().map(|key| key_column_of(key, reader.kept)).transpose()?;
        let destination = match key_column {
            Some(_) => Destination::Changes(ChunkWriter::new(job.staging(), first_owner)),
            None => Destination::Rows(Box::new(Intake::new(job, reader.kept, first_owner)?)),
        };
        Ok(Self {
            reader,
            recall,
            key_column,
            rows_before: 0,
            destination,
            log: ChangeLog::default(),
            scratch: Vec::new(),
        })
    }

    /// `describe` says where the user finds a row, given how many came before it.
    pub fn take(&mut self, whole: Row, describe: impl Fn(u64) -> String) -> Result<()> {
        let rows_before = self.rows_before;
        self.rows_before += 1;
        let Change { row, is_deleted, cursor, standing } = self.reader.read(whole, || describe(rows_before))?;
        let key = self.key_column.map_or(Value::Null, |column| row.get(column));
        self.log.key_type.see(key, || describe(rows_before))?;
        let mut change = StagedChange { is_fresh: true, is_deleted, order: standing.order, row };
        if standing.comes_again || standing.was_reached {
            // The order may be another in the next reading, but the cursor is the same.
            StagedChange { order: cursor, ..change }.write(&mut self.scratch);
            let hash = RowHash::new(xxh3_64(&self.scratch), key != Value::Null);
            if standing.comes_again {
                self.log.window.see(hash);
            }
            change.is_fresh = !(standing.was_reached && self.recall.is_some_and(|recall| recall.meets_again(hash)));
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
