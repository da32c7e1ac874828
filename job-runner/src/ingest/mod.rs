//! The first phase. It reads the source, keeps the columns that are needed, and gathers statistics of the rows.
//!
//! A source is cut into units, such as files, and a unit into strands, which threads read side by side.
//!
//! - `strand` reads one strand. `shared_query` spreads the strands of a query over several processes.
//! - `trial` reads large text files before their columns' types are certain.
//! - `intake` stages rows in `chunks`. For a plot with updates, `changes` comes before it, and checks the `key_type`.
//! - `collector` looks at each row, and adds it to the `statistics`, which also show `outliers`.
//! - `grouping` counts the rows of each group, and `weight` says how much of a partition a row takes.
//! - `longitudes` brings a row into a map's extent if it lies a whole turn away.

mod changes;
mod chunks;
mod collector;
mod grouping;
mod intake;
mod key_type;
mod longitudes;
mod outliers;
mod shared_query;
mod statistics;
mod strand;
mod trial;
mod weight;

use std::sync::Mutex;

pub use changes::StagedChange;
pub use chunks::Chunk;
pub use collector::{SkipReason, samples_per_partition};
pub use grouping::GroupCounts;
pub use intake::{Intake, StagedRows};
pub use key_type::KeyType;
use serde::{Deserialize, Serialize};
use ssv_crds::BuildPhase;
use ssv_sources::{Bookmark, Inventory, Invitation, Opened, Opening, Survey};
pub use statistics::{ColumnStatistics, Statistics, column_of, key_column_of};
use strand::StrandReader;
pub use weight::Weights;

use crate::{
    Job, Result, Share,
    ledger::{self, Recall},
    staging::Staged,
    stopwatch::{Bytes, Stopwatch},
};

/// A query that processes share is cut finer, so that one which starts late still finds work.
const STRANDS_PER_SHARED_THREAD: usize = 4;

/// The receipt of one unit, or those of all units together.
#[derive(Serialize, Deserialize)]
pub struct Ingested {
    units: usize,
    pub rows: StagedRows,
    /// For a plot with updates. Only the first unit has it.
    pub bookmark: Option<Bookmark>,
}

impl Ingested {
    pub fn all(job: &Job) -> Result<Self> {
        let mut all: Self = job.staging().get(Staged::Ingested.of(0))?;
        for unit in 1..all.units {
            all.rows.add(job.staging().get::<Self>(Staged::Ingested.of(unit))?.rows)?;
        }
        Ok(all)
    }
}

pub fn run(job: &Job, share: Share) -> Result<()> {
    let strands = match (is_shared_query(job, share), share.index) {
        (false, _) => job.units_at_once,
        (true, 0) => job.units_at_once * share.count * STRANDS_PER_SHARED_THREAD,
        (true, _) => 1,
    };
    let earlier = ledger::published_bookmark(job);
    // The files are listed before they are read, so that one which changes meanwhile counts as changed next time.
    let survey = Survey::take(job.spec(), job.source, earlier.as_ref())?;
    job.store.begin(&job.plot.store_key(), &job.build)?;
    // Of the lists that the processes make, the first counts.
    job.staging().put(Staged::Inventory.of(0), &survey.inventory)?;
    let agreed: Inventory = job.staging().get(Staged::Inventory.of(0))?;
    match survey.open_or_try(&agreed, strands)? {
        Opening::Done(opened) => read(job, share, &opened, None),
        Opening::OnTrial(trial) => trial::run(job, *trial, share),
    }
}

/// Reads this process's share of a source.
pub fn read(job: &Job, share: Share, Opened { source, bookmark }: &Opened, recall: Option<&Recall>) -> Result<()> {
    let reader = StrandReader { job, source: &**source, recall, sampled: &Mutex::default() };
    let is_shared = is_shared_query(job, share);
    source.notes().iter().for_each(|note| job.progress.note(note));
    job.progress.start(BuildPhase::Ingest, source.expected_rows());
    if is_shared && share.index > 0 {
        return shared_query::help(reader);
    }
    // Files that hold no rows may have no unit, but the later phases need a receipt.
    let units = source.units().max(1);
    let read_ahead = |unit| source.read_ahead(unit);
    job.for_each_unit_reading_ahead(&share.of(units), read_ahead, |unit| {
        job.staging().once(Staged::Ingested.of(unit), || {
            let rows = match source.invitation() {
                Some(invitation) if is_shared => shared_query::lead(reader, &invitation)?,
                _ if source.units() == 0 => reader.read_nothing()?,
                _ => read_alone(reader, unit, is_shared)?,
            };
            let bookmark = if unit == 0 { bookmark.clone() } else { None };
            Ok((Ingested { units, rows, bookmark }, Vec::new()))
        })
    })
}

fn is_shared_query(job: &Job, share: Share) -> bool {
    share.count > 1 && job.spec().data.query.is_some()
}

fn read_alone(reader: StrandReader, unit: usize, has_helpers: bool) -> Result<StagedRows> {
    if has_helpers {
        // The other processes wait for an invitation. An empty one tells them that there is nothing to read.
        reader.job.staging().put(Staged::Invitation.of(0), &Invitation::default())?;
    }
    let (mut all, strands) = (StagedRows::default(), Share::ALL.of(reader.source.strands()));
    let read = |strand| {
        let stopwatch = Stopwatch::start("ingest", unit);
        let rows = reader.read(unit, strand)?;
        stopwatch.stop(Bytes { read: 0, written: rows.chunks.iter().map(|chunk| chunk.bytes).sum() });
        Ok(rows)
    };
    reader.job.gather_units(&strands, read, |part| all.add(part))?;
    Ok(all)
}
