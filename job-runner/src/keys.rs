//! The index of keys. Each partition also holds one range of their hashes, so no process sees them all.

use ssv_store::{
    StageKey,
    format::{Blueprint, Effort, KeyEntry, Row, compress, decompress},
};

use crate::{Job, Result, staging::Staged};

/// Collects the keys of one unit of the partition phase.
pub struct KeyCollector<'a> {
    blueprint: &'a Blueprint,
    entries: Vec<KeyEntry>,
}

impl<'a> KeyCollector<'a> {
    pub fn new(blueprint: &'a Blueprint) -> Self {
        Self { blueprint, entries: Vec::new() }
    }

    #[inline]
    pub fn see(&mut self, row: Row) {
        if let Some(column) = self.blueprint.key {
            self.entries.extend(KeyEntry::of_row(row, column, self.blueprint.ranking()));
        }
    }

    /// What to stage for each partition.
    pub fn into_pieces(mut self, unit: usize, partitions: usize) -> Result<Vec<(StageKey, Vec<u8>)>> {
        KeyEntry::arrange(&mut self.entries);
        let partition = |entry: &KeyEntry| ((u128::from(entry.hash) * partitions as u128) >> 64) as usize;
        let piece = |entries: &[KeyEntry]| {
            let mut bytes = Vec::new();
            entries.iter().for_each(|entry| entry.write(&mut bytes));
            Ok((Staged::Keys.key(partition(&entries[0]), unit as i64), compress(&bytes, Effort::Least)?))
        };
        self.entries.chunk_by(|a, b| partition(a) == partition(b)).map(piece).collect()
    }
}

/// A partition's keys in order, and the pieces that they came in.
pub fn read(job: &Job, partition: usize) -> Result<(Vec<KeyEntry>, Vec<StageKey>)> {
    let (mut entries, mut pieces) = (Vec::new(), Vec::new());
    for (part, frame) in job.store.staged_parts(&job.build, Staged::Keys as i16, partition as u32)? {
        entries.extend(KeyEntry::read_all(&decompress(&frame)?));
        pieces.push(Staged::Keys.key(partition, part));
    }
    KeyEntry::arrange(&mut entries);
    Ok((entries, pieces))
}
