//! Finds the pairs of rows that are less than a spacing apart, with a table of the squares that have rows.

use crate::{
    Geometry, ListedCluster,
    geometry::{distance, unit_square},
    sieving::{extend_if, keep_if},
};

/// A slot with this many rows is *crowded*. Its pairs are not listed, because they grow with the square of the rows.
const CROWD: u8 = 8;

/// The indexes of two rows.
pub type Pair = [u32; 2];

pub struct Neighbours {
    pub pairs: Vec<Pair>,
    /// The indexes of the rows that may have further neighbours than `pairs` shows.
    pub crowded: Vec<u32>,
}

impl Neighbours {
    pub fn find(geometry: &Geometry, level: u8, rows: &[ListedCluster]) -> Self {
        let mut table = SquareTable::for_rows(rows.len());
        let points = Vec::from_iter(rows.iter().map(|row| geometry.in_spacings(row.at, level)));
        let slots = Vec::from_iter(points.iter().map(|point| table.slot_of(unit_square(*point))));
        let crowded = table.fill(&slots);

        let (mut pairs, mut candidates) = (Vec::new(), Vec::new());
        let is_candidate = |[_, other]: &Pair| *other != NOBODY;
        let in_own_slot = table.earlier.iter().enumerate().map(|(index, other)| [index as u32, *other]);
        extend_if(&mut candidates, in_own_slot, is_candidate);
        for step in table.steps_ahead() {
            let in_slot_ahead = |(index, slot): (usize, &u32)| [index as u32, table.last_in(slot + step)];
            extend_if(&mut candidates, slots.iter().enumerate().map(in_slot_ahead), is_candidate);
        }
        // Each round takes one step along every chain.
        while !candidates.is_empty() {
            let is_close = |[a, b]: &Pair| distance(points[*a as usize], points[*b as usize]) < 1.0;
            extend_if(&mut pairs, candidates.iter().copied(), is_close);
            keep_if(&mut candidates, |[_, other]| {
                *other = table.earlier[*other as usize];
                *other != NOBODY
            });
        }
        Self { pairs, crowded }
    }
}

const NOBODY: u32 = u32::MAX;

/// The rows of each square, as a chain of indexes. Squares are numbered line after line, and the numbers wrap around. So
/// far squares may share a *slot*, which only adds candidates.
struct SquareTable {
    /// By slot. Their number is a power of two.
    last: Vec<u32>,
    /// For each row, the one before it in its slot.
    earlier: Vec<u32>,
    /// From a square's slot to that of the square above it.
    stride: u32,
}

impl SquareTable {
    const SLOTS_PER_ROW: usize = 8;

    fn for_rows(rows: usize) -> Self {
        let slots = (rows * Self::SLOTS_PER_ROW).clamp(1 << 10, 1 << 30).next_power_of_two();
        // With these last bits, rows along an axis or a diagonal still reach at least a quarter of the slots.
        let stride = slots.isqrt() as u32 & !0b111 | 0b101;
        Self { last: vec![NOBODY; slots], earlier: Vec::with_capacity(rows), stride }
    }

    #[inline(always)]
    fn slot_of(&self, [x, y]: [i64; 2]) -> u32 {
        self.wrapped((y as u32).wrapping_mul(self.stride).wrapping_add(x as u32))
    }

    #[inline(always)]
    fn wrapped(&self, number: u32) -> u32 {
        number & (self.last.len() as u32 - 1)
    }

    /// Chains the rows of each slot, unless it is crowded. Returns the rows in and around the crowded slots.
    fn fill(&mut self, slots: &[u32]) -> Vec<u32> {
        let (mut counts, mut crowded_slots) = (vec![0u8; self.last.len()], Vec::new());
        for (index, slot) in (0..).zip(slots) {
            self.earlier.push(std::mem::replace(&mut self.last[*slot as usize], index));
            let count = &mut counts[*slot as usize];
            *count = count.saturating_add(1);
            if *count == CROWD {
                crowded_slots.push(*slot);
            }
        }
        let around = crowded_slots.iter().flat_map(|slot| self.around(*slot));
        let crowded = Vec::from_iter(around.flat_map(|slot| self.chain(slot)));
        for slot in crowded_slots {
            let mut index = std::mem::replace(&mut self.last[slot as usize], NOBODY);
            while index != NOBODY {
                index = std::mem::replace(&mut self.earlier[index as usize], NOBODY);
            }
        }
        crowded
    }

    /// A slot and the eight around it.
    fn around(&self, slot: u32) -> impl Iterator<Item = u32> {
        let corner = slot.wrapping_sub(self.stride + 1);
        (0..9).map(move |step| self.wrapped(corner.wrapping_add(step / 3 * self.stride + step % 3)))
    }

    fn chain(&self, slot: u32) -> impl Iterator<Item = u32> {
        let somebody = |index: u32| (index != NOBODY).then_some(index);
        std::iter::successors(somebody(self.last[slot as usize]), move |index| somebody(self.earlier[*index as usize]))
    }

    /// From a slot to half of those around it. The rows of the other half find its rows instead.
    fn steps_ahead(&self) -> [u32; 4] {
        [1, self.stride - 1, self.stride, self.stride + 1]
    }

    #[inline(always)]
    fn last_in(&self, unwrapped_slot: u32) -> u32 {
        self.last[self.wrapped(unwrapped_slot) as usize]
    }
}
