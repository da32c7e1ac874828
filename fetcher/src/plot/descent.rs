//! What it takes to follow marks down to the rows in a shape.

use std::collections::BTreeMap;

use ssv_layout::{Overlap, Rect, Summary};
use ssv_store::format::BlockInfo;

use super::{
    Mark, Patch, Plot, Shape,
    squares::{Square, Squares},
};
use crate::problem::Result;

/// The children of marks are loaded a batch at a time, which bounds the memory. A batch is this many squares a side, or
/// below the deepest level as many piles as cover them.
const BATCH_SQUARES: i64 = 64;
const BATCH_PILES: i64 = BATCH_SQUARES * 32;

pub struct Descent<'a> {
    plot: &'a Plot,
    pub shape: &'a Shape,
    /// The box around it on the plane.
    window: Rect,
    /// By level: how far the rows of a mark that was formed there can be from it.
    spreads: Vec<f64>,
}

impl<'a> Descent<'a> {
    pub fn new(plot: &'a Plot, shape: &'a Shape) -> Self {
        let levels = plot.geometry.levels();
        let spreads = (0..levels).map(|level| (level..levels).map(|below| plot.geometry.reach(below)).sum()).collect();
        Self { plot, shape, window: shape.window(), spreads }
    }

    /// The marks of the top level that may have rows in the shape.
    pub fn top(&self) -> Result<Patch> {
        self.plot.patch(0, self.plot.clipped(self.window.grown(self.spreads[0])))
    }

    /// How much of a merged mark is in the shape, as far as its place alone tells.
    pub fn rough_overlap(&self, mark: &Mark) -> Overlap {
        self.shape.overlap(self.around_rows(mark))
    }

    /// A box on the plane around the rows of a merged mark.
    pub fn around_rows(&self, mark: &Mark) -> Rect {
        Rect::at(mark.at).grown(self.spreads[usize::from(mark.stored.formed_on)])
    }

    /// The same for all the marks in these squares of a level.
    pub fn around_all_rows(&self, marks: &ToOpen, level: u8) -> Option<Rect> {
        let around_marks =
            marks.batches().filter_map(|squares| self.plot.around(squares, level)).reduce(Rect::union)?;
        Some(around_marks.grown(*self.spreads.get(usize::from(level))?))
    }

    /// What the mark's outline adds to that, if it has one.
    pub fn refined(&self, rough: Overlap, summary: &Summary) -> Overlap {
        match Rect::around(summary.outline.iter().map(|corner| self.plot.geometry.place(*corner))) {
            // The margin is for rounding on the plane.
            Some(hull) if rough == Overlap::Part => self.shape.overlap(hull.grown(1.0)),
            _ => rough,
        }
    }

    /// The blocks in which these piles can have rows in the shape.
    pub fn blocks_of_piles(&self, piles: &Squares) -> Result<Vec<BlockInfo>> {
        let around = self.plot.around(piles, self.plot.geometry.levels());
        let Some(area) = around.and_then(|all| all.intersection(&self.window.grown(1.0))) else {
            return Ok(Vec::new());
        };
        let mut blocks = self.plot.blocks_of_piles(piles, area)?;
        blocks.retain(|block| self.shape.touches(block.bounds));
        Ok(blocks)
    }
}

/// The squares of one level whose marks, or rows, are yet to be looked at.
#[derive(Default)]
pub struct ToOpen(BTreeMap<Square, Squares>);

impl ToOpen {
    pub fn add_children(&mut self, plot: &Plot, mark: Mark, level: u8) -> Result<()> {
        let side = if level == plot.geometry.deepest() { BATCH_PILES } else { BATCH_SQUARES };
        for square in plot.child_squares(mark, level)? {
            self.0.entry(square.map(|index| index.div_euclid(side))).or_default().insert(square);
        }
        Ok(())
    }

    pub fn squares(&self) -> usize {
        self.batches().map(Squares::len).sum()
    }

    /// The squares of each batch.
    pub fn batches(&self) -> impl Iterator<Item = &Squares> {
        self.0.values()
    }
}
