//! Finds the most important rows in a shape, or under one mark.
//!
//! A mark *lists* its best rows: its rank list, or else the one that it stands on. Once enough wanted rows are seen,
//! the last of them is the *bar*. A mark whose list already reaches the bar can be left unopened.
//!
//! That alone would follow every row above the bar down to the deepest level, to see whether it hides another. So a
//! search under a large mark asks the highlights where the wanted rows above the bar are, and opens marks only there.

use std::cell::Cell;

use ssv_layout::{Overlap, Point};
use ssv_store::format::{BlockInfo, OwnedRow, Row};

use super::{
    Filter, Mark, Plot, Shape,
    contenders::Contenders,
    descent::{Descent, ToOpen},
    shortlist::{RankedRow, Shortlist},
    squares::Squares,
    threads::side_by_side,
};
use crate::problem::Result;

/// The budget is checked after each time that this many blocks of rows were searched.
const BLOCKS_AT_ONCE: usize = 256;

/// Finding the marks of one batch costs about as much as looking at this many.
const BATCH_COST: usize = 32;

/// The marks of this many batches are loaded side by side.
const BATCHES_AT_ONCE: usize = 8;

/// Fewer marks on a level are opened sooner than the highlights are read.
const MARKS_FOR_HIGHLIGHTS: usize = 32;

/// How many more marks and rows a request may look at.
pub struct Budget(pub usize);

impl Budget {
    pub fn is_spent(&self) -> bool {
        self.0 == 0
    }

    pub(super) fn spend(&mut self, items: usize) {
        self.0 = self.0.saturating_sub(items);
    }
}

/// Where a search begins.
#[derive(Clone, Copy)]
pub enum Scope<'a> {
    Shape(&'a Shape),
    Mark { mark: Mark<'a>, level: u8 },
}

struct Search<'a> {
    plot: &'a Plot,
    filter: &'a Filter,
    descent: Descent<'a>,
    budget: &'a mut Budget,
    found: Shortlist,
    /// Those, and the rows that the marks of the current level list, which may be found again further down.
    witnesses: Shortlist,
    /// No row that is less important than this one can be in the answer.
    bar: Option<RankedRow>,
    /// Once they are known: all wanted rows that reach the bar, and some others nearby.
    contenders: Option<Contenders<'a>>,
    /// Those of them that are no witnesses yet.
    unseen: Option<Contenders<'a>>,
}

impl Plot {
    /// The best `limit` rows that pass, in order. `limit` is at least 1. None if the budget does not suffice.
    pub fn top_rows(
        &self,
        scope: Scope,
        filter: &Filter,
        limit: usize,
        budget: &mut Budget,
    ) -> Result<Option<Vec<OwnedRow>>> {
        let (everywhere, found) = (Shape::everywhere(), Shortlist::new(limit, self.ranking));
        let descent = Descent::new(self, if let Scope::Shape(shape) = scope { shape } else { &everywhere });
        let mut search = Search {
            plot: self,
            filter,
            descent,
            budget,
            witnesses: found.clone(),
            found,
            bar: None,
            contenders: None,
            unseen: None,
        };
        let mut to_open = ToOpen::default();
        let first_level = match scope {
            Scope::Shape(_) => {
                let top = search.descent.top()?;
                search.weigh(0, top.marks(), &mut to_open)?;
                0
            }
            Scope::Mark { mark, level } => {
                search.weigh(level, [mark].into_iter(), &mut to_open)?;
                level
            }
        };
        for level in first_level + 1..=self.geometry.levels() {
            let squares = std::mem::take(&mut to_open);
            if matches!(scope, Scope::Mark { .. }) {
                search.look_for_contenders(level, &squares)?;
            }
            if !search.open(level, &squares, &mut to_open)? {
                return Ok(None);
            }
        }
        Ok(Some(search.found.into_rows()))
    }
}

impl Search<'_> {
    fn look_for_contenders(&mut self, level: u8, squares: &ToOpen) -> Result<()> {
        if self.contenders.is_none()
            && squares.squares() >= MARKS_FOR_HIGHLIGHTS
            && let (Some(bar), Some(window)) = (&self.bar, self.descent.around_all_rows(squares, level))
        {
            let rows = self.plot.highlights_down_to(bar.row(), window, self.filter, self.budget)?;
            self.contenders = rows.map(|rows| Contenders::new(self.plot, rows));
        }
        Ok(())
    }

    /// Looks at the marks in these squares, or below the deepest level at the rows. False if the budget has run out.
    fn open(&mut self, level: u8, squares: &ToOpen, to_open: &mut ToOpen) -> Result<bool> {
        let (plot, batches) = (self.plot, Vec::from_iter(squares.batches()));
        (self.witnesses, self.unseen) = (self.found.clone(), self.contenders.clone());
        if let Some(unseen) = &mut self.unseen {
            self.found.rows().for_each(|row| unseen.remove(row));
        }
        for some in batches.chunks(BATCHES_AT_ONCE) {
            self.budget.spend(BATCH_COST * some.len());
            if self.budget.is_spent() {
                return Ok(false);
            }
            if level == plot.geometry.levels() {
                if !self.open_piles(some)? {
                    return Ok(false);
                }
                continue;
            }
            let patches = side_by_side(some, |squares| plot.patch_of_squares(squares, level))?;
            let marks = patches.iter().zip(some).flat_map(|(patch, squares)| {
                patch.marks().filter(move |mark| squares.contains(&plot.geometry.square(mark.at, level)))
            });
            self.weigh(level, marks, to_open)?;
        }
        Ok(true)
    }

    fn weigh<'m>(&mut self, level: u8, marks: impl Iterator<Item = Mark<'m>>, to_open: &mut ToOpen) -> Result<()> {
        let (plot, mut undecided) = (self.plot, Vec::new());
        let marks = plot.by_importance(marks);
        self.budget.spend(marks.len());
        for mark in marks {
            let row = mark.stored.row;
            if self.bar.as_ref().is_some_and(|bar| bar.compare(row).is_lt()) {
                break;
            }
            if mark.stored.is_single() {
                if self.is_wanted(row) {
                    self.found.offer(row);
                    self.witness(row);
                }
                continue;
            }
            let rough = self.descent.rough_overlap(&mark);
            if rough == Overlap::Nothing {
                continue;
            }
            let mut details = mark.details(plot)?;
            let summary = &details.merged.summary;
            let passing = summary.groups.iter().filter(|group| self.filter.keeps_group(group.id));
            let passing: u64 = passing.map(|group| group.count).sum();
            if passing == 0 || self.descent.refined(rough, summary) == Overlap::Nothing {
                continue;
            }
            if details.top.is_empty() {
                details.top.push(row);
            }
            let last_listed = details.top.last().copied().unwrap_or(row);
            details.top.retain(|row| self.is_wanted(*row));
            details.top.iter().for_each(|row| self.witness(*row));
            let lists_all = details.top.len() as u64 == passing;
            undecided.push((mark, details.top, last_listed, lists_all));
        }
        // This waits until all these marks have had their say in the bar.
        for (mark, wanted, last_listed, lists_all) in undecided {
            if lists_all || !self.may_hide_more(&mark, last_listed) {
                wanted.into_iter().for_each(|row| self.found.offer(row));
            } else {
                to_open.add_children(plot, mark, level)?;
            }
        }
        Ok(())
    }

    /// Whether the mark can have a wanted row that reaches the bar and that it does not list.
    fn may_hide_more(&self, mark: &Mark, last_listed: Row) -> bool {
        let Some(bar) = &self.bar else { return true };
        let is_near =
            |unseen: &Contenders| unseen.within(self.descent.around_rows(mark)).any(|row| bar.compare(row).is_ge());
        bar.compare(last_listed).is_gt() && self.unseen.as_ref().is_none_or(is_near)
    }

    fn open_piles(&mut self, batches: &[&Squares]) -> Result<bool> {
        let (plot, level) = (self.plot, self.plot.geometry.levels());
        let descent = &self.descent;
        let blocks = side_by_side(batches, |piles| descent.blocks_of_piles(piles))?;
        let chunks = batches
            .iter()
            .zip(&blocks)
            .flat_map(|(piles, blocks)| blocks.chunks(BLOCKS_AT_ONCE).map(move |some| (piles, some)));
        for (piles, some) in chunks {
            if self.budget.is_spent() {
                return Ok(false);
            }
            let bar = self.bar.as_ref().map_or(u128::MAX, |bar| plot.ranking.key(bar.row()).bounds()[1]);
            let is_promising = |block: &BlockInfo| block.ranks.is_none_or(|[best, _]| best <= bar);
            let seen = Cell::new(0);
            let keep = |at: Point, row: Row| {
                seen.set(seen.get() + 1);
                piles.contains(&plot.geometry.square(at, level)) && self.is_wanted(row)
            };
            let promising = Vec::from_iter(some.iter().copied().filter(is_promising));
            for stored in plot.best_rows(&promising, None, self.found.limit, keep)? {
                self.found.offer(stored.row.row());
                self.witness(stored.row.row());
            }
            self.budget.spend(seen.get());
        }
        Ok(true)
    }

    fn is_wanted(&self, row: Row) -> bool {
        self.descent.shape.contains(row.position()) && self.filter.keeps_row(row, self.plot)
    }

    /// Takes note of a wanted row, which may raise the bar.
    fn witness(&mut self, row: Row) {
        self.witnesses.offer(row);
        if let Some(unseen) = &mut self.unseen {
            unseen.remove(row);
        }
        if let Some(new) = self.witnesses.bar().filter(|new| self.bar.as_ref().is_none_or(|old| *new < old)) {
            self.bar = Some(new.clone());
        }
    }
}
