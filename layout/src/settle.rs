//! Runs every level, from the deepest up, over the clusters of one node of the KD-tree.

use crate::{
    Aggregation, ClusterList, Geometry, ListedCluster, Placement, Point, Points, Region, cells,
    families::Families,
    fates::{self, Fate, LevelView},
    islands::Islands,
    merger::Merger,
};

/// Settles all that depends on nothing outside `region`, and returns the backlog for the parent node.
///
/// A backlog has for each level, in Z-order, the clusters whose fate is still open from that level up. An inner node
/// starts with what its two children returned, put together and sorted with [`ClusterList::sort`]. The root returns
/// nothing.
///
/// `finish` is called with a level and the marks, in Z-order, that first appear on it when one zooms in. Each of them
/// stays the same from there down to the level on which it was formed.
pub fn settle_lists(
    geometry: &Geometry,
    aggregation: &Aggregation,
    points: &Points,
    region: Region,
    backlog: Vec<ClusterList>,
    finish: impl FnMut(u8, &ClusterList),
) -> Vec<ClusterList> {
    Node { geometry, aggregation, points, region, islands: Islands::NONE }.settle(backlog, finish)
}

/// As [`settle_lists`], for a leaf. `rows` has a cluster for each row in `region`, in Z-order.
pub fn settle_rows(
    geometry: &Geometry,
    aggregation: &Aggregation,
    points: &Points,
    region: Region,
    rows: Vec<ListedCluster>,
    finish: impl FnMut(u8, &ClusterList),
) -> Vec<ClusterList> {
    let islands = Islands::find(geometry, region, &rows, &points.ranks);
    let backlog = islands.backlog(geometry, rows);
    Node { geometry, aggregation, points, region, islands }.settle(backlog, finish)
}

struct Node<'a> {
    geometry: &'a Geometry,
    aggregation: &'a Aggregation,
    points: &'a Points,
    region: Region,
    islands: Islands,
}

impl Node<'_> {
    fn settle(self, mut backlog: Vec<ClusterList>, mut finish: impl FnMut(u8, &ClusterList)) -> Vec<ClusterList> {
        backlog.resize_with(self.geometry.levels().into(), ClusterList::default);
        let mut merger = Merger::new(self.geometry, self.aggregation, self.points);
        let (mut staying, mut deferred_below) = (ClusterList::default(), Vec::<Point>::new());
        for level in (0..self.geometry.levels()).rev() {
            let deferred = &mut backlog[usize::from(level)];
            let entering = staying.interleaved(std::mem::take(deferred));
            let decide = |clusters: &[ListedCluster]| self.decide(level, clusters, &deferred_below);
            let fates = self.islands.fates(level, entering.clusters(), decide);
            let sorted_out = apply_fates(&mut merger, level, entering, &fates);
            finish(level + 1, &sorted_out.ended);
            (staying, *deferred) = (sorted_out.staying, sorted_out.deferred);
            deferred_below.extend(deferred.clusters().iter().map(|cluster| cluster.at));
        }
        finish(0, &staying);
        backlog
    }

    fn decide(&self, level: u8, clusters: &[ListedCluster], deferred_below: &[Point]) -> Vec<Fate> {
        let (geometry, ranks) = (self.geometry, &self.points.ranks);
        let mut fates = match level == geometry.deepest() {
            true => fates::within_piles(clusters, ranks),
            false => vec![Fate::Stays; clusters.len()],
        };
        let view = LevelView { geometry, level, region: self.region, clusters, ranks, deferred_below };
        match geometry.placement() {
            Placement::Representative => view.decide(&mut fates),
            Placement::Grid => cells::decide(&view, &mut fates),
        }
        fates
    }
}

struct SortedOut {
    staying: ClusterList,
    deferred: ClusterList,
    /// The marks of the level below that end here, because they joined another or were joined.
    ended: ClusterList,
}

/// Merges each family into its head.
fn apply_fates(merger: &mut Merger, level: u8, mut entering: ClusterList, fates: &[Fate]) -> SortedOut {
    let (mut staying, mut deferred) = (entering.with_room_for_next_level(merger.aggregation), ClusterList::default());
    let families = Families::of(fates);
    let clusters = entering.clusters();
    for (index, (cluster, fate)) in clusters.iter().zip(fates).enumerate() {
        let list = match fate {
            Fate::Stays => &mut staying,
            Fate::Deferred => &mut deferred,
            Fate::Joins(_) => continue,
        };
        if families.is_joined(index) {
            let joiners = families.joiners(index).map(|joiner| &clusters[joiner]);
            merger.merge(level, &entering, cluster, joiners, list);
        } else {
            list.push(*cluster, entering.merged(cluster));
        }
    }
    let mut in_a_family = (0..).zip(fates).map(|(index, fate)| fate.is_a_join() | families.is_joined(index));
    // A cluster that was formed on this very level has never been a mark, only a part of one.
    entering.retain(|cluster| (in_a_family.next() == Some(true)) & (cluster.formed_on > level));
    SortedOut { staying, deferred, ended: entering }
}
