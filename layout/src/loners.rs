//! Lets the rows that stand alone skip the deep levels.
//!
//! A row that has no other within a level's spacing is a mark by itself on that level and on all below it, and changes
//! no other's fate there. Such a *loner* only enters the layout one level up. On the deepest levels nearly all rows are.

use crate::{ClusterList, Geometry, ListedCluster, Region};

/// Loners are looked for from the first level on which at most this share of the rows has the next row in its square.
/// About a third of the rows are loners then.
const CROWDED_SHARE: f64 = 1.0 / 16.0;

/// That share is estimated from about this many rows.
const SAMPLE_SIZE: usize = 512;

/// The backlog with which a leaf starts. `rows` has a cluster for each row in `region`, in Z-order.
pub fn backlog_of_rows(geometry: &Geometry, region: Region, mut rows: Vec<ListedCluster>) -> Vec<ClusterList> {
    let mut backlog = vec![ClusterList::default(); geometry.levels().into()];
    let first_level = (1..geometry.levels()).find(|level| is_sparse(geometry, *level, &rows));
    for level in first_level.unwrap_or(geometry.levels())..geometry.levels() {
        let mut taken = TakenSquares::for_rows(rows.len());
        rows.iter().for_each(|row| taken.add(geometry.square(row.at, level)));
        // A row near the region's border may have a neighbour beyond it.
        let far_from_others = region.narrowed(geometry.spacing(level).ceil() as i64 + 1).bounds();
        let is_loner =
            |row: &ListedCluster| far_from_others.holds(row.at) & taken.is_alone(geometry.square(row.at, level));
        // In a loop of their own, the tests do not wait for each other.
        let mut answers = Vec::from_iter(rows.iter().map(is_loner)).into_iter();
        let mut loners = Vec::with_capacity(answers.clone().filter(|is_loner| *is_loner).count());
        loners.extend(rows.extract_if(.., |_| answers.next() == Some(true)));
        backlog[usize::from(level) - 1] = ClusterList::of_single_rows(loners);
    }
    rows.shrink_to_fit();
    backlog[usize::from(geometry.deepest())] = ClusterList::of_single_rows(rows);
    backlog
}

fn is_sparse(geometry: &Geometry, level: u8, rows: &[ListedCluster]) -> bool {
    let pairs = rows.windows(2).step_by(rows.len() / SAMPLE_SIZE + 1);
    let shares_square =
        |pair: &&[ListedCluster]| geometry.square(pair[0].at, level) == geometry.square(pair[1].at, level);
    pairs.clone().filter(shares_square).count() as f64 <= CROWDED_SHARE * pairs.count() as f64
}

/// A bit for each square that has a row, and one for each that has several. The table repeats across the plane, so a
/// far row may seem to be a neighbour. That only costs a loner its shortcut.
struct TakenSquares {
    /// The table's side is 2 to this power.
    side_bits: u32,
    once: Vec<u64>,
    twice: Vec<u64>,
}

impl TakenSquares {
    /// Enough that few of the eight squares around a row are taken by far rows.
    const SQUARES_PER_ROW: usize = 32;

    /// A word has the bits of this many squares that lie side by side.
    const WORD: i64 = u64::BITS as i64;

    fn for_rows(rows: usize) -> Self {
        let side_bits = (rows * Self::SQUARES_PER_ROW).isqrt().next_power_of_two().max(Self::WORD as usize).ilog2();
        let words = (1 << (2 * side_bits)) / Self::WORD as usize;
        Self { side_bits, once: vec![0; words], twice: vec![0; words] }
    }

    #[inline(always)]
    fn word_of(&self, column: i64, row: i64) -> usize {
        let last = (1 << self.side_bits) - 1;
        ((row & last) << self.side_bits | (column & last)) as usize / Self::WORD as usize
    }

    #[inline(always)]
    fn add(&mut self, [column, row]: [i64; 2]) {
        let (word, bit) = (self.word_of(column, row), 1 << column.rem_euclid(Self::WORD));
        self.twice[word] |= self.once[word] & bit;
        self.once[word] |= bit;
    }

    /// Whether the square has one row, and the eight around it have none. For simplicity, a square at either end of
    /// its word counts as not alone.
    #[inline(always)]
    fn is_alone(&self, [column, row]: [i64; 2]) -> bool {
        let (word, own) = (self.word_of(column, row), 1u64 << column.rem_euclid(Self::WORD));
        let (beside, at_an_end) = (own << 1 | own >> 1, own & (1 | 1 << 63));
        let above_or_below = self.once[self.word_of(column, row + 1)] | self.once[self.word_of(column, row - 1)];
        (self.twice[word] & own | self.once[word] & beside | above_or_below & (beside | own) | at_an_end) == 0
    }
}
