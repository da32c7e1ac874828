//! Cuts the plane into partitions of about equal numbers of rows. `regrowth` changes a tree when its rows change, and
//! `signposts` finds the leaves of many rows quickly.

mod regrowth;
mod signposts;

use std::ops::Range;

pub use regrowth::Regrown;
use serde::{Deserialize, Serialize};
pub use signposts::Signposts;

use crate::{
    Point, Region,
    geometry::{Pile, pile},
};

/// A cut may leave as little as this share of the rows on one side, which gives it room to land on a coarse grid line.
const LEAST_SHARE: f64 = 0.35;

/// An index into the tree's nodes. The leaves come first, children before their parent, and the root last.
pub type NodeId = u32;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
enum Cut {
    Line {
        axis: usize,
        at: i64,
    },
    /// One pile has too many rows for a partition, so they are dealt to both sides in turn.
    Deal,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct TreeNode {
    region: Region,
    /// None for a leaf.
    split: Option<Split>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
struct Split {
    cut: Cut,
    /// The child below the cut, and the one above it.
    children: [NodeId; 2],
}

/// Its leaves are the partitions. Each inner node stands for the seam between its two children.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct KdTree {
    nodes: Vec<TreeNode>,
}

impl KdTree {
    /// A tree with at most `capacity` points of the sample in each leaf.
    pub fn new(sample: impl IntoIterator<Item = Point>, capacity: usize) -> Self {
        let mut tree = Self { nodes: Vec::new() };
        let mut piles: Vec<Pile> = sample.into_iter().map(pile).collect();
        tree.grow(&mut piles, Region::EVERYWHERE, capacity.max(1));
        tree.of_nodes(&tree.in_order_of_ids(tree.root()))
    }

    /// A node and all below it: the leaves first, and then children before their parent. A store deals the nodes out
    /// to its shards by their ids, so leaves with consecutive ids are spread evenly.
    fn in_order_of_ids(&self, top: NodeId) -> Vec<NodeId> {
        let (mut nodes, mut waiting) = (Vec::new(), vec![top]);
        while let Some(node) = waiting.pop() {
            nodes.push(node);
            waiting.extend(self.children(node).into_iter().flatten());
        }
        nodes.reverse();
        nodes.sort_by_key(|node| self.children(*node).is_some());
        nodes
    }

    /// A tree of only these nodes, numbered in this order.
    fn of_nodes(&self, old_ids: &[NodeId]) -> Self {
        let mut new_ids = vec![0; self.nodes.len()];
        for (new_id, old_id) in (0..).zip(old_ids) {
            new_ids[*old_id as usize] = new_id;
        }
        let mut nodes: Vec<TreeNode> = old_ids.iter().map(|id| self.nodes[*id as usize].clone()).collect();
        for split in nodes.iter_mut().filter_map(|node| node.split.as_mut()) {
            split.children = split.children.map(|child| new_ids[child as usize]);
        }
        Self { nodes }
    }

    /// Adds the subtree for a region, children first, and returns its root. `piles` has one entry for each sampled row.
    fn grow(&mut self, piles: &mut [Pile], region: Region, capacity: usize) -> NodeId {
        let split = (piles.len() > capacity).then(|| self.split(piles, region, capacity));
        self.nodes.push(TreeNode { region, split });
        self.root()
    }

    fn split(&mut self, piles: &mut [Pile], region: Region, capacity: usize) -> Split {
        let cut = choose_cut(piles);
        let (mut low_region, mut high_region) = (region, region);
        let low_count = match cut {
            Cut::Deal => {
                (low_region, high_region) = (Region::NOWHERE, Region::NOWHERE);
                piles.len() / 2
            }
            Cut::Line { axis, at } => {
                low_region.end[axis] = at;
                high_region.start[axis] = at;
                put_low_side_first(piles, axis, at)
            }
        };
        let (low, high) = piles.split_at_mut(low_count);
        Split { cut, children: [self.grow(low, low_region, capacity), self.grow(high, high_region, capacity)] }
    }

    pub fn root(&self) -> NodeId {
        self.nodes.len() as NodeId - 1
    }

    pub fn leaves(&self) -> Range<NodeId> {
        0..self.root() / 2 + 1
    }

    pub fn children(&self, node: NodeId) -> Option<[NodeId; 2]> {
        self.nodes[node as usize].split.map(|split| split.children)
    }

    /// The parent of each node. The root has none.
    pub fn parents(&self) -> Vec<Option<NodeId>> {
        let mut parents = vec![None; self.nodes.len()];
        for node in 0..=self.root() {
            self.children(node).into_iter().flatten().for_each(|child| parents[child as usize] = Some(node));
        }
        parents
    }

    /// Whether a node's rows are one pile that was too large for a partition, and were dealt to its children in turn.
    pub fn deals_a_pile(&self, node: NodeId) -> bool {
        self.nodes[node as usize].split.is_some_and(|split| split.cut == Cut::Deal)
    }

    /// The leaves below a node, or the node itself if it is one.
    pub fn leaves_of(&self, node: NodeId) -> Vec<NodeId> {
        let mut nodes = self.in_order_of_ids(node);
        nodes.retain(|node| self.children(*node).is_none());
        nodes
    }

    /// The part of the plane in which every row belongs to this node. It is empty for a node that shares a pile.
    pub fn region(&self, node: NodeId) -> Region {
        self.nodes[node as usize].region
    }

    /// The leaf for a row. `turn` is any number with evenly distributed bits, such as a hash of the row. Where the rows
    /// of one pile are dealt out, each cut uses another of its bits.
    #[inline]
    pub fn leaf_for(&self, point: Point, turn: u64) -> NodeId {
        self.leaf_below(self.root(), pile(point), turn)
    }

    #[inline]
    fn leaf_below(&self, mut node: NodeId, pile: Pile, mut turn: u64) -> NodeId {
        while let Some(Split { cut, children }) = self.nodes[node as usize].split {
            let high = match cut {
                // The mask spares the check of the index.
                Cut::Line { axis, at } => pile[axis & 1] >= at,
                Cut::Deal => {
                    turn = turn.rotate_right(1);
                    turn >> 63 == 1
                }
            };
            node = children[usize::from(high)];
        }
        node
    }
}

/// Returns how many piles are below the line.
fn put_low_side_first(piles: &mut [Pile], axis: usize, at: i64) -> usize {
    piles.sort_unstable_by_key(|pile| pile[axis] >= at);
    piles.partition_point(|pile| pile[axis] < at)
}

/// A stretch of one axis in which a cut may lie: after `below`, and at or before `above`.
struct Leeway {
    axis: usize,
    below: i64,
    above: i64,
    /// Any cut in it leaves at least this many rows on each side.
    smaller_side: usize,
}

impl Leeway {
    /// None if all the piles have the same coordinate on this axis.
    fn along(axis: usize, piles: &[Pile]) -> Option<Self> {
        let mut sorted: Vec<i64> = piles.iter().map(|pile| pile[axis]).collect();
        sorted.sort_unstable();
        let count = sorted.len();
        let least = ((count as f64 * LEAST_SHARE) as usize).max(1);
        let (below, above) = (sorted[least - 1], sorted[count - least]);
        if below < above {
            return Some(Self { axis, below, above, smaller_side: least });
        }
        // All the rows in the middle share one coordinate, so the cut must go just before or just after it.
        let before = sorted.partition_point(|value| *value < below);
        let after = sorted.partition_point(|value| *value <= below);
        let cut_at =
            |end: usize| Self { axis, below: sorted[end - 1], above: sorted[end], smaller_side: end.min(count - end) };
        let possible = [before, after].into_iter().filter(|end| (1..count).contains(end));
        possible.map(cut_at).max_by_key(|leeway| leeway.smaller_side)
    }

    /// The coordinate in it that is a multiple of the highest power of two. The coarser the grid line that a partition
    /// ends on, the more levels it can settle alone.
    fn coarsest_line(&self) -> i64 {
        let bit = (self.below ^ self.above).ilog2();
        (self.above >> bit) << bit
    }
}

/// Cuts across the axis that gives the more even sides or, if both do as well, the wider leeway.
fn choose_cut(piles: &[Pile]) -> Cut {
    let leeways = (0..2).filter_map(|axis| Leeway::along(axis, piles));
    match leeways.max_by_key(|leeway| (leeway.smaller_side, leeway.above - leeway.below)) {
        Some(leeway) => Cut::Line { axis: leeway.axis, at: leeway.coarsest_line() },
        None => Cut::Deal,
    }
}
