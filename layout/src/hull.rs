//! Convex hulls.

use std::cmp::Ordering;

use robust::{Coord, orient2d};

use crate::{Axis, Point, sorting::move_distinct_to_front};

/// A determinant that is more than this share of its two products has the right sign, whatever was rounded.
const ROUNDING: f64 = 1e-15;

/// Up to this many positions, comparing all pairs sorts them fastest, because it takes no branch.
const FEW: usize = 32;

#[derive(Clone, Copy, Default)]
struct Corner {
    position: Point,
    /// Where it is on the screen, up to scale. On a logarithmic axis, a hull is convex only there.
    drawn: Point,
}

/// Buffers that are reused for all hulls.
#[derive(Default)]
pub struct HullMaker {
    sorted: Vec<Point>,
    /// The candidates for each half of the hull, from left to right.
    lower: Vec<Corner>,
    upper: Vec<Corner>,
}

impl HullMaker {
    /// Finds the corners of the hull as it looks on these axes, counterclockwise from the leftmost. Returns how many
    /// they are.
    ///
    /// This is Andrew's monotone chain. The test for a left turn is exact, so a hull of hulls equals the hull of all
    /// their points.
    pub fn move_corners_to_front(&mut self, positions: &mut [Point], axes: &[Axis; 2]) -> usize {
        if self.lower.len() < positions.len() {
            self.sorted.resize(positions.len(), Point::default());
            self.lower.resize(positions.len(), Corner::default());
            self.upper.resize(positions.len(), Corner::default());
        }
        let corner = |&[x, y]: &Point| Corner {
            position: [x, y],
            drawn: [axes[0].projection.straighten(x), axes[1].projection.straighten(y)],
        };
        let distinct = sort_into(&mut self.sorted[..positions.len()], positions);
        let [first, between @ .., last] = &self.sorted[..distinct] else { return distinct };
        let (first, last) = (corner(first), corner(last));

        let (mut below, mut above) = (0, 0);
        for candidate in between.iter().map(corner) {
            // It is written to both halves, and overwritten in the one to which it does not belong.
            let side = orientation(first.drawn, candidate.drawn, last.drawn);
            (self.lower[below], self.upper[above]) = (candidate, candidate);
            (below, above) = (below + usize::from(side > 0.0), above + usize::from(side < 0.0));
        }
        self.upper[..above].reverse();
        let lower = keep_left_turns(first, &mut self.lower[..below], last);
        let upper = keep_left_turns(last, &mut self.upper[..above], first);

        positions[0] = first.position;
        positions[1..].iter_mut().zip(lower).for_each(|(position, corner)| *position = corner.position);
        positions[1 + lower.len()] = last.position;
        positions[2 + lower.len()..].iter_mut().zip(upper).for_each(|(position, corner)| *position = corner.position);
        2 + lower.len() + upper.len()
    }
}

/// Puts the distinct positions in order of x and then of y, and returns how many they are.
#[inline(always)]
fn sort_into(sorted: &mut [Point], positions: &[Point]) -> usize {
    if positions.len() <= FEW {
        let mut places_taken = 0u64;
        for position in positions {
            let place = positions.iter().map(|other| usize::from(other[0] < position[0])).sum::<usize>();
            sorted[place] = *position;
            places_taken |= 1 << place;
        }
        // Positions with the same x have got the same place.
        if places_taken + 1 == 1 << positions.len() {
            return positions.len();
        }
    }
    sorted.copy_from_slice(positions);
    sorted.sort_unstable_by(|a, b| a.partial_cmp(b).unwrap_or(Ordering::Equal));
    move_distinct_to_front(sorted)
}

/// Those of the corners at which the hull turns on its way from `start` to `end`. All lie to the right of that line.
#[inline(always)]
fn keep_left_turns(start: Corner, corners: &mut [Corner], end: Corner) -> &[Corner] {
    if corners.len() < 2 {
        return corners;
    }
    let mut kept = 1;
    for next in 1..=corners.len() {
        let towards = *corners.get(next).unwrap_or(&end);
        while kept > 0 {
            let before = if kept > 1 { &corners[kept - 2] } else { &start };
            if orientation(before.drawn, corners[kept - 1].drawn, towards.drawn) > 0.0 {
                break;
            }
            kept -= 1;
        }
        if next < corners.len() {
            corners[kept] = towards;
            kept += 1;
        }
    }
    &corners[..kept]
}

/// Positive if the way from `a` over `b` to `c` turns left, and zero if it is straight.
#[inline(always)]
fn orientation(a: Point, b: Point, c: Point) -> f64 {
    let (left, right) = ((a[0] - c[0]) * (b[1] - c[1]), (a[1] - c[1]) * (b[0] - c[0]));
    if (left - right).abs() > ROUNDING * (left.abs() + right.abs()) { left - right } else { exact_orientation(a, b, c) }
}

#[cold]
fn exact_orientation(a: Point, b: Point, c: Point) -> f64 {
    let [a, b, c] = [a, b, c].map(|[x, y]| Coord { x, y });
    orient2d(a, b, c)
}
