//! Cuts one level into zones that are laid out independently, in three passes: the interiors of a grid's cells, the
//! strips along their edges, and the squares on their corners. Any two points within a spacing of each other share a
//! zone in some pass. The grid depends on the geometry alone, so the marks do not depend on the partitions.

use crate::{Geometry, Point, Region, geometry::pile};

/// A cell is at least this many spacings wide. Larger cells have fewer seams; smaller ones fit the cache.
const CELL_SPACINGS: f64 = 48.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pass {
    Interiors,
    Edges,
    Corners,
}

/// On each axis, 2k is the stretch around grid line k, and 2k + 1 the stretch between lines k and k + 1.
pub type Zone = [i64; 2];

pub struct Zones {
    cell_bits: u32,
    margin: i64,
    spacing: i64,
}

impl Zones {
    pub fn new(geometry: &Geometry, level: u8) -> Self {
        // A partition cannot settle the strips along its border. The margin keeps those of all deeper levels out of
        // this level's interiors, so that it can still settle these.
        let margin = if level == geometry.deepest() { 0.0 } else { 2.0 / (geometry.zoom_factor - 1.0) };
        let spacing = geometry.spacing(level);
        let cell = spacing * CELL_SPACINGS * (margin / 2.0).max(1.0);
        Self {
            cell_bits: (cell as u64).clamp(2, 1 << 61).next_power_of_two().ilog2(),
            margin: (margin * spacing).ceil() as i64,
            spacing: spacing.ceil() as i64,
        }
    }

    /// How far the stretch around a grid line extends to each side.
    fn half_width(&self, pass: Pass) -> i64 {
        self.margin + pass as i64 * self.spacing
    }

    fn stretch(&self, coordinate: i64, half_width: i64) -> i64 {
        let before = (coordinate - half_width).max(0) >> self.cell_bits;
        let after = (coordinate + half_width) >> self.cell_bits;
        before + after + 1
    }

    /// The cell of the grid that holds a point.
    #[inline]
    pub fn cell(&self, point: Point) -> [i64; 2] {
        let [x, y] = pile(point);
        [x >> self.cell_bits, y >> self.cell_bits]
    }

    /// The zone in which a point takes part in a pass, if it does.
    #[inline]
    pub fn zone(&self, point: Point, pass: Pass) -> Option<Zone> {
        let ([x, y], half_width) = (pile(point), self.half_width(pass));
        let zone = [self.stretch(x, half_width), self.stretch(y, half_width)];
        let lines = 2 - (zone[0] & 1) - (zone[1] & 1);
        (lines == pass as i64).then_some(zone)
    }

    #[inline]
    pub fn region(&self, zone: Zone, pass: Pass) -> Region {
        let half_width = self.half_width(pass);
        let start = |stretch: i64| match (stretch / 2) << self.cell_bits {
            0 => 0,
            line if stretch % 2 == 0 => line - half_width,
            line => line + half_width,
        };
        Region { start: [start(zone[0]), start(zone[1])], end: [start(zone[0] + 1), start(zone[1] + 1)] }
    }
}
