//! Groups the partitions of a shuffle into *batches*, which are dealt out to the processes.

use std::ops::Range;

use serde::{Deserialize, Serialize};

/// With up to this many partitions, entries are large enough that a second pass would cost more than it saves.
pub const MOST_UNBATCHED: usize = 512;

/// It is a multiple of the usual numbers of pods, so that each pod gets equally many.
const BATCHES: usize = 256;

#[derive(Clone, Serialize, Deserialize)]
pub struct Batches {
    /// The first partition of each batch, followed by the number of partitions.
    starts: Vec<usize>,
}

impl Batches {
    /// Batches of about equal weight, given the weight of each partition.
    pub fn by_weight(weights: &[usize]) -> Self {
        if weights.len() <= MOST_UNBATCHED {
            return Self { starts: (0..=weights.len()).collect() };
        }
        let (total, mut before) = (weights.iter().sum::<usize>().max(1), 0);
        let (mut starts, mut last_batch) = (Vec::new(), None);
        for (partition, weight) in weights.iter().enumerate() {
            let batch = ((before + weight / 2) * BATCHES / total).min(BATCHES - 1);
            if last_batch.replace(batch) != Some(batch) {
                starts.push(partition);
            }
            before += weight;
        }
        starts.push(weights.len());
        Self { starts }
    }

    pub fn of_equal(partitions: usize) -> Self {
        Self::by_weight(&vec![1; partitions])
    }

    pub fn count(&self) -> usize {
        self.starts.len() - 1
    }

    pub fn partition_count(&self) -> usize {
        self.starts[self.count()]
    }

    pub fn partitions_of(&self, batch: usize) -> Range<usize> {
        self.starts[batch]..self.starts[batch + 1]
    }

    /// Whether each partition is a batch by itself.
    pub fn are_single(&self) -> bool {
        self.count() == self.partition_count()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn batches_weigh_the_same_but_for_one_partition() {
        let weights = Vec::from_iter((0..3000).map(|partition| if partition < 1000 { 250 } else { partition % 90 }));
        let (batches, share) = (Batches::by_weight(&weights), weights.iter().sum::<usize>() / BATCHES);
        assert_eq!(batches.count(), BATCHES);
        assert!((0..BATCHES).flat_map(|batch| batches.partitions_of(batch)).eq(0..weights.len()));
        for batch in 0..BATCHES {
            let weight: usize = weights[batches.partitions_of(batch)].iter().sum();
            assert!(weight.abs_diff(share) <= 250, "batch {batch} weighs {weight}, and not about {share}");
        }
    }
}
