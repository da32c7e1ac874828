//! What becomes of each node of the KD-tree. A full build lays out all of them, and an update keeps most.

use serde::{Deserialize, Serialize};
use ssv_layout::{KdTree, NodeId};
use ssv_store::{BuildId, format::SegmentId};

use crate::{Error, Result, node::NodeReport};

#[derive(Serialize, Deserialize)]
pub enum Task {
    /// The node's segment in the base is still right.
    Keep(Box<NodeReport>),
    LayOut {
        segment: SegmentId,
        /// A leaf of the base, whose stored rows join those that the partition phase brings.
        stored: Option<Box<NodeReport>>,
    },
}

#[derive(Serialize, Deserialize)]
pub struct Tasks {
    pub by_node: Vec<Task>,
    /// The build that an update goes on from.
    pub base: Option<BuildId>,
    /// The build that gets the segments. It is the one that has the staging, unless an update needs a table of its own.
    pub target: BuildId,
    /// See [`ssv_store::format::StoredLedger::lineage`].
    pub lineage: u64,
    /// The least id that no node's segment has.
    pub next_segment: SegmentId,
}

impl Tasks {
    pub fn none_yet(target: BuildId, lineage: u64, first_segment: SegmentId) -> Self {
        Self { by_node: Vec::new(), base: None, target, lineage, next_segment: first_segment }
    }

    /// Each node is laid out, into a segment with its own id.
    pub fn of_all_nodes(tree: &KdTree, target: BuildId) -> Self {
        let mut tasks = Self::none_yet(target, rand::random(), 0);
        (0..=tree.root()).for_each(|_| tasks.add_layout(None));
        tasks
    }

    /// Adds the task of the next node.
    pub fn add_layout(&mut self, stored: Option<Box<NodeReport>>) {
        self.by_node.push(Task::LayOut { segment: self.next_segment, stored });
        self.next_segment += 1;
    }

    pub fn of(&self, node: NodeId) -> &Task {
        &self.by_node[node as usize]
    }

    pub fn lays_out(&self, node: NodeId) -> bool {
        matches!(self.of(node), Task::LayOut { .. })
    }

    pub fn segment(&self, node: NodeId) -> SegmentId {
        match self.of(node) {
            Task::Keep(report) => report.segment.id,
            Task::LayOut { segment, .. } => *segment,
        }
    }

    pub fn base(&self) -> Result<&BuildId> {
        self.base.as_ref().ok_or_else(|| Error::Inconsistent("a full build has nothing stored to read".into()))
    }
}
