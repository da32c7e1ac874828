//! Orders piles along the Z-order curve, whose key interleaves the bits of a pile's column and row.
//!
//! In this order, the piles of any cell of any level's grid follow each other.

use std::{cmp::Ordering, hint::select_unpredictable};

use rayon::prelude::*;

use crate::{
    Geometry, Point, RowId,
    density::spread_bits,
    geometry::{Pile, pile},
    packing::Packing,
    sorting::sort_by_word,
};

/// One bit of a pile's column or row.
#[derive(Clone, Copy)]
struct KeyBit {
    axis: usize,
    bit: u32,
}

impl KeyBit {
    /// The highest bit in which the keys of two piles differ. None if they are the same pile.
    #[inline]
    fn first_difference(a: Pile, b: Pile) -> Option<Self> {
        let [same_in_x, same_in_y] = [a[0] ^ b[0], a[1] ^ b[1]].map(i64::leading_zeros);
        // In the key, each bit of y stands above the same bit of x.
        (a != b).then(|| Self { axis: usize::from(same_in_y <= same_in_x), bit: 63 - same_in_x.min(same_in_y) })
    }

    #[inline]
    fn is_set_in(self, pile: Pile) -> bool {
        (pile[self.axis] >> self.bit) & 1 == 1
    }
}

#[inline]
pub(crate) fn compare(a: Point, b: Point) -> Ordering {
    compare_squares(pile(a), pile(b))
}

/// The same order for the columns and rows of any squares.
#[inline]
pub(crate) fn compare_squares(a: [i64; 2], b: [i64; 2]) -> Ordering {
    let (in_x, in_y) = ((a[0] ^ b[0]) as u64, (a[1] ^ b[1]) as u64);
    // This holds exactly if the highest bit in which the columns differ is above that of the rows.
    let x_decides = (in_y < in_x) & (in_y < in_x ^ in_y);
    select_unpredictable(x_decides, a[0], a[1]).cmp(&select_unpredictable(x_decides, b[0], b[1]))
}

/// Appends the items of two lists that are in Z-order, in that order. Within a pile, those of `second` come first.
#[inline]
pub(crate) fn interleave<T: Copy>(first: &[T], second: &[T], point: impl Fn(&T) -> Point, out: &mut Vec<T>) {
    let (mut in_first, mut in_second) = (0, 0);
    while let (Some(a), Some(b)) = (first.get(in_first), second.get(in_second)) {
        let takes_first = compare(point(a), point(b)).is_lt();
        out.push(*select_unpredictable(takes_first, a, b));
        (in_first, in_second) = (in_first + usize::from(takes_first), in_second + usize::from(!takes_first));
    }
    out.extend_from_slice(&first[in_first..]);
    out.extend_from_slice(&second[in_second..]);
}

/// A pile's key, without the lowest `shift` bits of its column and row.
#[inline]
fn key([x, y]: Pile, shift: u32) -> u64 {
    spread_bits((x >> shift) as u32) | spread_bits((y >> shift) as u32) << 1
}

/// The numbers of the rows at these positions, in Z-order. Rows in one pile keep their order.
pub fn spatial_order(geometry: &Geometry, positions: &[Point]) -> Vec<RowId> {
    let place = |row: usize| geometry.place(positions[row]);
    let packing = Packing::for_items(positions.len());
    // On a large plane, the whole key does not fit into a word beside the row's number, so its lowest bits are dropped.
    let [width, height] = pile(geometry.size());
    let bits_per_axis = i64::BITS - width.max(height).leading_zeros();
    let shift = bits_per_axis.saturating_sub(packing.key_bits() / 2);
    let word = |row: usize| packing.pack(key(pile(place(row)), shift), row);
    let mut words: Vec<u64> = (0..positions.len()).into_par_iter().map(word).collect();
    sort_by_word(&mut words, |word| *word);
    if shift > 0 {
        let ties = words.par_chunk_by_mut(|a, b| packing.have_same_key(*a, *b)).filter(|run| run.len() > 1);
        ties.for_each(|run| run.sort_by(|a, b| compare(place(packing.index(*a)), place(packing.index(*b)))));
    }
    words.iter().map(|word| packing.index(*word) as RowId).collect()
}

/// Cuts items that are in Z-order into runs of at most `most`. The boxes around two runs overlap only where the runs
/// share a pile.
pub fn split_spatially<T>(items: &[T], most: usize, point: impl Fn(&T) -> Point) -> Vec<&[T]> {
    let (mut runs, mut uncut) = (Vec::new(), vec![items]);
    while let Some(run) = uncut.pop() {
        let (Some(first), Some(last)) = (run.first(), run.last()) else { continue };
        match KeyBit::first_difference(pile(point(first)), pile(point(last))) {
            // A cut where the highest bit of the key changes is a straight line on the plane.
            Some(bit) if run.len() > most => {
                let (low, high) = run.split_at(run.partition_point(|item| !bit.is_set_in(pile(point(item)))));
                uncut.extend([high, low]);
            }
            _ => runs.extend(run.chunks(most)),
        }
    }
    runs
}
