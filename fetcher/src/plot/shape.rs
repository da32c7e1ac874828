//! The part of the plot that a selection covers: a rectangle or a polygon, and on a map its copies a whole turn away.

use ssv_layout::{Overlap, Point, Polygon, Projection, Rect};

use super::Plot;
use crate::problem::{Problem, Result};

const MOST_CORNERS: usize = 1000;

/// A selection's work follows its outline, which may be this many times as long as a side of the plot.
const LONGEST_OUTLINE: f64 = 100.0;

const EVERYWHERE: Rect = Rect { min: [f64::NEG_INFINITY; 2], max: [f64::INFINITY; 2] };

/// A row is in the shape if it is in any part. Edges are included.
pub struct Shape {
    parts: Vec<Part>,
}

struct Part {
    /// In data units.
    bounds: Rect,
    /// The same on the plane, where it may have no end.
    window: Rect,
    /// None where the part is all of its bounds.
    polygon: Option<Polygon>,
}

impl Shape {
    /// `rectangles` are in data units.
    pub fn of_rectangles(plot: &Plot, rectangles: &[Rect]) -> Self {
        let part = |bounds: &Rect| Part { bounds: *bounds, window: open_window(plot, *bounds), polygon: None };
        Self { parts: rectangles.iter().map(part).collect() }
    }

    pub fn everywhere() -> Self {
        Self::of_window(EVERYWHERE)
    }

    /// It narrows only the search for blocks, and contains every row.
    pub(super) fn of_window(window: Rect) -> Self {
        Self { parts: vec![Part { bounds: EVERYWHERE, window, polygon: None }] }
    }

    /// `corners` are in data units.
    pub fn of_polygon(plot: &Plot, corners: &[Point], wraps: bool) -> Result<Self> {
        let refuse = |detail: String| Err(Problem::unsuitable("polygon", detail));
        let Some(bounds) =
            Rect::around(corners.iter().copied()).filter(|_| (3..=MOST_CORNERS).contains(&corners.len()))
        else {
            return refuse(format!("must have from 3 to {MOST_CORNERS} corners, not {}", corners.len()));
        };
        for (axis, name) in ["x", "y"].into_iter().enumerate() {
            let (least, greatest) = (bounds.min[axis], bounds.max[axis]);
            match plot.geometry.axes[axis].projection {
                Projection::Log if least <= 0.0 => {
                    return refuse(format!("on a log scale, each {name} must be above zero"));
                }
                Projection::Latitude if least < -90.0 || greatest > 90.0 => {
                    return refuse("each latitude must be from -90 to 90".into());
                }
                _ => {}
            }
        }
        let Some(shifts) = (if wraps { plot.shifts_to_rows(bounds) } else { Some(vec![0.0]) }) else {
            return refuse("it goes round the world more than twice; narrow it, or pass wrap=false".into());
        };
        let part = |shift: f64| {
            let shifted = |[x, y]: Point| [x + shift, y];
            let bounds = Rect { min: shifted(bounds.min), max: shifted(bounds.max) };
            let polygon = Polygon::new(&Vec::from_iter(corners.iter().copied().map(shifted)), &plot.geometry);
            Part { bounds, window: plot.window(bounds), polygon: Some(polygon) }
        };
        let parts: Vec<Part> = shifts.into_iter().map(part).collect();
        let polygons = parts.iter().filter_map(|part| part.polygon.as_ref());
        if polygons.map(Polygon::outline_length).any(|length| length > LONGEST_OUTLINE) {
            return refuse(format!("its outline is more than {LONGEST_OUTLINE} times as long as a side of the plot"));
        }
        Ok(Self { parts })
    }

    /// The box around it on the plane.
    pub fn window(&self) -> Rect {
        self.parts.iter().map(|part| part.window).reduce(Rect::union).unwrap_or(Rect::at([0.0; 2]))
    }

    /// `position` is in data units.
    #[inline]
    pub fn contains(&self, position: Point) -> bool {
        let holds = |part: &Part| {
            part.bounds.contains(position) && part.polygon.as_ref().is_none_or(|polygon| polygon.contains(position))
        };
        self.parts.iter().any(holds)
    }

    /// `area` is on the plane, with a margin for rounding.
    pub fn overlap(&self, area: Rect) -> Overlap {
        let of_part = |part: &Part| match &part.polygon {
            Some(polygon) => polygon.overlap(area),
            None if part.window.contains(area.min) && part.window.contains(area.max) => Overlap::Whole,
            None if part.window.meets(&area) => Overlap::Part,
            None => Overlap::Nothing,
        };
        self.parts.iter().map(of_part).max().unwrap_or(Overlap::Nothing)
    }

    /// Whether a block with these bounds on the plane may have something in the shape.
    pub fn touches(&self, bounds: Rect) -> bool {
        self.overlap(bounds.grown(1.0)) != Overlap::Nothing
    }
}

/// No row lies beyond the extent, so a side that reaches it is moved out of the way. The rows along it need no test then.
fn open_window(plot: &Plot, bounds: Rect) -> Rect {
    let mut window = plot.window(bounds);
    for axis in 0..2 {
        let [a, b] = plot.blueprint().axes[axis].extent;
        if bounds.min[axis] <= a.min(b) {
            window.min[axis] = f64::NEG_INFINITY;
        }
        if bounds.max[axis] >= a.max(b) {
            window.max[axis] = f64::INFINITY;
        }
    }
    window
}
