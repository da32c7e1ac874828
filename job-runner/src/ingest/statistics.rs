//! What ingest learns of the rows while it reads them.

use foldhash::HashSet;
use serde::{Deserialize, Serialize};
use ssv_crds::{PlotSpec, Scale, Text};
use ssv_layout::{Point, PositionSample};
use ssv_sources::Column;
use ssv_store::format::{Field, Kind, OwnedRow, Skipped, Value, range_union};

use super::{grouping::GroupCounts, outliers::Extremes};
use crate::{Error, Result};

/// Up to this many distinct values of a column are listed, for legends.
const FEW_VALUES: usize = 64;
const SHORT_VALUE_BYTES: usize = 200;

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Statistics {
    pub rows: u64,
    pub skipped: Skipped,
    pub fields: Vec<ColumnStatistics>,
    pub groups: GroupCounts,
    /// Positions from which the KD-tree is built.
    pub sample: Vec<Point>,
    /// Positions from which the number of levels is chosen, where the spec leaves it open.
    pub distinct: PositionSample,
    /// For x and for y.
    pub extremes: [Extremes; 2],
}

impl Statistics {
    pub fn add(&mut self, other: Self) -> Result<()> {
        self.rows += other.rows;
        self.skipped.add(&other.skipped);
        if self.fields.is_empty() {
            self.fields = other.fields;
        } else {
            self.fields.iter_mut().zip(other.fields).for_each(|(field, other)| field.add(other));
        }
        self.sample.extend(other.sample);
        self.distinct.merge(&other.distinct);
        self.extremes.iter_mut().zip(other.extremes).for_each(|(mine, theirs)| mine.add(theirs));
        self.groups.add(other.groups)
    }

    /// A member that no row has is a misspelt one, which only all rows together can show.
    pub fn check_members(&self) -> Result<()> {
        let lacking = self.fields.iter().find_map(|field| Some((&field.name, field.unseen_member_at.as_ref()?)));
        let Some((name, path)) = lacking.filter(|_| self.rows + self.skipped.total() > 0) else { return Ok(()) };
        Err(Error::input(
            path,
            format!("no row has a value for {name:?}; for a file, ssv init lists the members that it has"),
        ))
    }

    /// Tells of outliers on the axes whose extent is not written.
    pub fn notes(&self, spec: &PlotSpec) -> Vec<String> {
        let axes = [("xAxis", &spec.layout.x_axis), ("yAxis", &spec.layout.y_axis)];
        let mut notes = Vec::new();
        for (((key, axis), extremes), field) in axes.into_iter().zip(&self.extremes).zip(&self.fields) {
            let straighten: fn(f64) -> f64 = if axis.scale == Some(Scale::Log) { f64::ln } else { |value| value };
            let outliers = extremes.outliers(self.rows, straighten).filter(|_| axis.extent.is_none());
            notes.extend(
                outliers.map(|outliers| outliers.note(&field.name, key, field.kinds.members() == [Kind::Time])),
            );
        }
        notes
    }
}

/// The kinds of value seen in a column, one bit for each.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
struct KindSet(u8);

impl KindSet {
    #[inline]
    fn of(kind: Kind) -> Self {
        Self(1 << kind as u8)
    }

    #[inline]
    fn add(&mut self, other: Self) {
        self.0 |= other.0;
    }

    fn members(self) -> Vec<Kind> {
        let all = [Kind::Boolean, Kind::Integer, Kind::Number, Kind::Time, Kind::Text];
        all.into_iter().filter(|kind| self.0 & Self::of(*kind).0 != 0).collect()
    }
}

#[derive(Clone, Serialize, Deserialize)]
pub struct ColumnStatistics {
    pub name: String,
    kinds: KindSet,
    pub range: Option<[f64; 2]>,
    /// Its distinct values. None once they are too many or too long to list.
    values: Option<HashSet<OwnedRow>>,
    /// For a member such as `umap.x`: where the spec names it, until some row has a value for it.
    pub unseen_member_at: Option<String>,
}

impl ColumnStatistics {
    pub fn new(column: &Column) -> Self {
        Self { unseen_member_at: column.is_member.then(|| column.path.clone()), ..Self::named(&column.name) }
    }

    pub fn named(name: &str) -> Self {
        Self {
            name: name.into(),
            kinds: KindSet::default(),
            range: None,
            values: Some(HashSet::default()),
            unseen_member_at: None,
        }
    }

    pub fn has_values(&self) -> bool {
        !self.kinds.members().is_empty()
    }

    #[inline(always)]
    pub fn see(&mut self, value: Value, scratch: &mut OwnedRow) {
        let Some(kind) = value.kind() else { return };
        self.kinds.add(KindSet::of(kind));
        if let Some(number) = value.number()
            && !self.range.is_some_and(|[least, greatest]| least <= number && number <= greatest)
        {
            self.range = range_union(self.range, Some([number; 2]));
        }
        if self.values.is_some() {
            self.list(value, scratch);
        }
    }

    fn list(&mut self, value: Value, scratch: &mut OwnedRow) {
        if let Some(values) = &mut self.values {
            scratch.0.clear();
            value.write(&mut scratch.0);
            if !values.contains(scratch) {
                values.insert(scratch.clone());
                self.values.take_if(|values| values.len() > FEW_VALUES || scratch.0.len() > SHORT_VALUE_BYTES);
            }
        }
    }

    pub fn add(&mut self, other: Self) {
        self.kinds.add(other.kinds);
        self.unseen_member_at.take_if(|_| other.unseen_member_at.is_none());
        self.range = range_union(self.range, other.range);
        let both = self.values.take().zip(other.values);
        self.values = both.map(|(mine, theirs)| &mine | &theirs).filter(|values| values.len() <= FEW_VALUES);
    }

    pub fn into_field(self) -> Result<Field> {
        let kind = match self.kinds.members()[..] {
            [] | [Kind::Integer, Kind::Number] => Kind::Number,
            [kind] => kind,
            ref kinds => {
                let kinds = format!("{kinds:?}").to_lowercase();
                let message = format!(
                    "column {:?} has different types in different files: {kinds}; give it one in spec.data.parse.columns",
                    self.name
                );
                return Err(Error::input("spec.data.files", message));
            }
        };
        let values = self.values.map(|values| {
            let mut values = Vec::from_iter(values);
            values.sort_by(OwnedRow::order);
            OwnedRow(values.into_iter().flat_map(|value| value.0).collect())
        });
        Ok(Field { name: self.name, kind, range: self.range, values })
    }
}

/// The index of a field among the kept columns. x and y may be the same column.
pub fn column_of(field: &Text, names: &[&str]) -> Result<usize> {
    let missing = || Error::Inconsistent(format!("the spec changed during the build: column {field} was not read"));
    field.matches(names).first().copied().ok_or_else(missing)
}

pub fn key_column_of(key: &Text, columns: &[Column]) -> Result<usize> {
    column_of(key, &Vec::from_iter(columns.iter().map(|column| column.name.as_str())))
}
