//! Counts the rows of each group.
//!
//! Which values are the commonest is only known once all rows are read. So with a `top` dimension ingest counts values,
//! and the partition phase counts the groups from the staged rows.

use foldhash::{HashMap, HashSet};
use serde::{Deserialize, Serialize};
use ssv_crds::{self as crds, PlotSpec, excerpt};
use ssv_store::format::{Dimensions, Grouping, Kind, OwnedRow, ResolvedDimension, Row, TimeUnit, Value};

use crate::{Error, Result};

const PATH: &str = "spec.marks.cluster.aggregate.dimensions";

/// The combinations of dimension values are limited, because one mark may have a count for each of them.
const MAX_GROUPS: usize = 10_000;

/// The distinct values of a `top` dimension are counted in memory.
const MAX_COUNTED_VALUES: usize = 2_000_000;

/// The key of the group for the values that are not among the commonest.
const REST: &str = "(other)";

/// The rows of each group, or of each value.
type Counts = HashMap<OwnedRow, u64>;

#[inline]
fn count(counts: &mut Counts, key: &OwnedRow) {
    match counts.get_mut(key) {
        Some(rows) => *rows += 1,
        None => _ = counts.insert(key.clone(), 1),
    }
}

fn add_counts(counts: &mut Counts, more: Counts) {
    more.into_iter().for_each(|(key, rows)| *counts.entry(key).or_default() += rows);
}

fn remove_counts(counts: &mut Counts, fewer: &Counts) {
    counts.retain(|key, rows| {
        *rows = rows.saturating_sub(fewer.get(key).copied().unwrap_or(0));
        *rows > 0
    });
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct GroupCounts {
    /// A `top` dimension has the grouping `Values` until [`Self::choose_commonest`].
    pub dimensions: Vec<ResolvedDimension>,
    /// The name of each dimension's column.
    columns: Vec<String>,
    /// One for each `top` dimension whose values are not chosen yet.
    candidates: Vec<Candidates>,
    pub groups: Counts,
}

#[derive(Clone, Serialize, Deserialize)]
struct Candidates {
    /// Its index among the dimensions.
    dimension: usize,
    top: usize,
    values: Counts,
}

impl GroupCounts {
    /// `columns` has the index of each dimension's column among `names`.
    pub fn new(spec: &PlotSpec, columns: &[usize], names: &[&str]) -> Result<Self> {
        let mut counts = Self::default();
        for (index, (written, &column)) in spec.marks.cluster.aggregate.dimensions.iter().zip(columns).enumerate() {
            let name = written.alias.as_ref().map_or(names[column], |alias| &alias.0).to_owned();
            // The spec may spell one column in two ways.
            if counts.dimensions.iter().any(|earlier| earlier.name == name) && !written.is_plain() {
                return Err(Error::input(PATH, format!("two are called {name:?}; give one another name with `as`")));
            }
            counts.dimensions.push(ResolvedDimension { name, column, grouping: grouping(written) });
            counts.columns.push(names[column].into());
            let candidates = |top| Candidates { dimension: index, top: top as usize, values: Counts::default() };
            counts.candidates.extend(written.top.map(candidates));
        }
        Ok(counts)
    }

    /// The same dimensions, with nothing counted. Their commonest values must have been chosen.
    pub fn emptied(&self) -> Self {
        Self { dimensions: self.dimensions.clone(), columns: self.columns.clone(), ..Self::default() }
    }

    /// `dimensions` are made from [`Self::dimensions`].
    #[inline]
    pub fn see(&mut self, row: Row, dimensions: &Dimensions, scratch: &mut OwnedRow) -> Result<()> {
        if dimensions.is_empty() {
            return Ok(());
        }
        (0..dimensions.len()).try_for_each(|index| self.check_kind(index, row))?;
        for Candidates { dimension, values, .. } in &mut self.candidates {
            row.project(&[dimensions[*dimension].column], &mut scratch.0);
            count(values, scratch);
        }
        if self.candidates.is_empty() {
            dimensions.write_key(row, &mut scratch.0);
            count(&mut self.groups, scratch);
        }
        self.check_size()
    }

    pub fn add(&mut self, other: Self) -> Result<()> {
        if self.dimensions.is_empty() {
            *self = other;
            return Ok(());
        }
        add_counts(&mut self.groups, other.groups);
        for (mine, theirs) in self.candidates.iter_mut().zip(other.candidates) {
            add_counts(&mut mine.values, theirs.values);
        }
        self.check_size()
    }

    /// Takes away rows that were counted before.
    pub fn remove(&mut self, gone: &Self) {
        remove_counts(&mut self.groups, &gone.groups);
        for (mine, theirs) in self.candidates.iter_mut().zip(&gone.candidates) {
            remove_counts(&mut mine.values, &theirs.values);
        }
    }

    /// Returns whether there was a `top` dimension. If so, the groups are yet to be counted.
    pub fn choose_commonest(&mut self) -> bool {
        let has_top = !self.candidates.is_empty();
        for candidates in self.candidates.drain(..) {
            let dimension = &mut self.dimensions[candidates.dimension];
            dimension.grouping = candidates.into_grouping();
        }
        has_top
    }

    #[inline]
    fn check_kind(&self, index: usize, row: Row) -> Result<()> {
        let ResolvedDimension { column, grouping, .. } = &self.dimensions[index];
        let (kinds, advice): (&[Kind], _) = match grouping {
            Grouping::Bins { .. } => (&[Kind::Integer, Kind::Number], "bin needs numbers; for times, use timeUnit"),
            Grouping::Time { .. } => {
                (&[Kind::Time], "timeUnit needs times; cast it, or give its type in spec.data.parse.columns")
            }
            _ => return Ok(()),
        };
        let value = row.get(*column);
        if value.kind().is_none_or(|kind| kinds.contains(&kind)) {
            return Ok(());
        }
        let message = format!("column {:?} holds {}, and {advice}", self.columns[index], excerpt(&value.to_string()));
        Err(Error::input(format!("{PATH}[{index}]"), message))
    }

    #[inline]
    fn check_size(&self) -> Result<()> {
        if let Some(many) = self.candidates.iter().find(|each| each.values.len() > MAX_COUNTED_VALUES) {
            let column = &self.columns[many.dimension];
            let message = format!("column {column:?} has more than {MAX_COUNTED_VALUES} values, too many for top");
            return Err(Error::input(PATH, message));
        }
        if self.groups.len() <= MAX_GROUPS { Ok(()) } else { Err(self.too_many_groups()) }
    }

    #[cold]
    fn too_many_groups(&self) -> Error {
        let distinct_keys = |index: &usize| {
            let keys = self.groups.keys().map(|key| key.row().get(*index).to_string());
            keys.collect::<HashSet<_>>().len()
        };
        let finest = (0..self.dimensions.len()).max_by_key(distinct_keys).unwrap_or_default();
        let cure = match self.dimensions[finest].grouping {
            Grouping::Values => {
                "group its numbers with `bin: {step: 10}`, its times with `timeUnit: month`, or keep its commonest \
                 values with `top: 20`"
            }
            Grouping::Bins { .. } => "give its bin a larger step",
            Grouping::Time { .. } => "give it a longer timeUnit",
            Grouping::Top { .. } => "give it a smaller top",
        };
        let column = &self.columns[finest];
        Error::input(
            PATH,
            format!("the values make more than {MAX_GROUPS} groups, most of all column {column:?}; {cure}"),
        )
    }
}

impl Candidates {
    /// Of values with as many rows, the lesser is kept. The missing value has its own group in any case.
    fn into_grouping(self) -> Grouping {
        let mut values = Vec::from_iter(self.values.into_iter().filter(|(key, _)| key.row().get(0) != Value::Null));
        if values.len() > self.top {
            values.select_nth_unstable_by(self.top, |a, b| b.1.cmp(&a.1).then_with(|| a.0.order(&b.0)));
            values.truncate(self.top);
        }
        let mut commonest: Vec<OwnedRow> = values.into_iter().map(|(key, _)| key).collect();
        commonest.sort_by(OwnedRow::order);
        let mut rest = REST.to_owned();
        while commonest.iter().any(|common| common.row().get(0) == Value::Text(&rest)) {
            rest = format!("({rest})");
        }
        Grouping::Top { commonest, rest }
    }
}

fn grouping(written: &crds::Dimension) -> Grouping {
    match (written.bin, written.time_unit) {
        (Some(bin), _) => Grouping::Bins { step: bin.step },
        (_, Some(unit)) => Grouping::Time { unit: time_unit(unit), zone: written.time_zone.clone() },
        _ => Grouping::Values,
    }
}

fn time_unit(unit: crds::TimeUnit) -> TimeUnit {
    match unit {
        crds::TimeUnit::Year => TimeUnit::Year,
        crds::TimeUnit::Quarter => TimeUnit::Quarter,
        crds::TimeUnit::Month => TimeUnit::Month,
        crds::TimeUnit::Week => TimeUnit::Week,
        crds::TimeUnit::Day => TimeUnit::Day,
        crds::TimeUnit::Hour => TimeUnit::Hour,
        crds::TimeUnit::Weekday => TimeUnit::Weekday,
        crds::TimeUnit::HourOfDay => TimeUnit::HourOfDay,
    }
}
