//! Looks at each row of one unit of ingest: whether it can be placed, and what it adds to the statistics.

use serde::{Deserialize, Serialize};
use ssv_crds::{MAX_LATITUDE, PlotSpec, Scale, excerpt};
use ssv_layout::{Point, PositionSample};
use ssv_sources::Column;
use ssv_store::format::{Dimensions, OwnedRow, Row, Skipped, Value};

use super::{
    grouping::GroupCounts,
    statistics::{ColumnStatistics, Statistics, column_of},
    weight::Weights,
};
use crate::{Error, Result};

/// The KD-tree is built from a sample, which has about this many rows for each partition.
const SAMPLES_PER_PARTITION: u32 = 256;

pub fn samples_per_partition(spec: &PlotSpec) -> u32 {
    spec.build.partition_rows.clamp(1, SAMPLES_PER_PARTITION)
}

/// Why a row has no place in the plot.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub enum SkipReason {
    Missing,
    NotPositive,
    OutsideExtent,
}

impl SkipReason {
    pub fn count_in(self, skipped: &mut Skipped) -> &mut u64 {
        match self {
            Self::Missing => &mut skipped.missing,
            Self::NotPositive => &mut skipped.not_positive,
            Self::OutsideExtent => &mut skipped.outside_extent,
        }
    }
}

/// The values that an axis can place.
#[derive(Clone, Copy)]
struct AxisLimits {
    is_log: bool,
    low: f64,
    high: f64,
}

pub struct Collector<'a> {
    statistics: Statistics,
    columns: &'a [Column],
    dimensions: Dimensions,
    axes: [AxisLimits; 2],
    /// Whether the spec leaves the number of levels open.
    chooses_levels: bool,
    weights: Weights,
    bytes_per_sample: i64,
    bytes_until_sample: i64,
    scratch: OwnedRow,
}

impl<'a> Collector<'a> {
    pub fn new(spec: &PlotSpec, columns: &'a [Column]) -> Result<Self> {
        let names: Vec<&str> = columns.iter().map(|column| column.name.as_str()).collect();
        let aggregate = &spec.marks.cluster.aggregate;
        let axes = [(&spec.layout.x_axis, 360.0), (&spec.layout.y_axis, MAX_LATITUDE)].map(|(axis, degrees)| {
            let widest = if spec.layout.is_map() { degrees } else { f64::MAX };
            let [a, b] = axis.extent_values().unwrap_or([-widest, widest]);
            AxisLimits { is_log: axis.scale == Some(Scale::Log), low: a.min(b), high: a.max(b) }
        });
        let weights = Weights::of(spec);
        let bytes_per_sample = (weights.partition as i64 / i64::from(samples_per_partition(spec))).max(1);
        let grouped = aggregate.dimensions.iter().map(|each| column_of(&each.field, &names));
        let groups = GroupCounts::new(spec, &grouped.collect::<Result<Vec<_>>>()?, &names)?;
        let dimensions = Dimensions::new(&groups.dimensions)?;
        Ok(Self {
            statistics: Statistics {
                fields: columns.iter().map(ColumnStatistics::new).collect(),
                groups,
                ..Statistics::default()
            },
            columns,
            dimensions,
            axes,
            chooses_levels: spec.config.levels.is_none(),
            weights,
            bytes_per_sample,
            bytes_until_sample: rand::random_range(0..bytes_per_sample),
            scratch: OwnedRow::default(),
        })
    }

    /// Call it before the first row.
    pub fn sample_into(&mut self, distinct: PositionSample) {
        self.statistics.distinct = distinct;
    }

    /// Returns why the row cannot be placed, if it cannot.
    #[inline]
    pub fn see(&mut self, row: Row) -> Result<Option<SkipReason>> {
        let position = row.position();
        if let Some(reason) = self.reason_to_skip(position) {
            *reason.count_in(&mut self.statistics.skipped) += 1;
            // Text in an axis's column is a mistake, not a missing value.
            (0..2).try_for_each(|axis| check_numeric(&self.columns[axis], row.get(axis)))?;
            for (value, field) in row.values().zip(&mut self.statistics.fields) {
                field.unseen_member_at.take_if(|_| value != Value::Null);
            }
            return Ok(Some(reason));
        }
        let rows_before = self.statistics.rows + self.statistics.skipped.total();
        self.statistics.extremes.iter_mut().zip(position).for_each(|(axis, value)| axis.see(value, rows_before));
        self.statistics.rows += 1;
        // Zipped with the others, the reading of the values would be a call for each.
        let mut values = row.values();
        for (field, column) in self.statistics.fields.iter_mut().zip(self.columns) {
            let value = values.next().unwrap_or(Value::Null);
            check_numeric(column, value)?;
            field.see(value, &mut self.scratch);
        }
        self.statistics.groups.see(row, &self.dimensions, &mut self.scratch)?;
        self.sample(position, self.weights.of_row(row));
        Ok(None)
    }

    #[inline]
    fn reason_to_skip(&self, position: Point) -> Option<SkipReason> {
        let on_axes = || position.into_iter().zip(self.axes);
        if position.iter().any(|value| value.is_nan()) {
            Some(SkipReason::Missing)
        } else if on_axes().any(|(value, axis)| axis.is_log && value <= 0.0) {
            Some(SkipReason::NotPositive)
        } else if on_axes().any(|(value, axis)| value < axis.low || value > axis.high) {
            Some(SkipReason::OutsideExtent)
        } else {
            None
        }
    }

    #[inline]
    fn sample(&mut self, position: Point, weight: u64) {
        if self.chooses_levels {
            self.statistics.distinct.add(position);
        }
        self.bytes_until_sample -= weight as i64;
        if self.bytes_until_sample < 0 {
            self.statistics.sample.push(position);
            // The step is random, because a fixed one could match a period in the rows and sample only some of them.
            let step = rand::random_range(self.bytes_per_sample / 2..=self.bytes_per_sample * 3 / 2);
            self.bytes_until_sample = self.bytes_until_sample.max(-self.bytes_per_sample) + step;
        }
    }

    pub fn finish(mut self) -> Statistics {
        self.statistics.distinct.trim();
        for field in self.statistics.fields.iter_mut().filter(|field| field.has_values()) {
            field.unseen_member_at = None;
        }
        self.statistics
    }
}

#[inline(always)]
fn check_numeric(column: &Column, value: Value) -> Result<()> {
    match (value, &column.numeric_at) {
        (Value::Text(text), Some(path)) => Err(not_numeric(column, text, path)),
        _ => Ok(()),
    }
}

#[cold]
fn not_numeric(column: &Column, text: &str, path: &str) -> Error {
    let advice = "it must hold numbers or times; cast it, or give its type in spec.data.parse.columns";
    Error::input(path, format!("column {:?} holds text, such as {}; {advice}", column.name, excerpt(text)))
}
