//! The index of keys. Each partition also holds one range of their hashes, so no process sees them all.

use ssv_crds::PlotSpec;
use ssv_store::format::{Blueprint, KeyEntry, Ranking, Row};

/// Collects the keys of one unit of the partition phase.
pub struct KeyCollector {
    key_column: Option<usize>,
    ranking: Ranking,
    entries: Vec<KeyEntry>,
}

impl KeyCollector {
    /// With updates it collects nothing. Each leaf then indexes its own keys, so that the others can stay as they are.
    pub fn new(spec: &PlotSpec, blueprint: &Blueprint) -> Self {
        Self {
            key_column: blueprint.key.filter(|_| spec.data.updates.is_none()),
            ranking: Ranking::of(blueprint),
            entries: Vec::new(),
        }
    }

    #[inline]
    pub fn see(&mut self, row: Row) {
        if let Some(column) = self.key_column {
            self.entries.extend(KeyEntry::of_row(row, column, self.ranking));
        }
    }

    /// The entries that each partition indexes, written out.
    pub fn by_partition(mut self, partitions: usize) -> Vec<Vec<u8>> {
        KeyEntry::arrange(&mut self.entries);
        let mut runs = vec![Vec::new(); partitions];
        for entry in &self.entries {
            entry.write(&mut runs[partition_of(entry.hash, partitions)]);
        }
        runs
    }
}

/// Cuts the range of hashes into equal parts, so that each part's keys are neighbours in the order of hashes.
pub fn partition_of(hash: u64, partitions: usize) -> usize {
    ((u128::from(hash) * partitions as u128) >> u64::BITS) as usize
}
