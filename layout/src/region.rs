//! A rectangle of piles.

use serde::{Deserialize, Serialize};

use crate::{
    Point,
    geometry::{greater, lesser, pile},
};

/// From `start` up to but without `end`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Region {
    pub start: [i64; 2],
    pub end: [i64; 2],
}

impl Region {
    pub const EVERYWHERE: Self = Self { start: [0; 2], end: [i64::MAX; 2] };
    pub(crate) const NOWHERE: Self = Self { start: [0; 2], end: [0; 2] };

    /// The smallest that holds the points. There must be one.
    pub(crate) fn around(points: impl Iterator<Item = Point>) -> Self {
        let (mut min, mut max) = ([f64::INFINITY; 2], [0.0; 2]);
        for [x, y] in points {
            (min, max) = ([lesser(x, min[0]), lesser(y, min[1])], [greater(x, max[0]), greater(y, max[1])]);
        }
        Self { start: pile(min), end: pile(max).map(|last| last + 1) }
    }

    /// The part of it that lies in another region.
    pub(crate) fn within(self, other: Self) -> Self {
        Self {
            start: [0, 1].map(|axis| self.start[axis].max(other.start[axis])),
            end: [0, 1].map(|axis| self.end[axis].min(other.end[axis])),
        }
    }

    pub(crate) fn covers(&self, other: &Self) -> bool {
        (0..2).all(|axis| self.start[axis] <= other.start[axis] && other.end[axis] <= self.end[axis])
    }

    /// Without this many piles along its border. The plane's edge is no border, because nothing lies beyond it.
    pub(crate) fn narrowed(self, piles: i64) -> Self {
        let start = self.start.map(|start| if start == 0 { 0 } else { start.saturating_add(piles) });
        Self { start, end: self.end.map(|end| end - piles) }
    }

    #[inline]
    pub(crate) fn bounds(self) -> RegionBounds {
        let least = |pile: i64| if pile == 0 { f64::NEG_INFINITY } else { first_float_from(pile) };
        RegionBounds {
            start: [least(self.start[0]), least(self.start[1])],
            end: [first_float_from(self.end[0]), first_float_from(self.end[1])],
        }
    }
}

/// The least float that is not below a pile's number. Only on a plane of more than 2^53 piles is it not that number.
#[inline]
fn first_float_from(pile: i64) -> f64 {
    let nearest = pile as f64;
    if (nearest as i64) < pile { nearest.next_up() } else { nearest }
}

/// A region on the plane, which tests a point without finding its pile.
#[derive(Clone, Copy)]
pub(crate) struct RegionBounds {
    start: Point,
    end: Point,
}

impl RegionBounds {
    #[inline(always)]
    pub fn holds(&self, [x, y]: Point) -> bool {
        (self.start[0] <= x) & (x < self.end[0]) & (self.start[1] <= y) & (y < self.end[1])
    }
}
