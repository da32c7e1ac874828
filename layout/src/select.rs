//! Decides, for one level of one region, which clusters stay and which join another.

use std::collections::HashSet;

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
}

impl Selection<'_> {
    pub fn fates(&self) -> Vec<Fate> {
        let zones = Zones::new(self.geometry, self.level);
        let mut fates = vec![Fate::Stays; self.clusters.len()];
        for pass in [Pass::Interiors, Pass::Edges, Pass::Corners] {
            for outcome in self.run(&zones, pass, &fates) {
                for join in outcome.joins {
                    fates[join.child as usize] = Fate::Joins(join.parent);
                }
                for index in outcome.deferred {
                    fates[index as usize] = Fate::Deferred;
                }
            }
        }
        fates
    }

    fn run(&self, zones: &Zones, pass: Pass, fates: &[Fate]) -> Vec<Outcome> {
        let uncertain: HashSet<Zone> = self.deferred_below.iter().filter_map(|at| zones.zone(*at, pass)).collect();
        let mut members: Vec<(Zone, u32)> = (self.clusters.par_iter().zip(fates).enumerate())
            .filter(|(_, (_, fate))| !matches!(fate, Fate::Joins(_)))
            .filter_map(|(index, (cluster, _))| Some((zones.zone(cluster.at, pass)?, index as u32)))
            .collect();
        // Z-order has already grouped the interiors.
        if pass != Pass::Interiors {
            members.par_sort_unstable();
        }
        let settle_zone = |mut outcome: Outcome, members: &[(Zone, u32)]| {
            let (zone, indexes) = (members[0].0, members.iter().map(|(_, index)| *index));
            if !self.region.covers(&zones.region(zone, pass))
                || uncertain.contains(&zone)
                || indexes.clone().any(|index| fates[index as usize] == Fate::Deferred)
            {
                outcome.deferred.extend(indexes);
            } else if members.len() > 1 {
                greedy::run(indexes.map(|index| self.entrant(index)), &mut outcome.joins);
            }
            outcome
        };
        members.par_chunk_by(|a, b| a.0 == b.0).fold(Outcome::default, settle_zone).collect()
    }

    fn entrant(&self, index: u32) -> Entrant {
        let cluster = &self.clusters[index as usize];
        Entrant { rank: cluster.rank, at: self.geometry.in_spacings(cluster.at, self.level), index }
    }
}
