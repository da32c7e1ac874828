//! The paper's algorithm in a zone of which a node sees only a part.
//!
//! A dense zone can hold the rows of many partitions. Deferring them all would bring them together in one node, but a
//! cluster's fate seldom depends on anything more than a few spacings away. So this settles every fate that is the same
//! whatever lies in the unseen part. A cluster that becomes a mark or not, depending on that, is a *possible mark*.
//!
//! It defers the possible marks, the clusters that might join one or an unseen mark, and the marks that those join
//! otherwise. That is all on which their fates depend, so a node that runs the zone over them alone gets them right.

use crate::{
    Point, Rect,
    geometry::{greater, lesser},
    greedy::{self, Entrant, Join, Queued, Table},
};

/// The box around nothing. It is infinitely far from any point.
const NO_BOX: Rect = Rect { min: [f64::INFINITY; 2], max: [f64::NEG_INFINITY; 2] };

/// `seen` is the part of the zone whose clusters are all known, in spacings. It has no end where the zone ends first.
pub fn run(entrants: impl Iterator<Item = Entrant>, seen: Rect, joins: &mut Vec<Join>, deferred: &mut Vec<u32>) {
    greedy::with_lineup(entrants, |lineup| {
        let table = lineup.lay_table();
        let mut possible = PossibleMarks::new(table);
        for turn in lineup.turns() {
            let (Queued { at, index, square }, nearest) = (*lineup.of(turn), lineup.nearest_in_table(table, turn));
            // No mark that this node does not know of can be nearer than this.
            let to_doubt = lesser(distance_to_outside(seen, at), possible.distance(square, at));
            let mark = lineup.of(nearest.turn).index;
            match nearest.is_within_reach() {
                true if nearest.distance < to_doubt => joins.push(Join { joiner: index, mark }),
                true => deferred.extend([index, mark]),
                false if to_doubt >= 1.0 => lineup.set_mark_if(true, turn),
                false => {
                    possible.add(square, at);
                    deferred.push(index);
                }
            }
        }
        lineup.clear_table();
    });
}

/// It is negative for a point that is outside.
#[inline]
fn distance_to_outside(Rect { min, max }: Rect, [x, y]: Point) -> f64 {
    lesser(lesser(x - min[0], max[0] - x), lesser(y - min[1], max[1] - y))
}

/// A square may have a thousand possible marks, so only the box around them is kept.
struct PossibleMarks {
    table: Table,
    boxes: Vec<Rect>,
    /// For each square, whether any of the nine around it has a box.
    is_near: Vec<bool>,
}

impl PossibleMarks {
    fn new(table: Table) -> Self {
        Self { table, boxes: vec![NO_BOX; table.squares], is_near: vec![false; table.squares] }
    }

    #[inline]
    fn add(&mut self, square: u32, at: Point) {
        self.boxes[square as usize] = self.boxes[square as usize].union(Rect::at(at));
        self.table.around(square).into_iter().for_each(|row| self.is_near[row].fill(true));
    }

    /// No possible mark within a spacing of the point is nearer than this.
    #[inline]
    fn distance(&self, square: u32, [x, y]: Point) -> f64 {
        let mut least = f64::INFINITY;
        if self.is_near[square as usize] {
            for row in self.table.around(square) {
                for Rect { min, max } in &self.boxes[row] {
                    least = lesser(greater(greater(min[0] - x, x - max[0]), greater(min[1] - y, y - max[1])), least);
                }
            }
        }
        least
    }
}
