//! Convex hulls.

use std::cmp::Ordering;

use robust::{Coord, orient2d};

use crate::{Axis, Point, sorting::move_distinct_to_front};

/// A determinant that is more than this share of its two products has the right sign, whatever was rounded.
const ROUNDING: f64 = 1e-15;

#[derive(Clone, Copy)]
struct Corner {
    position: Point,
    /// Where it is on the screen, up to scale. On a logarithmic axis, a hull is convex only there.
    drawn: Point,
}

/// Buffers that are reused for all hulls.
#[derive(Default)]
pub struct HullMaker {
    sorted: Vec<Corner>,
    /// Indexes into `sorted`.
    corners: Vec<usize>,
}

impl HullMaker {
    /// Finds the corners of the hull as it looks on these axes, counterclockwise from the leftmost. Returns how many
    /// they are.
    ///
    /// This is Andrew's monotone chain. The test for a left turn is exact, so a hull of hulls equals the hull of all
    /// their points.
    pub fn move_corners_to_front(&mut self, positions: &mut [Point], axes: &[Axis; 2]) -> usize {
        let comes_before = |a: &Point, b: &Point| a[0] < b[0] || (a[0] == b[0] && a[1] < b[1]);
        positions.sort_unstable_by(|a, b| match (comes_before(a, b), comes_before(b, a)) {
            (true, _) => Ordering::Less,
            (_, true) => Ordering::Greater,
            _ => Ordering::Equal,
        });
        let distinct = move_distinct_to_front(positions);
        if distinct <= 2 {
            return distinct;
        }
        let corner = |&[x, y]: &Point| Corner {
            position: [x, y],
            drawn: [axes[0].projection.straighten(x), axes[1].projection.straighten(y)],
        };
        self.sorted.clear();
        self.sorted.extend(positions[..distinct].iter().map(corner));
        self.corners.clear();
        self.add_chain(0..distinct);
        self.add_chain((0..distinct).rev());
        for (position, corner) in positions.iter_mut().zip(&self.corners) {
            *position = self.sorted[*corner].position;
        }
        self.corners.len()
    }

    /// Adds the lower or the upper half of the hull, without its last corner, which is the first of the other half.
    #[inline(always)]
    fn add_chain(&mut self, indexes: impl Iterator<Item = usize>) {
        let Self { sorted, corners } = self;
        let start = corners.len();
        for index in indexes {
            let drawn = sorted[index].drawn;
            while matches!(corners[start..], [.., a, b] if !turns_left(sorted[a].drawn, sorted[b].drawn, drawn)) {
                corners.pop();
            }
            corners.push(index);
        }
        corners.pop();
    }
}

#[inline(always)]
fn turns_left(a: Point, b: Point, c: Point) -> bool {
    let (left, right) = ((a[0] - c[0]) * (b[1] - c[1]), (a[1] - c[1]) * (b[0] - c[0]));
    if (left - right).abs() > ROUNDING * (left.abs() + right.abs()) {
        left > right
    } else {
        turns_left_exactly(a, b, c)
    }
}

#[cold]
fn turns_left_exactly(a: Point, b: Point, c: Point) -> bool {
    let [a, b, c] = [a, b, c].map(|[x, y]| Coord { x, y });
    orient2d(a, b, c) > 0.0
}
