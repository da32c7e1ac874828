//! A row is its values one after another, x first and y second. A run of rows puts each one's length before it.

use std::cmp::Ordering;

use serde::{Deserialize, Serialize};
use ssv_layout::{Point, RowId};

use super::{
    Value,
    wire::{Reader, write_sized},
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Row<'a>(pub &'a [u8]);

impl<'a> Row<'a> {
    pub fn values(self) -> impl Iterator<Item = Value<'a>> {
        let mut reader = Reader(self.0);
        std::iter::from_fn(move || Value::read(&mut reader))
    }

    #[inline]
    pub fn get(self, column: usize) -> Value<'a> {
        let mut reader = Reader(self.0);
        let skipped = (0..column).try_for_each(|_| Value::skip(&mut reader));
        skipped.and_then(|()| Value::read(&mut reader)).unwrap_or(Value::Null)
    }

    /// In data units. Only rows that have a position are stored.
    #[inline]
    pub fn position(self) -> Point {
        let mut reader = Reader(self.0);
        [(); 2].map(|()| Value::read(&mut reader).and_then(|value| value.number()).unwrap_or(f64::NAN))
    }

    /// The bytes that it takes in a run, its length included.
    pub fn size_in_run(self) -> usize {
        self.0.len() + (self.0.len() | 1).ilog2() as usize / 7 + 1
    }

    /// Replaces `out` with a row of these columns.
    pub fn project(self, columns: &[usize], out: &mut Vec<u8>) {
        out.clear();
        columns.iter().for_each(|column| self.get(*column).write(out));
    }
}

/// A few values that are kept in the manifest.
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
        // Short loops of independent loads let the cache misses overlap.
        let mut batch = Vec::new();
        for ids in order.chunks(256) {
            batch.clear();
            batch.extend(ids.iter().map(|id| self.get(*id)));
            batch.iter().for_each(|row| _ = table.push(*row));
        }
        table
    }

    #[inline]
    pub fn push(&mut self, row: Row) -> RowId {
        self.starts.push(self.run.len());
        append_row(&mut self.run, row);
        self.len() - 1
    }

    #[inline]
    pub fn get(&self, id: RowId) -> Row<'_> {
        Row(Reader(&self.run[self.starts[id as usize]..]).sized().unwrap_or_default())
    }

    pub fn len(&self) -> RowId {
        self.starts.len() as RowId
    }

    pub fn is_empty(&self) -> bool {
        self.starts.is_empty()
    }
}
