//! The paper's pass over one zone: in order of importance, each cluster joins the nearest mark within a spacing,
//! or becomes a mark.

use std::{cell::RefCell, hint::select_unpredictable};

use crate::{Point, Rank, Rect, geometry::pile};

/// Up to this many, comparing all pairs beats setting up the grid.
const FEW: usize = 8;

#[derive(Clone, Copy)]
pub struct Entrant {
    pub rank: Rank,
    /// In spacings.
    pub at: Point,
    pub index: u32,
}

/// One cluster joining another, by their indexes.
#[derive(Clone, Copy)]
pub struct Join {
    pub child: u32,
    pub parent: u32,
}

#[derive(Default)]
struct Scratch {
    unsorted: Vec<Entrant>,
    keys: Vec<u64>,
    entrants: Vec<Entrant>,
    /// Where the marks are, after a first entry that is infinitely far from everything.
    marks: Vec<(Point, u32)>,
    /// An index into `marks` for each square. All zero between uses.
    grid: Vec<u32>,
}

thread_local! {
    static SCRATCH: RefCell<Scratch> = RefCell::default();
}

pub fn run(entrants: impl Iterator<Item = Entrant>, joins: &mut Vec<Join>) {
    SCRATCH.with_borrow_mut(|scratch| {
        scratch.unsorted.clear();
        scratch.unsorted.extend(entrants);
        scratch.sort();
        scratch.marks.clear();
        scratch.marks.push(([f64::INFINITY; 2], 0));
        if scratch.entrants.len() <= FEW { scratch.compare_all(joins) } else { scratch.use_grid(joins) }
    });
}

impl Scratch {
    /// Sorts one word for each entrant: the bits in which ranks first differ, and then its place. That is several
    /// times as fast as moving the entrants.
    fn sort(&mut self) {
        let Self { unsorted, keys, entrants, .. } = self;
        let rank = |entrant: &Entrant| u128::from(entrant.rank);
        let place_bits = usize::BITS - unsorted.len().leading_zeros();
        let differing = unsorted.iter().fold(0, |bits, entrant| bits | (rank(entrant) ^ rank(&unsorted[0])));
        let key = |(place, entrant)| {
            ((rank(entrant) << (differing.leading_zeros() % 128) >> 64) as u64 >> place_bits << place_bits) | place
        };
        keys.clear();
        keys.extend((0..).zip(&*unsorted).map(key));
        keys.sort_unstable();
        let entrant = |key: &u64| unsorted[(key & ((1 << place_bits) - 1)) as usize];
        for ties in keys.chunk_by_mut(|a, b| a >> place_bits == b >> place_bits).filter(|run| run.len() > 1) {
            ties.sort_unstable_by_key(|key| entrant(key).rank);
        }
        entrants.clear();
        entrants.extend(keys.iter().map(entrant));
    }

    fn compare_all(&mut self, joins: &mut Vec<Join>) {
        for entrant in &self.entrants {
            let candidates: [u32; FEW] = std::array::from_fn(|mark| mark.min(self.marks.len() - 1) as u32);
            join_or_stand(entrant, candidates, &mut self.marks, joins);
        }
    }

    fn use_grid(&mut self, joins: &mut Vec<Join>) {
        let Some(bounds) = Rect::around(self.entrants.iter().map(|entrant| entrant.at)) else { return };
        let (first, last) = (pile(bounds.min), pile(bounds.max));
        let [columns, rows] = [0, 1].map(|axis| (last[axis] - first[axis]) as usize + 3);
        if self.grid.len() < columns * rows {
            self.grid.resize(columns * rows, 0);
        }
        let slot = |at: Point| {
            let [column, row] = pile(at);
            (row - first[1] + 1) as usize * columns + (column - first[0] + 1) as usize
        };
        for entrant in &self.entrants {
            let own = slot(entrant.at);
            let [below, beside, above] =
                [own - columns, own, own + columns].map(|middle| &self.grid[middle - 1..middle + 2]);
            let candidates =
                [below[0], below[1], below[2], beside[0], beside[1], beside[2], above[0], above[1], above[2]];
            if join_or_stand(entrant, candidates, &mut self.marks, joins) {
                self.grid[own] = self.marks.len() as u32 - 1;
            }
        }
        for (at, _) in &self.marks[1..] {
            self.grid[slot(*at)] = 0;
        }
    }
}

/// Returns whether the entrant became a mark. Of two marks equally near, it joins the more important.
#[inline(always)]
fn join_or_stand<const N: usize>(
    entrant: &Entrant,
    candidates: [u32; N],
    marks: &mut Vec<(Point, u32)>,
    joins: &mut Vec<Join>,
) -> bool {
    // The bits of floats without a sign order as the floats do, and integers compare without a branch.
    let (mut distances, mut least) = ([0; N], u64::MAX);
    for (distance, mark) in distances.iter_mut().zip(candidates) {
        let at = marks[mark as usize].0;
        *distance = (at[0] - entrant.at[0]).abs().to_bits().max((at[1] - entrant.at[1]).abs().to_bits());
        least = least.min(*distance);
    }
    if least >= 1f64.to_bits() {
        marks.push((entrant.at, entrant.index));
        return true;
    }
    let if_nearest = |(distance, mark): (u64, u32)| select_unpredictable(distance == least, mark, u32::MAX);
    let nearest = distances.into_iter().zip(candidates).map(if_nearest).fold(u32::MAX, u32::min);
    joins.push(Join { child: entrant.index, parent: marks[nearest as usize].1 });
    false
}
