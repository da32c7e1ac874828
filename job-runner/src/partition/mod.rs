//! The second phase. It divides the plane into partitions, and moves each row to its own.
//!
//! - `arrivals` are the rows to place. For a plot with updates and a key, `winners` leaves one of each key.
//! - `partitioning` decides the blueprint and the KD-tree, with the axes from `extent` or `room`, and the opening view
//!   from `bulk`. `tasks` says what becomes of each node.
//! - `shuffle` carries rows to their partitions, in `batches`, and with them the entries that `keys` collects for the
//!   index of keys.

mod arrivals;
mod batches;
mod bulk;
mod extent;
mod keys;
mod partitioning;
mod room;
mod shuffle;
mod tasks;
mod winners;

pub use arrivals::{Arrivals, Handover, count_groups};
pub use batches::Batches;
use keys::KeyCollector;
pub use partitioning::Partitioning;
use shuffle::OwnedParcel;
use ssv_crds::BuildPhase;
use ssv_layout::Signposts;
use ssv_sources::Inventory;
use ssv_store::{
    StageKey,
    format::{Effort, append_row, compress, rows},
};
pub use tasks::{Task, Tasks};
pub use winners::{RetiredKey, RetiredKeys};

use crate::{
    Error, Job, Result, Share,
    ingest::{Chunk, Ingested},
    staging::Staged,
    stopwatch::{Bytes, Stopwatch},
};

/// An update has staged its partitioning beforehand.
pub fn run(job: &Job, share: Share) -> Result<Partitioning> {
    let staging = job.staging();
    staging.once(Staged::Partitioning.of(0), || Ok((divide(job, share)?, Vec::new())))?;
    let partitioning = Partitioning::staged(staging)?;
    job.progress.start(BuildPhase::Partition, Some(partitioning.units.len() as u64));
    let signposts = partitioning.tree.signposts(partitioning.geometry().size());
    // The chunks that were written last are the likeliest to be still in memory.
    let last_first = Vec::from_iter(share.of(partitioning.units.len()).into_iter().rev());
    let read_ahead = |unit: usize| staging.read_ahead(partitioning.units[unit].iter().map(Chunk::key));
    job.for_each_unit_reading_ahead(&last_first, read_ahead, |unit| {
        staging.once(Staged::Moved.of(unit), || Ok(((), move_rows(job, &partitioning, &signposts, unit)?)))?;
        job.progress.advance(1);
        Ok(())
    })?;
    Ok(partitioning)
}

fn divide(job: &Job, share: Share) -> Result<Partitioning> {
    let stopwatch = Stopwatch::start("divide", 0);
    let arrivals = Arrivals::new(job, share, Ingested::all(job)?, false)?;
    arrivals.rows.statistics.check_members()?;
    let inventory: Inventory = job.staging().get(Staged::Inventory.of(0))?;
    let partitioning = Partitioning { source_stamp: inventory.stamp, ..arrivals.divide(job, None)? };
    stopwatch.stop(Bytes::default());
    Ok(partitioning)
}

/// Returns the chunks that were emptied.
fn move_rows(job: &Job, partitioning: &Partitioning, signposts: &Signposts, unit: usize) -> Result<Vec<StageKey>> {
    let stopwatch = Stopwatch::start("partition", unit);
    let (geometry, Partitioning { tree, tasks, .. }) = (partitioning.geometry(), partitioning);
    let (chunks, open_leaves) = (&partitioning.units[unit], partitioning.open_leaves().len());
    let bytes: usize = chunks.iter().map(|chunk| chunk.bytes).sum();
    let chunks: Vec<StageKey> = chunks.iter().map(Chunk::key).collect();
    let run_for = |leaf| tasks.lays_out(leaf).then(|| Vec::with_capacity(bytes / open_leaves * 3 / 2));
    let mut runs: Vec<Option<Vec<u8>>> = tree.leaves().map(run_for).collect();
    let mut keys = KeyCollector::new(job.spec(), &partitioning.blueprint);
    for chunk in &chunks {
        for (turn, row) in (0..).zip(rows(&job.staging().get_bytes(*chunk)?)) {
            let leaf = signposts.leaf_for(geometry.place(row.position()), turn);
            let is_kept = || Error::Inconsistent(format!("a row belongs to leaf {leaf}, which is not laid out"));
            append_row(runs[leaf as usize].as_mut().ok_or_else(is_kept)?, row);
            keys.see(row);
        }
    }
    let runs = Vec::from_iter(runs.into_iter().flatten());
    let longest_run = runs.iter().max_by_key(|run| run.len()).map_or(&[][..], Vec::as_slice);
    let effort = Effort::Quick.if_worthwhile(longest_run);
    let parcel = |(rows, keys): (Vec<u8>, Vec<u8>)| {
        Ok(OwnedParcel { rows: compress(&rows, effort)?, keys: compress(&keys, Effort::Least)? })
    };
    let parcels = runs.into_iter().zip(keys.by_partition(open_leaves)).map(parcel);
    partitioning.shuffle(job.staging()).send(unit, parcels)?;
    stopwatch.stop(Bytes { read: bytes, written: bytes });
    Ok(chunks)
}
