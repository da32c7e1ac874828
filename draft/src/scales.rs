//! Chooses between a map, log scales and plain ones.

use ssv_crds::{MAX_LATITUDE, Scale};
use ssv_sources::ColumnProfile;
use ssv_store::format::Kind;

use crate::column::{EpochUnit, epoch_unit};

/// A linear axis is poor if nine rows in ten lie within this share of it.
const CORNER: f64 = 0.2;

/// It is also poor if the typical row lies within this share, as it does among incomes.
const TYPICAL_CORNER: f64 = 0.08;

/// A log axis is only better if the middle eight in ten fill this share of it, and the values span this factor.
const LEAST_SPREAD: f64 = 0.15;
const LEAST_FACTOR: f64 = 50.0;

/// In fewer rows, the quantiles say little.
const LEAST_VALUES: usize = 15;

/// Whether all values seen are longitudes and latitudes that a map can show.
pub fn fit_a_map(x: &ColumnProfile, y: &ColumnProfile) -> bool {
    x.range.is_some() && y.range.is_some() && keep_all_rows([Some(Scale::Mercator); 2], [x.range, y.range])
}

/// Whether the values in these ranges of x and y all have a place on these scales.
pub fn keep_all_rows(scales: [Option<Scale>; 2], ranges: [Option<[f64; 2]>; 2]) -> bool {
    let world = [[-180.0, 360.0], [-MAX_LATITUDE, MAX_LATITUDE]];
    (0..2).all(|axis| match (scales[axis], ranges[axis]) {
        (Some(Scale::Log), Some([least, _])) => least > 0.0,
        (Some(Scale::Mercator), Some([least, greatest])) => least >= world[axis][0] && greatest <= world[axis][1],
        _ => true,
    })
}

/// A log scale, where a linear one would put nearly everything in a corner and no value seen would be lost. A time
/// scale for epoch milliseconds.
pub fn of_column(column: &ColumnProfile) -> Option<Scale> {
    if epoch_unit(column) == Some(EpochUnit::Milliseconds) {
        return Some(Scale::Time);
    }
    let ([least, greatest], [low_tenth, high_tenth]) = (column.range?, column.inner_range?);
    let is_possible = column.kind != Some(Kind::Time) && column.values >= LEAST_VALUES && least > 0.0;
    let share_below = |value: f64| (value - least) / (greatest - least);
    let typical = (low_tenth * high_tenth).sqrt();
    let is_in_a_corner = share_below(high_tenth) < CORNER || share_below(typical) < TYPICAL_CORNER;
    let spreads_out = (high_tenth / low_tenth).ln() >= LEAST_SPREAD * (greatest / least).ln();
    (is_possible && is_in_a_corner && spreads_out && greatest / least >= LEAST_FACTOR).then_some(Scale::Log)
}
