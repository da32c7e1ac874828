//! A cluster is a set of rows. One that stays on a level is a mark of that level.
//!
//! The clusters of a level are kept in one list, with what they hold in columns beside it. That takes no allocation for
//! a cluster, and keeps neighbours on the plane side by side in memory.

use std::num::NonZeroU32;

use rayon::prelude::*;

use crate::{
    Aggregation, Geometry, Group, MergedRef, Offset, Point, Points, RowId, Tally, geometry::pile, morton,
    sieving::keep_if,
};

/// Some rows. The most important one is their representative, and the cluster stands where that row does.
#[derive(Clone, Copy, Debug)]
pub struct ListedCluster {
    /// On the plane. Under the grid placement the mark is shown elsewhere: see [`Geometry::cell_centre`].
    pub at: Point,
    /// The representative.
    pub row: RowId,
    /// The deepest level on which the cluster holds all these rows.
    pub formed_on: u8,
    /// Its place in the [`Contents::ends`] of its list. None for a single row.
    merged: Option<NonZeroU32>,
}

impl ListedCluster {
    /// A single row, until [`ClusterList::push`] gives it more.
    #[inline]
    pub fn new(at: Point, row: RowId, formed_on: u8) -> Self {
        Self { at, row, formed_on, merged: None }
    }

    #[inline]
    pub fn of_row(geometry: &Geometry, points: &Points, row: RowId) -> Self {
        Self::new(geometry.place(points.positions[row as usize]), row, geometry.deepest())
    }

    #[inline]
    pub fn is_single(&self) -> bool {
        self.merged.is_none()
    }

    #[inline]
    pub fn shares_pile_with(&self, other: &Self) -> bool {
        pile(self.at) == pile(other.at)
    }
}

/// How long each column of [`Contents`] is.
#[derive(Clone, Copy, Debug, Default)]
struct Lengths {
    children: u32,
    groups: u32,
    tallies: u32,
    top: u32,
    outline: u32,
}

/// What the merged clusters of a list hold, one cluster after another. The columns are the parts of a [`MergedRef`].
#[derive(Clone, Debug)]
pub(crate) struct Contents {
    /// Where each cluster ends. The first entry is all zeros, so the one before a cluster's is where it starts.
    ends: Vec<Lengths>,
    pub children: Vec<Offset>,
    pub groups: Vec<Group>,
    pub tallies: Vec<Tally>,
    pub top: Vec<RowId>,
    pub outline: Vec<Point>,
}

impl Default for Contents {
    fn default() -> Self {
        let ends = vec![Lengths::default()];
        Self { ends, children: vec![], groups: vec![], tallies: vec![], top: vec![], outline: vec![] }
    }
}

impl Contents {
    #[inline(always)]
    fn get(&self, place: NonZeroU32) -> MergedRef<'_> {
        let (start, end) = (self.ends[place.get() as usize - 1], self.ends[place.get() as usize]);
        MergedRef {
            children: &self.children[start.children as usize..end.children as usize],
            groups: &self.groups[start.groups as usize..end.groups as usize],
            tallies: &self.tallies[start.tallies as usize..end.tallies as usize],
            top: &self.top[start.top as usize..end.top as usize],
            outline: &self.outline[start.outline as usize..end.outline as usize],
        }
    }

    fn copy(&mut self, merged: MergedRef) -> Option<NonZeroU32> {
        self.children.extend_from_slice(merged.children);
        self.groups.extend_from_slice(merged.groups);
        self.tallies.extend_from_slice(merged.tallies);
        self.top.extend_from_slice(merged.top);
        self.outline.extend_from_slice(merged.outline);
        self.end_cluster()
    }

    /// Makes one cluster of all that was added to the columns since the last, and returns its place.
    #[inline]
    fn end_cluster(&mut self) -> Option<NonZeroU32> {
        self.ends.push(Lengths {
            children: self.children.len() as u32,
            groups: self.groups.len() as u32,
            tallies: self.tallies.len() as u32,
            top: self.top.len() as u32,
            outline: self.outline.len() as u32,
        });
        NonZeroU32::new(self.ends.len() as u32 - 1)
    }
}

#[derive(Clone, Debug, Default)]
pub struct ClusterList {
    clusters: Vec<ListedCluster>,
    contents: Contents,
}

impl ClusterList {
    pub(crate) fn of_single_rows(clusters: Vec<ListedCluster>) -> Self {
        Self { clusters, contents: Contents::default() }
    }

    /// An empty list that will seldom have to grow for what stays of this one.
    pub(crate) fn with_room_for_next_level(&self, aggregation: &Aggregation) -> Self {
        let (mut list, count, own) = (Self::default(), self.clusters.len(), &self.contents);
        let (Contents { ends, children, groups, tallies, top, outline }, families) = (&mut list.contents, count / 2);
        list.clusters.reserve(count);
        ends.reserve(families);
        children.reserve(count);
        groups.reserve(families.max(own.groups.len()));
        tallies.reserve((families * aggregation.functions.len()).max(own.tallies.len()));
        top.reserve(if aggregation.top_k > 0 { count.max(own.top.len()) } else { 0 });
        outline.reserve(if aggregation.boundary.is_some() { count.max(own.outline.len()) } else { 0 });
        list
    }

    #[inline]
    pub fn clusters(&self) -> &[ListedCluster] {
        &self.clusters
    }

    /// What a cluster of this list holds. None for a single row.
    #[inline(always)]
    pub fn merged(&self, cluster: &ListedCluster) -> Option<MergedRef<'_>> {
        Some(self.contents.get(cluster.merged?))
    }

    #[inline]
    pub fn push(&mut self, cluster: ListedCluster, merged: Option<MergedRef>) {
        let merged = merged.and_then(|merged| self.contents.copy(merged));
        self.clusters.push(ListedCluster { merged, ..cluster });
    }

    /// Adds a cluster that holds what `fill` appends to the columns.
    #[inline]
    pub(crate) fn push_filled(&mut self, cluster: ListedCluster, fill: impl FnOnce(&mut Contents)) {
        fill(&mut self.contents);
        self.clusters.push(ListedCluster { merged: self.contents.end_cluster(), ..cluster });
    }

    /// `keeps` is asked for each cluster in turn.
    pub(crate) fn retain(&mut self, mut keeps: impl FnMut(&ListedCluster) -> bool) {
        keep_if(&mut self.clusters, |cluster| keeps(cluster));
    }

    /// Puts the clusters in Z-order. Those of one pile keep their order.
    pub fn sort(&mut self) {
        self.clusters.par_sort_by(|a, b| morton::compare(a.at, b.at));
    }

    /// Joins two lists that are in Z-order.
    pub(crate) fn interleaved(mut self, other: Self) -> Self {
        if self.clusters.is_empty() {
            return other;
        }
        if other.clusters.is_empty() {
            return self;
        }
        let room = Vec::with_capacity(self.clusters.len() + other.clusters.len());
        let own = std::mem::replace(&mut self.clusters, room);
        let mut arrivals = other.clusters;
        for arrival in arrivals.iter_mut() {
            if let Some(place) = arrival.merged {
                arrival.merged = self.contents.copy(other.contents.get(place));
            }
        }
        morton::interleave(&own, &arrivals, |cluster| cluster.at, &mut self.clusters);
        self
    }
}
