//! The index of keys. It is laid along a line by hash, so that the search for blocks in a window also finds a key's.

use ssv_layout::{Geometry, Point};
use xxhash_rust::xxh3::xxh3_64;

use super::{Ranking, Row, Value, wire::Reader};

/// A key that more rows share finds only the most important of them.
pub const MATCHES_PER_KEY: usize = 10;

pub fn key_level(geometry: &Geometry) -> u8 {
    geometry.levels() + 1
}

pub fn key_hash(key: Value) -> u64 {
    let mut bytes = Vec::new();
    key.write(&mut bytes);
    xxh3_64(&bytes)
}

pub fn key_place(hash: u64) -> Point {
    [(hash >> 16) as f64, 0.0]
}

/// Says where to look for a row. The key itself is checked there.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct KeyEntry {
    pub hash: u64,
    /// The first of the row's [`super::SortKey::bounds`], which picks its block out of a huge pile.
    pub rank: u128,
    /// In data units.
    pub position: Point,
}

impl KeyEntry {
    /// None for a row without a key.
    pub fn of_row(row: Row, column: usize, ranking: Ranking) -> Option<Self> {
        let key = Some(row.get(column)).filter(|key| *key != Value::Null)?;
        Some(Self { hash: key_hash(key), rank: ranking.key(row).bounds()[0], position: row.position() })
    }

    /// Puts entries in order, and drops those that no search would return.
    pub fn arrange(entries: &mut Vec<Self>) {
        let order = |entry: &Self| (entry.hash, entry.rank, entry.position.map(f64::to_bits));
        entries.sort_unstable_by_key(order);
        let mut run = (None, 0);
        entries.retain(|entry| {
            run = (Some(entry.hash), if run.0 == Some(entry.hash) { run.1 + 1 } else { 1 });
            // One more tells that there are more.
            run.1 <= MATCHES_PER_KEY + 1
        });
    }

    pub fn write(&self, out: &mut Vec<u8>) {
        out.extend(self.hash.to_be_bytes());
        out.extend(self.rank.to_be_bytes());
        out.extend(self.position.map(f64::to_be_bytes).as_flattened());
    }

    /// The entries that were written one after another.
    pub fn read_all(bytes: &[u8]) -> impl Iterator<Item = Self> {
        let mut reader = Reader(bytes);
        std::iter::from_fn(move || {
            let (hash, rank) = (u64::from_be_bytes(reader.array()?), u128::from_be_bytes(reader.array()?));
            Some(Self { hash, rank, position: [reader.array()?, reader.array()?].map(f64::from_be_bytes) })
        })
    }
}
