//! Clusters that own what they hold, for callers to whom that is handier than a [`ClusterList`]. They are slower.

use crate::{
    Aggregation, ClusterList, Geometry, ListedCluster, Merged, Point, Points, Rank, Region, RowId, geometry::pile,
    settle_lists,
};

/// A [`ListedCluster`] with its rank and its contents.
#[derive(Clone, Debug, PartialEq)]
pub struct Cluster {
    pub at: Point,
    pub rank: Rank,
    pub row: RowId,
    pub formed_on: u8,
    /// None for a single row.
    pub merged: Option<Box<Merged>>,
}

impl Cluster {
    pub fn of_row(geometry: &Geometry, points: &Points, row: RowId) -> Self {
        let ListedCluster { at, formed_on, .. } = ListedCluster::of_row(geometry, points, row);
        Self { at, rank: points.ranks[row as usize], row, formed_on, merged: None }
    }

    pub fn shares_pile_with(&self, other: &Self) -> bool {
        pile(self.at) == pile(other.at)
    }

    pub fn count(&self) -> u64 {
        self.merged.as_ref().map_or(1, |merged| merged.summary.count())
    }
}

impl<'a> FromIterator<&'a Cluster> for ClusterList {
    fn from_iter<I: IntoIterator<Item = &'a Cluster>>(clusters: I) -> Self {
        let mut list = Self::default();
        for Cluster { at, row, formed_on, merged, .. } in clusters {
            list.push(ListedCluster::new(*at, *row, *formed_on), merged.as_deref().map(Merged::borrowed));
        }
        list
    }
}

impl ClusterList {
    pub fn to_clusters(&self, points: &Points) -> Vec<Cluster> {
        let owned = |listed: &ListedCluster| {
            let ListedCluster { at, row, formed_on, .. } = *listed;
            let merged = self.merged(listed).map(|merged| Box::new(merged.into()));
            Cluster { at, rank: points.ranks[row as usize], row, formed_on, merged }
        };
        self.clusters().iter().map(owned).collect()
    }
}

/// For each level, the clusters whose fate on that level is still open.
pub type Backlog = Vec<Vec<Cluster>>;

/// As [`settle_lists`]. A leaf starts with a cluster for each of its rows on the deepest level, in any order.
pub fn settle(
    geometry: &Geometry,
    aggregation: &Aggregation,
    points: &Points,
    region: Region,
    backlog: Backlog,
    mut finish: impl FnMut(u8, Vec<Cluster>),
) -> Backlog {
    let mut lists = Vec::from_iter(backlog.into_iter().map(|clusters| ClusterList::from_iter(&clusters)));
    lists.iter_mut().for_each(ClusterList::sort);
    let finish = |level, marks: &ClusterList| finish(level, marks.to_clusters(points));
    let deferred = settle_lists(geometry, aggregation, points, region, lists, finish);
    deferred.iter().map(|list| list.to_clusters(points)).collect()
}

/// Brings the contents of up to a few hundred clusters into the processor's cache.
///
/// It reads them in a loop without branches, so the processor waits for many cache misses at once.
pub fn prefetch<'a>(clusters: impl Iterator<Item = &'a Cluster>) {
    let nothing = std::hint::black_box(Merged::default());
    let touch = |cluster: &Cluster| {
        let Merged { children, summary } = cluster.merged.as_deref().unwrap_or(&nothing);
        children.len() ^ summary.groups.len() ^ summary.tallies.len() ^ summary.top.len() ^ summary.outline.len()
    };
    std::hint::black_box(clusters.map(touch).fold(0, |all, bits| all ^ bits));
}
