//! Brings a plot up to date from what is new. The published build that it goes on from is its *base*.
//!
//! It runs the five phases in one process, but only on the leaves that gain or lose rows and on the nodes above them.
//! The new build lists the base's segments of all other nodes.
//!
//! - `plan` decides what becomes of each node. It takes the place of the partitioning of a full build.
//! - `retiring` finds the leaves that hold the old rows of changed keys, and `stumps` those that must be cut anew.
//! - `dissolving` puts the rows of such leaves back into staging. `census` gives the statistics of all rows.

mod census;
mod dissolving;
mod plan;
mod retiring;
mod stumps;

use std::time::Instant;

use ssv_crds::{BuildPhase, Changes};
use ssv_layout::NodeId;
use ssv_sources::{Opened, Resumed};
use ssv_store::format::{BuildManifest, SegmentId};

use crate::{
    Job, Result, Share, cluster, index,
    ingest::{self, Ingested},
    ledger::{LeafRecord, Ledger, Recall},
    local::{PhaseTimes, clean_up},
    merge, partition,
    staging::Staged,
};

pub enum Updated {
    NothingNew,
    Published {
        changes: Changes,
        times: PhaseTimes,
    },
    /// Nothing was done, because the whole source must be read, for this reason.
    NeedsBuild(String),
}

pub struct Base<'a> {
    manifest: &'a BuildManifest,
    ledger: Ledger,
    /// The least id that the update may give to a segment in the base's table.
    first_segment: SegmentId,
}

impl Base<'_> {
    fn leaf(&self, leaf: NodeId) -> Result<&LeafRecord> {
        Ok(&self.ledger.nodes[leaf as usize].record()?.leaf)
    }
}

/// The caller has the build lock, and `published` is a build of the job's spec.
pub fn run(job: &Job, published: &BuildManifest) -> Result<Updated> {
    let start = Instant::now();
    let Some(ledger) = Ledger::of(job.store, published)? else {
        return Ok(Updated::NeedsBuild("this ssv cannot read what the stored build has kept for updates".into()));
    };
    match ledger.carried.bookmark.resume(job.spec(), job.source)? {
        Resumed::NothingNew => Ok(Updated::NothingNew),
        Resumed::MustReadAll(reason) => Ok(Updated::NeedsBuild(reason)),
        Resumed::More { opened, new_files } => {
            let base = Base { manifest: published, ledger, first_segment: begin(job, published)? };
            let updated = read_and_publish(job, base, opened, new_files, start);
            let freed = match updated {
                Ok(Updated::Published { .. }) => job.free_replaced_builds(),
                _ => clean_up(job.store, &job.plot.store_key()),
            };
            if let Err(error) = freed {
                tracing::warn!("the next update must free what this one has left: {error}");
            }
            updated
        }
    }
}

/// Returns the first id for the update's own segments.
fn begin(job: &Job, base: &BuildManifest) -> Result<SegmentId> {
    let (store, plot) = (job.store, job.plot.store_key());
    clean_up(store, &plot)?;
    let first_segment = match store.begin_sharing(&plot, &job.build, &base.build) {
        // An update was killed before it could mark its build as one to clean up.
        Err(ssv_store::Error::Settings(_)) => {
            let mut unfinished = store.builds(&plot)?.into_iter().filter(|build| !build.published);
            unfinished.try_for_each(|build| store.drop_build(&build.id))?;
            store.begin_sharing(&plot, &job.build, &base.build)?
        }
        begun => begun?,
    };
    job.staging().put(Staged::UnderLock.of(0), &())?;
    Ok(first_segment)
}

fn read_and_publish(job: &Job, mut base: Base, opened: Opened, new_files: usize, start: Instant) -> Result<Updated> {
    let (mut times, mut lap) = (PhaseTimes::new(), start);
    let mut end_phase = |phase| times.push((phase, std::mem::replace(&mut lap, Instant::now()).elapsed()));

    let recall = Recall::of(std::mem::take(&mut base.ledger.carried.window));
    ingest::read(job, Share::ALL, &opened, Some(&recall))?;
    if let Some(reason) = recall.doubt() {
        return Ok(Updated::NeedsBuild(reason));
    }
    // This ends the transaction of a query.
    drop((opened, recall));
    let ingested = Ingested::all(job)?;
    let rows_read = ingested.rows.log.fresh;
    if rows_read == 0 {
        return Ok(Updated::NothingNew);
    }
    end_phase(BuildPhase::Ingest);

    let (partitioning, changes) = plan::make(job, &base, ingested)?;
    job.staging().put(Staged::Partitioning.of(0), &partitioning)?;
    drop((partitioning, base));
    partition::run(job, Share::ALL)?;
    end_phase(BuildPhase::Partition);
    cluster::run(job, Share::ALL)?;
    end_phase(BuildPhase::Cluster);
    merge::run(job, Share::ALL)?;
    end_phase(BuildPhase::Merge);
    index::run(job)?;
    end_phase(BuildPhase::Index);
    Ok(Updated::Published { changes: Changes { rows_read, files_read: new_files as u64, ..changes }, times })
}
