//! Sums up the rows in a shape, with their measures. Marks that lie wholly inside count as they are; only those on its
//! edge are opened.

use ssv_layout::{Overlap, Summary};
use ssv_store::format::{BlockKind, Row};

use super::{
    Filter, Mark, Plot, Shape,
    descent::{Descent, ToOpen},
    squares::Squares,
    threads::{on_own_threads, side_by_side},
};
use crate::problem::Result;

const BLOCKS_AT_ONCE: usize = 16;

struct Selector<'a> {
    plot: &'a Plot,
    filter: &'a Filter,
    descent: Descent<'a>,
}

impl Plot {
    pub fn select(&self, shape: &Shape, filter: &Filter) -> Result<Summary> {
        let selector = Selector { plot: self, filter, descent: Descent::new(self, shape) };
        on_own_threads(|| selector.sum_marks(0, selector.descent.top()?.marks()))
    }
}

impl Selector<'_> {
    /// Adds the marks that lie wholly inside, and opens those that lie on the edge.
    fn sum_marks<'a>(&self, level: u8, marks: impl Iterator<Item = Mark<'a>>) -> Result<Summary> {
        let (plot, functions) = (self.plot, &self.plot.aggregation.functions);
        let (mut total, mut to_open) = (Summary::default(), ToOpen::default());
        for mark in marks {
            if mark.stored.is_single() {
                self.add_row(&mut total, mark.stored.row);
                continue;
            }
            let rough = self.descent.rough_overlap(&mark);
            if rough == Overlap::Nothing {
                continue;
            }
            // Only an outline or a filter could still save opening it.
            if rough == Overlap::Part && plot.aggregation.boundary.is_none() && self.filter.keeps_all() {
                to_open.add_children(plot, mark, level)?;
                continue;
            }
            let Some(details) = self.filter.details(&mark, plot)? else { continue };
            match self.descent.refined(rough, &details.merged.summary) {
                Overlap::Whole => total.add_groups(functions, &details.merged.summary),
                Overlap::Part => to_open.add_children(plot, mark, level)?,
                Overlap::Nothing => {}
            }
        }
        let opened = side_by_side(&Vec::from_iter(to_open.batches()), |squares| self.open(level + 1, squares))?;
        opened.iter().for_each(|summary| total.add_groups(functions, summary));
        Ok(total)
    }

    /// Sums up what is in these squares of a level: marks, or below the deepest level rows.
    fn open(&self, level: u8, squares: &Squares) -> Result<Summary> {
        let plot = self.plot;
        let is_wanted = |at| squares.contains(&plot.geometry.square(at, level));
        if level < plot.geometry.levels() {
            let patch = plot.patch_of_squares(squares, level)?;
            return self.sum_marks(level, patch.marks().filter(|mark| is_wanted(mark.at)));
        }
        let mut total = Summary::default();
        for batch in self.descent.blocks_of_piles(squares)?.chunks(BLOCKS_AT_ONCE) {
            for block in plot.load(BlockKind::Rows, batch)? {
                block.rows().filter(|(at, _)| is_wanted(*at)).for_each(|(_, row)| self.add_row(&mut total, row));
            }
        }
        Ok(total)
    }

    fn add_row(&self, total: &mut Summary, row: Row) {
        if self.descent.shape.contains(row.position()) {
            let summary = self.plot.summary_of(row);
            if summary.groups.iter().all(|group| self.filter.keeps_group(group.id)) {
                total.add_groups(&self.plot.aggregation.functions, &summary);
            }
        }
    }
}
