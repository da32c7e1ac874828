//! Some squares of a level, and the blocks that hold what lies in them.

use foldhash::HashSet;
use ssv_layout::Rect;
use ssv_store::format::{BlockInfo, BlockKind, Layer};

use super::{Patch, Plot};
use crate::problem::Result;

/// A column and a row.
pub type Square = [i64; 2];

pub type Squares = HashSet<Square>;

/// Tells quickly whether a box holds any of many squares.
pub struct SortedSquares(Vec<Square>);

impl SortedSquares {
    pub fn new(squares: impl Iterator<Item = Square>) -> Self {
        let mut sorted = Vec::from_iter(squares);
        sorted.sort_unstable();
        Self(sorted)
    }

    pub fn any_between(&self, [first, last]: [Square; 2]) -> bool {
        let from_first_column = &self.0[self.0.partition_point(|square| square[0] < first[0])..];
        let mut in_columns = from_first_column.iter().take_while(|square| square[0] <= last[0]);
        in_columns.any(|square| (first[1]..=last[1]).contains(&square[1]))
    }
}

impl Plot {
    /// The box around squares of a level.
    pub fn around(&self, squares: &Squares, level: u8) -> Option<Rect> {
        let spacing = self.geometry.spacing(level);
        let centres = squares.iter().map(|square| square.map(|index| (index as f64 + 0.5) * spacing));
        Rect::around(centres).map(|centres| centres.grown(spacing * 0.75))
    }

    /// Loads the marks in these squares of a level, and some others around them.
    pub(super) fn patch_of_squares(&self, squares: &Squares, level: u8) -> Result<Patch> {
        let Some(window) = self.around(squares, level) else {
            return Ok(Patch { level, window: Rect::at([0.0; 2]), blocks: Vec::new() });
        };
        let blocks = self.holding_any(self.find_blocks(Layer::marks(level), window)?, squares, level);
        Ok(Patch { level, window, blocks: self.load(BlockKind::Marks, &blocks)? })
    }

    /// The blocks in an area that may hold rows of these piles.
    pub(super) fn blocks_of_piles(&self, piles: &Squares, area: Rect) -> Result<Vec<BlockInfo>> {
        Ok(self.holding_any(self.find_blocks(Layer::ROWS, area)?, piles, self.geometry.levels()))
    }

    /// Squares along an outline fill little of the box around them, and that may also cover a huge pile of another mark.
    fn holding_any(&self, mut blocks: Vec<BlockInfo>, squares: &Squares, level: u8) -> Vec<BlockInfo> {
        let sorted = SortedSquares::new(squares.iter().copied());
        let corners = |bounds: Rect| [bounds.min, bounds.max].map(|corner| self.geometry.square(corner, level));
        blocks.retain(|block| sorted.any_between(corners(block.bounds)));
        blocks
    }
}
