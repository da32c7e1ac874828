//! Cuts the plane into partitions of about equal numbers of rows.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use crate::{Point, geometry::pile};

/// A cut may leave as little as this share on one side, to land on a coarse grid line.
const LEAST_SHARE: f64 = 0.35;

/// An index into the tree's nodes. The leaves come first, children before their parent, and the root last.
pub type NodeId = u32;

/// A rectangle of piles, from `start` up to but without `end`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Region {
    pub start: [i64; 2],
    pub end: [i64; 2],
}

impl Region {
    pub const EVERYWHERE: Self = Self { start: [0; 2], end: [i64::MAX; 2] };
    const NOWHERE: Self = Self { start: [0; 2], end: [0; 2] };

    pub(crate) fn holds(&self, point: Point) -> bool {
        let [x, y] = pile(point);
        (self.start[0] <= x) & (x < self.end[0]) & (self.start[1] <= y) & (y < self.end[1])
    }

    pub(crate) fn covers(&self, other: &Self) -> bool {
        (0..2).all(|axis| self.start[axis] <= other.start[axis] && other.end[axis] <= self.end[axis])
    }
}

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
struct Node {
    region: Region,
    split: Option<(Cut, [NodeId; 2])>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct KdTree {
    nodes: Vec<Node>,
}

impl KdTree {
    /// A tree with at most `capacity` points of the sample in each leaf.
    pub fn new(sample: impl IntoIterator<Item = Point>, capacity: usize) -> Self {
        let mut tree = Self { nodes: Vec::new() };
        let mut piles: Vec<[i64; 2]> = sample.into_iter().map(pile).collect();
        tree.grow(&mut piles, Region::EVERYWHERE, capacity.max(1));
        tree.with_leaves_first()
    }

    /// Stores deal nodes out by their ids, so consecutive ones spread the partitions evenly.
    fn with_leaves_first(self) -> Self {
        let mut nodes: Vec<(usize, Node)> = self.nodes.into_iter().enumerate().collect();
        nodes.sort_by_key(|(_, node)| node.split.is_some());
        let mut new_ids = vec![0; nodes.len()];
        (0..).zip(&nodes).for_each(|(new_id, (old_id, _))| new_ids[*old_id] = new_id);
        let renumber = |(cut, children): (Cut, [NodeId; 2])| (cut, children.map(|child| new_ids[child as usize]));
        Self { nodes: nodes.into_iter().map(|(_, node)| Node { split: node.split.map(renumber), ..node }).collect() }
    }

    fn grow(&mut self, piles: &mut [[i64; 2]], region: Region, capacity: usize) -> NodeId {
        let split = (piles.len() > capacity).then(|| {
            let cut = choose_cut(piles);
            let (middle, regions) = match cut {
                Cut::Deal => (piles.len() / 2, [Region::NOWHERE; 2]),
                Cut::Line { axis, at } => {
                    piles.sort_unstable_by_key(|pile| pile[axis] >= at);
                    let [mut low, mut high] = [region; 2];
                    (low.end[axis], high.start[axis]) = (at, at);
                    (piles.partition_point(|pile| pile[axis] < at), [low, high])
                }
            };
            let (low, high) = piles.split_at_mut(middle);
            (cut, [self.grow(low, regions[0], capacity), self.grow(high, regions[1], capacity)])
        });
        self.nodes.push(Node { region, split });
        self.root()
    }

    pub fn root(&self) -> NodeId {
        self.nodes.len() as NodeId - 1
    }

    pub fn leaves(&self) -> Range<NodeId> {
        0..self.root() / 2 + 1
    }

    pub fn children(&self, node: NodeId) -> Option<[NodeId; 2]> {
        self.nodes[node as usize].split.map(|(_, children)| children)
    }

    /// The part of the plane in which every row belongs to this node.
    pub fn region(&self, node: NodeId) -> Region {
        self.nodes[node as usize].region
    }

    /// The leaf for a row. `turn` is any evenly distributed number; it deals out the rows of an overfull pile.
    #[inline]
    pub fn leaf_for(&self, point: Point, mut turn: u64) -> NodeId {
        let (pile, mut node) = (pile(point), self.root());
        while let Some((cut, children)) = self.nodes[node as usize].split {
            let high = match cut {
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

/// The coarser the grid line that a partition ends on, the more levels it can settle alone.
fn choose_cut(piles: &[[i64; 2]]) -> Cut {
    let gaps = [0, 1].map(|axis| {
        let mut values: Vec<i64> = piles.iter().map(|pile| pile[axis]).collect();
        values.sort_unstable();
        best_gap(&values).map(|(share, below, above)| (share, above - below, axis, below, above))
    });
    gaps.into_iter().flatten().max().map_or(Cut::Deal, |(_, _, axis, below, above)| {
        let bit = (below ^ above).ilog2();
        Cut::Line { axis, at: above >> bit << bit }
    })
}

/// Two values to cut between, and how many values the smaller side has at least. None if all are equal.
fn best_gap(sorted: &[i64]) -> Option<(usize, i64, i64)> {
    let (count, least) = (sorted.len(), ((sorted.len() as f64 * LEAST_SHARE) as usize).max(1));
    let (below, above) = (sorted[least - 1], sorted[count - least]);
    if below < above {
        return Some((least, below, above));
    }
    // The middle is one value: cut beside it.
    let ends = [sorted.partition_point(|value| *value < below), sorted.partition_point(|value| *value <= below)];
    let inner = ends.into_iter().filter(|end| (1..count).contains(end));
    inner.map(|end| (end.min(count - end), sorted[end - 1], sorted[end])).max()
}
