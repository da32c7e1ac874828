//! The fates under the grid placement, where each square of a level is a cell, and all clusters in a cell become one mark.
//!
//! The cells of a level nest in those of the level above. So a region that covers a cell has already settled all that is
//! in it on the deeper levels, and no seam is needed beyond the cells that a cut runs through.

use std::ops::Range;

use rayon::prelude::*;

use crate::{
    Geometry, ListedCluster, Region,
    fates::{Fate, LevelView},
    morton,
};

/// Clusters that follow each other and share a cell.
struct Run {
    cell: [i64; 2],
    clusters: Range<usize>,
}

/// Every cluster joins the most important one of its cell, or the earliest among equals. In a cell that reaches
/// beyond the region, those that have not joined another are deferred.
pub fn decide(view: &LevelView, fates: &mut [Fate]) {
    let LevelView { geometry, level, region, clusters, ranks, .. } = *view;
    let mut runs = runs(geometry, level, clusters);
    // Unless the zoom factor is a power of two, the Z-order can leave a cell and come back. The sort is stable.
    runs.par_sort_by(|a, b| morton::compare_squares(a.cell, b.cell));
    for of_cell in runs.chunk_by(|a, b| a.cell == b.cell) {
        let members = of_cell.iter().flat_map(|run| run.clusters.clone());
        if region.covers(&piles_of(geometry, level, of_cell[0].cell))
            && let Some(head) = members.clone().min_by_key(|index| ranks[clusters[*index].row as usize])
        {
            members.for_each(|index| fates[index] = Fate::Joins(head as u32));
            fates[head] = Fate::Stays;
        } else {
            for index in members {
                if !fates[index].is_a_join() {
                    fates[index] = Fate::Deferred;
                }
            }
        }
    }
}

fn runs(geometry: &Geometry, level: u8, clusters: &[ListedCluster]) -> Vec<Run> {
    let mut runs = Vec::<Run>::new();
    for (index, cluster) in clusters.iter().enumerate() {
        let cell = geometry.square(cluster.at, level);
        match runs.last_mut() {
            Some(run) if run.cell == cell => run.clusters.end += 1,
            _ => runs.push(Run { cell, clusters: index..index + 1 }),
        }
    }
    runs
}

/// A cell is a whole number of piles wide, because the zoom factor is whole.
fn piles_of(geometry: &Geometry, level: u8, cell: [i64; 2]) -> Region {
    let side = geometry.spacing(level) as i64;
    Region { start: cell.map(|index| index * side), end: cell.map(|index| (index + 1) * side) }
}
