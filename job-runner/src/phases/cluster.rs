//! Lays out each partition, all levels, as far as it can be without its neighbours.

use rayon::prelude::*;
use ssv_crds::BuildPhase;
use ssv_layout::{Cluster, NodeId, spatial_order};
use ssv_store::{
    StageKey,
    format::{RowTable, decompress_onto},
};

use crate::{
    Job, Result, Share, keys,
    node::{Node, NodeReport},
    plan::Plan,
    staging::Staged,
};

pub fn cluster(job: &Job, share: Share) -> Result<Plan> {
    let staging = job.staging();
    let plan: Plan = staging.get(Staged::Plan.of(0))?;
    (0..plan.moves.len()).try_for_each(|unit| staging.get::<()>(Staged::Moved.of(unit)))?;
    let leaves = plan.tree.leaves().len();
    job.progress.start(BuildPhase::Cluster, Some(leaves as u64));
    job.for_each_unit(&share.of(leaves), |leaf| {
        staging.once(Staged::NodeReport.of(leaf), || lay_out(job, &plan, leaf))?;
        job.progress.advance(1);
        Ok(())
    })?;
    Ok(plan)
}

fn lay_out(job: &Job, plan: &Plan, leaf: usize) -> Result<(NodeReport, Vec<StageKey>)> {
    let (table, row_pieces) = read_rows(job, leaf)?;
    let (keys, key_pieces) = keys::read(job, leaf)?;
    let table = in_spatial_order(table, plan);
    let node = Node::new(plan, leaf as NodeId, &table);
    let rows = (0..table.len()).into_par_iter().map(|row| Cluster::of_row(&node.geometry, &node.points, row));
    let mut backlog = vec![Vec::new(); node.geometry.deepest().into()];
    backlog.push(rows.collect());
    Ok((node.lay_out(job, backlog, &keys)?, [row_pieces, key_pieces].concat()))
}

fn read_rows(job: &Job, leaf: usize) -> Result<(RowTable, Vec<StageKey>)> {
    let frames = job.store.staged_parts(&job.build, Staged::Piece as i16, leaf as u32)?;
    let (mut run, mut pieces) = (Vec::with_capacity(frames.iter().map(|(_, frame)| frame.len()).sum()), Vec::new());
    for (part, frame) in frames {
        decompress_onto(&frame, &mut run)?;
        pieces.push(Staged::Piece.key(leaf, part));
    }
    Ok((RowTable::from_run(run), pieces))
}

/// After this one scattered read, every later step finds neighbouring rows side by side in memory.
fn in_spatial_order(table: RowTable, plan: &Plan) -> RowTable {
    let positions: Vec<_> = (0..table.len()).into_par_iter().map(|row| table.get(row).position()).collect();
    table.reordered(&spatial_order(&plan.blueprint.geometry(), &positions))
}
