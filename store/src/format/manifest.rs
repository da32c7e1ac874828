//! All that a reader needs to know of a build besides its blocks. It is stored as JSON.

use std::{cmp::Ordering, fmt};

use serde::{Deserialize, Serialize};
use ssv_layout::{Aggregation, Axis, Boundary, Function, Geometry, NodeId, Projection, Rect};

use super::{Kind, OwnedRow, Ranking, Row, Value};
use crate::{BuildId, Error, Result};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Manifest {
    pub build: BuildId,
    /// The resource's spec as it was built, for when the current one has moved on.
    pub spec: serde_json::Value,
    /// The spec's fingerprint.
    pub fingerprint: String,
    /// Changes when the source's files do.
    pub source_stamp: String,
    pub blueprint: Blueprint,
    pub level_stats: Vec<LevelStats>,
    /// The nodes with lower ids than this are the partitions. The others settled seams.
    pub partitions: NodeId,
    /// For each level, then for the rows and for the keys: where each node that has blocks there has them.
    pub coverage: Vec<Vec<(NodeId, Rect)>>,
}

impl Manifest {
    pub(crate) fn to_json(&self) -> Result<String> {
        serde_json::to_string(self).map_err(|error| Error::Damaged(format!("cannot write a manifest: {error}")))
    }

    pub(crate) fn from_json(format: u32, json: &str) -> Result<Self> {
        super::check_version(format)?;
        serde_json::from_str(json).map_err(|error| Error::Damaged(format!("cannot read a manifest: {error}")))
    }
}

/// The spec with everything resolved that depends on the data.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Blueprint {
    pub rows: u64,
    pub skipped: Skipped,
    /// The columns of a row: x, y, and the others by name.
    pub fields: Vec<Field>,
    pub axes: [AxisPlan; 2],
    pub importance: Option<ImportancePlan>,
    /// The column that rows can be found by.
    pub key: Option<usize>,
    pub dimensions: Vec<usize>,
    /// Each combination of dimension values with its number of rows, in order. A group's id is its index.
    pub groups: Vec<(OwnedRow, u64)>,
    pub measures: Vec<MeasurePlan>,
    pub top_k: usize,
    pub boundary: Option<Boundary>,
    pub levels: u8,
    pub zoom_factor: f64,
    /// In pixels.
    pub viewport: [u32; 2],
    pub mark_size: [u32; 2],
    pub theta: f64,
}

impl Blueprint {
    pub fn geometry(&self) -> Geometry {
        let axes = [0, 1].map(|axis| Axis::new(self.axes[axis].extent, self.axes[axis].scale.projection(axis)));
        let span = [0, 1].map(|axis| f64::from(self.viewport[axis]) / f64::from(self.mark_size[axis]) / self.theta);
        Geometry::new(axes, span, self.zoom_factor, self.levels)
    }

    pub fn aggregation(&self) -> Aggregation {
        let functions = self.measures.iter().map(|measure| measure.function).collect();
        Aggregation { functions, top_k: self.top_k, boundary: self.boundary }
    }

    pub fn ranking(&self) -> Ranking {
        let with_kind = |plan: ImportancePlan| Some((plan.column, self.fields.get(plan.column)?.kind, plan.descending));
        Ranking { importance: self.importance.and_then(with_kind) }
    }

    /// Each column once, with its index. One column may be both x and y.
    pub fn distinct_fields(&self) -> impl Iterator<Item = (usize, &Field)> {
        self.fields.iter().enumerate().filter(|(column, field)| *column != 1 || field.name != self.fields[0].name)
    }

    /// The id of a row's group.
    pub fn group_of(&self, row: Row) -> u32 {
        let order = |key: &OwnedRow| {
            let mut orders =
                key.row().values().zip(&self.dimensions).map(|(value, column)| value.order(&row.get(*column)));
            orders.find(|order| order.is_ne())
        };
        self.groups.partition_point(|(key, _)| order(key).is_some_and(Ordering::is_lt)) as u32
    }

    /// A measure's key in replies, such as `avg(score)`.
    pub fn measure_name(&self, measure: &MeasurePlan) -> String {
        let field = measure.column.and_then(|column| self.fields.get(column));
        format!("{}({})", measure.function.name(), field.map_or("*", |field| &field.name))
    }
}

/// Rows without a place, by reason.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Skipped {
    /// x or y is missing or not finite.
    pub missing: u64,
    pub outside_extent: u64,
    /// Zero or less on a log axis.
    pub not_positive: u64,
}

impl Skipped {
    pub fn total(&self) -> u64 {
        self.missing + self.outside_extent + self.not_positive
    }

    pub fn by_reason(&self) -> [(&'static str, u64); 3] {
        [("missing", self.missing), ("outsideExtent", self.outside_extent), ("notPositive", self.not_positive)]
    }

    pub fn add(&mut self, other: &Self) {
        self.missing += other.missing;
        self.outside_extent += other.outside_extent;
        self.not_positive += other.not_positive;
    }
}

impl fmt::Display for Skipped {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let reasons = [
            (self.missing, "without a finite x or y"),
            (self.outside_extent, "outside the extent"),
            (self.not_positive, "not positive on a log axis"),
        ];
        let parts = reasons.iter().filter(|(rows, _)| *rows > 0).map(|(rows, reason)| format!("{rows} {reason}"));
        formatter.write_str(&parts.collect::<Vec<_>>().join(", "))
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Field {
    pub name: String,
    pub kind: Kind,
    /// The least and greatest of its numbers or times.
    pub range: Option<[f64; 2]>,
    /// Its distinct values in order, where they are few.
    pub values: Option<OwnedRow>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub enum Scale {
    Linear,
    Log,
    Time,
    Mercator,
}

impl Scale {
    /// `axis` is 0 for x and 1 for y.
    pub fn projection(self, axis: usize) -> Projection {
        match (self, axis) {
            (Self::Log, _) => Projection::Log,
            (Self::Mercator, 1) => Projection::Latitude,
            _ => Projection::Linear,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct AxisPlan {
    pub scale: Scale,
    pub extent: [f64; 2],
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct ImportancePlan {
    pub column: usize,
    pub descending: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct MeasurePlan {
    /// None for `count(*)`.
    pub column: Option<usize>,
    pub function: Function,
}

impl MeasurePlan {
    /// What a row adds to the measure; NaN for nothing.
    #[inline]
    pub fn input(&self, row: Row) -> f64 {
        match self.column.map(|column| row.get(column)) {
            None | Some(Value::Text(_)) => 0.0,
            Some(value) => value.number().unwrap_or(f64::NAN),
        }
    }
}

/// The ranges that keep a level's colours and sizes the same wherever the view is.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct LevelStats {
    pub marks: u64,
    pub rows: u64,
    /// The least and greatest count of a mark, and then the same for each measure.
    pub ranges: Vec<Option<[f64; 2]>>,
}

impl LevelStats {
    /// Counts one mark, given its count and measures.
    #[inline]
    pub fn add_mark(&mut self, count: u64, measures: impl Iterator<Item = Option<f64>>) {
        self.marks += 1;
        self.rows += count;
        self.widen([Some(count as f64)].into_iter().chain(measures).map(|value| value.map(|value| [value; 2])));
    }

    pub fn add(&mut self, other: &Self) {
        self.marks += other.marks;
        self.rows += other.rows;
        self.widen(other.ranges.iter().copied());
    }

    #[inline]
    fn widen(&mut self, ranges: impl Iterator<Item = Option<[f64; 2]>>) {
        for (index, range) in ranges.enumerate() {
            match self.ranges.get_mut(index) {
                Some(known) => *known = range_union(*known, range),
                None => self.ranges.push(range),
            }
        }
    }
}

#[inline]
pub fn range_union(a: Option<[f64; 2]>, b: Option<[f64; 2]>) -> Option<[f64; 2]> {
    match (a, b) {
        (Some(a), Some(b)) => Some([a[0].min(b[0]), a[1].max(b[1])]),
        _ => a.or(b),
    }
}
