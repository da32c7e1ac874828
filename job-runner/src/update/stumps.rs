//! Chooses the *stumps*: the nodes of the base's tree whose part of the plane is cut up anew.

use ssv_layout::{KdTree, NodeId};

/// A leaf is split once it weighs this many times what a partition should, so that not every new row splits one.
const OVERGROWN: f64 = 1.25;

/// Leaves are joined once they weigh this share of a partition together.
const WITHERED: f64 = 0.5;

/// A node after the update.
#[derive(Clone, Copy, Default)]
pub struct Load {
    pub weight: u64,
    pub gains_rows: bool,
    /// Whether its stored rows have been put back into staging.
    pub is_dissolved: bool,
}

/// `leaves` has one for each leaf of the tree.
pub fn choose(tree: &KdTree, leaves: &[Load], partition_weight: u64) -> Vec<NodeId> {
    let mut loads = leaves.to_vec();
    for children in (tree.leaves().end..=tree.root()).filter_map(|node| tree.children(node)) {
        let [low, high] = children.map(|child| loads[child as usize]);
        loads.push(Load {
            weight: low.weight + high.weight,
            gains_rows: low.gains_rows || high.gains_rows,
            is_dissolved: low.is_dissolved || high.is_dissolved,
        });
    }
    let (mut stumps, mut waiting) = (Vec::new(), vec![tree.root()]);
    while let Some(node) = waiting.pop() {
        let Load { weight, gains_rows, is_dissolved } = loads[node as usize];
        let fill = weight as f64 / partition_weight as f64;
        match tree.children(node) {
            _ if !gains_rows && !is_dissolved => {}
            // The rows of a pile are dealt out by chance, so its leaves only make sense together.
            Some(_) if fill <= WITHERED || tree.deals_a_pile(node) => stumps.push(node),
            Some(children) => waiting.extend(children),
            None if is_dissolved || fill > OVERGROWN => stumps.push(node),
            None => {}
        }
    }
    stumps
}
