//! The paper's algorithm, within one zone. In order of importance, each cluster joins the nearest mark that is less
//! than a spacing away, or else becomes a mark.
//!
//! Whether a cluster joins is a matter of chance, which a processor cannot predict. So the loops here have no branch
//! for it, and choose between values instead.

use std::{cell::RefCell, hint::select_unpredictable, ops::Range};

use crate::{
    Point, Region,
    geometry::{distance, lesser, unit_square},
    packing::Packing,
    sorting::sort_by_word,
};

/// Up to this many entrants, comparing all pairs is faster than setting up the table of squares.
const FEW: usize = 8;

/// A cluster that takes part in the zone.
#[derive(Clone, Copy)]
pub struct Entrant {
    pub rank: u128,
    /// In spacings.
    pub at: Point,
    pub index: u32,
}

/// One cluster joining another, by their indexes.
#[derive(Clone, Copy, Default)]
pub struct Join {
    pub joiner: u32,
    pub mark: u32,
}

/// Adds a join for each entrant that does not become a mark.
pub fn run(entrants: impl Iterator<Item = Entrant>, joins: &mut Vec<Join>) {
    with_lineup(entrants, |lineup| {
        let mut end = joins.len();
        joins.resize(end + lineup.turns().len(), Join::default());
        // A join is written in any case, and overwritten by the next if it does not count.
        let mut note = |lineup: &Lineup, turn: Turn, nearest: Nearest| {
            joins[end] = Join { joiner: lineup.of(turn).index, mark: lineup.of(nearest.turn).index };
            end += usize::from(nearest.is_within_reach());
        };
        if lineup.turns().len() <= FEW {
            let mut marks = [NO_TURN; FEW];
            for (place, turn) in lineup.turns().enumerate() {
                let nearest = lineup.nearest(turn, marks);
                marks[place] = select_unpredictable(nearest.is_within_reach(), NO_TURN, turn);
                note(lineup, turn, nearest);
            }
        } else {
            let table = lineup.lay_table();
            for turn in lineup.turns() {
                let nearest = lineup.nearest_in_table(table, turn);
                lineup.set_mark_if(!nearest.is_within_reach(), turn);
                note(lineup, turn, nearest);
            }
            lineup.clear_table();
        }
        joins.truncate(end);
    });
}

/// An entrant's place in the order of importance, from 1.
pub type Turn = u32;

/// It stands for an entrant that is infinitely far away, so that an empty square needs no branch.
const NO_TURN: Turn = 0;

/// An entrant in its turn.
#[derive(Clone, Copy)]
pub struct Queued {
    pub at: Point,
    pub index: u32,
    /// Its number in the [`Table`], once that is laid.
    pub square: u32,
}

/// The entrants of a zone, and the marks among them so far. Each thread reuses one for all its zones.
#[derive(Default)]
pub struct Lineup {
    unsorted: Vec<Entrant>,
    /// The places of the unsorted entrants, each in a word of a [`Packing`].
    order: Vec<u64>,
    /// By turn.
    queue: Vec<Queued>,
    /// For each square of the [`Table`], the turn of the mark in it. All are [`NO_TURN`] between zones.
    marks: Vec<Turn>,
}

thread_local! {
    static LINEUP: RefCell<Lineup> = RefCell::default();
}

#[inline]
pub fn with_lineup(entrants: impl Iterator<Item = Entrant>, work: impl FnOnce(&mut Lineup)) {
    LINEUP.with_borrow_mut(|lineup| {
        lineup.unsorted.clear();
        lineup.unsorted.extend(entrants);
        lineup.sort_by_rank();
        work(lineup);
    });
}

/// The nearest of some marks.
#[derive(Clone, Copy)]
pub struct Nearest {
    pub turn: Turn,
    pub distance: f64,
}

impl Nearest {
    #[inline(always)]
    pub fn is_within_reach(self) -> bool {
        self.distance < 1.0
    }
}

/// Numbers the squares of a zone, row after row. A square is one spacing wide, so it holds at most one mark, and a mark
/// within a spacing of an entrant is in one of the nine squares around it.
#[derive(Clone, Copy)]
pub struct Table {
    columns: usize,
    pub squares: usize,
}

impl Table {
    /// The three rows of three squares around one.
    #[inline(always)]
    pub fn around(self, square: u32) -> [Range<usize>; 3] {
        let own = square as usize;
        let (below, above) = (own - self.columns, own + self.columns);
        [below - 1..below + 2, own - 1..own + 2, above - 1..above + 2]
    }
}

impl Lineup {
    /// Fills `queue`. A rank does not fit into a word beside an index, so this sorts by the first bits in which the
    /// ranks differ, and then sorts the few ties by their whole ranks.
    fn sort_by_rank(&mut self) {
        let Self { unsorted, order, queue, .. } = self;
        let packing = Packing::for_items(unsorted.len());
        let shared_bits = shared_leading_bits(unsorted);
        let word = |(place, entrant): (usize, &Entrant)| {
            let telling_bits = ((entrant.rank << shared_bits) >> 64) as u64;
            packing.pack(telling_bits >> (u64::BITS - packing.key_bits()), place)
        };
        order.clear();
        order.extend(unsorted.iter().enumerate().map(word));
        sort_by_word(order, |word| *word);
        let entrant = |word: &u64| &unsorted[packing.index(*word)];
        for ties in order.chunk_by_mut(|a, b| packing.have_same_key(*a, *b)).filter(|run| run.len() > 1) {
            ties.sort_unstable_by_key(|word| entrant(word).rank);
        }
        queue.clear();
        queue.push(Queued { at: [f64::INFINITY; 2], index: 0, square: 0 });
        queue.extend(order.iter().map(entrant).map(|&Entrant { at, index, .. }| Queued { at, index, square: 0 }));
    }

    #[inline(always)]
    pub fn turns(&self) -> Range<Turn> {
        1..self.queue.len() as Turn
    }

    #[inline(always)]
    pub fn of(&self, turn: Turn) -> &Queued {
        &self.queue[turn as usize]
    }

    /// There must be an entrant.
    pub fn lay_table(&mut self) -> Table {
        // In spacings, the piles of a region are squares. A border of empty ones gives every entrant all its neighbours.
        let Region { start, end: last } = Region::around(self.queue[1..].iter().map(|entrant| entrant.at));
        let first = start.map(|index| index - 1);
        let [columns, rows] = [0, 1].map(|axis| last[axis] - first[axis] + 1);
        for entrant in &mut self.queue[1..] {
            let [column, row] = unit_square(entrant.at);
            entrant.square = ((row - first[1]) * columns + column - first[0]) as u32;
        }
        let table = Table { columns: columns as usize, squares: (columns * rows) as usize };
        if self.marks.len() < table.squares {
            self.marks.resize(table.squares, NO_TURN);
        }
        table
    }

    pub fn clear_table(&mut self) {
        self.queue[1..].iter().for_each(|entrant| self.marks[entrant.square as usize] = NO_TURN);
    }

    #[inline(always)]
    pub fn set_mark_if(&mut self, is_mark: bool, turn: Turn) {
        let mark = &mut self.marks[self.queue[turn as usize].square as usize];
        *mark = select_unpredictable(is_mark, turn, *mark);
    }

    #[inline(always)]
    pub fn nearest_in_table(&self, table: Table, turn: Turn) -> Nearest {
        let [below, own, above] = table.around(self.of(turn).square);
        let (below, own, above) = (&self.marks[below], &self.marks[own], &self.marks[above]);
        self.nearest(turn, [below[0], below[1], below[2], own[0], own[1], own[2], above[0], above[1], above[2]])
    }

    #[inline(always)]
    fn nearest<const N: usize>(&self, turn: Turn, marks: [Turn; N]) -> Nearest {
        let (at, mut distances, mut least) = (self.of(turn).at, [0.0; N], f64::INFINITY);
        for (to_mark, mark) in distances.iter_mut().zip(marks) {
            *to_mark = distance(self.of(mark).at, at);
            least = lesser(*to_mark, least);
        }
        // Of two marks that are equally near, the earlier counts, which is the more important.
        let mut earliest = Turn::MAX;
        for (distance, mark) in distances.into_iter().zip(marks) {
            earliest = earliest.min(select_unpredictable(distance > least, Turn::MAX, mark));
        }
        Nearest { turn: earliest, distance: least }
    }
}

/// How many leading bits all the ranks have in common, or 0 if the ranks are all equal.
fn shared_leading_bits(entrants: &[Entrant]) -> u32 {
    let Some(first) = entrants.first() else { return 0 };
    let differing = entrants.iter().fold(0, |bits, entrant| bits | (entrant.rank ^ first.rank));
    differing.leading_zeros() % u128::BITS
}
