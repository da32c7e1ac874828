use serde::{Deserialize, Serialize};

/// Totals and ranges over all marks of a level. The viewer scales colours and sizes by them, so panning changes none.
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
        self.widen(0, Some([count as f64; 2]));
        (1..).zip(measures).for_each(|(index, value)| self.widen(index, value.map(|value| [value; 2])));
    }

    pub fn add(&mut self, other: &Self) {
        self.marks += other.marks;
        self.rows += other.rows;
        other.ranges.iter().enumerate().for_each(|(index, range)| self.widen(index, *range));
    }

    /// The ranges before this one must be there.
    #[inline(always)]
    fn widen(&mut self, index: usize, range: Option<[f64; 2]>) {
        match (self.ranges.get_mut(index), range) {
            (Some(Some(known)), Some(range)) if known[0] <= range[0] && range[1] <= known[1] => {}
            (Some(known), _) => *known = range_union(*known, range),
            (None, _) => self.ranges.push(range),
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
