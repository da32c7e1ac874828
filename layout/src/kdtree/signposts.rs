//! A coarse grid over the plane that says, for each of its tiles, where in the tree to start looking for a leaf. Cuts
//! mostly lie on coarse lines, so for most tiles that is the leaf itself.

use super::{Cut, KdTree, NodeId, Split};
use crate::{
    Point,
    geometry::{Pile, pile},
};

/// With fewer, too many tiles would have a cut through them.
const TILES_PER_LEAF: usize = 64;

pub struct Signposts<'a> {
    tree: &'a KdTree,
    /// A tile's width and height are 2 to these powers, in piles.
    tile_bits: [u32; 2],
    /// The columns, and as many rows.
    side: i64,
    starts: Vec<NodeId>,
}

impl KdTree {
    /// `size` is that of the plane.
    pub fn signposts(&self, size: Point) -> Signposts<'_> {
        let side = (self.leaves().len() * TILES_PER_LEAF).isqrt().next_power_of_two() as i64;
        let tile_bits = pile(size).map(|last| (i64::BITS - last.leading_zeros()).saturating_sub(side.ilog2()));
        let first_pile = |column: i64, row: i64| [column << tile_bits[0], row << tile_bits[1]];
        let start = |tile: i64| {
            let (first, within) = (first_pile(tile % side, tile / side), tile_bits.map(|bits| (1 << bits) - 1));
            self.deepest_around(first, [first[0] + within[0], first[1] + within[1]])
        };
        Signposts { tree: self, tile_bits, side, starts: (0..side * side).map(start).collect() }
    }

    /// The deepest node that has all the piles between these two corners.
    fn deepest_around(&self, first: Pile, last: Pile) -> NodeId {
        let mut node = self.root();
        while let Some(Split { cut: Cut::Line { axis, at }, children }) = self.nodes[node as usize].split
            && (first[axis] >= at) == (last[axis] >= at)
        {
            node = children[usize::from(first[axis] >= at)];
        }
        node
    }
}

impl Signposts<'_> {
    /// The same as [`KdTree::leaf_for`].
    #[inline]
    pub fn leaf_for(&self, point: Point, turn: u64) -> NodeId {
        let pile = pile(point);
        let (column, row) = (pile[0] >> self.tile_bits[0], pile[1] >> self.tile_bits[1]);
        let is_on_the_grid = (0..self.side).contains(&column) & (0..self.side).contains(&row);
        let start = if is_on_the_grid { self.starts[(row * self.side + column) as usize] } else { self.tree.root() };
        self.tree.leaf_below(start, pile, turn)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn they_lead_to_the_leaves_of_the_tree() {
        let spread = |index: u32| [f64::from(index * 7919 % 1024), f64::from(index * 31 % 300) / 3.0];
        // One pile is so large that it is dealt out.
        let points = Vec::from_iter((0..3000).map(|index| if index % 5 == 0 { [512.0, 33.0] } else { spread(index) }));
        let tree = KdTree::new(points.iter().copied(), 40);
        for size in [[1024.0, 100.0], [700.0, 1.0], [1e15, 1e9]] {
            let signposts = tree.signposts(size);
            for (turn, point) in (0..).zip(&points) {
                assert_eq!(signposts.leaf_for(*point, turn), tree.leaf_for(*point, turn));
            }
        }
    }
}
