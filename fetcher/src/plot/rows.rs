//! Lists the rows of a mark on the deepest level, the most important first, a page at a time.

use std::{fmt, str::FromStr};

use ssv_layout::{Point, Rect};
use ssv_store::format::{BlockId, BlockInfo, BlockKind, OwnedRow, Row};

use super::{
    Mark, Plot,
    best_rows::{RowAddress, StoredRow},
    squares::Squares,
};
use crate::problem::{Problem, Result};

/// Names the last row of a page.
#[derive(Clone, Debug)]
pub struct Cursor {
    build: String,
    address: RowAddress,
}

impl fmt::Display for Cursor {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}-{:x}-{:x}", self.build, self.address.block.0, self.address.index)
    }
}

impl FromStr for Cursor {
    type Err = Problem;

    fn from_str(text: &str) -> Result<Self> {
        let [build, block, index] = text.split('-').collect::<Vec<_>>()[..] else { return Err(foreign_cursor()) };
        let (block, index) = (i64::from_str_radix(block, 16), usize::from_str_radix(index, 16));
        let address = RowAddress {
            block: BlockId(block.map_err(|_| foreign_cursor())?),
            index: index.map_err(|_| foreign_cursor())?,
        };
        Ok(Self { build: build.into(), address })
    }
}

fn foreign_cursor() -> Problem {
    Problem::unsuitable("cursor", "it is not from this mark in the build now served; start again without it")
}

pub struct Page {
    pub rows: Vec<OwnedRow>,
    /// The cursor of the next page, if there is one.
    pub next: Option<String>,
}

impl Plot {
    /// `keep` chooses among the rows.
    pub fn rows(&self, mark: Mark, after: Option<&Cursor>, limit: usize, keep: impl Fn(Row) -> bool) -> Result<Page> {
        if mark.stored.is_single() {
            let rows = [mark.stored.row].into_iter().filter(|row| keep(*row)).map(OwnedRow::from).collect();
            return if after.is_some() { Err(foreign_cursor()) } else { Ok(Page { rows, next: None }) };
        }
        let piles: Squares = self.child_squares(mark, self.geometry.deepest())?.into_iter().collect();
        let area = self.around(&piles, self.geometry.levels()).unwrap_or(Rect::at(mark.at));
        let blocks = self.blocks_of_piles(&piles, area)?;
        let after = after.map(|cursor| self.row_at(cursor, &piles, &blocks)).transpose()?;
        // One row more than the page tells whether another page follows.
        let mut best =
            self.best_rows(&blocks, after.as_ref(), limit + 1, |at, row| self.is_in(&piles, at) && keep(row))?;
        let has_more = best.len() > limit;
        best.truncate(limit);
        let cursor_at =
            |last: &StoredRow| Cursor { build: self.manifest.build.to_string(), address: last.address }.to_string();
        let next = best.last().filter(|_| has_more).map(cursor_at);
        Ok(Page { rows: best.into_iter().map(|stored| stored.row).collect(), next })
    }

    fn is_in(&self, piles: &Squares, at: Point) -> bool {
        piles.contains(&self.geometry.square(at, self.geometry.levels()))
    }

    fn row_at(&self, cursor: &Cursor, piles: &Squares, blocks: &[BlockInfo]) -> Result<StoredRow> {
        let is_current = cursor.build == self.manifest.build.as_str();
        let info =
            blocks.iter().find(|block| is_current && block.id == cursor.address.block).ok_or_else(foreign_cursor)?;
        let loaded = self.load(BlockKind::Rows, &[*info])?;
        let row = loaded.iter().flat_map(|block| block.rows()).nth(cursor.address.index);
        let (_, row) = row.filter(|(at, _)| self.is_in(piles, *at)).ok_or_else(foreign_cursor)?;
        Ok(StoredRow { row: row.into(), address: cursor.address })
    }
}
