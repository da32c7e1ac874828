//! The paper's algorithm, within one zone. In order of importance, each cluster joins the nearest mark that is less
//! than a spacing away, or else becomes a mark.

use std::{cell::RefCell, hint::select_unpredictable};

use crate::{
    Point, Rect,
    geometry::{greater, lesser, unit_square},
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
#[derive(Clone, Copy)]
pub struct Join {
    pub joiner: u32,
    pub mark: u32,
}

/// Buffers that each thread reuses for all its zones.
#[derive(Default)]
struct Scratch {
    entrants: Vec<Entrant>,
    /// The places of the entrants, the most important first, each in a word of a [`Packing`].
    order: Vec<u64>,
    marks: Marks,
}

thread_local! {
    static SCRATCH: RefCell<Scratch> = RefCell::default();
}

/// Adds a join for each entrant that does not become a mark.
pub fn run(entrants: impl Iterator<Item = Entrant>, joins: &mut Vec<Join>) {
    with_zone(entrants, |zone, marks| {
        if zone.entrants.len() <= FEW {
            for entrant in zone.by_rank() {
                match marks.nearest_of_few(entrant.at) {
                    Some(nearest) => joins.push(Join { joiner: entrant.index, mark: nearest.index }),
                    None => marks.add(entrant),
                }
            }
            return;
        }
        let table = marks.lay_table(zone.entrants);
        for entrant in zone.by_rank() {
            let square = table.square_of(entrant.at);
            match marks.nearest_around(table, square, entrant.at) {
                Some(nearest) => joins.push(Join { joiner: entrant.index, mark: nearest.index }),
                None => marks.add_in(square, entrant),
            }
        }
        marks.clear_table(table);
    });
}

/// The entrants of a zone.
#[derive(Clone, Copy)]
pub struct Lineup<'a> {
    pub entrants: &'a [Entrant],
    order: &'a [u64],
}

impl<'a> Lineup<'a> {
    /// The most important first.
    #[inline]
    pub fn by_rank(self) -> impl Iterator<Item = &'a Entrant> {
        let packing = Packing::for_items(self.entrants.len());
        self.order.iter().map(move |word| &self.entrants[packing.index(*word)])
    }
}

/// Lines the entrants up for `work`, which starts without marks.
#[inline]
pub fn with_zone(entrants: impl Iterator<Item = Entrant>, work: impl FnOnce(Lineup, &mut Marks)) {
    SCRATCH.with_borrow_mut(|scratch| {
        scratch.entrants.clear();
        scratch.entrants.extend(entrants);
        scratch.sort_by_rank();
        scratch.marks.placed.clear();
        scratch.marks.placed.push(NO_MARK);
        work(Lineup { entrants: &scratch.entrants, order: &scratch.order }, &mut scratch.marks);
    });
}

impl Scratch {
    /// Fills `order`. A rank does not fit into a word beside an index, so this sorts by the first bits in which the
    /// ranks differ, and then sorts the few ties by their whole ranks.
    fn sort_by_rank(&mut self) {
        let Self { entrants, order, .. } = self;
        let packing = Packing::for_items(entrants.len());
        let shared_bits = shared_leading_bits(entrants);
        let word = |(place, entrant): (usize, &Entrant)| {
            let telling_bits = ((entrant.rank << shared_bits) >> 64) as u64;
            packing.pack(telling_bits >> (u64::BITS - packing.key_bits()), place)
        };
        order.clear();
        order.extend(entrants.iter().enumerate().map(word));
        sort_by_word(order, |word| *word);
        for ties in order.chunk_by_mut(|a, b| packing.have_same_key(*a, *b)).filter(|run| run.len() > 1) {
            ties.sort_unstable_by_key(|word| entrants[packing.index(*word)].rank);
        }
    }
}

/// How many leading bits all the ranks have in common, or 0 if the ranks are all equal.
fn shared_leading_bits(entrants: &[Entrant]) -> u32 {
    let Some(first) = entrants.first() else { return 0 };
    let differing = entrants.iter().fold(0, |bits, entrant| bits | (entrant.rank ^ first.rank));
    differing.leading_zeros() % u128::BITS
}

/// An entrant that has become a mark.
struct Placed {
    at: Point,
    index: u32,
}

/// The first entry of the list of marks. An empty square points to it, so the search needs no branch for that case.
const NO_MARK: Placed = Placed { at: [f64::INFINITY; 2], index: 0 };

/// The marks of a zone so far.
#[derive(Default)]
pub struct Marks {
    /// The most important first.
    placed: Vec<Placed>,
    /// For each square of the [`Table`], the place of the mark in it. All are zero between zones.
    squares: Vec<u32>,
}

/// A mark that is less than a spacing from an entrant.
pub struct Nearest {
    pub index: u32,
    pub distance: f64,
}

/// Numbers the squares of a zone, row after row. A square is one spacing wide, so it holds at most one mark, and a mark
/// within a spacing of an entrant is in one of the nine squares around it.
#[derive(Clone, Copy)]
pub struct Table {
    first: [i64; 2],
    columns: usize,
    pub squares: usize,
}

impl Table {
    #[inline(always)]
    pub fn square_of(self, at: Point) -> usize {
        let [column, row] = unit_square(at);
        (row - self.first[1]) as usize * self.columns + (column - self.first[0]) as usize
    }

    /// The three rows of three squares around one.
    #[inline(always)]
    pub fn around(self, square: usize) -> [std::ops::Range<usize>; 3] {
        let (below, above) = (square - self.columns, square + self.columns);
        [below - 1..below + 2, square - 1..square + 2, above - 1..above + 2]
    }
}

impl Marks {
    pub fn lay_table(&mut self, entrants: &[Entrant]) -> Table {
        let bounds = Rect::around(entrants.iter().map(|entrant| entrant.at)).unwrap_or(Rect::at([0.0; 2]));
        // A border of empty squares gives every entrant all its neighbours.
        let (first, last) =
            (unit_square(bounds.min).map(|index| index - 1), unit_square(bounds.max).map(|index| index + 1));
        let [columns, rows] = [0, 1].map(|axis| (last[axis] - first[axis]) as usize + 1);
        if self.squares.len() < columns * rows {
            self.squares.resize(columns * rows, 0);
        }
        Table { first, columns, squares: columns * rows }
    }

    pub fn clear_table(&mut self, table: Table) {
        for mark in &self.placed[1..] {
            self.squares[table.square_of(mark.at)] = 0;
        }
    }

    #[inline(always)]
    fn add(&mut self, entrant: &Entrant) {
        self.placed.push(Placed { at: entrant.at, index: entrant.index });
    }

    #[inline(always)]
    pub fn add_in(&mut self, square: usize, entrant: &Entrant) {
        self.squares[square] = self.placed.len() as u32;
        self.add(entrant);
    }

    #[inline(always)]
    fn nearest_of_few(&self, at: Point) -> Option<Nearest> {
        // The last mark is repeated to fill the array.
        self.nearest::<FEW>(at, std::array::from_fn(|place| place.min(self.placed.len() - 1) as u32))
    }

    #[inline(always)]
    pub fn nearest_around(&self, table: Table, square: usize, at: Point) -> Option<Nearest> {
        let [below, beside, above] = table.around(square);
        let (below, beside, above) = (&self.squares[below], &self.squares[beside], &self.squares[above]);
        self.nearest(at, [below[0], below[1], below[2], beside[0], beside[1], beside[2], above[0], above[1], above[2]])
    }

    /// The candidates are places among the marks.
    #[inline(always)]
    fn nearest<const N: usize>(&self, at: Point, candidates: [u32; N]) -> Option<Nearest> {
        let (mut distances, mut least) = ([0.0; N], 1.0);
        for (distance, place) in distances.iter_mut().zip(candidates) {
            let mark = self.placed[place as usize].at;
            *distance = greater((mark[0] - at[0]).abs(), (mark[1] - at[1]).abs());
            least = lesser(*distance, least);
        }
        if least >= 1.0 {
            return None;
        }
        // Of two marks that are equally near, it joins the earlier one, which is the more important.
        let mut nearest = u32::MAX;
        for (distance, place) in distances.into_iter().zip(candidates) {
            nearest = nearest.min(select_unpredictable(distance > least, u32::MAX, place));
        }
        Some(Nearest { index: self.placed[nearest as usize].index, distance: least })
    }
}
