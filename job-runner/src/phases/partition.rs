//! Makes the plan, and moves each row to its partition.

use ssv_crds::BuildPhase;
use ssv_store::{
    StageKey,
    format::{Effort, append_row, compress, rows},
};

use super::ingest::Ingested;
use crate::{Error, Job, Result, Share, keys::KeyCollector, plan::Plan, staging::Staged};

pub fn partition(job: &Job, share: Share) -> Result<Plan> {
    let staging = job.staging();
    staging.once(Staged::Plan.of(0), || Ok((make_plan(job)?, Vec::new())))?;
    let plan: Plan = staging.get(Staged::Plan.of(0))?;
    job.progress.start(BuildPhase::Partition, Some(plan.moves.len() as u64));
    job.for_each_unit(&share.of(plan.moves.len()), |unit| {
        staging.once(Staged::Moved.of(unit), || Ok(((), move_rows(job, &plan, unit)?)))?;
        job.progress.advance(1);
        Ok(())
    })?;
    Ok(plan)
}

fn make_plan(job: &Job) -> Result<Plan> {
    let mut all: Ingested = job.staging().get(Staged::Survey.of(0))?;
    for unit in 1..all.units {
        let some: Ingested = job.staging().get(Staged::Survey.of(unit))?;
        if (some.units, &some.source_stamp) != (all.units, &all.source_stamp) {
            return Err(Error::input("spec.data.files", "the files changed while they were read; build again"));
        }
        all.rows.add(some.rows)?;
    }
    Plan::new(job.spec(), all.rows.survey, all.rows.chunks, all.source_stamp)
}

/// Returns the chunks that were emptied.
fn move_rows(job: &Job, plan: &Plan, unit: usize) -> Result<Vec<StageKey>> {
    let geometry = plan.blueprint.geometry();
    let chunks: Vec<StageKey> =
        plan.moves[unit].iter().map(|chunk| Staged::Chunk.key(chunk.owner, chunk.part)).collect();
    let (leaves, bytes) = (plan.tree.leaves().len(), plan.moves[unit].iter().map(|chunk| chunk.bytes).sum::<usize>());
    let mut runs: Vec<_> = (0..leaves).map(|_| Vec::with_capacity(bytes / leaves * 3 / 2)).collect();
    let mut keys = KeyCollector::new(&plan.blueprint);
    for chunk in &chunks {
        for (turn, row) in (0..).zip(rows(&job.staging().get_bytes(*chunk)?)) {
            let leaf = plan.tree.leaf_for(geometry.place(row.position()), turn);
            append_row(&mut runs[leaf as usize], row);
            keys.see(row);
        }
    }
    let effort = Effort::Quick.if_worthwhile(runs.iter().max_by_key(|run| run.len()).map_or(&[], Vec::as_slice));
    let contents = runs.into_iter().zip(keys.by_partition(leaves));
    let frames = contents.map(|(rows, keys)| Ok([compress(&rows, effort)?, compress(&keys, Effort::Least)?]));
    plan.shuffle(job.staging()).send(unit, frames)?;
    Ok(chunks)
}
