//! Decides, for one level of one region, which clusters stay and which join another.

use std::{collections::HashSet, ops::Range};

use rayon::prelude::*;

use crate::{
    Cluster, Geometry, Point, Region,
    greedy::{self, Entrant, Join},
    zones::{Pass, Zone, Zones},
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fate {
    Stays,
    /// Joins the cluster with this index, which may have joined another in a later pass.
    Joins(u32),
    /// Shares a zone with something that this region cannot see. A larger region decides.
    Deferred,
}

pub struct Selection<'a> {
    pub geometry: &'a Geometry,
    pub level: u8,
    pub region: Region,
    /// In Z-order.
    pub clusters: &'a [Cluster],
    /// Where the clusters stand that were deferred on deeper levels. Any of them may yet turn up on this one.
    pub deferred_below: &'a [Point],
}

/// The clusters of some zones that joined another, and those that must wait.
#[derive(Default)]
struct Outcome {
    joins: Vec<Join>,
    deferred: Vec<u32>,
    /// From the first pass: those that may take part in the others.
    near_lines: Vec<(Point, u32)>,
}

impl Selection<'_> {
    pub fn fates(&self) -> Vec<Fate> {
        let zones = Zones::new(self.geometry, self.level);
        let (mut fates, mut near_lines) = (vec![Fate::Stays; self.clusters.len()], Vec::new());
        for pass in [Pass::Interiors, Pass::Edges, Pass::Corners] {
            let uncertain = self.deferred_below.iter().filter_map(|at| zones.zone(*at, pass)).collect();
            let round = Round { selection: self, zones: &zones, pass, uncertain, fates: &fates };
            for outcome in if pass == Pass::Interiors { round.in_cells() } else { round.among(&near_lines) } {
                for join in outcome.joins {
                    fates[join.child as usize] = Fate::Joins(join.parent);
                }
                for index in outcome.deferred {
                    fates[index as usize] = Fate::Deferred;
                }
                near_lines.extend(outcome.near_lines);
            }
        }
        fates
    }

    fn entrant(&self, index: u32) -> Entrant {
        let cluster = &self.clusters[index as usize];
        Entrant { rank: cluster.rank, at: self.geometry.in_spacings(cluster.at, self.level), index }
    }
}

/// One pass over all zones.
struct Round<'a> {
    selection: &'a Selection<'a>,
    zones: &'a Zones,
    pass: Pass,
    /// The zones in which a deferred cluster may yet turn up.
    uncertain: HashSet<Zone>,
    fates: &'a [Fate],
}

impl Round<'_> {
    /// In Z-order, each cell of the grid is one run, and has one interior.
    fn in_cells(&self) -> Vec<Outcome> {
        let (clusters, zones) = (self.selection.clusters, self.zones);
        let (mut cells, mut start) = (Vec::new(), 0);
        while let Some(first) = clusters.get(start) {
            let is_in_cell = |cluster: &Cluster| zones.cell(cluster.at) == zones.cell(first.at);
            let reach = (0..).map(|power| 1 << power).find(|step| !clusters.get(start + step).is_some_and(is_in_cell));
            let end =
                start + clusters[start..clusters.len().min(start + reach.unwrap_or(0))].partition_point(is_in_cell);
            cells.push(std::mem::replace(&mut start, end) as u32..end as u32);
        }
        let settle_cell = |(mut outcome, mut members): (Outcome, Vec<u32>), cell: Range<u32>| {
            let interior = zones.cell(clusters[cell.start as usize].at).map(|index| 2 * index + 1);
            // The corners' stretches are the widest.
            let [inside, far_inside] = [Pass::Interiors, Pass::Corners].map(|pass| zones.region(interior, pass));
            members.clear();
            for index in cell {
                let at = clusters[index as usize].at;
                if !far_inside.holds(at) {
                    outcome.near_lines.push((at, index));
                }
                if inside.holds(at) {
                    members.push(index);
                }
            }
            self.settle(interior, members.iter().copied(), &mut outcome);
            (outcome, members)
        };
        cells.into_par_iter().fold(Default::default, settle_cell).map(|(outcome, _)| outcome).collect()
    }

    fn among(&self, near_lines: &[(Point, u32)]) -> Vec<Outcome> {
        let standing = near_lines.iter().filter(|(_, index)| !matches!(self.fates[*index as usize], Fate::Joins(_)));
        let zone = |(at, index): &(Point, u32)| Some((self.zones.zone(*at, self.pass)?, *index));
        let mut members: Vec<(Zone, u32)> = standing.filter_map(zone).collect();
        members.sort_unstable_by_key(|([x, y], _)| (*x as u128) << 64 | *y as u128);
        let settle_zone = |mut outcome: Outcome, members: &[(Zone, u32)]| {
            self.settle(members[0].0, members.iter().map(|(_, index)| *index), &mut outcome);
            outcome
        };
        members.par_chunk_by(|a, b| a.0 == b.0).fold(Outcome::default, settle_zone).collect()
    }

    fn settle(&self, zone: Zone, members: impl ExactSizeIterator<Item = u32> + Clone, outcome: &mut Outcome) {
        if !self.selection.region.covers(&self.zones.region(zone, self.pass))
            || self.uncertain.contains(&zone)
            || members.clone().any(|index| self.fates[index as usize] == Fate::Deferred)
        {
            outcome.deferred.extend(members);
        } else if members.len() > 1 {
            greedy::run(members.map(|index| self.selection.entrant(index)), &mut outcome.joins);
        }
    }
}
