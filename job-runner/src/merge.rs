//! The fourth phase. It lays out the seams from the bottom of the KD-tree up. The root also gets the top levels.

use ssv_crds::BuildPhase;
use ssv_layout::{Backlog, KdTree, NodeId};
use ssv_store::{StageKey, format::RowTable};

use crate::{
    Job, Result,
    ledger::read_block,
    node::{NodeLayout, NodeReport, backlog},
    partition::{Partitioning, Task},
    staging::Staged,
};

pub fn run(job: &Job) -> Result<Partitioning> {
    let partitioning = Partitioning::staged(job.staging())?;
    let mut waves = inner_nodes_by_height(&partitioning.tree);
    waves.iter_mut().for_each(|wave| wave.retain(|node| partitioning.tasks.lays_out(*node as NodeId)));
    job.progress.start(BuildPhase::Merge, Some(waves.concat().len() as u64));
    for wave in waves {
        job.for_each_unit(&wave, |node| {
            job.staging().once(Staged::NodeReport.of(node), || lay_out(job, &partitioning, node as NodeId))?;
            job.progress.advance(1);
            Ok(())
        })?;
    }
    Ok(partitioning)
}

/// Nodes of the same height do not depend on each other, so each such wave can be laid out at once.
fn inner_nodes_by_height(tree: &KdTree) -> Vec<Vec<usize>> {
    let (mut heights, mut waves) = (Vec::new(), Vec::new());
    for node in 0..=tree.root() {
        let below = tree.children(node).into_iter().flatten().map(|child| heights[child as usize] + 1);
        let height: usize = below.max().unwrap_or(0);
        heights.push(height);
        waves.resize_with(waves.len().max(height + 1), Vec::new);
        waves[height].push(node as usize);
    }
    // The first wave is the leaves.
    waves.split_off(1)
}

fn lay_out(job: &Job, partitioning: &Partitioning, id: NodeId) -> Result<(NodeReport, Vec<StageKey>)> {
    let Partitioning { tree, tasks, .. } = partitioning;
    let (mut waiting, mut table, mut inputs) = (Backlog::new(), RowTable::default(), Vec::new());
    for child in tree.children(id).into_iter().flatten() {
        let packed = match tasks.of(child) {
            Task::Keep(report) => read_block(job.store, tasks.base()?, report.record()?.backlog)?,
            Task::LayOut { .. } => {
                inputs.push(Staged::Backlog.of(child as usize));
                job.staging().get(Staged::Backlog.of(child as usize))?
            }
        };
        backlog::unpack(&packed, &mut waiting, &mut table)?;
    }
    Ok((NodeLayout::new(job, partitioning, id, &table)?.seam(waiting)?, inputs))
}
