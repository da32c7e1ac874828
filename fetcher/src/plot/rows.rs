//! Lists the rows of a mark on the deepest level, the most important first, a page at a time.

use std::{collections::HashSet, fmt, str::FromStr};

use ssv_layout::Rect;
use ssv_store::format::{BlockId, BlockInfo, OwnedRow, Row};

use super::{Mark, Plot, family::Square};
use crate::problem::{Problem, Result};

/// Blocks are read this many at a time, until no further one can improve the page.
const BATCH: usize = 16;

/// Where a page's last row is stored. Identical rows are ordered by that.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Slot {
    block: BlockId,
    index: usize,
}

#[derive(Clone, Debug)]
pub struct Cursor {
    build: String,
    slot: Slot,
}

impl fmt::Display for Cursor {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}-{:x}-{:x}", self.build, self.slot.block.0, self.slot.index)
    }
}

impl FromStr for Cursor {
    type Err = Problem;

    fn from_str(text: &str) -> Result<Self> {
        let [build, block, index] = text.split('-').collect::<Vec<_>>()[..] else { return Err(forged()) };
        let (block, index) = (i64::from_str_radix(block, 16), usize::from_str_radix(index, 16));
        let slot = Slot { block: BlockId(block.map_err(|_| forged())?), index: index.map_err(|_| forged())? };
        Ok(Self { build: build.into(), slot })
    }
}

fn forged() -> Problem {
    Problem::unsuitable("cursor", "it is not from this mark in the build now served; start again without it")
}

pub struct Page {
    pub rows: Vec<OwnedRow>,
    pub next: Option<Cursor>,
}

impl Plot {
    /// `keep` chooses among the rows.
    pub fn rows(&self, mark: Mark, after: Option<&Cursor>, limit: usize, keep: impl Fn(Row) -> bool) -> Result<Page> {
        if mark.stored.is_single() {
            let rows = [mark.stored.row].into_iter().filter(|row| keep(*row)).map(OwnedRow::from).collect();
            return if after.is_some() { Err(forged()) } else { Ok(Page { rows, next: None }) };
        }
        let piles: HashSet<Square> = self.child_squares(mark, self.geometry.deepest())?.into_iter().collect();
        let area = self.around(&piles, self.geometry.levels()).unwrap_or(Rect::at(mark.at));
        let mut blocks = self.blocks_of_piles(&piles, area)?;
        let start = after.map(|cursor| self.row_at(cursor, &piles, &blocks)).transpose()?;
        let start = start.as_ref().map(|(row, slot)| (self.ranking.key(row.row()), *slot));
        let ranks = |block: &BlockInfo| block.ranks.unwrap_or([0, u128::MAX]);
        if let Some((key, slot)) = start {
            let [least, greatest] = key.bounds();
            let is_spent = |block: &BlockInfo| {
                ranks(block)[1] < least || (least == greatest && ranks(block)[1] == least && block.id < slot.block)
            };
            blocks.retain(|block| !is_spent(block));
        }
        blocks.sort_unstable_by_key(|block| (ranks(block)[0], block.id));

        // One more than the page, to know whether another follows.
        let mut best: Vec<(OwnedRow, Slot)> = Vec::new();
        for batch in blocks.chunks(BATCH) {
            if let Some((row, slot)) = best.get(limit)
                && (self.ranking.key(row.row()).bounds()[1], slot.block) < (ranks(&batch[0])[0], batch[0].id)
            {
                break;
            }
            let loaded = self.load(self.geometry.levels(), batch)?;
            let mut candidates: Vec<_> =
                best.iter().map(|(row, slot)| (self.ranking.key(row.row()), *slot, row.row())).collect();
            for (block, info) in loaded.iter().zip(batch) {
                let members = block.rows().enumerate().filter(|(_, (at, row))| self.is_in(&piles, *at) && keep(*row));
                let keyed =
                    members.map(|(index, (_, row))| (self.ranking.key(row), Slot { block: info.id, index }, row));
                candidates.extend(keyed.filter(|(key, slot, _)| start.is_none_or(|start| (*key, *slot) > start)));
            }
            candidates.sort_unstable_by_key(|(key, slot, _)| (*key, *slot));
            best = candidates.into_iter().take(limit + 1).map(|(_, slot, row)| (row.into(), slot)).collect();
        }
        let has_more = best.len() > limit;
        best.truncate(limit);
        let next = best
            .last()
            .filter(|_| has_more)
            .map(|(_, slot)| Cursor { build: self.manifest.build.to_string(), slot: *slot });
        Ok(Page { rows: best.into_iter().map(|(row, _)| row).collect(), next })
    }

    fn is_in(&self, piles: &HashSet<Square>, at: ssv_layout::Point) -> bool {
        piles.contains(&self.geometry.square(at, self.geometry.levels()))
    }

    /// The blocks in an area that may hold rows of these piles.
    pub(super) fn blocks_of_piles(&self, piles: &HashSet<Square>, area: Rect) -> Result<Vec<BlockInfo>> {
        let below = self.geometry.levels();
        let mut blocks = self.find_blocks(below, area)?;
        // A huge pile can lie between them.
        blocks.retain(|block| {
            let [first, last] = [block.bounds.min, block.bounds.max].map(|corner| self.geometry.square(corner, below));
            first != last || piles.contains(&first)
        });
        Ok(blocks)
    }

    fn row_at(&self, cursor: &Cursor, piles: &HashSet<Square>, blocks: &[BlockInfo]) -> Result<(OwnedRow, Slot)> {
        let is_current = cursor.build == self.manifest.build.as_str();
        let info = blocks.iter().find(|block| is_current && block.id == cursor.slot.block).ok_or_else(forged)?;
        let loaded = self.load(self.geometry.levels(), &[*info])?;
        let row = loaded.iter().flat_map(|block| block.rows()).nth(cursor.slot.index);
        let (_, row) = row.filter(|(at, _)| self.is_in(piles, *at)).ok_or_else(forged)?;
        Ok((row.into(), cursor.slot))
    }
}
