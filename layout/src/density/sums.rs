//! Adds entries up over a window of cells.

use std::convert::Infallible;

use super::{cell::CellWindow, counts::Counts, pyramid::Entries};
use crate::{Function, Tally};

/// A grid is quicker than a list that must be sorted, even when it takes this many times the memory.
const GRID_ADVANTAGE: u64 = 4;

/// What is summed. A class is a set of groups that is counted as one.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SumsShape {
    pub window: CellWindow,
    pub classes: u32,
    pub function: Option<Function>,
}

impl SumsShape {
    /// One for each class of each cell.
    pub fn slots(&self) -> u64 {
        self.window.cells().saturating_mul(self.classes.into())
    }

    #[inline]
    fn slot(&self, column: u32, row: u32, class: u32) -> u64 {
        let cell = u64::from(row) * u64::from(self.window.size[0]) + u64::from(column);
        cell * u64::from(self.classes) + u64::from(class)
    }

    /// The least memory in which this many entries can be summed.
    pub fn least_bytes(&self, entries: u64) -> u64 {
        self.grid_bytes().min(self.list_bytes(entries))
    }

    /// With room for a count that does not fit into 32 bits.
    fn sum_bytes(&self) -> u64 {
        (size_of::<u64>() + self.function.map_or(0, |_| size_of::<Tally>())) as u64
    }

    fn grid_bytes(&self) -> u64 {
        self.slots().saturating_mul(self.sum_bytes())
    }

    fn list_bytes(&self, entries: u64) -> u64 {
        entries.saturating_mul(size_of::<Listed>() as u64 + self.sum_bytes())
    }
}

/// The rows of one class in one cell. The column and the row count from the window's first cell.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct CellSum {
    pub column: u32,
    pub row: u32,
    pub class: u32,
    pub count: u64,
    pub tally: Tally,
}

/// An entry of the list, as one number that sorts by row, column and class. It ends in the index of its sums.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Listed(u128);

impl Listed {
    fn new(column: u32, row: u32, class: u32, index: usize) -> Self {
        Self(u128::from(row) << 96 | u128::from(column) << 64 | u128::from(class) << 32 | index as u128)
    }

    /// The column, the row and the class.
    fn place(self) -> [u32; 3] {
        [64, 96, 32].map(|shift| (self.0 >> shift) as u32)
    }

    fn index(self) -> usize {
        self.0 as u32 as usize
    }
}

/// Either a grid with a place for every slot or, where most would stay empty, a list of the entries that were added.
pub struct Sums {
    pub shape: SumsShape,
    list: Option<Vec<Listed>>,
    counts: Counts,
    tallies: Vec<Tally>,
}

impl Sums {
    /// For at most `entries` entries. Takes no more than `most_bytes`, if [`SumsShape::least_bytes`] allows that.
    pub fn new(shape: SumsShape, entries: u64, most_bytes: u64) -> Self {
        let measured = |length: usize| shape.function.map_or(0, |_| length);
        if shape.grid_bytes() <= most_bytes.min(shape.list_bytes(entries).saturating_mul(GRID_ADVANTAGE)) {
            let slots = shape.slots() as usize;
            return Self {
                shape,
                list: None,
                counts: Counts::zeros(slots),
                tallies: vec![Tally::default(); measured(slots)],
            };
        }
        let entries = entries as usize;
        Self {
            shape,
            list: Some(Vec::with_capacity(entries)),
            counts: Counts::with_capacity(entries),
            tallies: Vec::with_capacity(measured(entries)),
        }
    }

    /// No more slots than this hold a row.
    pub fn most_occupied_slots(&self) -> usize {
        self.counts.len()
    }

    /// Adds those entries of a tier at `zoom` that lie in `part` of the window.
    ///
    /// Entries with groups count for the class that `class_of` gives each group, if any. The others count for class 0.
    pub fn add(&mut self, zoom: u8, entries: &Entries, part: CellWindow, class_of: &[Option<u32>]) {
        let Self { shape, list, counts, tallies } = self;
        let shape = *shape;
        let slot = |column: u32, row: u32, class: u32| shape.slot(column, row, class) as usize;
        let first_column = part.first[0] - shape.window.first[0];
        let placed = Placed { part, first_column, zoom, entries, class_of };
        match (list, shape.function) {
            (None, None) => placed.for_each(|entry, column, row, class| {
                counts.add(slot(column, row, class), entries.counts[entry]);
            }),
            (None, Some(function)) => placed.for_each(|entry, column, row, class| {
                let slot = slot(column, row, class);
                counts.add(slot, entries.counts[entry]);
                tallies[slot] = function.combine(tallies[slot], entries.tallies[entry]);
            }),
            (Some(list), function) => placed.for_each(|entry, column, row, class| {
                list.push(Listed::new(column, row, class, counts.push(entries.counts[entry])));
                tallies.extend(function.map(|_| entries.tallies[entry]));
            }),
        }
    }

    /// Visits what holds a row, in order of row, column and class.
    #[inline]
    pub fn try_for_each<E>(&mut self, mut visit: impl FnMut(CellSum) -> Result<(), E>) -> Result<(), E> {
        let Self { shape, list, counts, tallies } = self;
        let tally = |index: usize| tallies.get(index).copied().unwrap_or_default();
        let Some(list) = list else {
            let (columns, classes) = (shape.window.size[0], shape.classes);
            return counts.for_each_occupied(|slot| {
                let (cell, class) = (slot as u32 / classes, slot as u32 % classes);
                visit(CellSum {
                    column: cell % columns,
                    row: cell / columns,
                    class,
                    count: counts.get(slot),
                    tally: tally(slot),
                })
            });
        };
        list.sort_unstable();
        list.chunk_by(|a, b| a.place() == b.place()).try_for_each(|run| {
            let [column, row, class] = run[0].place();
            let count = run.iter().map(|listed| counts.get(listed.index())).sum();
            let combined = |function: Function| {
                run.iter().map(|listed| tally(listed.index())).reduce(|a, b| function.combine(a, b))
            };
            visit(CellSum { column, row, class, count, tally: shape.function.and_then(combined).unwrap_or_default() })
        })
    }

    #[inline]
    pub fn for_each(&mut self, mut visit: impl FnMut(CellSum)) {
        let Ok(()) = self.try_for_each(|sum| {
            visit(sum);
            Ok::<(), Infallible>(())
        });
    }

    /// The same as a slot, a count and a tally, which is quicker for a grid. The slots must fit 64 bits.
    #[inline]
    pub fn for_each_slot(&mut self, mut visit: impl FnMut(u64, u64, Tally)) {
        let shape = self.shape;
        if self.list.is_some() {
            return self.for_each(|sum| visit(shape.slot(sum.column, sum.row, sum.class), sum.count, sum.tally));
        }
        let Ok(()) = self.counts.for_each_occupied(|slot| {
            visit(slot as u64, self.counts.get(slot), self.tallies.get(slot).copied().unwrap_or_default());
            Ok::<(), Infallible>(())
        });
    }
}

/// Finds where in a window the entries of a tier count.
struct Placed<'a> {
    part: CellWindow,
    /// Where the part starts in the window.
    first_column: u32,
    zoom: u8,
    entries: &'a Entries,
    class_of: &'a [Option<u32>],
}

impl Placed<'_> {
    /// Calls `visit` with each entry's index, column, row and class.
    #[inline]
    fn for_each(&self, mut visit: impl FnMut(usize, u32, u32, u32)) {
        const BATCH: usize = 256;
        let CellWindow { zooms, first, size } = self.part;
        let up = zooms.map(|zoom| self.zoom - zoom);
        let (mut columns, mut rows) = ([0; BATCH], [0; BATCH]);
        for (batch, keys) in self.entries.keys.chunks(BATCH).enumerate() {
            // On its own, this loop compiles to vector instructions. A cell before the part wraps to beyond it.
            for ((key, column), row) in keys.iter().zip(&mut columns).zip(&mut rows) {
                let [x, y] = key.indexes();
                (*column, *row) = ((x >> up[0]).wrapping_sub(first[0]), (y >> up[1]).wrapping_sub(first[1]));
            }
            let placed = (batch * BATCH..).zip(columns.iter().zip(&rows).take(keys.len()));
            let inside = placed.filter(|(_, (column, row))| **column < size[0] && **row < size[1]);
            match self.entries.groups.is_empty() {
                true => inside.for_each(|(entry, (column, row))| visit(entry, self.first_column + column, *row, 0)),
                false => inside.for_each(|(entry, (column, row))| {
                    if let Some(class) = self.class_of[self.entries.groups[entry] as usize] {
                        visit(entry, self.first_column + column, *row, class);
                    }
                }),
            }
        }
    }
}
