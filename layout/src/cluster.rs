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
    /// The deepest level on which the cluster holds all these rows.
    pub formed_on: u8,
    /// None for a single row.
    pub merged: Option<Box<Merged>>,
}

/// What a cluster of several rows adds to its representative.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Merged {
    /// The other marks that it holds on the next level down. Below the deepest level, the other piles.
    pub children: SmallVec<[Offset; 8]>,
    pub summary: Summary,
}

impl Cluster {
    #[inline]
    pub fn of_row(geometry: &Geometry, points: &Points, row: RowId) -> Self {
        let index = row as usize;
        Self {
            at: geometry.place(points.positions[index]),
            rank: points.ranks[index],
            row,
            formed_on: geometry.deepest(),
            merged: None,
        }
    }

    #[inline]
    pub fn count(&self) -> u64 {
        self.merged.as_ref().map_or(1, |merged| merged.summary.count())
    }

    /// Gives the cluster new contents, formed on `level`, and returns it as it was.
    pub(crate) fn replace(&mut self, merged: Option<Box<Merged>>, level: u8) -> Self {
        let formed_on = std::mem::replace(&mut self.formed_on, level);
        Self { merged: std::mem::replace(&mut self.merged, merged), formed_on, ..*self }
    }
}

/// Brings the contents of up to a few hundred clusters into the cache. In a loop without branches the misses overlap,
/// where the work that follows would wait for each in turn.
#[inline]
pub fn prefetch<'a>(clusters: impl Iterator<Item = &'a Cluster>) {
    let nothing = std::hint::black_box(Merged::default());
    let touch = |cluster: &Cluster| {
        let Merged { children, summary } = cluster.merged.as_deref().unwrap_or(&nothing);
        children.len() ^ summary.groups.len() ^ summary.tallies.len() ^ summary.top.len() ^ summary.outline.len()
    };
    std::hint::black_box(clusters.map(touch).fold(0, |all, bits| all ^ bits));
}

pub(crate) struct Merger<'a> {
    pub geometry: &'a Geometry,
    pub aggregation: &'a Aggregation,
    pub points: &'a Points,
}

impl Merger<'_> {
    pub fn merge<'a>(&self, level: u8, head: &'a Cluster, others: impl Iterator<Item = &'a Cluster>) -> Box<Merged> {
        let mut merged = Box::<Merged>::default();
        let origin = self.geometry.square(head.at, level + 1);
        for member in [head].into_iter().chain(others) {
            let square = self.geometry.square(member.at, level + 1);
            let offset = [(square[0] - origin[0]) as i8, (square[1] - origin[1]) as i8];
            let mut add_child = |from_member: Offset| match [offset[0] + from_member[0], offset[1] + from_member[1]] {
                [0, 0] => {}
                child => merged.children.push(child),
            };
            add_child([0, 0]);
            match &member.merged {
                None => merged.summary.add_row(self.aggregation, self.points, member.row),
                Some(part) => {
                    if member.formed_on == level {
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
