//! Cuts one level into zones, which are laid out independently of each other.
//!
//! A fixed grid covers the plane. The zones of the first pass are the interiors of its cells, those of the second are
//! strips along the cells' edges, and those of the third are squares on their corners. Any two points within a spacing
//! of each other share a zone in some pass. The grid depends on the geometry alone, so the marks do not depend on the
//! partitions.

use crate::{Geometry, Point, Region, geometry::pile};

/// A cell is at least this many spacings wide. Larger cells have fewer edges, and smaller ones fit the cache.
const CELL_SPACINGS: f64 = 48.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pass {
    Interiors,
    Edges,
    Corners,
}

impl Pass {
    pub const ALL: [Self; 3] = [Self::Interiors, Self::Edges, Self::Corners];

    /// How many grid lines run through a zone of this pass.
    fn lines_per_zone(self) -> i64 {
        match self {
            Self::Interiors => 0,
            Self::Edges => 1,
            Self::Corners => 2,
        }
    }

    /// Each pass reaches one spacing further from the lines than the one before, so that it sees both of any two marks
    /// that a border of the earlier zones ran between.
    fn spacings_from_line(self) -> i64 {
        match self {
            Self::Interiors => 0,
            Self::Edges => 1,
            Self::Corners => 2,
        }
    }
}

/// A part of one axis. Stretch 2k lies around grid line k, and stretch 2k + 1 between the lines k and k + 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct Stretch(i64);

impl Stretch {
    #[inline]
    fn inside_cell(index: i64) -> Self {
        Self(2 * index + 1)
    }

    #[inline]
    fn is_around_line(self) -> bool {
        self.0 & 1 == 0
    }

    /// The line that the stretch lies around, or else the one before it.
    #[inline]
    fn line(self) -> i64 {
        self.0 >> 1
    }

    #[inline]
    fn next(self) -> Self {
        Self(self.0 + 1)
    }
}

/// A cell of the grid, by its column and row.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct GridCell([i64; 2]);

impl GridCell {
    #[inline]
    pub fn interior(self) -> Zone {
        Zone { x: Stretch::inside_cell(self.0[0]), y: Stretch::inside_cell(self.0[1]) }
    }
}

/// A rectangle within which the paper's algorithm runs by itself. Its size depends on the pass.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Zone {
    x: Stretch,
    y: Stretch,
}

impl Zone {
    /// Brings equal zones together in a sort. One number compares faster than a pair.
    #[inline]
    pub fn sort_key(self) -> u128 {
        (self.x.0 as u128) << 64 | self.y.0 as u128
    }
}

/// The grid of one level. All its lengths are in piles.
pub struct Grid {
    /// The side of a cell is 2 to this power.
    cell_bits: u32,
    /// How far the interiors stay from the lines.
    margin: i64,
    spacing: i64,
}

impl Grid {
    pub fn new(geometry: &Geometry, level: u8) -> Self {
        // A partition defers the zones on its border, which reach two spacings of their level from it. Summed over all
        // deeper levels, that is this many spacings. Interiors that stay so far away can still be settled.
        let margin = if level == geometry.deepest() { 0.0 } else { 2.0 / (geometry.zoom_factor - 1.0) };
        let spacing = geometry.spacing(level);
        let least_cell = spacing * CELL_SPACINGS * (margin / 2.0).max(1.0);
        Self {
            cell_bits: (least_cell as u64).clamp(2, 1 << 61).next_power_of_two().ilog2(),
            margin: (margin * spacing).ceil() as i64,
            spacing: spacing.ceil() as i64,
        }
    }

    /// The cell that holds a point.
    #[inline]
    pub fn cell(&self, point: Point) -> GridCell {
        let [x, y] = pile(point);
        GridCell([x >> self.cell_bits, y >> self.cell_bits])
    }

    /// The zone in which a point takes part in a pass, if it does.
    #[inline]
    pub fn zone(&self, point: Point, pass: Pass) -> Option<Zone> {
        let ([x, y], half_width) = (pile(point), self.half_width(pass));
        let zone = Zone { x: self.stretch(x, half_width), y: self.stretch(y, half_width) };
        let lines = i64::from(zone.x.is_around_line()) + i64::from(zone.y.is_around_line());
        (lines == pass.lines_per_zone()).then_some(zone)
    }

    /// The piles that a zone covers in a pass.
    #[inline]
    pub fn region(&self, Zone { x, y }: Zone, pass: Pass) -> Region {
        let half_width = self.half_width(pass);
        let start = |stretch: Stretch| match stretch.line() << self.cell_bits {
            0 => 0,
            line if stretch.is_around_line() => line - half_width,
            line => line + half_width,
        };
        Region { start: [start(x), start(y)], end: [start(x.next()), start(y.next())] }
    }

    /// How far the stretch around a grid line extends to each side.
    #[inline]
    fn half_width(&self, pass: Pass) -> i64 {
        self.margin + pass.spacings_from_line() * self.spacing
    }

    /// Line 0 is the edge of the plane. Nothing lies beyond it, so it has no stretch around it.
    #[inline]
    fn stretch(&self, coordinate: i64, half_width: i64) -> Stretch {
        // These are both k inside cell k, and they are k - 1 and k near line k.
        let cell_before = (coordinate - half_width).max(0) >> self.cell_bits;
        let cell_after = (coordinate + half_width) >> self.cell_bits;
        Stretch(cell_before + cell_after + 1)
    }
}
