//! Chooses how many levels it takes for nearly every distinct position to stand alone.

use rayon::prelude::*;
use rstar::RTree;
use serde::{Deserialize, Serialize};

use crate::{Geometry, Point};

/// The share of distinct positions that may still have a neighbour within the deepest level's spacing.
const CROWDED_SHARE: f64 = 0.01;

const SAMPLE_SIZE: usize = 1 << 16;

/// A distance is trusted once this many sampled positions have a neighbour within it.
const ENOUGH_NEIGHBOURS: usize = 50;

/// The distinct positions with the least hashes: a fair sample of them, whatever the order and number of the rows.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct PositionSample {
    positions: Vec<Point>,
    /// Positions whose hash is not below this are left out.
    cutoff: Option<u64>,
}

impl PositionSample {
    pub fn add(&mut self, position: Point) {
        if self.cutoff.is_none_or(|cutoff| hash(position) < cutoff) {
            self.positions.push(position);
            if self.positions.len() > 2 * SAMPLE_SIZE {
                self.trim();
            }
        }
    }

    pub fn merge(&mut self, other: &Self) {
        self.cutoff = self.cutoff.into_iter().chain(other.cutoff).min();
        other.positions.iter().for_each(|position| self.add(*position));
    }

    /// Drops duplicates, and all beyond the sample's size.
    pub fn trim(&mut self) {
        self.positions.sort_by_cached_key(|position| hash(*position));
        self.positions.dedup();
        self.positions.retain(|position| self.cutoff.is_none_or(|cutoff| hash(*position) < cutoff));
        if let Some(first_left_out) = self.positions.get(SAMPLE_SIZE) {
            self.cutoff = Some(hash(*first_left_out));
            self.positions.truncate(SAMPLE_SIZE);
        }
    }

    /// The share of all distinct positions that is in the sample.
    fn share(&self) -> f64 {
        self.cutoff.map_or(1.0, |cutoff| cutoff as f64 / u64::MAX as f64)
    }
}

fn hash(position: Point) -> u64 {
    xxhash_rust::xxh3::xxh3_64(position.map(f64::to_le_bytes).as_flattened())
}

/// The number of levels, up to `most`. Of `geometry`, only the top level and the zoom factor count.
pub fn choose_levels(mut sample: PositionSample, geometry: &Geometry, most: u8) -> u8 {
    sample.trim();
    let points = sample.positions.iter().map(|position| geometry.in_spacings(geometry.place(*position), 0));
    let distances = neighbour_distances(points.collect());
    // A position's neighbour is only in the sample with the sample's share as its chance.
    let allowed = CROWDED_SHARE * sample.share() * distances.len() as f64;
    let spacing = match (distances.get(ENOUGH_NEIGHBOURS), distances.get(4 * ENOUGH_NEIGHBOURS)) {
        (Some(near), Some(far)) if sample.share() < 1.0 && allowed < ENOUGH_NEIGHBOURS as f64 => {
            // Too few to count: extrapolate. The exponent is 1/2 on a plane, 1 on a line and 0 on a lattice.
            let exponent = (far / near).log(4.0).clamp(0.0, 1.0);
            near * (allowed / ENOUGH_NEIGHBOURS as f64).powf(exponent)
        }
        _ => distances.get(allowed as usize).copied().unwrap_or(f64::INFINITY),
    };
    (1..most).find(|levels| spacing * geometry.zoom_factor.powi(i32::from(*levels) - 1) >= 1.0).unwrap_or(most)
}

/// For each distinct point, the chessboard distance to its nearest neighbour, least first.
fn neighbour_distances(mut points: Vec<Point>) -> Vec<f64> {
    // Positions that the plane cannot tell apart stay merged on any level.
    points.sort_unstable_by(|a, b| a[0].total_cmp(&b[0]).then(a[1].total_cmp(&b[1])));
    points.dedup();
    let tree = RTree::bulk_load(points.clone());
    let nearest = |point: &Point| {
        let mut best = f64::INFINITY;
        for (other, squared) in tree.nearest_neighbor_iter_with_distance_2(*point).filter(|(other, _)| *other != point)
        {
            if squared >= 2.0 * best * best {
                break;
            }
            best = best.min((other[0] - point[0]).abs().max((other[1] - point[1]).abs()));
        }
        best
    };
    let mut distances: Vec<f64> = points.par_iter().map(nearest).collect();
    distances.sort_unstable_by(f64::total_cmp);
    distances
}
