//! The axes and levels of a plot with updates.
//!
//! Nearly every mark changes when the plane does. So such a plot keeps its plane for as long as the rows fit, and an
//! extent that is not written has room for rows to come.

use ssv_crds::{MAX_LATITUDE, PlotSpec};
use ssv_store::format::{Blueprint, Field, ResolvedAxis, Scale};

use super::extent;
use crate::Result;

/// The room before and after the rows, as shares of their span.
const ROOM: [f64; 2] = [0.1, 0.1];
const ROOM_IN_TIME: [f64; 2] = [0.02, 1.0 / 3.0];

/// Rows that have gone beyond one end will most likely go further.
const ROOM_AT_PASSED_END: f64 = 0.5;

const LIMITS_OF_A_MAP: [f64; 2] = [180.0, MAX_LATITUDE];

/// The ranges that a plot has before its first row.
const EMPTY_MAP: [[f64; 2]; 2] = [[-180.0, 180.0], [-60.0, 75.0]];
const EMPTY_AXIS: [f64; 2] = [1.0, 10.0];

/// `fields` starts with x and y. `earlier` is the blueprint that an update goes on from.
pub fn axes(spec: &PlotSpec, fields: &[Field], earlier: Option<&Blueprint>) -> Result<[ResolvedAxis; 2]> {
    let (Some(x_range), Some(y_range)) = (fields[0].range, fields[1].range) else {
        let ranges = if spec.layout.is_map() { EMPTY_MAP } else { [EMPTY_AXIS; 2] };
        return earlier.map_or_else(|| axes_around(spec, fields, ranges), |earlier| Ok(earlier.axes));
    };
    let (ranges, tight) = ([x_range, y_range], extent::axes(spec, fields)?);
    let before = [0, 1].map(|axis| {
        let earlier = earlier.filter(|earlier| earlier.rows > 0)?.axes[axis];
        (earlier.scale == tight[axis].scale).then_some(earlier)
    });
    let passed = [0, 1].map(|axis| before[axis].map_or([false; 2], |before| passed_ends(before.extent, ranges[axis])));
    let kept = [0, 1].map(|axis| before[axis].filter(|_| passed[axis] == [false; 2]));
    let roomy = [0, 1].map(|axis| {
        // A constant column has no span, but its tight extent has.
        let range = if ranges[axis][0] < ranges[axis][1] { ranges[axis] } else { tight[axis].extent };
        widened(range, tight[axis].scale, axis, passed[axis])
    });
    let new = axes_around(spec, fields, roomy).unwrap_or(tight);
    Ok(match kept {
        [Some(x), Some(y)] => [x, y],
        // The two axes of a map have one scale, so they change together.
        _ if spec.layout.is_map() => new,
        _ => [0, 1].map(|axis| kept[axis].unwrap_or(new[axis])),
    })
}

/// `needed` is what the rows call for now. One level more lets their number grow about fourfold.
pub fn levels(needed: u8, most: u8, earlier: Option<&Blueprint>) -> u8 {
    let kept = earlier.map(|earlier| earlier.levels).filter(|levels| *levels >= needed);
    kept.unwrap_or(most.min(needed + 1))
}

fn axes_around(spec: &PlotSpec, fields: &[Field], ranges: [[f64; 2]; 2]) -> Result<[ResolvedAxis; 2]> {
    extent::axes(spec, &[0, 1].map(|axis| Field { range: Some(ranges[axis]), ..fields[axis].clone() }))
}

/// Whether rows lie below an extent, and whether above. A written extent may run backwards.
fn passed_ends([a, b]: [f64; 2], [least, greatest]: [f64; 2]) -> [bool; 2] {
    [least < a.min(b), greatest > a.max(b)]
}

fn widened([least, greatest]: [f64; 2], scale: Scale, axis: usize, passed: [bool; 2]) -> [f64; 2] {
    let usual = if scale == Scale::Time { ROOM_IN_TIME } else { ROOM };
    let [before, after] = [0, 1].map(|end| if passed[end] { ROOM_AT_PASSED_END } else { usual[end] });
    let projection = scale.projection(axis);
    let [low, high] = [least, greatest].map(|end| projection.straighten(end));
    let [start, end] = [low - before * (high - low), high + after * (high - low)].map(|end| projection.bend(end));
    let [start, end] = match scale {
        Scale::Time => [start.floor(), end.ceil()],
        // Longitudes may also run from 0 to 360.
        Scale::Mercator if axis == 0 && (least < -180.0 || greatest > 180.0) => [start.max(-360.0), end.min(360.0)],
        Scale::Mercator => [start.max(-LIMITS_OF_A_MAP[axis]), end.min(LIMITS_OF_A_MAP[axis])],
        // Counts and prices never fall below zero.
        Scale::Linear if least >= 0.0 => [start.max(0.0), end],
        Scale::Linear | Scale::Log => [start, end],
    };
    [start.min(least), end.max(greatest)]
}
