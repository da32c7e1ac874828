//! A block, and what a store's index knows of it.

use serde::{Deserialize, Serialize};
use ssv_layout::Rect;

/// Unique among the segments of all builds that share any. It is below 2^31.
pub type SegmentId = u32;

/// What a block holds. The numbers are stored, so they never change.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub enum BlockKind {
    /// Marks that first appear on the same level. A mark that stays the same over several levels is stored once.
    Marks = 0,
    /// The rows of the marks that are still merged on the deepest level.
    Rows = 1,
    /// Entries of the index of keys.
    Keys = 2,
    /// How many rows there are in each cell of a grid.
    Density = 3,
    /// Stubs of rows in the order of their keys, and the directories of those.
    Names = 4,
    /// Copies of a partition's most important rows, in order.
    Highlights = 5,
    /// What an update needs to know, and no reader does. The builder gives its bytes their meaning.
    Ledger = 6,
}

impl BlockKind {
    /// In the order of their numbers. A new kind must be added here too.
    pub const ALL: [Self; 7] =
        [Self::Marks, Self::Rows, Self::Keys, Self::Density, Self::Names, Self::Highlights, Self::Ledger];
}

/// The blocks of one kind on one level. A search looks in one layer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Layer {
    pub kind: BlockKind,
    /// Each kind numbers its own levels, below 128. Rows and keys have only level 0.
    pub level: u8,
}

impl Layer {
    pub const ROWS: Self = Self { kind: BlockKind::Rows, level: 0 };
    pub const KEYS: Self = Self { kind: BlockKind::Keys, level: 0 };
    pub const HIGHLIGHTS: Self = Self { kind: BlockKind::Highlights, level: 0 };

    /// How far apart two kinds are in [`Self::number`].
    pub(crate) const NUMBERS_PER_KIND: i32 = 256;

    pub fn marks(level: u8) -> Self {
        Self { kind: BlockKind::Marks, level }
    }

    /// The layer under which a segment records the box around this layer's blocks. Marks have a box for each level.
    /// The other kinds have one for all their levels, which keeps the manifest small.
    pub fn for_coverage(self) -> Self {
        if self.kind == BlockKind::Marks { self } else { Self { level: 0, ..self } }
    }

    /// The kind and the level as one number, so that a spatial index needs only one more axis for both.
    pub(crate) fn number(self) -> i32 {
        self.kind as i32 * Self::NUMBERS_PER_KIND + i32::from(self.level)
    }
}

/// The block's segment in the upper 32 bits, and its number within that segment in the lower.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct BlockId(pub i64);

impl BlockId {
    pub fn new(segment: SegmentId, number: u32) -> Self {
        Self(i64::from(segment) << 32 | i64::from(number))
    }

    pub fn segment(self) -> SegmentId {
        (self.0 >> 32) as SegmentId
    }
}

/// What a search tells of a block without reading it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct BlockInfo {
    pub id: BlockId,
    /// Marks, rows and highlights have their box on the plane. The other kinds have coordinates of their own.
    pub bounds: Rect,
    /// For rows and highlights, the least and the greatest of their [`super::SortKey::bounds`].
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

/// A block on its way into a store.
#[derive(Clone, Debug, PartialEq)]
pub struct NewBlock {
    pub kind: BlockKind,
    pub info: BlockInfo,
    /// A search finds the block on these two levels and on all between them.
    pub first_level: u8,
    pub last_level: u8,
    /// A compressed frame.
    pub data: Vec<u8>,
}

impl NewBlock {
    pub fn first_layer(&self) -> Layer {
        Layer { kind: self.kind, level: self.first_level }
    }

    pub fn last_layer(&self) -> Layer {
        Layer { kind: self.kind, level: self.last_level }
    }
}
