//! Merges the clusters of a family into one.

use crate::{
    Aggregation, Boundary, ClusterList, Geometry, Group, ListedCluster, Offset, Point, Points, Rect, RowId, Tally,
    hull::HullMaker, list::Contents, sorting::move_distinct_to_front,
};

pub struct Merger<'a> {
    geometry: &'a Geometry,
    pub aggregation: &'a Aggregation,
    points: &'a Points,
    sums: GroupSums,
    hulls: HullMaker,
}

/// Where the family that is being merged starts in the columns of its list.
#[derive(Clone, Copy)]
struct Start {
    children: usize,
    top: usize,
    outline: usize,
}

/// A family's rows and measures by the id of their group. Between families, all are zero.
struct GroupSums {
    counts: Vec<u64>,
    /// One for each measure, group after group.
    tallies: Vec<Tally>,
    /// The groups that have rows.
    present: Vec<u32>,
}

impl<'a> Merger<'a> {
    pub fn new(geometry: &'a Geometry, aggregation: &'a Aggregation, points: &'a Points) -> Self {
        let sums = GroupSums { counts: Vec::new(), tallies: Vec::new(), present: Vec::new() };
        Self { geometry, aggregation, points, sums, hulls: HullMaker::default() }
    }

    /// Adds the family to `into` as one cluster, formed on `level`. Its members are in the list `from`.
    pub fn merge<'c>(
        &mut self,
        level: u8,
        from: &ClusterList,
        head: &'c ListedCluster,
        joiners: impl Iterator<Item = &'c ListedCluster>,
        into: &mut ClusterList,
    ) {
        into.push_filled(ListedCluster::new(head.at, head.row, level), |contents| {
            let start =
                Start { children: contents.children.len(), top: contents.top.len(), outline: contents.outline.len() };
            let head_square = self.geometry.square(head.at, level + 1);
            self.add_member(level, from, head, [0, 0], contents, start);
            for joiner in joiners {
                let square = self.geometry.square(joiner.at, level + 1);
                let offset = [(square[0] - head_square[0]) as i8, (square[1] - head_square[1]) as i8];
                self.add_member(level, from, joiner, offset, contents, start);
            }
            order_children(&mut contents.children, start.children);
            self.sums.move_into(contents, self.aggregation.functions.len());
            self.tighten_outline(&mut contents.outline, start.outline);
        });
    }

    /// `offset` is from the head's square.
    #[inline(always)]
    fn add_member(
        &mut self,
        level: u8,
        from: &ClusterList,
        member: &ListedCluster,
        offset: Offset,
        contents: &mut Contents,
        start: Start,
    ) {
        // The head's own square goes without saying.
        if offset != [0, 0] {
            contents.children.push(offset);
        }
        let (Aggregation { functions, boundary, .. }, points) = (self.aggregation, self.points);
        let Some(merged) = from.merged(member) else {
            let row = member.row as usize;
            let group = Group { id: points.groups.get(row).copied().unwrap_or(0), count: 1 };
            let totals = self.sums.add(group, functions.len());
            for ((function, total), value) in functions.iter().zip(totals).zip(&points.values[row * functions.len()..])
            {
                *total = function.combine(*total, function.of(*value));
            }
            self.offer_top(&mut contents.top, start.top, member.row);
            // A pile may have any number of rows on one position.
            if boundary.is_some() && contents.outline[start.outline..].last() != Some(&points.positions[row]) {
                contents.outline.push(points.positions[row]);
            }
            return;
        };
        // Such a member took in others on this very level, in a smaller region. They are children too.
        if member.formed_on == level {
            let from_head = merged.children.iter().map(|child| [offset[0] + child[0], offset[1] + child[1]]);
            contents.children.extend(from_head.filter(|child| *child != [0, 0]));
        }
        for (index, group) in merged.groups.iter().enumerate() {
            let (totals, tallies) =
                (self.sums.add(*group, functions.len()), &merged.tallies[index * functions.len()..]);
            for ((function, total), tally) in functions.iter().zip(totals).zip(tallies) {
                *total = function.combine(*total, *tally);
            }
        }
        for row in merged.top {
            if !self.offer_top(&mut contents.top, start.top, *row) {
                break;
            }
        }
        if boundary.is_some() {
            contents.outline.extend_from_slice(merged.outline);
        }
    }

    /// Puts a row among the best rows, which start at `first`, after any of equal rank. Returns whether it got in.
    #[inline(always)]
    fn offer_top(&self, top: &mut Vec<RowId>, first: usize, row: RowId) -> bool {
        let rank = |row: RowId| u128::from(self.points.ranks[row as usize]);
        if top.len() - first < self.aggregation.top_k {
            top.push(row);
        } else if top[first..].last().is_none_or(|worst| rank(*worst) <= rank(row)) {
            return false;
        }
        let best = &mut top[first..];
        let mut place = best.len() - 1;
        while place > 0 && rank(best[place - 1]) > rank(row) {
            best[place] = best[place - 1];
            place -= 1;
        }
        best[place] = row;
        true
    }

    /// Drops the points from `first` on that lie inside the outline.
    #[inline]
    fn tighten_outline(&mut self, outline: &mut Vec<Point>, first: usize) {
        match self.aggregation.boundary {
            None => {}
            Some(Boundary::ConvexHull) => {
                let corners = self.hulls.move_corners_to_front(&mut outline[first..], &self.geometry.axes);
                outline.truncate(first + corners);
            }
            Some(Boundary::Bbox) => {
                if let Some(rect) = Rect::around(outline.drain(first..)) {
                    outline.extend([rect.min, rect.max]);
                }
            }
        }
    }
}

impl GroupSums {
    /// Counts the rows, and returns the tallies of their group.
    #[inline(always)]
    fn add(&mut self, Group { id, count }: Group, measures: usize) -> &mut [Tally] {
        let index = id as usize;
        if index >= self.counts.len() {
            self.counts.resize(index + 1, 0);
            self.tallies.resize((index + 1) * measures, Tally::default());
        }
        if self.counts[index] == 0 {
            self.present.push(id);
        }
        self.counts[index] += count;
        &mut self.tallies[index * measures..]
    }

    #[inline]
    fn move_into(&mut self, contents: &mut Contents, measures: usize) {
        self.present.sort_unstable();
        for id in &self.present {
            let index = *id as usize;
            contents.groups.push(Group { id: *id, count: std::mem::take(&mut self.counts[index]) });
            contents.tallies.extend(self.tallies[index * measures..][..measures].iter_mut().map(std::mem::take));
        }
        self.present.clear();
    }
}

/// Sorts the children from `first` on, and names each once although a pile may have brought several rows.
#[inline]
fn order_children(children: &mut Vec<Offset>, first: usize) {
    let own = &mut children[first..];
    if own.len() < 2 {
        return;
    }
    own.sort_unstable_by_key(|[column, row]| i32::from(*column) * 256 + i32::from(*row));
    let distinct = move_distinct_to_front(own);
    children.truncate(first + distinct);
}
