//! What a build of a plot with updates keeps, so that an update can go on from it. No reader looks at any of it.
//!
//! - `record` is what each node adds to its report, with the `roster` of a leaf's keys.
//! - `window` knows the rows of a query that the next update will get again.
//! - `registers` list the keys of the rows that were skipped.

mod record;
mod registers;
mod roster;
mod window;

pub use record::{LeafRecord, NodeRecord, stored_rows};
pub use registers::{Registers, SkippedKey};
pub use roster::{KeyId, Roster};
use serde::{Deserialize, Serialize, de::DeserializeOwned};
use ssv_layout::{KdTree, PositionSample};
use ssv_sources::Bookmark;
use ssv_store::{
    BuildId, Store,
    format::{
        BlockId, BlockKind, BuildManifest, Effort, NewSegment, SegmentId, SegmentRole, StoredLedger, compress,
        decompress,
    },
};
pub use window::{Recall, RowHash, Window};

use crate::{
    Error, Job, Result,
    ingest::{GroupCounts, KeyType},
    node::NodeReport,
    partition::Tasks,
    staging::Staged,
};

/// Raise it whenever a type that is stored in the ledger changes. Older builds are then built again in full, once.
const VERSION: u32 = 1;

#[derive(Serialize, Deserialize)]
pub struct Ledger {
    pub tree: KdTree,
    /// One for each node of the tree.
    pub nodes: Vec<NodeReport>,
    pub carried: Carried,
}

/// What is known before the layout, and is carried past it in staging.
#[derive(Serialize, Deserialize)]
pub struct Carried {
    pub bookmark: Bookmark,
    pub window: Window,
    pub key_type: KeyType,
    pub distinct: PositionSample,
    /// As they were before any commonest values were chosen.
    pub groups: GroupCounts,
    pub registers: Registers,
}

impl Ledger {
    /// None where the build has no ledger that this ssv can read.
    pub fn of(store: &dyn Store, manifest: &BuildManifest) -> Result<Option<Self>> {
        let Some(stored) = manifest.ledger.filter(|stored| stored.version == VERSION) else { return Ok(None) };
        match read_block(store, &manifest.build, stored.block) {
            Err(Error::Store(ssv_store::Error::Damaged(_))) => Ok(None),
            ledger => ledger.map(Some),
        }
    }

    /// Writes the ledger of a build whose nodes are all laid out, and adds it to the manifest.
    pub fn write(
        job: &Job,
        tasks: &Tasks,
        tree: KdTree,
        nodes: Vec<NodeReport>,
        manifest: &mut BuildManifest,
    ) -> Result<()> {
        let mut carried: Carried = job.staging().get(Staged::Carried.of(0))?;
        let mut writer = LedgerWriter { store: job.store, build: &tasks.target, next_segment: tasks.next_segment };
        carried.registers.write_staged(job.staging(), &mut writer)?;
        manifest.segments.extend(carried.registers.stored.iter().map(|register| register.segment.clone()));
        let (segment, block) = writer.write(&Self { tree, nodes, carried })?;
        manifest.segments.push(segment.describe());
        manifest.ledger = Some(StoredLedger { block, version: VERSION, lineage: tasks.lineage });
        Ok(())
    }
}

/// The bookmark of the plot's published build. A full build can do without it, so any failure gives None.
pub fn published_bookmark(job: &Job) -> Option<Bookmark> {
    job.spec().data.updates.as_ref()?;
    let manifest = job.store.build_manifest(&job.store.published(&job.plot.store_key()).ok()??).ok()?;
    Some(Ledger::of(job.store, &manifest).ok()??.carried.bookmark)
}

/// Writes segments of one block each.
pub struct LedgerWriter<'a> {
    store: &'a dyn Store,
    build: &'a BuildId,
    next_segment: SegmentId,
}

impl LedgerWriter<'_> {
    fn write(&mut self, value: &impl Serialize) -> Result<(NewSegment, BlockId)> {
        let mut segment = NewSegment { id: self.next_segment, role: SegmentRole::Ledger, blocks: Vec::new() };
        let block = add_block(&mut segment, value)?;
        self.store.put_segment(self.build, &segment)?;
        self.next_segment += 1;
        Ok((segment, block))
    }
}

pub fn add_block(segment: &mut NewSegment, value: &impl Serialize) -> Result<BlockId> {
    let bytes = postcard::to_stdvec(value).map_err(|error| Error::Inconsistent(format!("the ledger: {error}")))?;
    Ok(segment.add_placeless(BlockKind::Ledger, compress(&bytes, Effort::Compact.if_worthwhile(&bytes))?))
}

pub fn read_block<T: DeserializeOwned>(store: &dyn Store, build: &BuildId, block: BlockId) -> Result<T> {
    let frame = store.read_blocks(build, &[block])?.pop().unwrap_or_default();
    match postcard::take_from_bytes(&decompress(&frame)?) {
        Ok((value, [])) => Ok(value),
        _ => Err(ssv_store::Error::Damaged(format!("cannot read block {} of the ledger", block.0)).into()),
    }
}
