//! A shortcut through the deep levels, where few rows have another within a spacing.
//!
//! An *island* of a level is a few rows that have no other row within that level's spacing. On that level and on all
//! below it, they neither change nor depend on the fate of any other row. So their fates are decided beforehand, from
//! the short list of their close pairs, and a row only enters the layout on the deepest level on which it meets another.
//! Most islands are a single row.
//!
//! The rows that are on no island are the *mainland*. `neighbours` finds the close pairs, and `joins` decides who joins whom.

mod joins;
mod neighbours;

use joins::Referee;
use neighbours::{Neighbours, Pair};

use crate::{
    ClusterList, Geometry, ListedCluster, Rank, Region, RowId,
    fates::Fate,
    sieving::{keep_if, push_if},
    split_spatially,
};

/// Islands are looked for from the first level on which at most this share of the rows is in the same square as the next
/// row in Z-order. On a denser level, most rows are connected by chains of close pairs.
const MOST_SHARING: f64 = 1.0 / 6.0;

/// That share is estimated from about this many rows.
const SAMPLE_SIZE: usize = 1024;

/// Deciding an island can take a round over its pairs for each of its rows.
const MOST_ISLAND_ROWS: u8 = 64;

/// Rows are first searched in *patches* of this many neighbours, which fit into the processor's cache.
const PATCH_ROWS: usize = 4096;

/// Stands for a level that is below the deepest.
const NEVER: u8 = u8::MAX;

/// What is known beforehand of one row.
#[derive(Clone, Copy)]
struct Forecast {
    /// The first level on which it is on an island.
    island_from: u8,
    /// The deepest level on which it must take part.
    enters_on: u8,
    /// On this level, its cluster joins that of `mark`.
    joins_on: u8,
    mark: RowId,
}

/// The islands of one leaf.
pub struct Islands {
    /// No level above it has any.
    first_level: u8,
    /// By row.
    forecasts: Vec<Forecast>,
}

impl Islands {
    pub const NONE: Self = Self { first_level: NEVER, forecasts: Vec::new() };

    /// `rows` has a cluster for each row in `region`, in Z-order. `ranks` are by row.
    pub fn find(geometry: &Geometry, region: Region, rows: &[ListedCluster], ranks: &[Rank]) -> Self {
        let Some(first_level) = (1..geometry.levels()).find(|level| is_sparse(geometry, *level, rows)) else {
            return Self::NONE;
        };
        let unknown = Forecast { island_from: NEVER, enters_on: geometry.deepest(), joins_on: NEVER, mark: 0 };
        let mut islands = Self { first_level, forecasts: vec![unknown; ranks.len()] };
        let mut mainland = Vec::new();
        for patch in split_spatially(rows, PATCH_ROWS, |row| row.at) {
            // A leaf that shares its rows with another has an empty region, and so no islands.
            let known = Region::around(patch.iter().map(|row| row.at)).within(region);
            mainland.extend(islands.add_level(geometry, known, first_level, patch, ranks));
        }
        // The first level comes again, for the islands that lie across the border of a patch.
        for level in first_level..geometry.levels() {
            mainland = islands.add_level(geometry, region, level, &mainland, ranks);
        }
        islands
    }

    /// Adds the islands that these rows form on a level, and returns the rows that are on none. The other rows in
    /// `region` must be on islands already.
    fn add_level(
        &mut self,
        geometry: &Geometry,
        region: Region,
        level: u8,
        rows: &[ListedCluster],
        ranks: &[Rank],
    ) -> Vec<ListedCluster> {
        let Neighbours { mut pairs, crowded } = Neighbours::find(geometry, level, rows);
        // A row near the region's border may have a neighbour beyond it.
        let far_from_border = region.narrowed(geometry.spacing(level).ceil() as i64 + 1).bounds();
        let roots = roots_of_connected(rows.len(), &pairs);
        // By root. A set that may go on beyond what is known of it counts as too large.
        let mut sizes = vec![0u8; rows.len()];
        for (row, root) in rows.iter().zip(&roots) {
            let size = &mut sizes[*root as usize];
            *size = size.saturating_add(if far_from_border.holds(row.at) { 1 } else { u8::MAX });
        }
        crowded.iter().for_each(|index| sizes[roots[*index as usize] as usize] = u8::MAX);
        let is_on_an_island = |index: usize| sizes[roots[index] as usize] <= MOST_ISLAND_ROWS;

        let mut mainland = Vec::new();
        for (index, row) in rows.iter().enumerate() {
            if is_on_an_island(index) {
                let forecast = &mut self.forecasts[row.row as usize];
                (forecast.island_from, forecast.enters_on) = (level, level - 1);
            } else {
                mainland.push(*row);
            }
        }
        keep_if(&mut pairs, |pair| is_on_an_island(pair[0] as usize));
        Referee::new(geometry, rows, ranks, &mut self.forecasts).decide_from(level, pairs);
        mainland
    }

    /// Sorts a leaf's rows by the level on which they enter.
    pub fn backlog(&self, geometry: &Geometry, rows: Vec<ListedCluster>) -> Vec<ClusterList> {
        let mut by_level = vec![Vec::new(); geometry.levels().into()];
        if self.forecasts.is_empty() {
            by_level[usize::from(geometry.deepest())] = rows;
        } else {
            let mut counts = vec![0; by_level.len()];
            self.forecasts.iter().for_each(|forecast| counts[usize::from(forecast.enters_on)] += 1);
            by_level.iter_mut().zip(counts).for_each(|(entering, count)| entering.reserve_exact(count));
            for row in rows {
                by_level[usize::from(self.forecasts[row.row as usize].enters_on)].push(row);
            }
        }
        by_level.into_iter().map(ClusterList::of_single_rows).collect()
    }

    /// The fates of a level's clusters. `decide` gives them for those that are on no island.
    pub fn fates(
        &self,
        level: u8,
        clusters: &[ListedCluster],
        decide: impl FnOnce(&[ListedCluster]) -> Vec<Fate>,
    ) -> Vec<Fate> {
        if level < self.first_level {
            return decide(clusters);
        }
        let (mut index_of_row, mut mainland) = (vec![0; self.forecasts.len()], Vec::new());
        for (index, cluster) in (0..).zip(clusters) {
            index_of_row[cluster.row as usize] = index;
            push_if(&mut mainland, index, self.forecasts[cluster.row as usize].island_from > level);
        }
        let foreseen = |cluster: &ListedCluster| {
            let Forecast { joins_on, mark, .. } = self.forecasts[cluster.row as usize];
            std::hint::select_unpredictable(joins_on == level, Fate::Joins(index_of_row[mark as usize]), Fate::Stays)
        };
        let mut fates = Vec::from_iter(clusters.iter().map(foreseen));
        let decided = decide(&Vec::from_iter(mainland.iter().map(|index| clusters[*index as usize])));
        for (index, fate) in mainland.iter().zip(decided) {
            fates[*index as usize] = match fate {
                Fate::Joins(mark) => Fate::Joins(mainland[mark as usize]),
                other => other,
            };
        }
        fates
    }
}

fn is_sparse(geometry: &Geometry, level: u8, rows: &[ListedCluster]) -> bool {
    let pairs = rows.windows(2).step_by(rows.len() / SAMPLE_SIZE + 1);
    let shares_square =
        |pair: &&[ListedCluster]| geometry.square(pair[0].at, level) == geometry.square(pair[1].at, level);
    pairs.clone().filter(shares_square).count() as f64 <= MOST_SHARING * pairs.count() as f64
}

/// For each index, the least one that a chain of pairs connects it to. This is a union-find with path halving.
fn roots_of_connected(count: usize, pairs: &[Pair]) -> Vec<u32> {
    let mut parents = Vec::from_iter(0..count as u32);
    for pair in pairs {
        let [a, b] = pair.map(|mut index| {
            loop {
                let grandparent = parents[parents[index as usize] as usize];
                parents[index as usize] = grandparent;
                if parents[grandparent as usize] == grandparent {
                    return grandparent;
                }
                index = grandparent;
            }
        });
        parents[a.max(b) as usize] = a.min(b);
    }
    // A parent comes before its children, so it already has its root.
    (0..count).for_each(|index| parents[index] = parents[parents[index] as usize]);
    parents
}
