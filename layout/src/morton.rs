//! Z-order of piles. In it, every cell of every level's grid is one run.

use std::cmp::Ordering;

use rayon::prelude::*;

use crate::{Geometry, Point, RowId, geometry::pile};

/// The axis and the bit at which the Z-order keys of two piles first differ.
fn first_difference(a: [i64; 2], b: [i64; 2]) -> Option<(usize, u32)> {
    let [x, y] = [a[0] ^ b[0], a[1] ^ b[1]].map(i64::leading_zeros);
    (a != b).then(|| (usize::from(y <= x), 63 - x.min(y)))
}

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
    let shift = 32u32.saturating_sub(width.max(height).leading_zeros());
    let pile_of = |row: RowId| pile(geometry.place(positions[row as usize]));
    let rows = (0..positions.len() as RowId).into_par_iter();
    let mut keyed: Vec<(u64, RowId)> = rows.map(|row| (key(pile_of(row), shift), row)).collect();
    keyed.par_sort_unstable();
    if shift > 0 {
        let ties = keyed.par_chunk_by_mut(|a, b| a.0 == b.0).filter(|run| run.len() > 1);
        ties.for_each(|run| run.sort_by_cached_key(|(_, row)| key(pile_of(*row), 0)));
    }
    keyed.into_iter().map(|(_, row)| row).collect()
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
