//! The fourth phase. It lays out the seams from the bottom of the KD-tree up. The root also gets the top levels.
//!
//! Each process gets a stretch of the lowest seams. Whoever finds both children of a node done goes on to that node, so
//! none waits for another. Each writes its receipt before it looks for its sibling's, so at least one finds both.
//!
//! In a stretch, most siblings are with one process. If the seams were dealt out in turn, the slowest process would be
//! the second at nearly every node, and would fall further behind with each.

use std::sync::atomic::{AtomicBool, Ordering};

use ssv_crds::BuildPhase;
use ssv_layout::NodeId;
use ssv_store::{StageKey, format::RowTable};

use crate::{
    Job, Result, Share,
    ledger::read_block,
    node::{NodeLayout, NodeReport, backlog},
    partition::{Partitioning, Task},
    staging::Staged,
    stopwatch::{Bytes, Stopwatch},
};

pub fn run(job: &Job, share: Share) -> Result<Partitioning> {
    let staging = job.staging();
    let partitioning = Partitioning::staged(staging)?;
    let Partitioning { tree, tasks, .. } = &partitioning;
    let is_open_seam = |node: &NodeId| tree.children(*node).is_some() && tasks.lays_out(*node);
    let open_below = |node: NodeId| tree.children(node).into_iter().flatten().filter(is_open_seam);
    let is_ready = |node: NodeId| -> Result<bool> {
        let receipts = open_below(node).map(|child| staging.has(Staged::NodeReport.of(child as usize)));
        Ok(receipts.collect::<Result<Vec<_>>>()?.into_iter().all(|is_there| is_there))
    };
    let seams = Vec::from_iter((0..=tree.root()).filter(is_open_seam));
    let lowest = Vec::from_iter(seams.iter().filter(|seam| open_below(**seam).next().is_none()));
    let parents = tree.parents();
    // Two threads may find a node ready at the same moment.
    let taken = Vec::from_iter(parents.iter().map(|_| AtomicBool::new(false)));
    let take = |node: NodeId| !taken[node as usize].swap(true, Ordering::Relaxed);

    job.progress.start(BuildPhase::Merge, Some(seams.len() as u64));
    let read_ahead = |unit: usize| {
        let children = tree.children(*lowest[unit]).into_iter().flatten();
        staging.read_ahead(children.map(|child| Staged::Backlog.of(child as usize)));
    };
    job.for_each_unit_reading_ahead(&share.stretch_of(lowest.len()), read_ahead, |unit| {
        let mut seam = *lowest[unit];
        loop {
            staging.once(Staged::NodeReport.of(seam as usize), || lay_out(job, &partitioning, seam))?;
            job.progress.advance(1);
            match parents[seam as usize] {
                Some(parent) if is_ready(parent)? && take(parent) => seam = parent,
                _ => return Ok(()),
            }
        }
    })?;
    Ok(partitioning)
}

fn lay_out(job: &Job, partitioning: &Partitioning, id: NodeId) -> Result<(NodeReport, Vec<StageKey>)> {
    let (Partitioning { tree, tasks, .. }, geometry) = (partitioning, partitioning.geometry());
    let (mut waiting, mut table, mut inputs) = (Vec::new(), RowTable::default(), Vec::new());
    let (stopwatch, mut read) = (Stopwatch::start("seam", id as usize), 0);
    for child in tree.children(id).into_iter().flatten() {
        let packed = match tasks.of(child) {
            Task::Keep(report) => read_block(job.store, tasks.base()?, report.record()?.backlog)?,
            Task::LayOut { .. } => {
                inputs.push(Staged::Backlog.of(child as usize));
                job.staging().get(Staged::Backlog.of(child as usize))?
            }
        };
        read += backlog::bytes(&packed);
        backlog::unpack(packed, &geometry, &mut waiting, &mut table)?;
    }
    let laid_out = NodeLayout::new(job, partitioning, id, &table)?.seam(waiting)?;
    drop(table);
    stopwatch.stop_after(tree.children(id), Bytes { read, written: laid_out.bytes() });
    Ok((laid_out.store(job, partitioning)?, inputs))
}
