//! Grows parts of a tree again, and leaves every other node with the region that it had.

use super::{Cut, KdTree, Leeway, NodeId, Region, Split, TreeNode, put_low_side_first};
use crate::{
    Point,
    geometry::{Pile, pile},
};

pub struct Regrown {
    pub tree: KdTree,
    /// For each of its nodes, the node of the old tree that has the same region and the same nodes below it.
    pub origins: Vec<Option<NodeId>>,
}

impl KdTree {
    /// A tree in which each of the `stumps` has made way for a subtree, with at most `capacity` points of the sample
    /// in each leaf. Points under other nodes are ignored. No stump may lie below a node that deals a pile.
    ///
    /// On a `time_axis`, new rows mostly come last. So the root cuts shortly before the rows end, at the *frontier*. New
    /// rows and slightly late ones then all go to one leaf, and the leaves of the past stay as they are.
    pub fn regrown(
        &self,
        stumps: &[NodeId],
        sample: impl IntoIterator<Item = Point>,
        capacity: usize,
        time_axis: Option<usize>,
    ) -> Regrown {
        let mut piles: Vec<Pile> = sample.into_iter().map(pile).collect();
        let mut nursery = Nursery { all: self.clone(), stumps, capacity: capacity.max(1) };
        let moved = time_axis.and_then(|axis| nursery.with_moved_frontier(self.root(), &mut piles, axis));
        let root = moved.unwrap_or_else(|| nursery.graft(self.root(), &mut piles));
        let nodes = nursery.all.in_order_of_ids(root);
        let origins = nodes.iter().map(|node| (*node <= self.root()).then_some(*node)).collect();
        Regrown { tree: nursery.all.of_nodes(&nodes), origins }
    }
}

struct Nursery<'a> {
    /// The nodes of the old tree, followed by the new ones.
    all: KdTree,
    stumps: &'a [NodeId],
    capacity: usize,
}

impl Nursery<'_> {
    /// The node that takes the place of an old one. That is the old one itself if it has no stump below it.
    fn graft(&mut self, node: NodeId, piles: &mut [Pile]) -> NodeId {
        let TreeNode { region, split } = self.all.nodes[node as usize];
        if self.stumps.contains(&node) {
            return self.all.grow(piles, region, self.capacity);
        }
        let Some(Split { cut: Cut::Line { axis, at }, children }) = split else { return node };
        let low_count = put_low_side_first(piles, axis, at);
        let (low, high) = piles.split_at_mut(low_count);
        let grafted = [self.graft(children[0], low), self.graft(children[1], high)];
        if grafted == children { node } else { self.join(grafted, axis) }
    }

    /// A new root with a nearly empty leaf beyond the frontier. None unless the leaf that was there has outgrown its capacity.
    fn with_moved_frontier(&mut self, root: NodeId, piles: &mut [Pile], axis: usize) -> Option<NodeId> {
        let (past, full) = match self.cut_across(root, axis) {
            _ if self.stumps.contains(&root) => (None, root),
            Some([past, future]) if self.stumps.contains(&future) => (Some(past), future),
            _ => return None,
        };
        let (mut present, mut future) = (self.all.region(full), Region::EVERYWHERE);
        let past_count = put_low_side_first(piles, axis, present.start[axis]);
        let (of_past, of_present) = piles.split_at_mut(past_count);
        if of_present.len() <= self.capacity {
            return None;
        }
        let end = self.frontier(of_present, axis);
        let (of_present, of_future) = of_present.split_at_mut(of_present.partition_point(|pile| pile[axis] < end));
        (present.end[axis], future.start[axis]) = (end, end);
        let mut before = self.all.grow(of_present, present, self.capacity);
        if let Some(past) = past {
            let past = self.graft(past, of_past);
            before = self.append(past, before, axis);
        }
        let beyond = self.all.grow(of_future, future, self.capacity);
        Some(self.join([before, beyond], axis))
    }

    /// Sorts the piles, and returns a line that has a twentieth to a quarter of a leaf beyond it. Where one moment has
    /// more rows than that, as with dates, the line comes after it.
    fn frontier(&self, piles: &mut [Pile], axis: usize) -> i64 {
        piles.sort_unstable_by_key(|pile| pile[axis]);
        let [below, above] = [4, 20].map(|part| piles[piles.len() - 1 - self.capacity / part][axis]);
        if below < above { Leeway { axis, below, above, smaller_side: 0 }.coarsest_line() } else { above + 1 }
    }

    /// Joins a stretch of time to the one before it. Stretches of like size are joined first, as in a binary counter,
    /// so that the tree stays shallow however often this happens.
    fn append(&mut self, earlier: NodeId, later: NodeId, axis: usize) -> NodeId {
        match self.cut_across(earlier, axis) {
            Some([first, second]) if self.all.leaves_of(second).len() <= self.all.leaves_of(later).len() * 3 / 2 => {
                let joined = self.join([second, later], axis);
                self.append(first, joined, axis)
            }
            _ => self.join([earlier, later], axis),
        }
    }

    /// The children of a node, if its cut is a line across this axis.
    fn cut_across(&self, node: NodeId, wanted: usize) -> Option<[NodeId; 2]> {
        let Split { cut, children } = self.all.nodes[node as usize].split?;
        matches!(cut, Cut::Line { axis, .. } if axis == wanted).then_some(children)
    }

    /// Adds the parent of two nodes that follow each other along an axis.
    fn join(&mut self, children: [NodeId; 2], axis: usize) -> NodeId {
        let [low, high] = children.map(|child| self.all.region(child));
        let split = Split { cut: Cut::Line { axis, at: high.start[axis] }, children };
        self.all.nodes.push(TreeNode { region: Region { start: low.start, end: high.end }, split: Some(split) });
        self.all.root()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Ten points for each step of time.
    fn points(steps: std::ops::Range<u32>) -> Vec<Point> {
        steps.flat_map(|step| (0..10).map(move |row| [f64::from(step), f64::from(row * 7 + step % 7)])).collect()
    }

    fn depth(tree: &KdTree, node: NodeId) -> usize {
        tree.children(node).into_iter().flatten().map(|child| 1 + depth(tree, child)).max().unwrap_or(0)
    }

    #[test]
    fn only_the_stump_and_the_nodes_above_it_are_new() {
        let all = points(0..40);
        let old = KdTree::new(all.clone(), 50);
        let stump = old.leaf_for(all[0], 0);
        let Regrown { tree, origins } = old.regrown(&[stump], all.clone(), 5, None);
        assert!(tree.leaves().len() > old.leaves().len());
        for point in all {
            let (before, now) = (old.leaf_for(point, 0), tree.leaf_for(point, 0));
            assert!(tree.region(now).bounds().holds(point));
            assert_eq!(origins[now as usize], Some(before).filter(|leaf| *leaf != stump));
        }
        for (node, origin) in (0..).zip(origins) {
            let is_above_stump = tree.region(node).covers(&old.region(stump));
            assert_eq!(origin.is_none(), is_above_stump || old.region(stump).covers(&tree.region(node)));
        }
    }

    #[test]
    fn a_moving_frontier_keeps_the_past_and_a_shallow_tree() {
        let (mut tree, mut latest) = (KdTree::new([], 50), Vec::new());
        for round in 0..200 {
            let new = points(round * 6..round * 6 + 6);
            let future = tree.leaf_for(new[0], 0);
            assert!(new.iter().all(|point| tree.leaf_for(*point, 0) == future));
            latest.retain(|point| tree.leaf_for(*point, 0) == future);
            latest.extend(new);
            let regrown = tree.regrown(&[future], latest.clone(), 50, Some(0));
            let kept_leaves = regrown.origins[..regrown.tree.leaves().len()].iter().flatten().count();
            assert_eq!(kept_leaves, tree.leaves().len() - 1);
            tree = regrown.tree;
            assert!(latest.iter().all(|point| tree.region(tree.leaf_for(*point, 0)).bounds().holds(*point)));
        }
        assert!(depth(&tree, tree.root()) < 20, "{}", depth(&tree, tree.root()));
    }
}
