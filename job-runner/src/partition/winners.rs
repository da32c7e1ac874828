//! For a plot with updates and a key: chooses the one change that counts for each key, and takes in its row.
//!
//! Changes are shuffled to *buckets* by their keys, so that no process sees them all.

use std::cmp::Ordering;

use serde::{Deserialize, Serialize};
use ssv_crds::Text;
use ssv_sources::Column;
use ssv_store::{
    StageKey,
    format::{Effort, Row, Value, append_row, compress, decompress_onto, range_union, rows},
};

use super::{
    batches::Batches,
    keys::partition_of,
    shuffle::{Lane, OwnedParcel, Shuffle, into_units},
};
use crate::{
    Job, Result, Share,
    ingest::{Chunk, Intake, StagedChange, StagedRows, key_column_of},
    ledger::{KeyId, SkippedKey},
    staging::Staged,
};

/// A key whose stored row must go, if there is one.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct RetiredKey {
    pub id: KeyId,
    /// Otherwise a new row takes its place.
    pub is_deleted: bool,
}

/// The keys that one bucket retires, in order.
#[derive(Default, Serialize, Deserialize)]
pub struct RetiredKeys {
    pub keys: Vec<RetiredKey>,
    /// From the least to the greatest of those that are numbers or times.
    pub range: Option<[f64; 2]>,
}

pub struct Contest<'a> {
    job: &'a Job<'a>,
    columns: &'a [Column],
    key_column: usize,
    /// The chunks of changes in each unit.
    units: Vec<Vec<Chunk>>,
    /// How the buckets are grouped.
    batches: Batches,
    /// Whether there are stored rows, for which each bucket stages its [`RetiredKeys`].
    retires: bool,
}

/// A change as it is staged, with the id of its key.
#[derive(Clone, Copy)]
struct Contender<'a> {
    id: Option<KeyId>,
    staged: Row<'a>,
}

impl<'a> Contest<'a> {
    pub fn new(job: &'a Job, columns: &'a [Column], key: &Text, changes: Vec<Chunk>, retires: bool) -> Result<Self> {
        let key_column = key_column_of(key, columns)?;
        let units = into_units(changes);
        Ok(Self { job, columns, key_column, batches: Batches::of_equal(units.len().max(1)), units, retires })
    }

    /// Each bucket stages the keys of its skipped rows.
    pub fn buckets(&self) -> usize {
        self.batches.partition_count()
    }

    /// Returns the rows of all winners that are fresh, and that delete nothing.
    pub fn run(&self, share: Share) -> Result<StagedRows> {
        let (job, staging, shuffle) = (self.job, self.job.staging(), self.shuffle());
        job.for_all_units(share, self.units.len(), |unit| {
            staging.once(Staged::ChangesMoved.of(unit), || Ok(((), self.send(unit)?)))
        })?;
        job.for_all_units(share, self.batches.count(), |batch| {
            let mut buckets = shuffle.open_batch(batch)?;
            buckets.try_for_each(|bucket| staging.once(Staged::Winners.of(bucket), || self.decide(bucket)))
        })?;
        let mut all = StagedRows::default();
        (0..self.buckets()).try_for_each(|bucket| all.add(staging.get(Staged::Winners.of(bucket))?))?;
        Ok(all)
    }

    fn shuffle(&self) -> Shuffle<'_> {
        Shuffle { staging: self.job.staging(), lane: Lane::CHANGES, units: self.units.len(), batches: &self.batches }
    }

    /// Sends only the unit's own winners, so that a key with very many changes does not fill its bucket. Returns the
    /// chunks that were emptied.
    fn send(&self, unit: usize) -> Result<Vec<StageKey>> {
        let (chunks, mut run) = (Vec::from_iter(self.units[unit].iter().map(Chunk::key)), Vec::new());
        for chunk in &chunks {
            decompress_onto(&self.job.staging().get_as_stored(*chunk)?, &mut run)?;
        }
        let mut runs = vec![Vec::new(); self.buckets()];
        for (turn, Contender { id, staged }) in self.winners_in(&run).into_iter().enumerate() {
            let bucket = id.map_or(turn % self.buckets(), |id| partition_of(id.short(), self.buckets()));
            append_row(&mut runs[bucket], staged);
        }
        let effort = Effort::Quick.if_worthwhile(&runs[0]);
        let parcel = |run: Vec<u8>| Ok(OwnedParcel { rows: compress(&run, effort)?, keys: Vec::new() });
        self.shuffle().send(unit, runs.into_iter().map(parcel))?;
        Ok(chunks)
    }

    /// Returns the bucket's rows, and the entries that its changes came in.
    fn decide(&self, bucket: usize) -> Result<(StagedRows, Vec<StageKey>)> {
        let mut run = Vec::new();
        let inputs = self.shuffle().receive(bucket, |parcel| Ok(decompress_onto(parcel.rows, &mut run)?))?;
        let mut intake = Intake::new(self.job, self.columns, bucket)?;
        let (mut retired, mut skipped) = (RetiredKeys::default(), Vec::new());
        for Contender { id, staged } in self.winners_in(&run) {
            let StagedChange { is_fresh: true, is_deleted, row, .. } = StagedChange::read(staged) else { continue };
            let skip_reason = if is_deleted { None } else { intake.take(row)? };
            let Some(id) = id else { continue };
            skipped.extend(skip_reason.map(|reason| SkippedKey { short_id: id.short(), reason }));
            if self.retires {
                retired.keys.push(RetiredKey { id, is_deleted });
                retired.range = range_union(retired.range, row.get(self.key_column).number().map(|key| [key; 2]));
            }
        }
        self.job.staging().put(Staged::SkippedKeys.of(bucket), &skipped)?;
        self.job.staging().put(Staged::Retired.of(bucket), &retired)?;
        Ok((intake.finish()?, inputs))
    }

    /// In the order of their ids. A change without a key has no rival. `run` is in the order of reading.
    fn winners_in<'run>(&self, run: &'run [u8]) -> Vec<Contender<'run>> {
        let contender = |staged| Contender { id: KeyId::of(StagedChange::read(staged).row, self.key_column), staged };
        let mut contenders = Vec::from_iter(rows(run).map(contender));
        // A row's address tells which of two was read first.
        contenders.sort_unstable_by_key(|contender| (contender.id, contender.staged.0.as_ptr()));
        let is_query = self.job.spec().data.query.is_some();
        contenders.dedup_by(|later, best| {
            let are_rivals = later.id.is_some() && later.id == best.id;
            if are_rivals && (!is_query || precedence(later.staged, best.staged).is_gt()) {
                *best = *later;
            }
            are_rivals
        });
        contenders
    }
}

/// A query's rows have no order, so the greater cursor wins, then a deletion, and then whichever has the greater bytes.
/// Of two that are the same, the one that was read before wins, since that changes nothing.
fn precedence(first: Row, second: Row) -> Ordering {
    let [first, second] = [first, second].map(StagedChange::read);
    let has_cursor = |change: &StagedChange| change.order != Value::Null;
    let by_cursor = has_cursor(&first).cmp(&has_cursor(&second)).then(first.order.order(&second.order));
    let [first, second] = [first, second].map(|change| (change.is_deleted, change.row.0, !change.is_fresh));
    by_cursor.then(first.cmp(&second))
}
