//! The order of importance among rows.
//!
//! Rows of equal importance are ordered by a hash of their position and key, so that no other column decides where a
//! mark stands. Only rows that agree on those too are ordered by a hash of all their values.

use std::cmp::Reverse;

use rayon::prelude::*;
use ssv_layout::Rank;
use xxhash_rust::xxh3::{xxh3_64, xxh3_64_with_seed};

use super::{
    blueprint::{Blueprint, ResolvedImportance},
    row::{Row, RowTable},
    value::{Kind, Value},
};

/// A rank is 80 bits of importance, enough for any time in nanoseconds, and then 48 bits of the hash that breaks ties.
const HASH_BITS: u32 = 48;
const HASH_MASK: u128 = (1 << HASH_BITS) - 1;

/// The importance of a row that has none. It is the greatest, so such rows come last.
const MISSING: u128 = u128::MAX >> HASH_BITS;

#[derive(Clone, Copy, Debug)]
pub struct Ranking {
    importance: Option<ImportanceColumn>,
    ties: Ties,
}

#[derive(Clone, Copy, Debug)]
struct ImportanceColumn {
    column: usize,
    kind: Kind,
    descending: bool,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Ties {
    ByPositionAndKey {
        key_column: Option<usize>,
    },
    /// As in format 1.
    ByWholeRow,
}

/// Orders rows exactly, the most important first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct SortKey<'a> {
    /// For text, this holds only its first ten bytes.
    importance: u128,
    text: Option<DirectedText<'a>>,
    tie_hash: u64,
    row_hash: u64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum DirectedText<'a> {
    Ascending(&'a str),
    Descending(Reverse<&'a str>),
}

impl SortKey<'_> {
    /// The least and the greatest rank that the row could have. A row whose greatest is below another's least is the
    /// more important. The two differ only for text, which a rank is too short to hold.
    #[inline]
    pub fn bounds(&self) -> [u128; 2] {
        let importance = self.importance << HASH_BITS;
        match self.text {
            Some(_) => [importance, importance | HASH_MASK],
            None => [importance | u128::from(self.tie_hash); 2],
        }
    }

    /// See [`Ranking::row_hash`].
    pub fn row_hash(&self) -> u64 {
        self.row_hash
    }
}

impl Ranking {
    pub fn of(blueprint: &Blueprint) -> Self {
        let with_kind = |ResolvedImportance { column, descending }| {
            Some(ImportanceColumn { column, kind: blueprint.fields.get(column)?.kind, descending })
        };
        let ties = Ties::ByPositionAndKey { key_column: blueprint.key };
        Self { importance: blueprint.importance.and_then(with_kind), ties }
    }

    pub(crate) fn with_ties(self, ties: Ties) -> Self {
        Self { ties, ..self }
    }

    #[inline]
    pub fn key<'a>(&self, row: Row<'a>) -> SortKey<'a> {
        SortKey { row_hash: self.row_hash(row), ..self.key_without_row_hash(row) }
    }

    /// The first of the row's [`SortKey::bounds`].
    #[inline]
    pub fn least_rank(&self, row: Row) -> u128 {
        self.key_without_row_hash(row).bounds()[0]
    }

    /// Orders the rows that have the same importance, position and key. The least comes first.
    #[inline]
    pub fn row_hash(&self, row: Row) -> u64 {
        match self.ties {
            Ties::ByPositionAndKey { .. } => xxh3_64(row.0),
            Ties::ByWholeRow => 0,
        }
    }

    /// Ranks that order these rows among each other, except that rows with the same importance, position and key may
    /// get the same rank. The caller orders those by [`Self::row_hash`].
    pub fn ranks(&self, table: &RowTable) -> Vec<Rank> {
        if self.importance.is_some_and(|importance| importance.kind == Kind::Text) {
            return self.distinct_ranks(table);
        }
        (0..table.len()).into_par_iter().map(|id| self.least_rank(table.get(id)).into()).collect()
    }

    /// Ranks that order all these rows among each other. This sorts them, so it is slower than [`Self::ranks`].
    pub fn distinct_ranks(&self, table: &RowTable) -> Vec<Rank> {
        let mut sorted: Vec<_> = (0..table.len()).into_par_iter().map(|id| (self.key(table.get(id)), id)).collect();
        sorted.par_sort_unstable();
        let mut ranks = vec![Rank::default(); sorted.len()];
        for (place, (_, id)) in (0..).zip(sorted) {
            ranks[id as usize] = Rank(0, place);
        }
        ranks
    }

    #[inline(always)]
    fn key_without_row_hash<'a>(&self, row: Row<'a>) -> SortKey<'a> {
        let mut key = SortKey { importance: MISSING, text: None, tie_hash: self.tie_hash(row), row_hash: 0 };
        let Some(ImportanceColumn { column, kind, descending }) = self.importance else { return key };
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

    #[inline]
    fn tie_hash(&self, row: Row) -> u64 {
        let hash = match self.ties {
            Ties::ByPositionAndKey { key_column } => {
                let of_position = xxh3_64(row.bytes_of(0..2));
                key_column.map_or(of_position, |key| xxh3_64_with_seed(row.bytes_of(key..key + 1), of_position))
            }
            Ties::ByWholeRow => xxh3_64(row.0),
        };
        hash >> (u64::BITS - HASH_BITS)
    }
}

/// A number of at most 80 bits that grows with the value.
#[inline]
fn ordinal(value: Value, kind: Kind) -> Option<u128> {
    match (value, kind) {
        (Value::Text(text), _) => {
            let mut prefix = [0; 16];
            prefix.iter_mut().zip(text.bytes()).for_each(|(slot, byte)| *slot = byte);
            Some(u128::from_be_bytes(prefix) >> HASH_BITS)
        }
        (_, Kind::Number) => Some(float_ordinal(value.number()?).into()),
        // Integers and times may be negative, so zero goes to the middle of the range.
        _ => Some((value.exact()? + (MISSING / 2) as i128).max(0) as u128),
    }
}

/// The bits of a float grow with its size. Inverting those of a negative one, and setting the sign bit of the others,
/// makes them grow with its value.
#[inline]
fn float_ordinal(number: f64) -> u64 {
    const SIGN_BIT: u64 = 1 << 63;
    if number.is_sign_negative() { !number.to_bits() } else { number.to_bits() | SIGN_BIT }
}
