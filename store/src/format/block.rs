//! Packs neighbouring marks, or rows, into compressed blocks.

use rayon::prelude::*;
use ssv_layout::{Cluster, Geometry, NodeId, Point, Rect, RowId, split_spatially};

use super::{Effort, KeyEntry, Ranking, RowTable, append_row, compress, key_level, key_place, write_mark};
use crate::Result;

/// Before compression. Smaller blocks waste less of a read; larger ones compress better and make a smaller index.
const BLOCK_BYTES: usize = 32 << 10;

/// The node that wrote the block in the upper half, and the block's number within that node in the lower.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct BlockId(pub i64);

impl BlockId {
    pub fn new(node: NodeId, number: u32) -> Self {
        Self(i64::from(node) << 32 | i64::from(number))
    }

    pub fn node(self) -> NodeId {
        (self.0 >> 32) as NodeId
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct BlockInfo {
    pub id: BlockId,
    /// On the plane.
    pub bounds: Rect,
    /// For a block of rows, the least and greatest [`super::SortKey::bounds`] in it.
    pub ranks: Option<[u128; 2]>,
}

impl BlockInfo {
    pub(crate) fn ranks_as_bytes(&self) -> Option<Vec<u8>> {
        self.ranks.map(|ranks| ranks.map(u128::to_be_bytes).concat())
    }

    pub(crate) fn ranks_from_bytes(bytes: Option<&[u8]>) -> Option<[u128; 2]> {
        Some([bytes?.first_chunk()?, bytes?.last_chunk()?].map(|bytes| u128::from_be_bytes(*bytes)))
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Block {
    pub info: BlockInfo,
    /// Every mark in the block first appears on this level.
    pub first_level: u8,
    /// The deepest level on which any of them is still there.
    pub last_level: u8,
    pub data: Vec<u8>,
}

/// Collects the blocks of one node.
pub struct Packer<'a> {
    node: NodeId,
    geometry: &'a Geometry,
    table: &'a RowTable,
    pub blocks: Vec<Block>,
}

impl<'a> Packer<'a> {
    pub fn new(node: NodeId, geometry: &'a Geometry, table: &'a RowTable) -> Self {
        Self { node, geometry, table, blocks: Vec::new() }
    }

    /// Adds marks, in Z-order, that first appear on one level.
    pub fn add_marks(&mut self, first_level: u8, marks: &[Cluster]) -> Result<()> {
        let (geometry, table) = (self.geometry, self.table);
        // Kept apart, marks that last one level are never read for a deeper one.
        let (brief, lasting): (Vec<_>, Vec<_>) = marks.iter().partition(|mark| mark.formed_on(geometry) == first_level);
        let write = |out: &mut _, mark: &&Cluster, scratch: &mut _| write_mark(out, mark, table, geometry, scratch);
        let describe = |run: &[&Cluster]| (run.iter().map(|mark| mark.formed_on(geometry)).max(), None);
        [brief, lasting].iter().try_for_each(|marks| self.add(first_level, marks, |mark| mark.at, write, describe))
    }

    /// Adds rows, in Z-order, to the level below the deepest.
    pub fn add_rows(&mut self, rows: &[RowId], positions: &[Point], ranking: Ranking) -> Result<()> {
        let (geometry, table) = (self.geometry, self.table);
        let describe = |run: &[RowId]| {
            let bounds = run.iter().map(|row| ranking.key(table.get(*row)).bounds());
            (None, bounds.reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])]))
        };
        let place = |row: &RowId| geometry.place(positions[*row as usize]);
        self.add(geometry.levels(), rows, place, |out, row, _| append_row(out, table.get(*row)), describe)
    }

    /// Adds entries, in order, to the index of keys.
    pub fn add_keys(&mut self, entries: &[KeyEntry]) -> Result<()> {
        let (level, place) = (key_level(self.geometry), |entry: &KeyEntry| key_place(entry.hash));
        self.add(level, entries, place, |out, entry, _| entry.write(out), |_| (None, None))
    }

    fn add<T: Sync>(
        &mut self,
        first_level: u8,
        items: &[T],
        place: impl Fn(&T) -> Point + Sync,
        write: impl Fn(&mut Vec<u8>, &T, &mut Vec<u8>) + Sync,
        describe: impl Fn(&[T]) -> (Option<u8>, Option<[u128; 2]>) + Sync,
    ) -> Result<()> {
        let encode = |items: &mut dyn Iterator<Item = &T>| {
            let (mut bytes, mut scratch) = (Vec::with_capacity(BLOCK_BYTES), Vec::new());
            items.for_each(|item| write(&mut bytes, item, &mut scratch));
            bytes
        };
        let mut sample = items.iter().step_by((items.len() / 256).max(1));
        let per_block = (BLOCK_BYTES * sample.len() / encode(&mut sample).len().max(1)).max(1);
        let first_number = self.blocks.len();
        let pack = |(number, run): (usize, &[T])| {
            let id = BlockId::new(self.node, (first_number + number) as u32);
            let bounds = run.iter().map(&place).fold(Rect::at(place(&run[0])), |all, at| all.union(Rect::at(at)));
            let (last_level, ranks) = describe(run);
            let data = compress(&encode(&mut run.iter()), Effort::Compact)?;
            Ok(Block {
                info: BlockInfo { id, bounds, ranks },
                first_level,
                last_level: last_level.unwrap_or(first_level),
                data,
            })
        };
        let runs = split_spatially(items, per_block, &place);
        let blocks: Vec<Block> = runs.into_par_iter().enumerate().map(pack).collect::<Result<_>>()?;
        self.blocks.extend(blocks);
        Ok(())
    }
}
