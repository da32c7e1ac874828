//! Tells which leaves may hold a key, from about five bytes for each row.

use serde::{Deserialize, Serialize};
use ssv_store::format::{Row, Value};
use xxhash_rust::xxh3::xxh3_128;

/// A hash that stands for a key. It is so long that two keys never share one in practice.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct KeyId(u128);

impl KeyId {
    /// None for a row without a key.
    #[inline]
    pub fn of(row: Row, key_column: usize) -> Option<Self> {
        let (key, _) = row.split_at(key_column).1.split_at(1);
        (key.get(0) != Value::Null).then(|| Self(xxh3_128(key.0)))
    }

    /// Its upper half, which keeps the order of the ids.
    #[inline]
    pub fn short(self) -> u64 {
        (self.0 >> u64::BITS) as u64
    }
}

/// A roster keeps only the upper 48 bits of an id. A false match costs the layout of one leaf, and changes no result.
const DROPPED_BITS: u32 = 16;

/// The gaps between the sorted ids, which are stored in fewer bytes than the ids would be.
#[derive(Serialize, Deserialize)]
pub struct Roster(Vec<u64>);

impl Roster {
    pub fn new(ids: impl Iterator<Item = KeyId>) -> Self {
        Self::of_short_ids(ids.map(KeyId::short))
    }

    pub fn of_short_ids(ids: impl Iterator<Item = u64>) -> Self {
        let mut entries = Vec::from_iter(ids.map(|id| id >> DROPPED_BITS));
        entries.sort_unstable();
        for index in (1..entries.len()).rev() {
            entries[index] -= entries[index - 1];
        }
        Self(entries)
    }

    /// The items that may be on the roster. They must be in the order of their ids.
    pub fn suspects<T: Copy>(&self, items: &[T], id_of: impl Fn(&T) -> KeyId) -> Vec<T> {
        let mut sum = 0;
        let entries = self.0.iter().map(|gap| {
            sum += gap;
            sum
        });
        let mut entries = entries.peekable();
        let is_listed = |item: &&T| {
            let wanted = id_of(item).short() >> DROPPED_BITS;
            while entries.next_if(|entry| *entry < wanted).is_some() {}
            entries.peek() == Some(&wanted)
        };
        items.iter().filter(is_listed).copied().collect()
    }
}
