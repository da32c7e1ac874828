//! The rows that ingest has read, ready to be placed.

use ssv_sources::{Bookmark, Column};
use ssv_store::format::{Blueprint, Dimensions, OwnedRow, rows};

use super::{Partitioning, winners::Contest};
use crate::{
    Job, Result, Share,
    ingest::{Chunk, GroupCounts, Ingested, KeyType, StagedRows, Statistics},
    ledger::{Carried, Registers, Window},
    staging::Staged,
};

pub struct Arrivals {
    pub rows: StagedRows,
    /// None for a plot without updates.
    pub handover: Option<Handover>,
}

/// What the reading leaves for the ledger.
pub struct Handover {
    pub bookmark: Bookmark,
    pub window: Window,
    pub key_type: KeyType,
    pub registers: Registers,
    /// The kept columns.
    pub columns: Vec<Column>,
    /// How many buckets of keys there are. A plot without a key has none.
    pub buckets: usize,
}

impl Arrivals {
    /// With updates and a key, only one row is left of each key. `retires` says whether there are stored rows.
    pub fn new(job: &Job, share: Share, Ingested { mut rows, bookmark, .. }: Ingested, retires: bool) -> Result<Self> {
        let Some(bookmark) = bookmark else { return Ok(Self { rows, handover: None }) };
        let (columns, window) = (bookmark.kept_columns(job.spec())?, std::mem::take(&mut rows.log.window));
        let (key_type, mut buckets) = (std::mem::take(&mut rows.log.key_type), 0);
        if let Some(key) = &job.spec().data.key_field {
            let contest = Contest::new(job, &columns, key, rows.chunks, retires)?;
            (rows, buckets) = (contest.run(share)?, contest.buckets());
        }
        let registers = Registers { stored: Vec::new(), staged: buckets };
        Ok(Self { rows, handover: Some(Handover { bookmark, window, key_type, registers, columns, buckets }) })
    }

    /// Divides the plane for these rows alone. `earlier` is the blueprint that an update goes on from.
    pub fn divide(self, job: &Job, earlier: Option<&Blueprint>) -> Result<Partitioning> {
        let StagedRows { chunks, mut statistics, .. } = self.rows;
        statistics.notes(job.spec()).iter().for_each(|note| job.progress.note(note));
        if let Some(handover) = self.handover {
            handover.carry(job, &statistics)?;
        }
        if statistics.groups.choose_commonest() {
            statistics.groups = count_groups(job, &statistics.groups, &chunks)?;
        }
        Partitioning::new(job, statistics, chunks, earlier)
    }
}

impl Handover {
    /// Stages it for the index phase. `statistics` are those of all rows, before any commonest values are chosen.
    pub fn carry(self, job: &Job, statistics: &Statistics) -> Result<()> {
        let Self { bookmark, window, key_type, registers, .. } = self;
        let mut distinct = statistics.distinct.clone();
        distinct.trim();
        let carried = Carried { bookmark, window, key_type, distinct, groups: statistics.groups.clone(), registers };
        job.staging().put(Staged::Carried.of(0), &carried)
    }
}

/// Reads staged rows to count their groups, which ingest cannot do for a `top` dimension.
pub fn count_groups(job: &Job, chosen: &GroupCounts, chunks: &[Chunk]) -> Result<GroupCounts> {
    let (dimensions, mut all) = (Dimensions::new(&chosen.dimensions)?, chosen.emptied());
    let count_chunk = |index: usize| {
        let (mut counts, mut scratch) = (chosen.emptied(), OwnedRow::default());
        let run = job.staging().get_bytes(chunks[index].key())?;
        rows(&run).try_for_each(|row| counts.see(row, &dimensions, &mut scratch))?;
        Ok(counts)
    };
    job.gather_units(&Share::ALL.of(chunks.len()), count_chunk, |counts| all.add(counts))?;
    Ok(all)
}
