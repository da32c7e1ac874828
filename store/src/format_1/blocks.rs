//! Blocks without a kind, as the deprecated methods of [`crate::Store`] take them.
//!
//! A store that implements only those methods can still hold today's builds: each other kind of block is given levels
//! that no marks have.

use ssv_layout::{Cluster, Geometry, NodeId, Points, RowId};

use crate::{
    Result,
    format::{
        BlockId, BlockInfo, BlockKind, KeyEntry, Layer, NewBlock, NewSegment, Ranking, RowTable, SegmentRole,
        SegmentWriter,
    },
};

/// A block of format 1.
#[derive(Clone, Debug, PartialEq)]
pub struct Block {
    pub info: BlockInfo,
    /// Every mark in the block first appears on this level.
    pub first_level: u8,
    /// The deepest level on which any of them is still there.
    pub last_level: u8,
    pub data: Vec<u8>,
}

/// The level that stands for level 0 of a kind. A build has at most 100 levels of marks.
fn first_code(kind: BlockKind) -> u8 {
    match kind {
        BlockKind::Marks => 0,
        BlockKind::Rows => 110,
        BlockKind::Keys => 111,
        BlockKind::Highlights => 112,
        BlockKind::Ledger => 113,
        BlockKind::Names => 120,
        BlockKind::Density => 128,
    }
}

pub fn level_code(layer: Layer) -> u8 {
    first_code(layer.kind) + layer.level
}

pub fn layer_of_code(code: u8) -> Layer {
    let kinds = BlockKind::ALL.into_iter().filter(|kind| first_code(*kind) <= code);
    let kind = kinds.max_by_key(|kind| first_code(*kind)).unwrap_or(BlockKind::Marks);
    Layer { kind, level: code - first_code(kind) }
}

pub fn blocks_of(segment: &NewSegment) -> Vec<Block> {
    let without_kind = |block: &NewBlock| Block {
        info: block.info,
        first_level: first_code(block.kind) + block.first_level,
        last_level: first_code(block.kind) + block.last_level,
        data: block.data.clone(),
    };
    segment.blocks.iter().map(without_kind).collect()
}

pub fn segment_of(id: NodeId, role: SegmentRole, blocks: &[Block]) -> NewSegment {
    let with_kind = |block: &Block| {
        let Layer { kind, level: first_level } = layer_of_code(block.first_level);
        let last_level = block.last_level.saturating_sub(first_code(kind));
        NewBlock { kind, info: block.info, first_level, last_level, data: block.data.clone() }
    };
    NewSegment { id, role, blocks: blocks.iter().map(with_kind).collect() }
}

/// Collects the blocks of one node in format 1.
#[deprecated(note = "use SegmentWriter")]
pub struct Packer<'a> {
    node: NodeId,
    geometry: &'a Geometry,
    table: &'a RowTable,
    pub blocks: Vec<Block>,
}

#[expect(deprecated)]
impl<'a> Packer<'a> {
    pub fn new(node: NodeId, geometry: &'a Geometry, table: &'a RowTable) -> Self {
        Self { node, geometry, table, blocks: Vec::new() }
    }

    pub fn add_marks(&mut self, first_level: u8, marks: &[Cluster]) -> Result<()> {
        self.add(0, |writer| writer.add_marks(first_level, &marks.iter().collect()))
    }

    pub fn add_rows(&mut self, rows: &[RowId], points: &Points, ranking: Ranking) -> Result<()> {
        self.add(self.geometry.levels(), |writer| writer.add_rows(rows, points, ranking))
    }

    pub fn add_keys(&mut self, entries: &[KeyEntry]) -> Result<()> {
        self.add(self.geometry.levels() + 1, |writer| writer.add_keys(entries))
    }

    fn add(&mut self, levels_down: u8, write: impl FnOnce(&mut SegmentWriter) -> Result<()>) -> Result<()> {
        let mut writer = SegmentWriter::new(self.node, SegmentRole::Partition, self.geometry, self.table);
        write(&mut writer)?;
        for NewBlock { info, first_level, last_level, data, .. } in writer.finish().blocks {
            self.blocks.push(Block {
                info: BlockInfo { id: BlockId::new(self.node, self.blocks.len() as u32), ..info },
                first_level: first_level + levels_down,
                last_level: last_level + levels_down,
                data,
            });
        }
        Ok(())
    }
}
