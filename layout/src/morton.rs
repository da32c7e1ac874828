//! Z-order of piles. In it, every cell of every level's grid is one run.

use std::cmp::Ordering;

use rayon::prelude::*;

use crate::{Geometry, Point, RowId, geometry::pile};

/// The axis and the bit at which the Z-order keys of two piles first differ.
#[inline]
fn first_difference(a: [i64; 2], b: [i64; 2]) -> Option<(usize, u32)> {
    let [x, y] = [a[0] ^ b[0], a[1] ^ b[1]].map(i64::leading_zeros);
    (a != b).then(|| (usize::from(y <= x), 63 - x.min(y)))
}

#[inline]
pub(crate) fn compare(a: Point, b: Point) -> Ordering {
    let (a, b) = (pile(a), pile(b));
    first_difference(a, b).map_or(Ordering::Equal, |(axis, _)| a[axis].cmp(&b[axis]))
}

fn spread_bits(half: u32) -> u64 {
    let steps = [
        (16, 0x0000_ffff_0000_ffff),
        (8, 0x00ff_00ff_00ff_00ff),
        (4, 0x0f0f_0f0f_0f0f_0f0f),
        (2, 0x3333_3333_3333_3333),
        (1, 0x5555_5555_5555_5555),
    ];
    steps.into_iter().fold(u64::from(half), |bits, (shift, mask): (u32, u64)| (bits | bits << shift) & mask)
}

/// 32 bits of each axis, from bit `shift` up, interleaved.
fn key([x, y]: [i64; 2], shift: u32) -> u64 {
    spread_bits((x >> shift) as u32) | spread_bits((y >> shift) as u32) << 1
}

/// The numbers of the rows at these positions, in Z-order. Rows in one pile keep their order.
pub fn spatial_order(geometry: &Geometry, positions: &[Point]) -> Vec<RowId> {
    let [width, height] = pile(geometry.size());
    // One word a row sorts fastest: as much of its key as there is room for, and then its number.
    let row_bits = (usize::BITS - positions.len().leading_zeros()).max(2);
    let shift = (i64::BITS - width.max(height).leading_zeros()).saturating_sub((u64::BITS - row_bits) / 2);
    let (place, row_of) =
        (|row: u64| geometry.place(positions[row as usize]), |word: &u64| word & ((1 << row_bits) - 1));
    let rows = (0..positions.len()).into_par_iter();
    let mut words: Vec<u64> = rows.map(|row| key(pile(place(row as u64)), shift) << row_bits | row as u64).collect();
    words.sort_unstable();
    if shift > 0 {
        let ties = words.par_chunk_by_mut(|a, b| a >> row_bits == b >> row_bits).filter(|run| run.len() > 1);
        ties.for_each(|run| run.sort_by(|a, b| compare(place(row_of(a)), place(row_of(b)))));
    }
    words.iter().map(|word| row_of(word) as RowId).collect()
}

/// Cuts items in Z-order into runs of at most `most`. Two runs overlap only where they share a pile.
pub fn split_spatially<T>(items: &[T], most: usize, point: impl Fn(&T) -> Point) -> Vec<&[T]> {
    let (mut runs, mut uncut) = (Vec::new(), vec![items]);
    while let Some(run) = uncut.pop() {
        let (Some(first), Some(last)) = (run.first(), run.last()) else { continue };
        match first_difference(pile(point(first)), pile(point(last))) {
            Some((axis, bit)) if run.len() > most => {
                let (low, high) = run.split_at(run.partition_point(|item| pile(point(item))[axis] >> bit & 1 == 0));
                uncut.extend([high, low]);
            }
            _ => runs.extend(run.chunks(most)),
        }
    }
    runs
}
