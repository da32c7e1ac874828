//! The third phase. It lays out all levels of each partition, except for what depends on its neighbours.

use rayon::prelude::*;
use ssv_crds::BuildPhase;
use ssv_layout::{NodeId, spatial_order};
use ssv_store::{
    StageKey,
    format::{KeyEntry, Ranking, RowTable, append_row, decompress, decompress_onto},
};

use crate::{
    Job, Result, Share,
    errands::Errands,
    ingest::Weights,
    ledger::stored_rows,
    node::{LaidOut, NodeLayout},
    partition::{Partitioning, Task},
    staging::Staged,
    stopwatch::{Bytes, Stopwatch},
};

const MOST_RESERVED_BYTES: u64 = 64 << 20;

pub fn run(job: &Job, share: Share) -> Result<Partitioning> {
    let staging = job.staging();
    let partitioning = Partitioning::staged(staging)?;
    // This fails unless every unit of the partition phase has left its receipt.
    (0..partitioning.units.len()).try_for_each(|unit| staging.get::<()>(Staged::Moved.of(unit)))?;
    let (shuffle, leaves) = (partitioning.shuffle(staging), partitioning.open_leaves());
    job.progress.start(BuildPhase::Cluster, Some(leaves.len() as u64));
    std::thread::scope(|scope| {
        // A partition is stored while its thread lays out the next, so that no core waits for a disk or a network.
        let (errands, partitioning) = (Errands::new(scope, job.units_at_once), &partitioning);
        let read_ahead = |batch| shuffle.read_ahead(batch);
        job.for_each_unit_reading_ahead(&share.of(shuffle.batches.count()), read_ahead, |batch| {
            for partition in shuffle.open_batch(batch)? {
                let receipt = Staged::NodeReport.of(leaves[partition] as usize);
                if !staging.has(receipt)? {
                    let laid_out =
                        lay_out(job, partitioning, partition, leaves[partition], Stopwatch::start("leaf", batch));
                    let store = move |(leaf, inputs): (LaidOut, _)| Ok((leaf.store(job, partitioning)?, inputs));
                    errands.start(move || staging.once(receipt, || laid_out.and_then(store)))?;
                }
                job.progress.advance(1);
            }
            Ok(())
        })?;
        errands.finish()
    })?;
    Ok(partitioning)
}

/// `partition` is the number that the shuffle has for the leaf. Also returns the entries that its rows came in.
fn lay_out(
    job: &Job,
    partitioning: &Partitioning,
    partition: usize,
    leaf: NodeId,
    stopwatch: Stopwatch,
) -> Result<(LaidOut, Vec<StageKey>)> {
    // Growing it would copy the rows, and room that is never written takes no memory.
    let mut run = Vec::with_capacity(Weights::of(job.spec()).partition.min(MOST_RESERVED_BYTES) as usize);
    let mut keys = Vec::new();
    let inputs = partitioning.shuffle(job.staging()).receive(partition, |parcel| {
        keys.extend(KeyEntry::read_all(&decompress(parcel.keys)?));
        Ok(decompress_onto(parcel.rows, &mut run)?)
    })?;
    let Partitioning { tasks, blueprint, .. } = partitioning;
    if let Task::LayOut { stored: Some(stored), .. } = tasks.of(leaf) {
        stored_rows(job.store, tasks.base()?, stored, blueprint.levels - 1, |row| {
            append_row(&mut run, row);
            Ok(())
        })?;
    }
    let read = run.len();
    let table = in_spatial_order(RowTable::from_run(run), partitioning);
    if let (Some(column), Some(_)) = (blueprint.key, &job.spec().data.updates) {
        let ranking = Ranking::of(blueprint);
        keys = (0..table.len()).filter_map(|row| KeyEntry::of_row(table.get(row), column, ranking)).collect();
    }
    KeyEntry::arrange(&mut keys);
    let laid_out = NodeLayout::new(job, partitioning, leaf, &table)?.partition(&keys)?;
    stopwatch.stop(Bytes { read, written: laid_out.bytes() });
    Ok((laid_out, inputs))
}

/// After this one scattered read, every later step finds neighbouring rows side by side in memory.
fn in_spatial_order(table: RowTable, partitioning: &Partitioning) -> RowTable {
    let positions: Vec<_> = (0..table.len()).into_par_iter().map(|row| table.get(row).position()).collect();
    table.reordered(&spatial_order(&partitioning.geometry(), &positions))
}
