//! A row is its values one after another, x first and y second. A run of rows puts each one's length before it.

use std::{cmp::Ordering, ops::Range};

use serde::{Deserialize, Serialize};
use ssv_layout::{Point, RowId};

use super::{
    Value,
    value::read_number,
    wire::{Reader, varint_size, write_sized},
};

/// Rows are prefetched and then written this many at a time, which is few enough to stay in the processor's cache.
pub(super) const PREFETCH_BATCH: usize = 128;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Row<'a>(pub &'a [u8]);

impl<'a> Row<'a> {
    #[inline]
    pub fn values(self) -> impl Iterator<Item = Value<'a>> {
        Values(Reader(self.0))
    }

    #[inline(always)]
    pub fn get(self, column: usize) -> Value<'a> {
        let mut reader = Reader(self.0);
        let Some(()) = Value::skip_many(&mut reader, column) else { return Value::Null };
        Value::read(&mut reader).unwrap_or(Value::Null)
    }

    /// The bytes of the values in these columns.
    #[inline(always)]
    pub(super) fn bytes_of(self, columns: Range<usize>) -> &'a [u8] {
        let mut reader = Reader(self.0);
        Value::skip_many(&mut reader, columns.start);
        let from_first = reader.0;
        Value::skip_many(&mut reader, columns.len());
        &from_first[..from_first.len() - reader.0.len()]
    }

    /// The columns before this one, and the others.
    #[inline]
    pub fn split_at(self, column: usize) -> (Self, Self) {
        let (before, after) = self.0.split_at(self.bytes_of(0..column).len());
        (Self(before), Self(after))
    }

    /// In data units. Only rows that have a position are stored.
    #[inline(always)]
    pub fn position(self) -> Point {
        let mut reader = Reader(self.0);
        [read_number(&mut reader).unwrap_or(f64::NAN), read_number(&mut reader).unwrap_or(f64::NAN)]
    }

    /// The bytes that it takes in a run, its length included.
    pub fn size_in_run(self) -> usize {
        varint_size(self.0.len() as u64) + self.0.len()
    }

    /// Replaces `out` with a row of these columns.
    pub fn project(self, columns: &[usize], out: &mut Vec<u8>) {
        out.clear();
        columns.iter().for_each(|column| self.get(*column).write(out));
    }
}

/// A type of its own, because the compiler does not inline the step of `iter::from_fn` into the loops over rows.
struct Values<'a>(Reader<'a>);

impl<'a> Iterator for Values<'a> {
    type Item = Value<'a>;

    #[inline(always)]
    fn next(&mut self) -> Option<Value<'a>> {
        Value::read(&mut self.0)
    }
}

/// A row that owns its bytes, such as a group's key in the manifest.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct OwnedRow(pub Vec<u8>);

impl From<Row<'_>> for OwnedRow {
    fn from(row: Row) -> Self {
        Self(row.0.to_vec())
    }
}

impl OwnedRow {
    pub fn row(&self) -> Row<'_> {
        Row(&self.0)
    }

    /// By the first value, then the second, and so on.
    pub fn order(&self, other: &Self) -> Ordering {
        let mut orders = self.row().values().zip(other.row().values()).map(|(a, b)| a.order(&b));
        orders.find(|order| order.is_ne()).unwrap_or(Ordering::Equal)
    }
}

#[inline]
pub fn append_row(run: &mut Vec<u8>, row: Row) {
    write_sized(run, row.0);
}

#[inline]
pub fn rows(run: &[u8]) -> impl Iterator<Item = Row<'_>> {
    let mut reader = Reader(run);
    std::iter::from_fn(move || reader.sized().map(Row))
}

/// Rows by number.
#[derive(Default)]
pub struct RowTable {
    run: Vec<u8>,
    starts: Vec<usize>,
}

impl RowTable {
    pub fn from_run(run: Vec<u8>) -> Self {
        let (mut starts, mut reader, mut start) = (Vec::new(), Reader(&run), 0);
        while reader.sized().is_some() {
            starts.push(start);
            start = run.len() - reader.0.len();
        }
        Self { run, starts }
    }

    /// A copy with the rows in this order.
    pub fn reordered(&self, order: &[RowId]) -> Self {
        let mut table = Self { run: Vec::with_capacity(self.run.len()), starts: Vec::with_capacity(order.len()) };
        let mut spans = Vec::new();
        for ids in order.chunks(PREFETCH_BATCH) {
            spans.extend(ids.iter().map(|id| self.span(*id)));
            self.touch(spans.iter().cloned());
            for span in spans.drain(..) {
                table.starts.push(table.run.len());
                table.run.extend_from_slice(&self.run[span]);
            }
        }
        table
    }

    /// Appends a row to a run.
    #[inline(always)]
    pub(super) fn append_to(&self, run: &mut Vec<u8>, id: RowId) {
        run.extend_from_slice(&self.run[self.span(id)]);
    }

    #[inline]
    pub(super) fn prefetch(&self, ids: impl Iterator<Item = RowId>) {
        self.touch(ids.map(|id| self.span(id)));
    }

    /// Reads rows in one tight loop, so that the processor fetches them from memory side by side. A row may span two
    /// lines of the cache.
    #[inline(always)]
    fn touch(&self, spans: impl Iterator<Item = Range<usize>>) {
        std::hint::black_box(spans.fold(0, |bits, span| bits ^ self.run[span.start] ^ self.run[span.end - 1]));
    }

    /// Where a row is in the run, with its length.
    #[inline]
    fn span(&self, id: RowId) -> Range<usize> {
        self.starts[id as usize]..self.starts.get(id as usize + 1).copied().unwrap_or(self.run.len())
    }

    #[inline]
    pub fn push(&mut self, row: Row) -> RowId {
        self.starts.push(self.run.len());
        append_row(&mut self.run, row);
        self.len() - 1
    }

    #[inline(always)]
    pub fn get(&self, id: RowId) -> Row<'_> {
        Row(Reader(&self.run[self.starts[id as usize]..]).sized().unwrap_or_default())
    }

    #[inline]
    pub fn len(&self) -> RowId {
        self.starts.len() as RowId
    }

    pub fn is_empty(&self) -> bool {
        self.starts.is_empty()
    }
}
