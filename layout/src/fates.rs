//! Decides for each cluster on one level whether it stays, joins another, or is deferred to a larger region.

use std::{collections::HashSet, ops::Range};

use rayon::prelude::*;

use crate::{
    Geometry, ListedCluster, Point, Rank, Rect, Region, doubt,
    greedy::{self, Entrant, Join},
    zones::{Grid, Pass, Zone},
};

/// A zone that is only partly seen is deferred whole if it has no more clusters than this.
const FEW_TO_DEFER: usize = 32;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fate {
    /// It is a mark of this level.
    Stays,
    /// It joins the cluster with this index, which may itself join another in a later pass.
    Joins(u32),
    /// It depends on something that this region cannot see, so a larger region must decide.
    Deferred,
}

impl Fate {
    #[inline]
    pub fn is_a_join(self) -> bool {
        matches!(self, Self::Joins(_))
    }
}

/// The fates with which the deepest level starts: every cluster joins the most important one of its pile. Among equal
/// ranks that is the earliest, which lets the caller break such ties by the order of the rows.
pub fn within_piles(clusters: &[ListedCluster], ranks: &[Rank]) -> Vec<Fate> {
    let (mut fates, mut start) = (vec![Fate::Stays; clusters.len()], 0);
    for pile in clusters.chunk_by(ListedCluster::shares_pile_with) {
        let indexes = start..start + pile.len();
        start = indexes.end;
        if pile.len() > 1
            && let Some(head) = indexes.clone().min_by_key(|index| ranks[clusters[*index].row as usize])
        {
            fates[indexes].fill(Fate::Joins(head as u32));
            fates[head] = Fate::Stays;
        }
    }
    fates
}

/// What one node of the KD-tree knows of a level.
pub struct LevelView<'a> {
    pub geometry: &'a Geometry,
    pub level: u8,
    pub region: Region,
    /// In Z-order.
    pub clusters: &'a [ListedCluster],
    /// By row.
    pub ranks: &'a [Rank],
    /// Where the clusters stand that were deferred on deeper levels. Any of them may yet turn up on this one.
    pub deferred_below: &'a [Point],
}

/// A cluster so near a grid line that it may take part in the second or third pass.
struct NearLine {
    at: Point,
    index: u32,
}

/// A cluster that takes part in a zone.
struct InZone {
    zone: Zone,
    index: u32,
}

/// What one thread has decided in a pass.
#[derive(Default)]
struct Decisions {
    joins: Vec<Join>,
    deferred: Vec<u32>,
    /// Only the first pass fills this.
    near_lines: Vec<NearLine>,
}

impl LevelView<'_> {
    /// Runs the three passes over the clusters that have not joined another yet.
    pub fn decide(&self, fates: &mut [Fate]) {
        let grid = Grid::new(self.geometry, self.level);
        let mut near_lines = Vec::new();
        for pass in Pass::ALL {
            let run = PassRun { view: self, grid: &grid, pass, incomplete: self.incomplete_zones(&grid, pass), fates };
            let by_thread = match pass {
                Pass::Interiors => run.decide_interiors(),
                Pass::Edges | Pass::Corners => run.decide_near_lines(&near_lines),
            };
            for decisions in by_thread {
                for join in decisions.joins {
                    fates[join.joiner as usize] = Fate::Joins(join.mark);
                }
                for index in decisions.deferred {
                    fates[index as usize] = Fate::Deferred;
                }
                near_lines.extend(decisions.near_lines);
            }
        }
    }

    fn incomplete_zones(&self, grid: &Grid, pass: Pass) -> HashSet<Zone> {
        let zones = self.deferred_below.iter().filter_map(|at| grid.zone(*at, pass));
        // Neighbours mostly share their zone, and comparing is quicker than hashing.
        let mut last = None;
        zones.filter(|zone| last.replace(*zone) != Some(*zone)).collect()
    }

    /// In spacings, the part of a zone that lies in the region. It has no end where the zone ends first.
    fn seen_part(&self, zone: Region) -> Rect {
        let (region, spacing) = (self.region, self.geometry.spacing(self.level));
        let edge = |is_within: bool, pile: i64, none: f64| if is_within { pile as f64 / spacing } else { none };
        Rect {
            min: [0, 1].map(|axis| edge(region.start[axis] > zone.start[axis], region.start[axis], f64::NEG_INFINITY)),
            max: [0, 1].map(|axis| edge(region.end[axis] < zone.end[axis], region.end[axis], f64::INFINITY)),
        }
    }

    #[inline]
    fn entrant(&self, index: u32) -> Entrant {
        let ListedCluster { at, row, .. } = self.clusters[index as usize];
        Entrant { rank: self.ranks[row as usize].into(), at: self.geometry.in_spacings(at, self.level), index }
    }
}

/// One pass over all its zones.
struct PassRun<'a> {
    view: &'a LevelView<'a>,
    grid: &'a Grid,
    pass: Pass,
    /// The zones in which a cluster that was deferred on a deeper level may yet turn up.
    incomplete: HashSet<Zone>,
    /// As the earlier passes left them.
    fates: &'a [Fate],
}

impl PassRun<'_> {
    fn decide_interiors(&self) -> Vec<Decisions> {
        // Each thread reuses one list of members for all its cells.
        let decide = |(mut decisions, mut members): (Decisions, Vec<u32>), cell| {
            self.decide_interior(cell, &mut members, &mut decisions);
            (decisions, members)
        };
        self.cells().into_par_iter().fold(Default::default, decide).map(|(decisions, _)| decisions).collect()
    }

    /// The indexes of the clusters in each cell that has any. In Z-order they follow each other.
    fn cells(&self) -> Vec<Range<u32>> {
        let clusters = self.view.clusters;
        let (mut cells, mut start) = (Vec::new(), 0);
        while let Some(first) = clusters.get(start) {
            let cell = self.grid.cell(first.at);
            let end = start + galloping_search(&clusters[start..], |cluster| self.grid.cell(cluster.at) == cell);
            cells.push(start as u32..end as u32);
            start = end;
        }
        cells
    }

    /// Decides the interior of one cell, and notes which of the cell's clusters the later passes must look at.
    fn decide_interior(&self, cell: Range<u32>, members: &mut Vec<u32>, decisions: &mut Decisions) {
        let clusters = self.view.clusters;
        let interior = self.grid.cell(clusters[cell.start as usize].at).interior();
        let inside = self.grid.region(interior, Pass::Interiors).bounds();
        // The third pass reaches furthest from the lines.
        let beyond_later_passes = self.grid.region(interior, Pass::Corners).bounds();
        members.clear();
        for index in cell.filter(|index| !self.fates[*index as usize].is_a_join()) {
            let at = clusters[index as usize].at;
            if beyond_later_passes.holds(at) {
                members.push(index);
                continue;
            }
            decisions.near_lines.push(NearLine { at, index });
            if inside.holds(at) {
                members.push(index);
            }
        }
        self.decide_zone(interior, members.iter().copied(), decisions);
    }

    /// Decides the edges or the corners, among the clusters that have not joined another yet.
    fn decide_near_lines(&self, near_lines: &[NearLine]) -> Vec<Decisions> {
        let mut members = Vec::new();
        for &NearLine { at, index } in near_lines {
            if !self.fates[index as usize].is_a_join()
                && let Some(zone) = self.grid.zone(at, self.pass)
            {
                members.push(InZone { zone, index });
            }
        }
        members.sort_unstable_by_key(|member| member.zone.sort_key());
        let decide = |mut decisions: Decisions, members: &[InZone]| {
            self.decide_zone(members[0].zone, members.iter().map(|member| member.index), &mut decisions);
            decisions
        };
        members.par_chunk_by(|a, b| a.zone == b.zone).fold(Decisions::default, decide).collect()
    }

    /// Runs the paper's algorithm on a zone if all that belongs in it is known, and otherwise defers its members.
    fn decide_zone(&self, zone: Zone, members: impl ExactSizeIterator<Item = u32> + Clone, decisions: &mut Decisions) {
        let (view, piles, is_first_pass) = (self.view, self.grid.region(zone, self.pass), self.pass == Pass::Interiors);
        let is_known = view.region.covers(&piles)
            && !self.incomplete.contains(&zone)
            && (is_first_pass || members.clone().all(|index| self.fates[index as usize] != Fate::Deferred));
        let entrants = members.clone().map(|index| view.entrant(index));
        if is_known {
            if members.len() > 1 {
                greedy::run(entrants, &mut decisions.joins);
            }
        } else if is_first_pass && view.level == view.geometry.deepest() && members.len() > FEW_TO_DEFER {
            // Only these zones can be dense, and in them nothing is unknown but what lies beyond the region.
            doubt::run(entrants, view.seen_part(piles), &mut decisions.joins, &mut decisions.deferred);
        } else {
            decisions.deferred.extend(members);
        }
    }
}

/// How many items at the start pass the test, where none passes after the first that fails.
///
/// It doubles its step until it overshoots, and then searches that stretch by halves. So its cost follows the length of
/// the run, where that of `partition_point` alone would follow the length of the slice.
fn galloping_search<T>(items: &[T], passes: impl Fn(&T) -> bool) -> usize {
    let mut bound = 1;
    while items.get(bound).is_some_and(&passes) {
        bound *= 2;
    }
    items[..bound.min(items.len())].partition_point(passes)
}

#[cfg(test)]
mod tests {
    use super::galloping_search;

    #[test]
    fn the_galloping_search_finds_the_end_of_every_run() {
        for length in 0..40 {
            let items: Vec<usize> = (0..length).collect();
            for run in 0..=length {
                assert_eq!(galloping_search(&items, |item| *item < run), run);
            }
        }
    }
}
