//! A partition's *highlights* are copies of its most important rows, the best first. Each of its other rows is less
//! important than all of them, so the best rows of a large selection can be found among the highlights alone.

use ssv_layout::{Geometry, Rank, Rect, RowId};

use super::{
    ranking::Ranking,
    row::{RowTable, append_row},
    segment_writer::BLOCK_BYTES,
};

/// About one row in this many is a highlight.
pub const ROWS_PER_HIGHLIGHT: usize = 64;

/// The rank at which they end is taken from every nth row, which is quicker and close enough.
const SAMPLE_STEP: usize = 17;

/// One block of them.
pub(super) struct Highlights {
    pub run: Vec<u8>,
    /// On the plane.
    pub bounds: Rect,
    /// See [`super::BlockInfo::ranks`].
    pub ranks: [u128; 2],
}

impl Highlights {
    /// `ranks` order the rows of the table among each other.
    pub fn of(table: &RowTable, ranks: &[Rank], ranking: Ranking, geometry: &Geometry) -> Vec<Self> {
        let mut rows = Vec::from_iter(best_rows(ranks).into_iter().map(|id| table.get(id)));
        rows.sort_by_cached_key(|row| ranking.key(*row));
        let mut blocks: Vec<Self> = Vec::new();
        for row in rows {
            let (at, ranks) = (Rect::at(geometry.place(row.position())), ranking.key(row).bounds());
            let unfilled = blocks.pop_if(|block| block.run.len() < BLOCK_BYTES);
            let mut block = unfilled.unwrap_or(Self { run: Vec::new(), bounds: at, ranks });
            append_row(&mut block.run, row);
            blocks.push(Self { run: block.run, bounds: block.bounds.union(at), ranks: [block.ranks[0], ranks[1]] });
        }
        blocks
    }
}

fn best_rows(ranks: &[Rank]) -> Vec<RowId> {
    let mut sample = Vec::from_iter(ranks.iter().step_by(SAMPLE_STEP));
    if sample.is_empty() {
        return Vec::new();
    }
    let place = sample.len() / ROWS_PER_HIGHLIGHT;
    let (_, end, _) = sample.select_nth_unstable(place);
    (0..).zip(ranks).filter(|(_, rank)| rank < end).map(|(id, _)| id).collect()
}
