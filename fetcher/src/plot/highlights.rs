//! Searches the partitions' highlights. A few blocks of them tell the best rows of a large area.

use ssv_layout::Rect;
use ssv_store::format::{
    BlockInfo, BlockKind, Layer, OwnedRow, ROWS_PER_HIGHLIGHT, Row, Segment, SegmentId, SegmentRole,
};

use super::{Budget, Filter, Plot, Shape, shortlist::Shortlist};
use crate::problem::Result;

const BLOCKS_AT_ONCE: usize = 32;

/// The highlights of the partitions that a shape touches.
struct Highlights {
    /// The most promising first.
    blocks: Vec<BlockInfo>,
    /// Each row of those partitions whose rank is less than this is a highlight.
    end: u128,
}

fn ranks(block: &BlockInfo) -> [u128; 2] {
    block.ranks.unwrap_or_default()
}

impl Plot {
    /// The best `limit` rows in a shape that pass, in order. None unless the highlights prove that they are.
    pub(super) fn top_highlights(
        &self,
        shape: &Shape,
        filter: &Filter,
        limit: usize,
        budget: &mut Budget,
    ) -> Result<Option<Vec<OwnedRow>>> {
        // Where few rows are wanted at all, too few of them are highlights, and the marks lead to them quickly.
        let is_small = self.level_for(self.clipped(shape.window())) == self.geometry.deepest();
        if is_small || filter.rows_kept(self) < (limit * ROWS_PER_HIGHLIGHT) as u64 {
            return Ok(None);
        }
        let (Highlights { blocks, end }, mut best) = (self.highlights_in(shape)?, Shortlist::new(limit, self.ranking));
        let is_complete = self.read_highlights(&blocks, budget, |rank, row| {
            let has_room = best.has_room_for(rank);
            if has_room && shape.contains(row.position()) && filter.keeps_row(row, self) {
                best.offer(row);
            }
            has_room
        })?;
        let is_proven = is_complete && best.bar().is_some_and(|bar| self.greatest_rank(bar.row()) < end);
        Ok(is_proven.then(|| best.into_rows()))
    }

    /// All rows in a window that pass and may be as important as `last`. None unless those are all highlights.
    pub(super) fn highlights_down_to(
        &self,
        last: Row,
        window: Rect,
        filter: &Filter,
        budget: &mut Budget,
    ) -> Result<Option<Vec<OwnedRow>>> {
        let (last_rank, mut found) = (self.greatest_rank(last), Vec::new());
        let Highlights { mut blocks, end } = self.highlights_in(&Shape::of_window(window))?;
        if last_rank >= end {
            return Ok(None);
        }
        blocks.retain(|block| ranks(block)[0] <= last_rank);
        let is_complete = self.read_highlights(&blocks, budget, |rank, row| {
            if rank <= last_rank && window.contains(self.geometry.place(row.position())) && filter.keeps_row(row, self)
            {
                found.push(row.into());
            }
            rank <= last_rank
        })?;
        Ok(is_complete.then_some(found))
    }

    fn greatest_rank(&self, row: Row) -> u128 {
        self.ranking.key(row).bounds()[1]
    }

    /// Visits rows with their least ranks. Once `visit` returns false, it gets none that is known to be worse than that
    /// row. False if the budget has run out.
    fn read_highlights(
        &self,
        blocks: &[BlockInfo],
        budget: &mut Budget,
        mut visit: impl FnMut(u128, Row) -> bool,
    ) -> Result<bool> {
        let mut refused = u128::MAX;
        for batch in blocks.chunks(BLOCKS_AT_ONCE) {
            let promising =
                Vec::from_iter(batch.iter().filter(|block| ranks(block)[0] < refused).map(|block| block.id));
            if promising.is_empty() {
                break;
            }
            if budget.is_spent() {
                return Ok(false);
            }
            for block in self.load_side_by_side(BlockKind::Highlights, &promising)? {
                for (_, row) in block.rows() {
                    budget.spend(1);
                    let rank = self.ranking.least_rank(row);
                    if !visit(rank, row) {
                        refused = refused.min(rank);
                        break;
                    }
                }
            }
        }
        Ok(true)
    }

    fn highlights_in(&self, shape: &Shape) -> Result<Highlights> {
        let none = Highlights { blocks: Vec::new(), end: 0 };
        let partitions = Vec::from_iter(self.manifest.segments.iter().filter(|each| self.has_rows_in(each, shape)));
        let boxes: Option<Vec<Rect>> = partitions.iter().map(|partition| partition.bounds(Layer::HIGHLIGHTS)).collect();
        // One partition without highlights leaves all the others' in doubt.
        let Some(window) = boxes.and_then(|boxes| boxes.into_iter().reduce(Rect::union)) else { return Ok(none) };
        let mut ids: Vec<SegmentId> = partitions.iter().map(|partition| partition.id).collect();
        ids.sort_unstable();
        let mut blocks = self.snapshot.find_in(&ids, Layer::HIGHLIGHTS, window)?;

        let last_of_each = blocks.chunk_by(|a, b| a.id.segment() == b.id.segment()).filter_map(<[_]>::last);
        let Some(end) = last_of_each.map(|block| ranks(block)[1]).min() else { return Ok(none) };
        blocks.retain(|block| ranks(block)[0] < end && shape.touches(block.bounds));
        blocks.sort_unstable_by_key(ranks);
        Ok(Highlights { blocks, end })
    }

    /// Whether the segment is a partition that may have rows in the shape.
    fn has_rows_in(&self, segment: &Segment, shape: &Shape) -> bool {
        let is_touched = |layer: Layer| segment.bounds(layer).is_some_and(|bounds| shape.touches(bounds));
        segment.role == SegmentRole::Partition
            && (is_touched(Layer::ROWS) || is_touched(Layer::marks(self.geometry.deepest())))
    }
}
