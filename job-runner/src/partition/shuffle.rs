//! Carries rows and keys from the units of the partition phase to the partitions.
//!
//! With an entry from each unit to each partition, entries grow in number with the square of the rows: millions of
//! small files at a billion. So where partitions are many, a unit sends one bundle to each batch of them, and a batch's
//! bundles are sorted out just before it is laid out.

use std::ops::Range;

use serde::{Deserialize, Serialize};
use ssv_store::StageKey;

use super::batches::Batches;
use crate::{
    Error, Result,
    ingest::Chunk,
    staging::{Staged, Staging},
    stopwatch::{Bytes, Stopwatch},
};

/// A unit of the partition phase holds this much in memory, and so does the sorting of a batch.
const UNIT_BYTES: usize = 48 << 20;

/// What one unit has for one partition, compressed.
pub struct OwnedParcel {
    pub rows: Vec<u8>,
    pub keys: Vec<u8>,
}

/// The same within a staged entry, which is a run of these.
#[derive(Serialize, Deserialize)]
pub struct Parcel<'a> {
    #[serde(with = "serde_bytes")]
    pub rows: &'a [u8],
    #[serde(with = "serde_bytes")]
    pub keys: &'a [u8],
}

impl<'a> Parcel<'a> {
    fn append_to(&self, entry: &mut Vec<u8>) -> Result<()> {
        entry.reserve(self.rows.len() + self.keys.len() + 32);
        postcard::to_io(self, entry).map(drop).map_err(unreadable)
    }

    fn all_in(mut entry: &'a [u8]) -> Result<Vec<Self>> {
        let mut parcels = Vec::new();
        while !entry.is_empty() {
            let (parcel, rest) = postcard::take_from_bytes(entry).map_err(unreadable)?;
            parcels.push(parcel);
            entry = rest;
        }
        Ok(parcels)
    }
}

fn unreadable(error: postcard::Error) -> Error {
    Error::Inconsistent(format!("a parcel of rows: {error}"))
}

/// Deals the chunks, in order, to units of at most [`UNIT_BYTES`].
pub fn into_units(chunks: Vec<Chunk>) -> Vec<Vec<Chunk>> {
    let (mut units, mut room) = (Vec::<Vec<Chunk>>::new(), 0);
    for chunk in chunks {
        match units.last_mut() {
            Some(unit) if chunk.bytes <= room => unit.push(chunk),
            _ => {
                units.push(vec![chunk]);
                room = UNIT_BYTES;
            }
        }
        room = room.saturating_sub(chunk.bytes);
    }
    units
}

/// The kinds of staged entry that one shuffle uses.
#[derive(Clone, Copy)]
pub struct Lane {
    parcels: Staged,
    bundle: Staged,
    sorted: Staged,
}

impl Lane {
    pub const ROWS: Self = Self { parcels: Staged::Parcels, bundle: Staged::Bundle, sorted: Staged::Sorted };
    /// Here the partitions are buckets of keys.
    pub const CHANGES: Self =
        Self { parcels: Staged::ChangeParcels, bundle: Staged::ChangeBundle, sorted: Staged::ChangesSorted };
}

#[derive(Clone, Copy)]
pub struct Shuffle<'a> {
    pub staging: Staging<'a>,
    pub lane: Lane,
    pub units: usize,
    pub batches: &'a Batches,
}

impl Shuffle<'_> {
    /// The entry that a unit sends to a batch.
    fn entry(self, unit: usize, batch: usize) -> StageKey {
        let kind = if self.batches.are_single() { self.lane.parcels } else { self.lane.bundle };
        kind.key(batch, unit as i64)
    }

    /// `parcels` has one for each partition, in order.
    pub fn send(self, unit: usize, mut parcels: impl Iterator<Item = Result<OwnedParcel>>) -> Result<()> {
        let mut entries = Vec::new();
        for batch in 0..self.batches.count() {
            let mut entry = Vec::new();
            for parcel in parcels.by_ref().take(self.batches.partitions_of(batch).len()) {
                let OwnedParcel { rows, keys } = &parcel?;
                Parcel { rows, keys }.append_to(&mut entry)?;
            }
            entries.push((self.entry(unit, batch), entry));
        }
        if parcels.next().is_some() {
            return Err(Error::Inconsistent("a partition is in no batch".into()));
        }
        Ok(self.staging.store.stage(self.staging.build, &entries)?)
    }

    pub fn read_ahead(self, batch: usize) {
        self.staging.read_ahead((0..self.units).map(|unit| self.entry(unit, batch)));
    }

    /// Makes the partitions of a batch ready to receive, and returns them.
    pub fn open_batch(self, batch: usize) -> Result<Range<usize>> {
        let partitions = self.batches.partitions_of(batch);
        if !self.batches.are_single() {
            self.staging.once(self.lane.sorted.of(batch), || Ok(((), self.sort_out(batch, partitions.clone())?)))?;
        }
        Ok(partitions)
    }

    /// Returns the bundles that were emptied.
    fn sort_out(self, batch: usize, partitions: Range<usize>) -> Result<Vec<StageKey>> {
        let bundles = Vec::from_iter((0..self.units).map(|unit| self.entry(unit, batch)));
        let (mut runs, mut bytes) = (vec![Vec::new(); partitions.len()], 0);
        let (stopwatch, mut all_bytes) = (Stopwatch::start("sort", batch), 0);
        for (unit, key) in bundles.iter().enumerate() {
            let bundle = self.staging.get_as_stored(*key)?;
            Parcel::all_in(&bundle)?.iter().zip(&mut runs).try_for_each(|(parcel, run)| parcel.append_to(run))?;
            bytes += bundle.len();
            if bytes >= UNIT_BYTES || unit + 1 == self.units {
                let keys = partitions.clone().map(|partition| self.lane.parcels.key(partition, unit as i64));
                let entries = Vec::from_iter(keys.zip(runs.iter_mut().map(std::mem::take)));
                self.staging.store.stage(self.staging.build, &entries)?;
                all_bytes += std::mem::take(&mut bytes);
            }
        }
        stopwatch.stop(Bytes { read: all_bytes, written: all_bytes });
        Ok(bundles)
    }

    /// Hands over a partition's parcels in the order of their units. Returns the entries that they came in.
    pub fn receive(self, partition: usize, mut take: impl FnMut(Parcel) -> Result<()>) -> Result<Vec<StageKey>> {
        let entries =
            self.staging.store.staged_parts(self.staging.build, self.lane.parcels as i16, partition as u32)?;
        let hand_over = |(part, entry): (i64, Vec<u8>)| {
            Parcel::all_in(&entry)?.into_iter().try_for_each(&mut take)?;
            Ok(self.lane.parcels.key(partition, part))
        };
        entries.into_iter().map(hand_over).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::{super::batches::MOST_UNBATCHED, *};

    #[test]
    fn each_partition_receives_its_own_parcels_in_order() {
        for (partitions, batches) in [(3, 3), (MOST_UNBATCHED + 2, 256)] {
            let folder = tempfile::tempdir().unwrap();
            let (store, build) = (ssv_store::open(folder.path().join("s").to_str().unwrap()).unwrap(), 1.into());
            store.begin("plot", &build).unwrap();
            let staging = Staging { store: &*store, build: &build };
            let shuffle = Shuffle { staging, lane: Lane::ROWS, units: 3, batches: &Batches::of_equal(partitions) };
            // One parcel is so large that its batch is sorted in two goes.
            let content = |unit, partition| {
                let rows = vec![unit as u8; if (unit, partition) == (1, 1) { UNIT_BYTES } else { partition % 5 }];
                [rows, format!("{unit} to {partition}").into_bytes()]
            };
            for unit in [2, 0, 1, 0] {
                let parcels = (0..partitions).map(|partition| content(unit, partition));
                shuffle.send(unit, parcels.map(|[rows, keys]| Ok(OwnedParcel { rows, keys }))).unwrap();
            }
            assert_eq!(shuffle.batches.count(), batches);
            let opened = || Vec::from_iter((0..batches).flat_map(|batch| shuffle.open_batch(batch).unwrap()));
            assert_eq!([opened(), opened()], [(); 2].map(|()| Vec::from_iter(0..partitions)));
            for partition in 0..partitions {
                let mut received = Vec::new();
                let take = |parcel: Parcel| {
                    received.push([parcel.rows.to_vec(), parcel.keys.to_vec()]);
                    Ok(())
                };
                shuffle.receive(partition, take).unwrap();
                assert!(received == [0, 1, 2].map(|unit| content(unit, partition)), "partition {partition}");
            }
        }
    }
}
