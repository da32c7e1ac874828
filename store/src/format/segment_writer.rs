//! Cuts the marks, rows and keys of one node into compressed blocks of neighbours.

use rayon::prelude::*;
use ssv_layout::{ClusterList, Geometry, ListedCluster, Point, Points, Rect, RowId, split_spatially};

use super::{
    block::{BlockId, BlockInfo, BlockKind, Layer, NewBlock, SegmentId},
    compression::{Effort, compress},
    density::{DensityPart, PackedDensity},
    highlights::Highlights,
    key::{KeyEntry, key_place},
    mark::write_listed_marks,
    ranking::Ranking,
    row::RowTable,
    segment::{NewSegment, SegmentRole},
};
use crate::Result;

/// Before compression. Smaller blocks waste less of a read; larger ones compress better and make a smaller index.
pub(super) const BLOCK_BYTES: usize = 32 << 10;

/// About this many items are written on trial, to learn how many fill a block.
const TRIAL_ITEMS: usize = 256;

pub struct SegmentWriter<'a> {
    geometry: &'a Geometry,
    table: &'a RowTable,
    segment: NewSegment,
}

/// What the index records of a block beside its box.
#[derive(Default)]
struct IndexFields {
    last_level: u8,
    ranks: Option<[u128; 2]>,
}

impl<'a> SegmentWriter<'a> {
    /// `table` has the rows that marks and row ids refer to.
    pub fn new(id: SegmentId, role: SegmentRole, geometry: &'a Geometry, table: &'a RowTable) -> Self {
        Self { geometry, table, segment: NewSegment { id, role, blocks: Vec::new() } }
    }

    pub fn finish(self) -> NewSegment {
        self.segment
    }

    /// Adds marks, in Z-order, that first appear on one level.
    pub fn add_marks(&mut self, first_level: u8, list: &ClusterList) -> Result<()> {
        let table = self.table;
        let write = |out: &mut _, marks: &[ListedCluster]| write_listed_marks(out, marks, list, table);
        let index_fields = |marks: &[ListedCluster]| IndexFields {
            last_level: marks.iter().map(|mark| mark.formed_on).max().unwrap_or(first_level),
            ranks: None,
        };
        // Marks that last one level get blocks of their own, so that a search on a deeper level does not read them.
        let mut brief_and_lasting = [(); 2].map(|()| Vec::with_capacity(list.clusters().len()));
        for mark in list.clusters() {
            brief_and_lasting[usize::from(mark.formed_on != first_level)].push(*mark);
        }
        for marks in brief_and_lasting {
            self.add_items(Layer::marks(first_level), &marks, |mark| mark.at, write, index_fields)?;
        }
        Ok(())
    }

    /// Adds rows in Z-order. Rows that tie on their rank must be in their order of importance.
    pub fn add_rows(&mut self, rows: &[RowId], points: &Points, ranking: Ranking) -> Result<()> {
        let (geometry, table) = (self.geometry, self.table);
        let rank_range = |rows: &[RowId]| {
            let rank = |row: &&RowId| u128::from(points.ranks[**row as usize]);
            let (best, worst) = (rows.iter().min_by_key(rank)?, rows.iter().max_by_key(rank)?);
            let [least, _] = ranking.key(table.get(*best)).bounds();
            let [_, greatest] = ranking.key(table.get(*worst)).bounds();
            Some([least, greatest])
        };
        let index_fields = |rows: &[RowId]| IndexFields { last_level: 0, ranks: rank_range(rows) };
        let place = |row: &RowId| geometry.place(points.positions[*row as usize]);
        let write = |out: &mut _, rows: &[RowId]| rows.iter().for_each(|row| table.append_to(out, *row));
        self.add_items(Layer::ROWS, rows, place, write, index_fields)
    }

    /// Adds copies of the most important rows of the table.
    pub fn add_highlights(&mut self, points: &Points, ranking: Ranking) -> Result<()> {
        let NewSegment { id: segment, blocks, .. } = &mut self.segment;
        for Highlights { run, bounds, ranks } in Highlights::of(self.table, &points.ranks, ranking, self.geometry) {
            let info = BlockInfo { id: BlockId::new(*segment, blocks.len() as u32), bounds, ranks: Some(ranks) };
            let data = compress(&run, Effort::Quick)?;
            blocks.push(NewBlock { kind: BlockKind::Highlights, info, first_level: 0, last_level: 0, data });
        }
        Ok(())
    }

    /// Adds entries, in order, to the index of keys.
    pub fn add_keys(&mut self, entries: &[KeyEntry]) -> Result<()> {
        let write = |out: &mut _, entries: &[KeyEntry]| entries.iter().for_each(|entry| entry.write(out));
        self.add_items(Layer::KEYS, entries, |entry| key_place(entry.hash), write, |_| IndexFields::default())
    }

    /// Adds the blocks of a partition's density, and returns where they are.
    pub fn add_density(&mut self, PackedDensity { frames, bounds }: PackedDensity) -> DensityPart {
        let NewSegment { id: segment, blocks, .. } = &mut self.segment;
        let directory = BlockId::new(*segment, blocks.len() as u32);
        // Readers go by the directory and never search for these blocks, so one box does for all.
        let cells = Rect { min: bounds.first.map(f64::from), max: bounds.last.map(f64::from) };
        for data in frames {
            let info = BlockInfo { id: BlockId::new(*segment, blocks.len() as u32), bounds: cells, ranks: None };
            blocks.push(NewBlock { kind: BlockKind::Density, info, first_level: 0, last_level: 0, data });
        }
        DensityPart::new(directory, bounds)
    }

    /// Adds the frames of [`super::Naming::pack`], and returns the id of the first, which is their directory.
    pub fn add_names(&mut self, frames: Vec<Vec<u8>>) -> BlockId {
        let directory = BlockId::new(self.segment.id, self.segment.blocks.len() as u32);
        for frame in frames {
            self.segment.add_placeless(BlockKind::Names, frame);
        }
        directory
    }

    /// Cuts items, which are in Z-order by `place`, into blocks that start on `layer`.
    fn add_items<T: Copy + Sync>(
        &mut self,
        layer: Layer,
        items: &[T],
        place: impl Fn(&T) -> Point + Sync,
        write: impl Fn(&mut Vec<u8>, &[T]) + Sync,
        index_fields: impl Fn(&[T]) -> IndexFields + Sync,
    ) -> Result<()> {
        if items.is_empty() {
            return Ok(());
        }
        let encode = |items: &[T]| {
            let mut bytes = Vec::with_capacity(2 * BLOCK_BYTES);
            write(&mut bytes, items);
            bytes
        };
        let trial: Vec<T> = items.iter().step_by((items.len() / TRIAL_ITEMS).max(1)).copied().collect();
        let items_per_block = (BLOCK_BYTES * trial.len() / encode(&trial).len().max(1)).max(1);
        let typical_block = items[items.len() / 2..].chunks(items_per_block).next().unwrap_or_default();
        let effort = Effort::Compact.if_worthwhile(&encode(typical_block));

        let (segment, first_number) = (self.segment.id, self.segment.blocks.len());
        let make_block = |(number, run): (usize, &[T])| {
            let id = BlockId::new(segment, (first_number + number) as u32);
            let bounds = run.iter().map(&place).fold(Rect::at(place(&run[0])), |all, at| all.union(Rect::at(at)));
            let IndexFields { last_level, ranks } = index_fields(run);
            let (info, data) = (BlockInfo { id, bounds, ranks }, compress(&encode(run), effort)?);
            Ok(NewBlock { kind: layer.kind, info, first_level: layer.level, last_level, data })
        };
        let runs = split_spatially(items, items_per_block, &place);
        let blocks: Vec<NewBlock> = runs.into_par_iter().enumerate().map(make_block).collect::<Result<_>>()?;
        self.segment.blocks.extend(blocks);
        Ok(())
    }
}
