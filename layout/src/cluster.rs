use smallvec::SmallVec;

use crate::{Aggregation, Geometry, Point, Points, Rank, RowId, Summary};

/// The way from one square of a level to another: see [`Geometry::square`].
pub type Offset = [i8; 2];

/// Some rows, standing where the most important of them does.
#[derive(Clone, Debug, PartialEq)]
pub struct Cluster {
    pub at: Point,
    pub rank: Rank,
    pub row: RowId,
    /// None for a single row.
    pub merged: Option<Box<Merged>>,
}

/// What a cluster of several rows adds to its representative.
#[derive(Clone, Debug, PartialEq)]
pub struct Merged {
    /// The deepest level on which the cluster holds all these rows.
    pub formed_on: u8,
    /// The other marks that it holds on the next level down. Below the deepest level, the other piles.
    pub children: SmallVec<[Offset; 8]>,
    pub summary: Summary,
}

impl Cluster {
    pub fn of_row(geometry: &Geometry, points: &Points, row: RowId) -> Self {
        let index = row as usize;
        Self { at: geometry.place(points.positions[index]), rank: points.ranks[index], row, merged: None }
    }

    pub fn formed_on(&self, geometry: &Geometry) -> u8 {
        self.merged.as_ref().map_or(geometry.deepest(), |merged| merged.formed_on)
    }

    pub fn count(&self) -> u64 {
        self.merged.as_ref().map_or(1, |merged| merged.summary.count())
    }

    /// Gives the cluster new contents, and returns it as it was.
    pub(crate) fn replace(&mut self, merged: Option<Box<Merged>>) -> Self {
        Self { merged: std::mem::replace(&mut self.merged, merged), ..*self }
    }
}

pub(crate) struct Merger<'a> {
    pub geometry: &'a Geometry,
    pub aggregation: &'a Aggregation,
    pub points: &'a Points,
}

impl Merger<'_> {
    pub fn merge<'a>(&self, level: u8, head: &'a Cluster, others: impl Iterator<Item = &'a Cluster>) -> Box<Merged> {
        let mut merged = Box::new(Merged { formed_on: level, children: SmallVec::new(), summary: Summary::default() });
        let origin = self.geometry.square(head.at, level + 1);
        for member in [head].into_iter().chain(others) {
            let square = self.geometry.square(member.at, level + 1);
            let offset = [0, 1].map(|axis| (square[axis] - origin[axis]) as i8);
            let mut add_child = |from_member: Offset| match [offset[0] + from_member[0], offset[1] + from_member[1]] {
                [0, 0] => {}
                child => merged.children.push(child),
            };
            add_child([0, 0]);
            match &member.merged {
                None => merged.summary.add_row(self.aggregation, self.points, member.row),
                Some(part) => {
                    if part.formed_on == level {
                        part.children.iter().copied().for_each(add_child);
                    }
                    merged.summary.add(self.aggregation, self.points, &part.summary);
                }
            }
        }
        merged.children.sort_unstable();
        merged.summary.tighten_outline(self.aggregation, &self.geometry.axes);
        merged
    }
}
