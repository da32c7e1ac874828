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
    ledger::stored_rows,
    node::{NodeLayout, NodeReport},
    partition::{Partitioning, Task},
    staging::Staged,
};

pub fn run(job: &Job, share: Share) -> Result<Partitioning> {
    let staging = job.staging();
    let partitioning = Partitioning::staged(staging)?;
    // This fails unless every unit of the partition phase has left its receipt.
    (0..partitioning.units.len()).try_for_each(|unit| staging.get::<()>(Staged::Moved.of(unit)))?;
    let (shuffle, leaves) = (partitioning.shuffle(staging), partitioning.open_leaves());
    job.progress.start(BuildPhase::Cluster, Some(shuffle.partitions as u64));
    job.for_each_unit(&share.of(shuffle.batches()), |batch| {
        for partition in shuffle.open_batch(batch)? {
            let leaf = leaves[partition];
            staging.once(Staged::NodeReport.of(leaf as usize), || lay_out(job, &partitioning, partition, leaf))?;
            job.progress.advance(1);
        }
        Ok(())
    })?;
    Ok(partitioning)
}

/// `partition` is the number that the shuffle has for the leaf.
fn lay_out(
    job: &Job,
    partitioning: &Partitioning,
    partition: usize,
    leaf: NodeId,
) -> Result<(NodeReport, Vec<StageKey>)> {
    let (mut run, mut keys) = (Vec::new(), Vec::new());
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
    let table = in_spatial_order(RowTable::from_run(run), partitioning);
    if let (Some(column), Some(_)) = (blueprint.key, &job.spec().data.updates) {
        let ranking = Ranking::of(blueprint);
        keys = (0..table.len()).filter_map(|row| KeyEntry::of_row(table.get(row), column, ranking)).collect();
    }
    KeyEntry::arrange(&mut keys);
    Ok((NodeLayout::new(job, partitioning, leaf, &table)?.partition(&keys)?, inputs))
}

/// After this one scattered read, every later step finds neighbouring rows side by side in memory.
fn in_spatial_order(table: RowTable, partitioning: &Partitioning) -> RowTable {
    let positions: Vec<_> = (0..table.len()).into_par_iter().map(|row| table.get(row).position()).collect();
    table.reordered(&spatial_order(&partitioning.geometry(), &positions))
}
