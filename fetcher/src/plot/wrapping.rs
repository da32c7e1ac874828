//! On a map, longitudes that differ by a whole turn are the same place: 190 is -170.

use ssv_crds::MAX_LATITUDE;
use ssv_layout::{Point, Rect};
use ssv_store::format::Scale;

use super::Plot;

pub const TURN_DEGREES: f64 = 360.0;

/// The upper left and the lower right corner of the tile of zoom 0.
pub const WORLD_CORNERS: [Point; 2] = [[-TURN_DEGREES / 2.0, MAX_LATITUDE], [TURN_DEGREES / 2.0, -MAX_LATITUDE]];

/// Longitudes lie between -360 and 360, which a shape that is two turns wide meets five times at most.
const MOST_COPIES: u8 = 5;

impl Plot {
    /// The least and the greatest longitude that a row has. None where the plot is not a map.
    pub fn longitudes(&self) -> Option<[f64; 2]> {
        let blueprint = self.blueprint();
        blueprint.fields[0].range.filter(|_| blueprint.axes[0].scale == Scale::Mercator)
    }

    /// What to add to the longitudes of a shape within `bounds`, for each copy of it that may hold rows.
    /// None if it is wider than two turns, which would make too many.
    pub fn shifts_to_rows(&self, bounds: Rect) -> Option<Vec<f64>> {
        let Some([west, east]) = self.longitudes() else { return Some(vec![0.0]) };
        let (left, right) = (bounds.min[0], bounds.max[0]);
        let first_turn = ((west - right) / TURN_DEGREES).ceil();
        let shifts = (0..MOST_COPIES).map(|step| (first_turn + f64::from(step)) * TURN_DEGREES);
        (right - left <= 2.0 * TURN_DEGREES).then(|| shifts.take_while(|shift| left + shift <= east).collect())
    }

    /// Rectangles that do not overlap, and together hold the rows that lie at the places within `bounds`.
    pub fn wrapped(&self, bounds: Rect) -> Vec<Rect> {
        let Some([west, east]) = self.longitudes() else { return vec![bounds] };
        let between = |left: f64, right: f64| Rect { min: [left, bounds.min[1]], max: [right, bounds.max[1]] };
        let (left, right) = (bounds.min[0], bounds.max[0]);
        if right - left >= TURN_DEGREES {
            return vec![between(left.min(west), right.max(east))];
        }
        let shifts = self.shifts_to_rows(bounds).into_iter().flatten().filter(|shift| *shift != 0.0);
        [bounds].into_iter().chain(shifts.map(|shift| between(left + shift, right + shift))).collect()
    }
}

/// The same longitude, from -180 to 180.
pub fn in_the_world(longitude: f64) -> f64 {
    match longitude.abs() <= TURN_DEGREES / 2.0 {
        true => longitude,
        false => longitude - (longitude / TURN_DEGREES).round() * TURN_DEGREES,
    }
}
