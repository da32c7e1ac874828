use std::cmp::Ordering;

use robust::{Coord, orient2d};
use smallvec::SmallVec;

use crate::{Axis, Point, summary::Outline};

/// Keeps the corners, counterclockwise from the least, of the hull as it looks on these axes.
///
/// The turn test is exact, so a hull of hulls equals the hull of all their points.
pub fn reduce_to_hull(positions: &mut Outline, axes: &[Axis; 2]) {
    positions.sort_unstable_by(|a, b| a[0].total_cmp(&b[0]).then(a[1].total_cmp(&b[1])));
    positions.dedup();
    if positions.len() <= 2 {
        return;
    }
    let draw = |[x, y]: &Point| Coord { x: axes[0].projection.straighten(*x), y: axes[1].projection.straighten(*y) };
    if let [first, middle, last] = &positions[..] {
        // The commonest case after two, and it takes one test.
        match orient2d(draw(first), draw(middle), draw(last)).partial_cmp(&0.0) {
            Some(Ordering::Greater) => {}
            Some(Ordering::Less) => positions.swap(1, 2),
            _ => _ = positions.remove(1),
        }
        return;
    }
    let mut corners: SmallVec<[(Point, Coord<f64>); 32]> = SmallVec::new();
    let mut add_chain = |chain: &mut dyn Iterator<Item = &Point>| {
        let start = corners.len();
        for position in chain {
            let drawn = draw(position);
            while matches!(corners[start..], [.., a, b] if orient2d(a.1, b.1, drawn) <= 0.0) {
                corners.pop();
            }
            corners.push((*position, drawn));
        }
        // The other chain starts there.
        corners.pop();
    };
    add_chain(&mut positions.iter());
    add_chain(&mut positions.iter().rev());
    positions.clear();
    positions.extend(corners.iter().map(|(position, _)| *position));
}
