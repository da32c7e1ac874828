//! Runs every level, from the deepest up, over the clusters of one node of the KD-tree.

use rayon::prelude::*;

use crate::{
    Aggregation, Cluster, Geometry, Merged, Point, Points, Region,
    cluster::{Merger, prefetch},
    geometry::pile,
    morton,
    select::{Fate, Selection},
};

/// Clusters that await a decision, by the level on which they do.
pub type Backlog = Vec<Vec<Cluster>>;

/// Settles all that depends on nothing outside `region`, and returns the rest for the parent node.
///
/// A leaf starts with a cluster for each of its rows, on the deepest level. An inner node starts with what its two
/// children returned. The root returns nothing.
///
/// `finish` receives the marks, in Z-order, whose first level is the one given. A mark stays the same from there down
/// to the level on which it was formed.
pub fn settle(
    geometry: &Geometry,
    aggregation: &Aggregation,
    points: &Points,
    region: Region,
    mut backlog: Backlog,
    mut finish: impl FnMut(u8, Vec<Cluster>),
) -> Backlog {
    backlog.resize_with(geometry.levels().into(), Vec::new);
    let merger = Merger { geometry, aggregation, points };
    let (mut clusters, mut deferred_below) = (Vec::new(), Vec::<Point>::new());
    for level in (0..geometry.levels()).rev() {
        let waiting = &mut backlog[usize::from(level)];
        admit(&mut clusters, std::mem::take(waiting));
        if level == geometry.deepest() {
            let fates = pile_fates(&clusters);
            apply(&merger, level, &mut clusters, &fates, waiting);
        }
        let fates = Selection { geometry, level, region, clusters: &clusters, deferred_below: &deferred_below }.fates();
        let replaced = apply(&merger, level, &mut clusters, &fates, waiting);
        deferred_below.extend(waiting.iter().map(|cluster| cluster.at));
        finish(level + 1, replaced);
    }
    finish(0, clusters);
    backlog
}

fn admit(clusters: &mut Vec<Cluster>, mut arrivals: Vec<Cluster>) {
    if arrivals.is_empty() {
        return;
    }
    arrivals.append(clusters);
    *clusters = arrivals;
    if !clusters.is_sorted_by(|a, b| morton::compare(a.at, b.at).is_le()) {
        clusters.par_sort_by(|a, b| morton::compare(a.at, b.at));
    }
}

/// Every cluster joins the most important one of its pile.
fn pile_fates(clusters: &[Cluster]) -> Vec<Fate> {
    let mut fates = Vec::with_capacity(clusters.len());
    for run in clusters.chunk_by(|a, b| pile(a.at) == pile(b.at)) {
        let best = (0..run.len()).min_by_key(|index| run[*index].rank).unwrap_or(0);
        let joins = Fate::Joins((fates.len() + best) as u32);
        fates.extend((0..run.len()).map(|index| if index == best { Fate::Stays } else { joins }));
    }
    fates
}

/// Merges each family and moves the deferred clusters out. Returns the marks of the level below that ended here.
fn apply(
    merger: &Merger,
    level: u8,
    clusters: &mut Vec<Cluster>,
    fates: &[Fate],
    deferred: &mut Vec<Cluster>,
) -> Vec<Cluster> {
    let mut families = merge_families(merger, level, clusters, fates).into_iter().flatten().peekable();
    let (mut replaced, mut fates) = (Vec::with_capacity(clusters.len()), (0..).zip(fates));
    clusters.retain_mut(|cluster| {
        let Some((index, fate)) = fates.next() else { return true };
        let merged = families.next_if(|(head, _)| *head == index).map(|(_, merged)| merged);
        if merged.is_some() || matches!(fate, Fate::Joins(_)) {
            let before = cluster.replace(merged, level);
            // One formed on this very level was only a part of a mark.
            if before.formed_on > level {
                replaced.push(before);
            }
        }
        if *fate == Fate::Deferred {
            deferred.push(cluster.replace(None, level));
        }
        *fate == Fate::Stays
    });
    replaced
}

/// What each cluster that others joined has become, by its index, in batches.
fn merge_families(merger: &Merger, level: u8, clusters: &[Cluster], fates: &[Fate]) -> Vec<Vec<(u32, Box<Merged>)>> {
    let head_of = |mut index: u32| {
        while let Fate::Joins(parent) = fates[index as usize] {
            index = parent;
        }
        index
    };
    let joiners = (0..).zip(fates).filter(|(_, fate)| matches!(fate, Fate::Joins(_)));
    let mut links: Vec<u64> = joiners.map(|(index, _)| u64::from(head_of(index)) << 32 | u64::from(index)).collect();
    links.sort_unstable();
    let merge = |family: &[u64]| {
        let head = (family[0] >> 32) as u32;
        let others = family.iter().map(|link| &clusters[*link as u32 as usize]);
        (head, merger.merge(level, &clusters[head as usize], others))
    };
    let merge_batch = |batch: &[u64]| {
        prefetch(
            batch.iter().flat_map(|link| [link >> 32, *link as u32 as u64]).map(|index| &clusters[index as usize]),
        );
        batch.chunk_by(|a, b| a >> 32 == b >> 32).map(merge).collect()
    };
    // A batch is the families whose heads are among 512 neighbours.
    links.par_chunk_by(|a, b| a >> 41 == b >> 41).map(merge_batch).collect()
}
