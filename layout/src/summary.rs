//! What is known of a cluster's rows: counts and measures by group, the most important rows, and the outline.

use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

use crate::{Function, Point, RowId, Tally};

/// The shape that is drawn around the rows of a cluster.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub enum Boundary {
    ConvexHull,
    Bbox,
}

/// What to summarize.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Aggregation {
    pub functions: Vec<Function>,
    pub top_k: usize,
    pub boundary: Option<Boundary>,
}

/// The rows of a cluster that share their dimension values.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Group {
    pub id: u32,
    pub count: u64,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Summary {
    /// In order of id.
    pub groups: SmallVec<[Group; 1]>,
    /// One for each measure, group after group.
    pub tallies: SmallVec<[Tally; 1]>,
    /// The most important rows, in order.
    pub top: SmallVec<[RowId; 4]>,
    /// In data units: the hull's corners counterclockwise, or the box's least and greatest corner.
    pub outline: SmallVec<[Point; 3]>,
}

impl Summary {
    /// The summary of one row, without its rank list. `values` has one for each measure.
    pub fn of_row(aggregation: &Aggregation, position: Point, group: u32, values: impl Iterator<Item = f64>) -> Self {
        Self {
            groups: [Group { id: group, count: 1 }].into(),
            tallies: aggregation.functions.iter().zip(values).map(|(function, value)| function.of(value)).collect(),
            top: SmallVec::new(),
            outline: aggregation.boundary.map(|_| position).into_iter().collect(),
        }
    }

    #[inline]
    pub fn count(&self) -> u64 {
        self.groups.iter().map(|group| group.count).sum()
    }

    /// One measure over all groups.
    pub fn total(&self, functions: &[Function], measure: usize) -> Option<f64> {
        total(&self.tallies, functions, measure)
    }

    /// One measure over the group at this index.
    pub fn of_group(&self, functions: &[Function], index: usize, measure: usize) -> Option<f64> {
        functions[measure].result(*self.tallies.get(index * functions.len() + measure)?)
    }

    /// Keeps the groups whose ids pass the test, with their measures.
    pub fn retain_groups(&mut self, keep: impl Fn(u32) -> bool) {
        let measures = self.tallies.len() / self.groups.len().max(1);
        let mut kept = self.groups.iter().flat_map(|group| std::iter::repeat_n(keep(group.id), measures));
        self.tallies.retain(|_| kept.next().unwrap_or(false));
        self.groups.retain(|group| keep(group.id));
    }

    /// Adds the counts and measures of other rows.
    pub fn add_groups(&mut self, functions: &[Function], other: &Self) {
        for (index, group) in other.groups.iter().enumerate() {
            self.add_group(functions, *group, other.tallies[index * functions.len()..].iter().copied());
        }
    }

    fn add_group(&mut self, functions: &[Function], group: Group, tallies: impl Iterator<Item = Tally>) {
        if self.groups.is_empty() {
            self.groups.push(group);
            self.tallies.extend(tallies.take(functions.len()));
            return;
        }
        let index = self.groups.binary_search_by_key(&group.id, |known| known.id).unwrap_or_else(|index| {
            self.groups.insert(index, Group { id: group.id, count: 0 });
            self.tallies.insert_many(index * functions.len(), functions.iter().map(|_| Tally::default()));
            index
        });
        self.groups[index].count += group.count;
        let totals = &mut self.tallies[index * functions.len()..];
        for ((function, total), tally) in functions.iter().zip(totals).zip(tallies) {
            *total = function.combine(*total, tally);
        }
    }
}

/// One measure over all groups. `tallies` has one for each measure, group after group.
#[inline]
pub(crate) fn total(tallies: &[Tally], functions: &[Function], measure: usize) -> Option<f64> {
    let function = functions[measure];
    let of_measure = tallies.chunks_exact(functions.len()).map(|of_group| of_group[measure]);
    function.result(of_measure.fold(Tally::default(), |total, tally| function.combine(total, tally)))
}
