//! The tiers of one partition.
//!
//! The finest tier is the rows' positions. A coarser one is kept only where it has at most half the entries of the one
//! below it, and answers for all zooms up to the next. So all coarser tiers together have no more entries than the
//! finest, and reading any zoom takes less than twice the entries that a tier of its own would.

use std::{hint::select_unpredictable, ops::Range};

use super::cell::{CellKey, MOST_ZOOM, cell_index};
use crate::{Axis, Function, Point, Tally, sorting::sort_by_word};

/// A tier this small answers for all coarser zooms.
const FEW_ENTRIES: usize = 128;

/// Cells that hold rows, as columns, in order of cell and then of group.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Entries {
    pub keys: Vec<CellKey>,
    /// Empty where an entry stands for all groups.
    pub groups: Vec<u32>,
    pub counts: Vec<u64>,
    /// Empty without a measure.
    pub tallies: Vec<Tally>,
}

pub struct Tier<'a> {
    pub zoom: u8,
    /// The zooms for which it answers when groups do not matter, and when they do. Either may be empty.
    pub serves_totals: Range<u8>,
    pub serves_groups: Range<u8>,
    pub entries: &'a Entries,
}

/// What the density needs to know of a partition's rows.
pub struct DensityRows<'a> {
    pub axes: [Axis; 2],
    pub positions: &'a [Point],
    /// Empty when there are no dimensions.
    pub groups: &'a [u32],
    /// The function, and each row's value. NaN is a missing value.
    pub measure: Option<(Function, &'a [f64])>,
}

/// A row as one number that sorts by cell and then by group.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct SortedRow(u128);

impl SortedRow {
    fn new(key: CellKey, group: u32, row: usize) -> Self {
        Self(u128::from(key.0) << 64 | u128::from(group) << 32 | row as u128)
    }

    fn key(self) -> CellKey {
        CellKey((self.0 >> 64) as u64)
    }

    fn group(self) -> u32 {
        (self.0 >> 32) as u32
    }

    fn row(self) -> usize {
        self.0 as u32 as usize
    }
}

impl DensityRows<'_> {
    fn finest(&self, zoom: u8) -> Entries {
        let [x_axis, y_axis] = self.axes;
        let key = |[x, y]: &Point| {
            CellKey::new([cell_index(x_axis.fraction(*x), zoom), cell_index(y_axis.fraction(*y), zoom)])
        };
        let keys = self.positions.iter().map(key);
        let (keys, groups, tallies) = if self.groups.is_empty() && self.measure.is_none() {
            let mut keys: Vec<CellKey> = keys.collect();
            sort_by_word(&mut keys, |key| key.0);
            (keys, Vec::new(), Vec::new())
        } else {
            let group = |row: usize| self.groups.get(row).copied().unwrap_or(0);
            let mut rows: Vec<_> = keys.enumerate().map(|(row, key)| SortedRow::new(key, group(row), row)).collect();
            sort_by_word(&mut rows, |row| row.key().0);
            // Adding zero turns -0 into 0, which `min` and `max` would otherwise choose between by order.
            let tallies = |(function, values): (Function, &[f64])| {
                rows.iter().map(|row| function.of(values[row.row()] + 0.0)).collect()
            };
            (
                rows.iter().map(|row| row.key()).collect(),
                rows.iter().take(self.groups.len()).map(|row| row.group()).collect(),
                self.measure.map(tallies).unwrap_or_default(),
            )
        };
        let mut entries = Entries { counts: vec![1; keys.len()], keys, groups, tallies };
        entries.join_equal_neighbours(self.measure.map(|(function, _)| function));
        entries
    }
}

/// Calls `visit` with each tier, the finest first.
pub fn for_each_tier<E>(
    rows: &DensityRows,
    max_zoom: u8,
    mut visit: impl FnMut(Tier) -> Result<(), E>,
) -> Result<(), E> {
    let (finest, function) = (rows.finest(max_zoom), rows.measure.map(|(function, _)| function));
    if finest.is_empty() {
        return Ok(());
    }
    let total_zooms = finest.zooms_worth_keeping(max_zoom, false);
    let group_zooms = if rows.groups.is_empty() { Vec::new() } else { finest.zooms_worth_keeping(max_zoom, true) };
    let served = |zoom: u8, coarser: &[u8]| coarser.first().map_or(0, |next| next + 1)..zoom + 1;
    visit(Tier {
        zoom: max_zoom,
        serves_totals: served(max_zoom, &total_zooms),
        serves_groups: if rows.groups.is_empty() { 0..0 } else { served(max_zoom, &group_zooms) },
        entries: &finest,
    })?;
    for (by_group, zooms) in [(false, total_zooms), (true, group_zooms)] {
        let (mut below, mut zoom_below) = (None, max_zoom);
        for (index, &zoom) in zooms.iter().enumerate() {
            let source: &Entries = below.as_ref().unwrap_or(&finest);
            let up = zoom_below - zoom;
            let entries = if by_group { source.groups_above(up, function) } else { source.totals_above(up, function) };
            let serves = served(zoom, &zooms[index + 1..]);
            let (serves_totals, serves_groups) = if by_group { (0..0, serves) } else { (serves, 0..0) };
            visit(Tier { zoom, serves_totals, serves_groups, entries: &entries })?;
            (below, zoom_below) = (Some(entries), zoom);
        }
    }
    Ok(())
}

impl Entries {
    pub fn len(&self) -> usize {
        self.keys.len()
    }

    pub fn is_empty(&self) -> bool {
        self.keys.is_empty()
    }

    fn group_count(&self) -> usize {
        self.groups.iter().max().map_or(1, |last| *last as usize + 1)
    }

    /// Joins the entries of one cell and group, in place.
    fn join_equal_neighbours(&mut self, function: Option<Function>) {
        let is_same = |entries: &Self, a: usize, b: usize| {
            entries.keys[a] == entries.keys[b] && entries.groups.get(a) == entries.groups.get(b)
        };
        // At the deepest zoom few rows share a cell, so most of this is passed over.
        let Some(first_repeated) = (1..self.len()).find(|next| is_same(self, next - 1, *next)) else { return };
        let mut last = first_repeated - 1;
        for next in first_repeated..self.len() {
            if is_same(self, last, next) {
                self.counts[last] += self.counts[next];
                if let Some(function) = function {
                    self.tallies[last] = function.combine(self.tallies[last], self.tallies[next]);
                }
                continue;
            }
            last += 1;
            (self.keys[last], self.counts[last]) = (self.keys[next], self.counts[next]);
            if !self.groups.is_empty() {
                self.groups[last] = self.groups[next];
            }
            if function.is_some() {
                self.tallies[last] = self.tallies[next];
            }
        }
        self.keys.truncate(last + 1);
        self.groups.truncate(last + 1);
        self.counts.truncate(last + 1);
        self.tallies.truncate(last + 1);
    }

    /// The zooms that get a tier of their own, the deepest first. The entries are at `max_zoom`.
    fn zooms_worth_keeping(&self, max_zoom: u8, by_group: bool) -> Vec<u8> {
        // Each entry joins the one before it, of its group, some zooms up. That gives every tier's size in one pass.
        let mut joining = [0; MOST_ZOOM as usize + 1];
        if by_group {
            let mut before = vec![None; self.group_count()];
            for (key, group) in self.keys.iter().zip(&self.groups) {
                if let Some(before) = before[*group as usize].replace(*key) {
                    joining[usize::from(key.zooms_to_join(before))] += 1;
                }
            }
        } else {
            self.keys.windows(2).for_each(|pair| joining[usize::from(pair[0].zooms_to_join(pair[1]))] += 1);
        }
        let (mut zooms, mut size, mut size_below) = (Vec::new(), self.len(), self.len());
        for up in 0..=max_zoom {
            size -= joining[usize::from(up)];
            if size_below > FEW_ENTRIES && size <= size_below / 2 {
                zooms.push(max_zoom - up);
                size_below = size;
            }
        }
        zooms
    }

    /// For each cell that lies `up` zooms higher, its key and which of these entries it holds.
    fn cells_above(&self, up: u8) -> impl Iterator<Item = (CellKey, Range<usize>)> {
        let mut end = 0;
        self.keys.chunk_by(move |a, b| a.ancestor(up) == b.ancestor(up)).map(move |run| {
            end += run.len();
            (run[0].ancestor(up), end - run.len()..end)
        })
    }

    fn totals_above(&self, up: u8, function: Option<Function>) -> Self {
        let (keys, counts) = self.counts_above(up);
        let sum = |function: Function, held: &[Tally]| held.iter().copied().reduce(|a, b| function.combine(a, b));
        let tallies =
            |function| self.cells_above(up).filter_map(|(_, held)| sum(function, &self.tallies[held])).collect();
        Self { keys, counts, groups: Vec::new(), tallies: function.map(tallies).unwrap_or_default() }
    }

    /// Whether a cell ends is a matter of chance. So each step writes its cell's sum so far, and takes no branch.
    fn counts_above(&self, up: u8) -> (Vec<CellKey>, Vec<u64>) {
        let Some(first) = self.keys.first() else { return Default::default() };
        let cells = 1 + self.keys.windows(2).filter(|pair| pair[0].ancestor(up) != pair[1].ancestor(up)).count();
        let (mut keys, mut counts) = (vec![CellKey::default(); cells], vec![0; cells]);
        let (mut place, mut cell, mut sum) = (0, first.ancestor(up), 0);
        for (key, count) in self.keys.iter().zip(&self.counts) {
            let is_new = key.ancestor(up) != cell;
            place += usize::from(is_new);
            (cell, sum) = (key.ancestor(up), select_unpredictable(is_new, 0, sum) + count);
            (keys[place], counts[place]) = (cell, sum);
        }
        (keys, counts)
    }

    fn groups_above(&self, up: u8, function: Option<Function>) -> Self {
        let (mut above, mut present) = (Self::default(), Vec::new());
        let (mut counts, mut tallies) = (vec![0; self.group_count()], vec![Tally::default(); self.group_count()]);
        for (key, held) in self.cells_above(up) {
            for entry in held {
                let group = self.groups[entry] as usize;
                if counts[group] == 0 {
                    present.push(group);
                }
                counts[group] += self.counts[entry];
                if let Some(function) = function {
                    tallies[group] = function.combine(tallies[group], self.tallies[entry]);
                }
            }
            present.sort_unstable();
            for group in present.drain(..) {
                above.keys.push(key);
                above.groups.push(group as u32);
                above.counts.push(std::mem::take(&mut counts[group]));
                above.tallies.extend(function.map(|_| std::mem::take(&mut tallies[group])));
            }
        }
        above
    }
}
