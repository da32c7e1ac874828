//! Counts the rows in a shape by group, from the density. That has no measures, but takes a tenth of the bytes that
//! marks and rows do.
//!
//! A cell that the outline crosses is *open*. In each partition, a coarse tier settles the cells that are not, and the
//! finest tier settles what lies within those that are. Only for the few cells still open then are rows read.

use std::ops::Range;

use rayon::prelude::*;
use ssv_layout::{
    Group, Overlap, Point, Rect, Summary,
    density::{CellBounds, CellKey, Entries, cell_index},
};
use ssv_store::format::{
    BlockId, DensityPart, Directory, Layer, ListedBlock, ListedTier, Row, SegmentId, StoredDensity, Wanted,
};

use super::{Filter, Plot, Shape, squares::SortedSquares, threads::on_own_threads};
use crate::problem::Result;

const BLOCKS_AT_ONCE: usize = 32;

/// The coarse tier has at most one entry for this many of the finest. A coarser one would leave more blocks open.
const COARSE_TIER_RATIO: u64 = 16;

/// Rows by the number of their group.
#[derive(Default)]
struct Counts(Vec<u64>);

impl Counts {
    #[inline]
    fn add(&mut self, number: u32, count: u64) {
        if self.0.len() <= number as usize {
            self.0.resize(number as usize + 1, 0);
        }
        self.0[number as usize] += count;
    }

    fn add_entries(&mut self, entries: &Entries, run: Range<usize>) {
        let counts = &entries.counts[run.clone()];
        match entries.groups.get(run) {
            Some(groups) => groups.iter().zip(counts).for_each(|(number, count)| self.add(*number, *count)),
            None => self.add(0, counts.iter().sum()),
        }
    }

    fn joined(mut self, other: Self) -> Self {
        (0..).zip(other.0).for_each(|(number, count)| self.add(number, count));
        self
    }
}

struct OpenCells {
    zoom: u8,
    /// In order.
    keys: Vec<CellKey>,
}

impl OpenCells {
    /// Those that may hold a cell within these bounds at a zoom that is at least as deep.
    fn around(&self, bounds: CellBounds, zoom: u8) -> &[CellKey] {
        let [first, last] = [bounds.first, bounds.last].map(|cell| CellKey::new(cell).ancestor(zoom - self.zoom));
        &self.keys[self.keys.partition_point(|key| *key < first)..self.keys.partition_point(|key| *key <= last)]
    }
}

struct Counter<'a> {
    plot: &'a Plot,
    shape: &'a Shape,
    max_zoom: u8,
    wanted: Wanted,
    /// On the plane: how far rounding can put a row outside its cell.
    margin: f64,
}

impl Plot {
    /// As [`Self::select`], but the summary may lack its measures.
    pub fn count(&self, shape: &Shape, filter: &Filter) -> Result<Summary> {
        let Some(StoredDensity { settings, parts }) = &self.manifest.density else { return self.select(shape, filter) };
        let [x_margin, y_margin] = [0, 1].map(|axis| self.geometry.axes[axis].rounding() * self.geometry.size()[axis]);
        let wanted = Wanted { groups: !self.dimensions.is_empty(), tallies: false };
        let counter =
            Counter { plot: self, shape, max_zoom: settings.max_zoom, wanted, margin: x_margin.max(y_margin) };
        let counts = on_own_threads(|| counter.count(parts))?;

        let group = |(number, count)| Group { id: self.manifest.group_numbers.index_of(number), count };
        let groups = (0..).zip(counts.0).map(group).filter(|group| group.count > 0 && filter.keeps_group(group.id));
        let mut summary = Summary { groups: groups.collect(), ..Summary::default() };
        summary.groups.sort_unstable_by_key(|group| group.id);
        Ok(summary)
    }
}

impl Counter<'_> {
    fn count(&self, parts: &[DensityPart]) -> Result<Counts> {
        let directories = |overlap: Overlap| {
            let lying_so = parts.iter().filter(|part| self.overlap(part.bounds, self.max_zoom) == overlap);
            Vec::from_iter(lying_so.map(DensityPart::directory))
        };
        let (inside, crossed) = (directories(Overlap::Whole), directories(Overlap::Part));
        let of_inside = inside.par_chunks(BLOCKS_AT_ONCE).map(|directories| self.count_whole(directories));
        let of_crossed = crossed.par_iter().with_max_len(1).map(|directory| self.count_crossed(*directory));
        of_crossed.chain(of_inside).try_reduce(Counts::default, |a, b| Ok(a.joined(b)))
    }

    fn count_whole(&self, directories: &[BlockId]) -> Result<Counts> {
        let (mut counts, mut coarsest) = (Counts::default(), Vec::new());
        for directory in self.plot.density_directories(directories)? {
            coarsest.extend(directory.tier_for(0, self.wanted.groups)?.blocks.iter().map(|block| block.id));
        }
        self.plot.read_density(&coarsest, self.wanted, |_, entries| counts.add_entries(entries, 0..entries.len()))?;
        Ok(counts)
    }

    fn count_crossed(&self, directory: BlockId) -> Result<Counts> {
        let (mut counts, mut open) = (Counts::default(), OpenCells { zoom: 0, keys: vec![CellKey(0)] });
        for tier in self.tiers_to_read(&self.plot.density_directories(&[directory])?[0])? {
            open = self.settle_tier(tier, &open, &mut counts)?;
        }
        self.settle_rows(directory.segment(), &open.keys, &mut counts)?;
        Ok(counts)
    }

    /// A coarse tier, if there is one, and the finest.
    fn tiers_to_read<'d>(&self, directory: &'d Directory) -> Result<Vec<&'d ListedTier>> {
        let size = |tier: &ListedTier| tier.blocks.iter().map(|block| u64::from(block.entries)).sum::<u64>();
        let finest = directory.tier_for(self.max_zoom, self.wanted.groups)?;
        let mut coarse = finest;
        for zoom in (0..self.max_zoom).rev() {
            coarse = directory.tier_for(zoom, self.wanted.groups)?;
            if size(coarse) * COARSE_TIER_RATIO <= size(finest) {
                break;
            }
        }
        Ok(if coarse.zoom < finest.zoom { vec![coarse, finest] } else { vec![finest] })
    }

    /// Counts what a tier settles within the open cells, and returns its own open cells.
    fn settle_tier(&self, tier: &ListedTier, open: &OpenCells, counts: &mut Counts) -> Result<OpenCells> {
        let open_in = |block: &ListedBlock| open.around(block.bounds, tier.zoom);
        let is_needed = |block: &&ListedBlock| {
            !open_in(block).is_empty() && self.overlap(block.bounds, tier.zoom) != Overlap::Nothing
        };
        let blocks = Vec::from_iter(tier.blocks.iter().filter(is_needed));
        let (mut still_open, up) = (OpenCells { zoom: tier.zoom, keys: Vec::new() }, tier.zoom - open.zoom);
        let ids = Vec::from_iter(blocks.iter().map(|block| block.id));
        self.plot.read_density(&ids, self.wanted, |index, entries| {
            for cell in open_in(blocks[index]) {
                let start = entries.keys.partition_point(|key| key.ancestor(up) < *cell);
                let end = entries.keys.partition_point(|key| key.ancestor(up) <= *cell);
                self.settle_run(entries, start..end, counts, &mut still_open);
            }
        })?;
        // The groups of one cell can fill several blocks.
        still_open.keys.dedup();
        Ok(still_open)
    }

    /// Halves a run of entries along the lines of the grid, until a half lies on one side of the outline or is one cell.
    fn settle_run(&self, entries: &Entries, run: Range<usize>, counts: &mut Counts, open: &mut OpenCells) {
        let keys = &entries.keys[run.clone()];
        let (Some(first), Some(last)) = (keys.first(), keys.last()) else { return };
        let differing = (first.0 ^ last.0).checked_ilog2().map_or(0, |bit| (2u64 << bit) - 1);
        let [least, greatest] = [first.0 & !differing, first.0 | differing].map(CellKey);
        match self.overlap(CellBounds { first: least.indexes(), last: greatest.indexes() }, open.zoom) {
            Overlap::Nothing => {}
            Overlap::Whole => counts.add_entries(entries, run),
            Overlap::Part if first == last => open.keys.push(*first),
            Overlap::Part => {
                let middle = run.start + keys.partition_point(|key| key.0 <= least.0 + differing / 2);
                self.settle_run(entries, run.start..middle, counts, open);
                self.settle_run(entries, middle..run.end, counts, open);
            }
        }
    }

    /// Tests the rows that a partition has in these cells of the deepest zoom.
    fn settle_rows(&self, partition: SegmentId, open: &[CellKey], counts: &mut Counts) -> Result<()> {
        if open.is_empty() {
            return Ok(());
        }
        let Plot { geometry, snapshot, manifest, .. } = self.plot;
        let mut test = |row: Row| {
            let position = row.position();
            let cell = [0, 1].map(|axis| cell_index(geometry.axes[axis].fraction(position[axis]), self.max_zoom));
            if open.binary_search(&CellKey::new(cell)).is_ok() && self.shape.contains(position) {
                counts.add(manifest.group_numbers.number_of(self.plot.group_of(row)), 1);
            }
        };
        let window = self.area(CellBounds::around(open), self.max_zoom);
        let sorted = SortedSquares::new(open.iter().map(|key| key.indexes().map(i64::from)));
        let cell_at = |at: Point| [0, 1].map(|axis| cell_index(at[axis] / geometry.size()[axis], self.max_zoom).into());
        // A partition has each of its rows once: as a mark of one row, or else in a block of rows.
        for layer in [Layer::ROWS, Layer::marks(geometry.deepest())] {
            let mut blocks = snapshot.find_in(&[partition], layer, window)?;
            blocks.retain(|block| {
                let Rect { min, max } = block.bounds.grown(self.margin);
                sorted.any_between([min, max].map(cell_at))
            });
            for batch in blocks.chunks(BLOCKS_AT_ONCE) {
                for block in self.plot.load(layer.kind, batch)? {
                    if layer == Layer::ROWS {
                        block.rows().filter(|(at, _)| window.contains(*at)).for_each(|(_, row)| test(row));
                    } else {
                        let single = block.marks(layer.level, window).filter(|mark| mark.stored.is_single());
                        single.for_each(|mark| test(mark.stored.row));
                    }
                }
            }
        }
        Ok(())
    }

    fn overlap(&self, cells: CellBounds, zoom: u8) -> Overlap {
        self.shape.overlap(self.area(cells, zoom))
    }

    /// A box on the plane around all rows in these cells.
    fn area(&self, CellBounds { first, last }: CellBounds, zoom: u8) -> Rect {
        let cell = self.plot.geometry.size().map(|side| side / f64::from(1u32 << zoom));
        let min = [0, 1].map(|axis| f64::from(first[axis]) * cell[axis]);
        let max = [0, 1].map(|axis| (f64::from(last[axis]) + 1.0) * cell[axis]);
        Rect { min, max }.grown(self.margin)
    }
}
