use robust::{Coord, orient2d};
use smallvec::SmallVec;

use crate::{Axis, Point};

/// The corners, counterclockwise from the least, of the hull as it looks on these axes.
///
/// The turn test is exact, so a hull of hulls equals the hull of all their points.
pub fn convex_hull(positions: &mut Vec<Point>, axes: &[Axis; 2]) -> Vec<Point> {
    positions.sort_unstable_by(|a, b| a[0].total_cmp(&b[0]).then(a[1].total_cmp(&b[1])));
    positions.dedup();
    if positions.len() <= 2 {
        return std::mem::take(positions);
    }
    let mut corners: SmallVec<[(Point, Coord<f64>); 32]> = SmallVec::new();
    let mut add_chain = |chain: &mut dyn Iterator<Item = &Point>| {
        let start = corners.len();
        for position in chain {
            let [x, y] = [0, 1].map(|axis| axes[axis].projection.straighten(position[axis]));
            let drawn = Coord { x, y };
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
    corners.iter().map(|(position, _)| *position).collect()
}
