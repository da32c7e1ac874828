//! The paper's sequential algorithm, written as plainly as its size allows.

use std::collections::HashMap;

use ssv_layout::{Geometry, Point, Points, Rank};

#[derive(Clone, Copy)]
pub struct Mark {
    pub at: Point,
    pub rank: Rank,
    pub count: u64,
}

pub fn distance(a: Point, b: Point) -> f64 {
    (a[0] - b[0]).abs().max((a[1] - b[1]).abs())
}

/// Points in spacings, bucketed so that large cases finish.
#[derive(Default)]
pub struct Neighbours(HashMap<[i64; 2], Vec<(Point, usize)>>);

impl Neighbours {
    pub fn of(points: impl Iterator<Item = Point>) -> Self {
        let mut neighbours = Self::default();
        points.enumerate().for_each(|(index, point)| neighbours.add(point, index));
        neighbours
    }

    fn add(&mut self, point: Point, index: usize) {
        self.0.entry(point.map(|coordinate| coordinate as i64)).or_default().push((point, index));
    }

    /// The distance and index of every point less than `radius` away.
    pub fn within(&self, point: Point, radius: i64) -> impl Iterator<Item = (f64, usize)> {
        let [column, row] = point.map(|coordinate| coordinate as i64);
        let buckets = (-radius..=radius).flat_map(move |i| (-radius..=radius).map(move |j| [column + i, row + j]));
        let near = buckets.filter_map(|bucket| self.0.get(&bucket)).flatten();
        near.map(move |(other, index)| (distance(point, *other), *index)).filter(move |near| near.0 < radius as f64)
    }

    pub fn nearest(&self, point: Point, radius: i64) -> Option<(f64, usize)> {
        self.within(point, radius).min_by(|a, b| a.partial_cmp(b).unwrap())
    }
}

/// The marks of each level, most important first.
pub fn lay_out(geometry: &Geometry, points: &Points) -> Vec<Vec<Mark>> {
    let rows = points.positions.iter().zip(&points.ranks);
    let mut below: Vec<Mark> = rows.map(|(at, rank)| Mark { at: geometry.place(*at), rank: *rank, count: 1 }).collect();
    below.sort_by_key(|mark| mark.rank);
    below = join_coincident(below);
    let mut levels = Vec::new();
    for level in (0..geometry.levels()).rev() {
        let (mut marks, mut placed) = (Vec::<Mark>::new(), Neighbours::default());
        for cluster in below {
            let at = geometry.in_spacings(cluster.at, level);
            if let Some((_, nearest)) = placed.nearest(at, 1) {
                marks[nearest].count += cluster.count;
            } else {
                placed.add(at, marks.len());
                marks.push(cluster);
            }
        }
        levels.insert(0, marks.clone());
        below = marks;
    }
    levels
}

/// The paper may hand rows on one position to different marks. We keep them together; the marks stand the same.
fn join_coincident(rows: Vec<Mark>) -> Vec<Mark> {
    let (mut stacks, mut indexes) = (Vec::<Mark>::new(), HashMap::new());
    for row in rows {
        let index = *indexes.entry(row.at.map(f64::to_bits)).or_insert_with(|| {
            stacks.push(Mark { count: 0, ..row });
            stacks.len() - 1
        });
        stacks[index].count += 1;
    }
    stacks
}

/// The share of distinct positions with another within the deepest level's spacing.
pub fn crowded_share(geometry: &Geometry, points: &Points) -> f64 {
    let place = |position: &Point| geometry.in_spacings(geometry.place(*position), geometry.deepest());
    let mut distinct: Vec<Point> = points.positions.iter().map(place).collect();
    distinct.sort_by(|a, b| a.partial_cmp(b).unwrap());
    distinct.dedup();
    let neighbours = Neighbours::of(distinct.iter().copied());
    distinct.iter().filter(|point| neighbours.within(**point, 1).count() > 1).count() as f64 / distinct.len() as f64
}
