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
        let slots = Vec::from_iter(rows.iter().map(|row| taken.slot_of(geometry.square(row.at, level))));
        slots.iter().for_each(|slot| taken.add(*slot));
        // A row near the region's border may have a neighbour beyond it.
        let far_from_others = region.narrowed(geometry.spacing(level).ceil() as i64 + 1).bounds();
        let is_loner = |(row, slot): (&ListedCluster, Slot)| far_from_others.holds(row.at) & taken.is_alone(slot);
        // In a loop of their own, the tests do not wait for each other.
        let answers = Vec::from_iter(rows.iter().zip(slots).map(is_loner));
        let loners = take_out(&mut rows, &answers);
        backlog[usize::from(level) - 1] = ClusterList::of_single_rows(loners);
    }
    rows.shrink_to_fit();
    backlog[usize::from(geometry.deepest())] = ClusterList::of_single_rows(rows);
    backlog
}

/// Removes the rows for which the answer is yes, and returns them. A processor cannot predict the answers, so each row
/// is written to both lists, and overwritten in the one to which it does not belong.
fn take_out(rows: &mut Vec<ListedCluster>, answers: &[bool]) -> Vec<ListedCluster> {
    let Some(&filler) = rows.first() else { return Vec::new() };
    let count = answers.iter().filter(|answer| **answer).count();
    let (all, mut taken, mut taken_so_far) = (rows.as_mut_slice(), vec![filler; count + 1], 0);
    for (index, answer) in answers.iter().enumerate() {
        (all[index - taken_so_far], taken[taken_so_far]) = (all[index], all[index]);
        taken_so_far += usize::from(*answer);
    }
    rows.truncate(rows.len() - count);
    taken.truncate(count);
    taken
}

fn is_sparse(geometry: &Geometry, level: u8, rows: &[ListedCluster]) -> bool {
    let pairs = rows.windows(2).step_by(rows.len() / SAMPLE_SIZE + 1);
    let shares_square =
        |pair: &&[ListedCluster]| geometry.square(pair[0].at, level) == geometry.square(pair[1].at, level);
    pairs.clone().filter(shares_square).count() as f64 <= CROWDED_SHARE * pairs.count() as f64
}

/// A square's place in [`TakenSquares`], row after row.
#[derive(Clone, Copy)]
struct Slot(u32);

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
    const WORD: u32 = u64::BITS;

    /// A larger table would have more slots than 32 bits can number.
    const MOST_SIDE_BITS: u32 = 16;

    fn for_rows(rows: usize) -> Self {
        let side = (rows * Self::SQUARES_PER_ROW).isqrt().next_power_of_two();
        let side_bits = side.ilog2().clamp(Self::WORD.ilog2(), Self::MOST_SIDE_BITS);
        let words = (1 << (2 * side_bits)) / Self::WORD as usize;
        Self { side_bits, once: vec![0; words], twice: vec![0; words] }
    }

    #[inline(always)]
    fn slot_of(&self, [column, row]: [i64; 2]) -> Slot {
        let last = (1 << self.side_bits) - 1;
        Slot(((row & last) << self.side_bits | (column & last)) as u32)
    }

    #[inline(always)]
    fn add(&mut self, Slot(slot): Slot) {
        let (word, bit) = ((slot / Self::WORD) as usize, 1 << (slot % Self::WORD));
        self.twice[word] |= self.once[word] & bit;
        self.once[word] |= bit;
    }

    /// Whether the square has one row, and the eight around it have none. For simplicity, a square at either end of
    /// its word counts as not alone.
    #[inline(always)]
    fn is_alone(&self, Slot(slot): Slot) -> bool {
        let (word, own) = ((slot / Self::WORD) as usize, 1u64 << (slot % Self::WORD));
        let (beside, at_an_end) = (own << 1 | own >> 1, own & (1 | 1 << 63));
        let (words_per_row, last_word) = ((1 << self.side_bits) / Self::WORD as usize, self.once.len() - 1);
        let (above, below) = ((word + words_per_row) & last_word, word.wrapping_sub(words_per_row) & last_word);
        let above_or_below = self.once[above] | self.once[below];
        (self.twice[word] & own | self.once[word] & beside | above_or_below & (beside | own) | at_an_end) == 0
    }
}
