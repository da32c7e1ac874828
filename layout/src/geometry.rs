//! The plane on which marks are laid out.
//!
//! The *spacing* of a level is the least distance between two of its marks. Both axes are scaled so that it is the same
//! along each, and the distance between two points is the larger of their distances along the axes. The plane's unit is
//! the side of a *pile*, a square that is much smaller than the deepest level's spacing.

use serde::{Deserialize, Serialize};

use crate::{Axis, Rect};

/// Rows within one pile merge before the deepest level is laid out. That bounds the work for any area, however dense.
const PILES_PER_SPACING: f64 = 32.0;

/// In each of the three passes, a cluster can join a mark that is less than one spacing away.
const REACH_IN_SPACINGS: f64 = 3.0;

/// A span that falls short of a whole number of spacings by this share has only been rounded.
const SPAN_ROUNDING: f64 = 1e-13;

/// x and y. A variable named `position` is in data units, and one named `at` or `point` is on the plane.
pub type Point = [f64; 2];

/// The column and row of a pile.
pub(crate) type Pile = [i64; 2];

/// The least θ that keeps every viewport within `max_marks`. `boxes` is the viewport's size in mark boxes.
pub fn density_theta(boxes: [f64; 2], max_marks: u32) -> f64 {
    // Try each way to arrange that many marks in columns and rows.
    let theta_for = |columns: u32| (boxes[0] / f64::from(columns)).max(boxes[1] / f64::from(max_marks / columns));
    // A viewport includes both edges, so a spacing that divides it exactly would let in one more column.
    (1..=max_marks).map(theta_for).fold(f64::INFINITY, f64::min) * (1.0 + 1e-10)
}

/// Which rows form a mark, and where it stands.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub enum Placement {
    /// The paper's layout. A mark stands on its most important row, and holds the rows around it.
    #[default]
    Representative,
    /// Each square is a *cell*, whose rows are one mark at its centre. The zoom factor must be whole.
    Grid,
}

/// The levels of one plot.
#[derive(Clone, Debug, PartialEq)]
pub struct Geometry {
    pub axes: [Axis; 2],
    pub zoom_factor: f64,
    placement: Placement,
    /// How many times the spec's spacing fits along each axis of the top level.
    span: [f64; 2],
    size: [f64; 2],
    /// The spacing of each level from the top down, followed by the side of a pile.
    spacings: Vec<f64>,
}

impl Geometry {
    /// `span` is the size of the top level in spacings: pixels divided by θ times the mark's box.
    pub fn new(axes: [Axis; 2], span: [f64; 2], zoom_factor: f64, levels: u8) -> Self {
        let mut spacings = vec![1.0];
        let mut spacing = PILES_PER_SPACING;
        for _ in 0..levels.max(1) {
            spacings.push(spacing);
            spacing *= zoom_factor;
        }
        spacings.reverse();
        let size = span.map(|side| side * spacings[0]);
        Self { axes, zoom_factor, placement: Placement::Representative, span, size, spacings }
    }

    /// The grid shortens the plane to a whole number of spacings, so that its squares cut the extents evenly.
    pub fn with_placement(self, placement: Placement) -> Self {
        let spacings = |span: f64| match placement {
            Placement::Representative => span,
            Placement::Grid => (span * (1.0 + SPAN_ROUNDING)).floor().max(1.0),
        };
        Self { placement, size: self.span.map(|span| spacings(span) * self.spacing(0)), ..self }
    }

    #[inline]
    pub fn placement(&self) -> Placement {
        self.placement
    }

    /// The columns and rows of cells on a level. None unless the placement is the grid.
    pub fn cells(&self, level: u8) -> Option<[u64; 2]> {
        (self.placement == Placement::Grid).then(|| self.in_spacings(self.size, level).map(|cells| cells as u64))
    }

    #[inline]
    pub fn levels(&self) -> u8 {
        (self.spacings.len() - 1) as u8
    }

    #[inline]
    pub fn deepest(&self) -> u8 {
        self.levels() - 1
    }

    /// The plane runs from the origin to this point.
    pub fn size(&self) -> Point {
        self.size
    }

    /// The least distance between two marks of a level. For the level after the deepest, it is the side of a pile.
    #[inline]
    pub fn spacing(&self, level: u8) -> f64 {
        self.spacings[usize::from(level)]
    }

    /// The size of a mark's box on a level, where the spacing that the spec asks for is `theta` boxes.
    pub fn mark_box(&self, level: u8, theta: f64) -> Point {
        // The grid's cells are a little larger than that spacing, by another share on each axis.
        let share_of_square = |axis: usize| self.size[axis] / (self.span[axis] * self.spacing(0));
        [0, 1].map(|axis| self.spacing(level) / theta * share_of_square(axis))
    }

    /// How far a mark's representative can be from its children's, or on the deepest level from its rows. The two extra
    /// units allow for the pile that a row joins first, and for rounding.
    pub fn reach(&self, level: u8) -> f64 {
        let spacings = if self.placement == Placement::Grid { 1.0 } else { REACH_IN_SPACINGS };
        spacings * self.spacing(level) + 2.0
    }

    /// Where a position in data units lies on the plane.
    #[inline(always)]
    pub fn place(&self, position: Point) -> Point {
        let ([x, y], [width, height]) = (&self.axes, self.size);
        match self.placement {
            Placement::Representative => [x.fraction(position[0]) * width, y.fraction(position[1]) * height],
            Placement::Grid => [x.along_cells(position[0], width), y.along_cells(position[1], height)],
        }
    }

    /// In data units, the centre of the cell that holds a point. None unless the placement is the grid.
    pub fn cell_centre(&self, point: Point, level: u8) -> Option<Point> {
        let (cells, cell) = (self.cells(level)?, self.square(point, level));
        Some([0, 1].map(|axis| self.axes[axis].value_along(cell[axis] as f64 + 0.5, cells[axis] as f64)))
    }

    /// Where the representatives are of exactly those marks of a level that stand in a window, if any can. Marks are
    /// stored and searched by their representatives, while on the grid they stand at the centres of their cells.
    pub fn representatives_window(&self, window: Rect, level: u8) -> Option<Rect> {
        if self.placement == Placement::Representative {
            return Some(window);
        }
        let first = self.in_spacings(window.min, level).map(|edge| (edge - 0.5).ceil());
        let last = self.in_spacings(window.max, level).map(|edge| (edge - 0.5).floor());
        let side = self.spacing(level);
        let cells =
            Rect { min: first.map(|cell| cell * side), max: last.map(|cell| ((cell + 1.0) * side).next_down()) };
        (first[0] <= last[0] && first[1] <= last[1]).then_some(cells)
    }

    /// A point in spacings of a level.
    #[inline]
    pub fn in_spacings(&self, point: Point, level: u8) -> Point {
        [point[0] / self.spacing(level), point[1] / self.spacing(level)]
    }

    /// The square, one spacing wide, that holds a point. No two marks of a level share one, so it names a mark.
    #[inline]
    pub fn square(&self, point: Point, level: u8) -> [i64; 2] {
        unit_square(self.in_spacings(point, level))
    }
}

/// The larger of two points' distances along the axes.
#[inline(always)]
pub(crate) fn distance(a: Point, b: Point) -> f64 {
    greater((a[0] - b[0]).abs(), (a[1] - b[1]).abs())
}

/// As `f64::min` for numbers that are not NaN, in one instruction where that takes several.
#[inline(always)]
pub(crate) fn lesser(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}

/// See [`lesser`].
#[inline(always)]
pub(crate) fn greater(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

/// The pile that holds a point of the plane.
#[inline]
pub(crate) fn pile(point: Point) -> Pile {
    unit_square(point)
}

/// The column and row of the square with a side of 1 that holds a point. No coordinate is negative.
#[inline]
pub(crate) fn unit_square(point: Point) -> [i64; 2] {
    [point[0] as i64, point[1] as i64]
}
