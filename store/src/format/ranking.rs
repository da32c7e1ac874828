//! The order of importance among rows.

use std::cmp::Reverse;

use rayon::prelude::*;
use ssv_layout::Rank;
use xxhash_rust::xxh3::xxh3_64;

use super::{Kind, Row, RowTable, Value};

/// A rank is 80 bits of importance, enough for any time in nanoseconds, and then 48 bits of the row's hash.
const HASH_BITS: u32 = 48;
const HASH_MASK: u128 = (1 << HASH_BITS) - 1;
const MISSING: u128 = u128::MAX >> HASH_BITS;

#[derive(Clone, Copy, Debug)]
pub struct Ranking {
    /// The column, its kind, and whether greater is more important.
    pub(super) importance: Option<(usize, Kind, bool)>,
}

/// Orders rows exactly, the most important first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct SortKey<'a> {
    importance: u128,
    /// Text is only ordered by its first bytes above.
    text: Option<DirectedText<'a>>,
    hash: u64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum DirectedText<'a> {
    Ascending(&'a str),
    Descending(Reverse<&'a str>),
}

impl SortKey<'_> {
    /// Two numbers such that a row whose second is below another's first is the more important. Equal except for text.
    pub fn bounds(&self) -> [u128; 2] {
        let importance = self.importance << HASH_BITS;
        if self.text.is_some() { [importance, importance | HASH_MASK] } else { [importance | u128::from(self.hash); 2] }
    }
}

impl Ranking {
    #[inline]
    pub fn key<'a>(&self, row: Row<'a>) -> SortKey<'a> {
        let mut key = SortKey { importance: MISSING, text: None, hash: xxh3_64(row.0) >> (64 - HASH_BITS) };
        let Some((column, kind, descending)) = self.importance else { return key };
        let value = row.get(column);
        if let Some(ascending) = ordinal(value, kind) {
            let ascending = ascending.min(MISSING - 1);
            key.importance = if descending { MISSING - 1 - ascending } else { ascending };
        }
        if let Value::Text(text) = value {
            key.text =
                Some(if descending { DirectedText::Descending(Reverse(text)) } else { DirectedText::Ascending(text) });
        }
        key
    }

    /// Ranks that order these rows among each other.
    pub fn ranks(&self, table: &RowTable) -> Vec<Rank> {
        let keys = (0..table.len()).into_par_iter().map(|id| self.key(table.get(id)));
        if !matches!(self.importance, Some((_, Kind::Text, _))) {
            return keys.map(|key| key.bounds()[0].into()).collect();
        }
        let mut sorted: Vec<(usize, SortKey)> = keys.enumerate().collect();
        sorted.par_sort_unstable_by_key(|(_, key)| *key);
        let mut ranks = vec![Rank::default(); sorted.len()];
        (0..).zip(sorted).for_each(|(place, (id, _))| ranks[id] = Rank(0, place));
        ranks
    }
}

/// A number that grows with the value.
#[inline]
fn ordinal(value: Value, kind: Kind) -> Option<u128> {
    match (value, kind) {
        (Value::Text(text), _) => {
            let mut prefix = [0; 16];
            prefix.iter_mut().zip(text.bytes()).for_each(|(slot, byte)| *slot = byte);
            Some(u128::from_be_bytes(prefix) >> HASH_BITS)
        }
        (_, Kind::Number) => {
            let bits = value.number()?.to_bits();
            Some((if bits >> 63 == 1 { !bits } else { bits | 1 << 63 }).into())
        }
        _ => Some((value.exact()? + (MISSING / 2) as i128).max(0) as u128),
    }
}
