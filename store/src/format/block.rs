//! Packs neighbouring marks, or rows, into compressed blocks.

use rayon::prelude::*;
use ssv_layout::{Cluster, Geometry, NodeId, Point, Points, Rect, RowId, split_spatially};

use super::{Effort, KeyEntry, Ranking, RowTable, compress, key_level, key_place, write_marks};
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
        let table = self.table;
        // Kept apart, marks that last one level are never read for a deeper one.
        let (brief, lasting): (Vec<_>, Vec<_>) = marks.iter().partition(|mark| mark.formed_on == first_level);
        let write = |out: &mut _, marks: &[&Cluster]| write_marks(out, marks, table);
        let describe = |run: &[&Cluster]| (run.iter().map(|mark| mark.formed_on).max(), None);
        [brief, lasting].iter().try_for_each(|marks| self.add(first_level, marks, |mark| mark.at, write, describe))
    }

    /// Adds rows, in Z-order, to the level below the deepest.
    pub fn add_rows(&mut self, rows: &[RowId], points: &Points, ranking: Ranking) -> Result<()> {
        let (geometry, table) = (self.geometry, self.table);
        let describe = |run: &[RowId]| {
            let rank = |row: &&RowId| points.ranks[**row as usize];
            let bound = |row: Option<&RowId>, end: usize| Some(ranking.key(table.get(*row?)).bounds()[end]);
            (None, bound(run.iter().min_by_key(rank), 0).zip(bound(run.iter().max_by_key(rank), 1)).map(Into::into))
        };
        let place = |row: &RowId| geometry.place(points.positions[*row as usize]);
        self.add(geometry.levels(), rows, place, |out, rows| table.append_rows(out, rows), describe)
    }

    /// Adds entries, in order, to the index of keys.
    pub fn add_keys(&mut self, entries: &[KeyEntry]) -> Result<()> {
        let (level, place) = (key_level(self.geometry), |entry: &KeyEntry| key_place(entry.hash));
        self.add(
            level,
            entries,
            place,
            |out, entries| entries.iter().for_each(|entry| entry.write(out)),
            |_| (None, None),
        )
    }

    fn add<T: Copy + Sync>(
        &mut self,
        first_level: u8,
        items: &[T],
        place: impl Fn(&T) -> Point + Sync,
        write: impl Fn(&mut Vec<u8>, &[T]) + Sync,
        describe: impl Fn(&[T]) -> (Option<u8>, Option<[u128; 2]>) + Sync,
    ) -> Result<()> {
        let encode = |items: &[T]| {
            let mut bytes = Vec::with_capacity(2 * BLOCK_BYTES);
            items.chunks(128).for_each(|batch| write(&mut bytes, batch));
            bytes
        };
        let sample: Vec<T> = items.iter().step_by((items.len() / 256).max(1)).copied().collect();
        let middle = &items[items.len() / 2..];
        let per_block = (BLOCK_BYTES * sample.len() / encode(&sample).len().max(1)).max(1);
        let effort = Effort::Compact.if_worthwhile(&encode(&middle[..middle.len().min(per_block)]));
        let first_number = self.blocks.len();
        let pack = |(number, run): (usize, &[T])| {
            let id = BlockId::new(self.node, (first_number + number) as u32);
            let bounds = run.iter().map(&place).fold(Rect::at(place(&run[0])), |all, at| all.union(Rect::at(at)));
            let (last_level, ranks) = describe(run);
            let data = compress(&encode(run), effort)?;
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
