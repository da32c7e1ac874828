//! Chooses how many levels it takes for nearly every distinct position to stand alone.

use rayon::prelude::*;
use rstar::RTree;
use serde::{Deserialize, Serialize};

use crate::{Geometry, Point, sorting::sort_by_word};

/// The share of distinct positions that may still have a neighbour within the deepest level's spacing.
const CROWDED_SHARE: f64 = 0.01;

const SAMPLE_SIZE: usize = 1 << 16;

/// A distance is trusted once this many sampled positions have a neighbour within it.
const ENOUGH_NEIGHBOURS: usize = 50;

/// A fair sample of the distinct positions. It keeps those with the least hashes, so it does not depend on the order
/// of the rows, or on how often a position repeats.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct PositionSample {
    positions: Vec<Point>,
    /// Positions whose hash is not below this are left out.
    cutoff: Option<u64>,
}

impl PositionSample {
    #[inline]
    pub fn add(&mut self, position: Point) {
        if self.cutoff.is_none_or(|cutoff| hash(position) < cutoff) {
            self.positions.push(position);
            if self.positions.len() > 2 * SAMPLE_SIZE {
                self.trim();
            }
        }
    }

    /// An empty sample for further rows. It passes over the positions that merging it with this one would drop anyway.
    pub fn for_further_rows(&self) -> Self {
        Self { positions: Vec::new(), cutoff: self.cutoff }
    }

    pub fn merge(&mut self, other: &Self) {
        self.cutoff = self.cutoff.into_iter().chain(other.cutoff).min();
        other.positions.iter().for_each(|position| self.add(*position));
    }

    /// Drops the positions whose rows are gone.
    pub fn retain(&mut self, is_kept: impl Fn(Point) -> bool) {
        self.positions.retain(|position| is_kept(*position));
    }

    /// Drops duplicates, and the positions that do not fit into the sample.
    pub fn trim(&mut self) {
        let with_hash = |position: &Point| Hashed { hash: hash(*position), bits: position.map(f64::to_bits) };
        let mut kept = Vec::from_iter(self.positions.iter().map(with_hash));
        kept.retain(|position| self.cutoff.is_none_or(|cutoff| position.hash < cutoff));
        sort_by_word(&mut kept, |position| position.hash);
        kept.dedup();
        self.cutoff = kept.get(SAMPLE_SIZE).map(|first_left_out| first_left_out.hash).or(self.cutoff);
        self.positions.clear();
        self.positions.extend(kept.iter().take(SAMPLE_SIZE).map(|position| position.bits.map(f64::from_bits)));
    }

    /// Call [`Self::trim`] first.
    pub fn positions(&self) -> &[Point] {
        &self.positions
    }

    /// The share of all distinct positions that is in the sample.
    fn share(&self) -> f64 {
        self.cutoff.map_or(1.0, |cutoff| cutoff as f64 / u64::MAX as f64)
    }
}

/// A position in a form that sorts by its hash.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Hashed {
    hash: u64,
    bits: [u64; 2],
}

#[inline(always)]
fn hash(position: Point) -> u64 {
    xxhash_rust::xxh3::xxh3_64(position.map(f64::to_le_bytes).as_flattened())
}

/// The number of levels, up to `most`. It does not matter how many levels `geometry` has, because only its top level
/// and its zoom factor are used.
pub fn choose_levels(mut sample: PositionSample, geometry: &Geometry, most: u8) -> u8 {
    sample.trim();
    let points = sample.positions.iter().map(|position| geometry.in_spacings(geometry.place(*position), 0));
    let distances = neighbour_distances(points.collect());
    // The sample holds only a share of the neighbours, so a crowded position is that much less likely to look crowded.
    let allowed = CROWDED_SHARE * sample.share() * distances.len() as f64;
    // Neighbours at this distance, in spacings of the top level, must come apart on the deepest level.
    let distance_to_part = match (distances.get(ENOUGH_NEIGHBOURS), distances.get(4 * ENOUGH_NEIGHBOURS)) {
        (Some(near), Some(far)) if sample.share() < 1.0 && allowed < ENOUGH_NEIGHBOURS as f64 => {
            // Among so few, chance would decide. Extrapolate from two distances that can be trusted. They grow as a
            // power of their place in the list: 1/2 for rows on a plane, 1 on a line and 0 on a lattice.
            let exponent = (far / near).log(4.0).clamp(0.0, 1.0);
            near * (allowed / ENOUGH_NEIGHBOURS as f64).powf(exponent)
        }
        _ => distances.get(allowed as usize).copied().unwrap_or(f64::INFINITY),
    };
    let is_enough = |levels: &u8| distance_to_part * geometry.zoom_factor.powi(i32::from(*levels) - 1) >= 1.0;
    (1..most).find(is_enough).unwrap_or(most)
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
            // The tree goes by straight-line distance, which is at most √2 times the distance that counts here.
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn samples_that_go_on_from_each_other_merge_into_the_sample_of_all_rows() {
        // Some positions come again in a later part.
        let positions = Vec::from_iter((0..600_000).map(|row| [f64::from(row % 450_000), 0.0]));
        let (mut whole, mut merged, mut last_length) = (PositionSample::default(), PositionSample::default(), 0);
        for part in positions.chunks(100_000) {
            let mut sample = merged.for_further_rows();
            for position in part {
                whole.add(*position);
                sample.add(*position);
            }
            sample.trim();
            merged.merge(&sample);
            last_length = sample.positions().len();
        }
        whole.trim();
        merged.trim();
        assert!(merged == whole);
        assert!(last_length < SAMPLE_SIZE / 2, "the last part kept {last_length}");
    }
}
