//! A segment is the blocks that one node of the KD-tree wrote. It never changes, so builds can share it.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use ssv_layout::Rect;

use super::block::{BlockId, BlockInfo, BlockKind, Layer, NewBlock, SegmentId};

/// The kind of node that wrote a segment.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub enum SegmentRole {
    /// A leaf. Each of its rows is in the segment exactly once as a row or as a mark of one row.
    Partition,
    /// An inner node. Most windows need some of its marks, so a store on several machines keeps it on two.
    Seam,
    /// No node. It holds a part of the ledger of a plot with updates.
    Ledger,
}

/// What a manifest says of a segment.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Segment {
    pub id: SegmentId,
    pub role: SegmentRole,
    pub coverage: Vec<Coverage>,
}

/// The box around a segment's blocks of one layer. A reader skips the segments whose box misses its window.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Coverage {
    /// See [`Layer::for_coverage`].
    pub layer: Layer,
    pub bounds: Rect,
}

impl Segment {
    /// A box that holds all its blocks of a layer. None if it has none.
    pub fn bounds(&self, layer: Layer) -> Option<Rect> {
        self.coverage.iter().find(|covered| covered.layer == layer.for_coverage()).map(|covered| covered.bounds)
    }
}

/// A segment on its way into a store.
#[derive(Clone, Debug, PartialEq)]
pub struct NewSegment {
    pub id: SegmentId,
    pub role: SegmentRole,
    /// Numbered from 0.
    pub blocks: Vec<NewBlock>,
}

impl NewSegment {
    /// The size of its blocks' data.
    pub fn bytes(&self) -> usize {
        self.blocks.iter().map(|block| block.data.len()).sum()
    }

    /// Adds a block that readers know by its id and never search for, so that it needs no place.
    pub fn add_placeless(&mut self, kind: BlockKind, data: Vec<u8>) -> BlockId {
        let id = BlockId::new(self.id, self.blocks.len() as u32);
        let info = BlockInfo { id, bounds: Rect::at([0.0; 2]), ranks: None };
        self.blocks.push(NewBlock { kind, info, first_level: 0, last_level: 0, data });
        id
    }

    /// Its entry in a manifest.
    pub fn describe(&self) -> Segment {
        let mut boxes = BTreeMap::<Layer, Rect>::new();
        for block in &self.blocks {
            for level in block.first_level..=block.last_level {
                let layer = Layer { kind: block.kind, level }.for_coverage();
                let bounds = boxes.entry(layer).or_insert(block.info.bounds);
                *bounds = bounds.union(block.info.bounds);
            }
        }
        let coverage = boxes.into_iter().map(|(layer, bounds)| Coverage { layer, bounds }).collect();
        Segment { id: self.id, role: self.role, coverage }
    }
}
