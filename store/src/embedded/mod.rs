//! A store in one SQLite file.
//!
//! - `catalog` is the table of builds, and `blocks` a table of blocks with the R*Tree over their boxes and layers.
//! - `connections` opens the file. `read_only` reads one that this process may not write, and `shrink` gives room back.
//! - `write_back` hurries the first build onto the disk.
//! - Beside the file lie the folders of `staging` and of `holds`, and the file that a running build locks. `sweeper`
//!   deletes the staged files that are used up.

mod blocks;
mod catalog;
mod connections;
mod holds;
mod read_only;
mod shrink;
mod staging;
mod sweeper;
mod write_back;

use std::{
    collections::{BTreeMap, HashMap},
    fs::{File, TryLockError},
    path::{Path, PathBuf},
    sync::Mutex,
};

use connections::{Connections, beside};
use holds::Holds;
use rusqlite::Connection;
use ssv_layout::Rect;
use staging::StagingFolder;

use crate::{
    BuildId, BuildLock, BuildRecord, Error, Hold, Result, StageKey, Store,
    catalog::CatalogEntry,
    format::{BlockId, BlockInfo, BuildManifest, Layer, NewSegment, SegmentId, SegmentRole},
    locked,
};

/// Without the write-ahead log, each write waits for the disk. Below this size that costs more than writing twice.
const SMALL_SEGMENT_BYTES: usize = 1 << 20;

pub struct EmbeddedStore {
    connections: Connections,
    staging: StagingFolder,
    holds: Holds,
    lock_path: PathBuf,
    /// The table of blocks of each build that has been read, which saves a query for every search.
    block_tables: Mutex<HashMap<BuildId, BuildId>>,
}

impl EmbeddedStore {
    pub fn open(path: &Path) -> Result<Self> {
        let connections = Connections::open(path)?;
        let path = connections.path();
        Ok(Self {
            staging: StagingFolder::new(beside(path, "-staging")),
            holds: Holds { folder: beside(path, "-readers") },
            lock_path: beside(path, "-lock"),
            block_tables: Mutex::default(),
            connections,
        })
    }

    fn read_table<T>(&self, build: &BuildId, work: impl Fn(&Connection, &BuildId) -> Result<T>) -> Result<T> {
        self.connections.read(|connection| {
            let known = locked(&self.block_tables).get(build).cloned();
            let table = match known {
                Some(table) => table,
                None => {
                    let table = catalog::existing(connection, build)?.block_table;
                    locked(&self.block_tables).insert(build.clone(), table.clone());
                    table
                }
            };
            work(connection, &table)
        })
    }
}

impl Store for EmbeddedStore {
    fn try_lock(&self, _plot: &str) -> Result<Option<BuildLock>> {
        // A process that cannot write disturbs no build.
        if !self.connections.is_writable() {
            return Ok(Some(Box::new(())));
        }
        let file = File::create(&self.lock_path).map_err(Error::file(&self.lock_path))?;
        match file.try_lock() {
            Ok(()) => Ok(Some(Box::new(file))),
            Err(TryLockError::WouldBlock) => Ok(None),
            Err(TryLockError::Error(cause)) => Err(Error::file(&self.lock_path)(cause)),
        }
    }

    fn is_writable(&self) -> Result<bool> {
        Ok(self.connections.is_writable())
    }

    fn builds(&self, plot: &str) -> Result<Vec<BuildRecord>> {
        self.connections.read(|connection| catalog::builds(connection, plot))
    }

    fn create_build(&self, plot: &str, build: &BuildId) -> Result<()> {
        self.connections.write(|transaction| {
            match catalog::entry(transaction, build)? {
                Some(entry) if entry.must_start_again() => {
                    self.staging.remove_all(build)?;
                    catalog::remove(transaction, build)?;
                }
                Some(_) => return Ok(()),
                None => {}
            }
            blocks::create_table(transaction, build)?;
            catalog::add(transaction, plot, &CatalogEntry::alone(build))?;
            self.staging.create(build)
        })
    }

    fn begin_sharing(&self, plot: &str, build: &BuildId, base: &BuildId) -> Result<SegmentId> {
        self.connections.write(|transaction| {
            if let Some(entry) = catalog::entry(transaction, build)? {
                return Ok(entry.first_segment);
            }
            let base = catalog::existing(transaction, base)?;
            let entry = CatalogEntry::sharing(build, &base, &catalog::users(transaction, &base.block_table)?)?;
            catalog::add(transaction, plot, &entry)?;
            self.staging.create(build)?;
            Ok(entry.first_segment)
        })
    }

    fn stage(&self, build: &BuildId, entries: &[(StageKey, Vec<u8>)]) -> Result<()> {
        entries.iter().try_for_each(|(key, bytes)| self.staging.write(build, *key, bytes))
    }

    fn staged(&self, build: &BuildId, key: StageKey) -> Result<Option<Vec<u8>>> {
        self.staging.read(build, key)
    }

    fn staged_parts(&self, build: &BuildId, kind: i16, owner: u32) -> Result<Vec<(i64, Vec<u8>)>> {
        self.staging.read_parts(build, kind, owner)
    }

    fn read_staged_ahead(&self, build: &BuildId, keys: &[StageKey]) {
        keys.iter().for_each(|key| self.staging.read_ahead(build, *key));
    }

    fn unstage(&self, build: &BuildId, keys: &[StageKey]) -> Result<()> {
        keys.iter().try_for_each(|key| self.staging.remove(build, *key))
    }

    fn drop_staging(&self, build: &BuildId) -> Result<()> {
        self.staging.remove_all(build)
    }

    fn put_segment(&self, build: &BuildId, segment: &NewSegment) -> Result<()> {
        // The next seam waits for this one, so it should not wait for the disk.
        if segment.role == SegmentRole::Seam || segment.bytes() < SMALL_SEGMENT_BYTES {
            self.connections.start_log()?;
        }
        self.connections.write_much(|transaction| {
            let entry = catalog::existing(transaction, build)?;
            entry.check_own(segment.id)?;
            blocks::put(transaction, &entry.block_table, segment)
        })
    }

    fn block_counts(&self, build: &BuildId) -> Result<BTreeMap<SegmentId, u64>> {
        self.read_table(build, blocks::counts)
    }

    /// The tree grows as blocks are written.
    fn create_index(&self, _build: &BuildId) -> Result<()> {
        Ok(())
    }

    fn publish_build(&self, manifest: &BuildManifest) -> Result<()> {
        self.connections.start_log()?;
        self.connections.write(|transaction| {
            catalog::publish(transaction, manifest)?;
            self.holds.create(&manifest.build)
        })?;
        self.connections.flush()
    }

    fn hold(&self, build: &BuildId) -> Result<Hold> {
        // A build is served even where it cannot be held. In a read-only folder that is to be expected.
        let hold = self.holds.take(build);
        if let (Err(error), true) = (&hold, self.connections.is_writable()) {
            tracing::warn!("a rebuild may cut off downloads, because build {build} cannot be held: {error}");
        }
        Ok(Box::new(hold.ok()))
    }

    fn build_manifest(&self, build: &BuildId) -> Result<BuildManifest> {
        // A new build may have the id of one that is gone.
        locked(&self.block_tables).remove(build);
        self.connections.read(|connection| catalog::manifest(connection, build))
    }

    fn search(&self, build: &BuildId, _segments: &[SegmentId], layer: Layer, window: Rect) -> Result<Vec<BlockInfo>> {
        self.read_table(build, |connection, table| blocks::search(connection, table, layer, window))
    }

    fn read_blocks(&self, build: &BuildId, ids: &[BlockId]) -> Result<Vec<Vec<u8>>> {
        self.read_table(build, |connection, table| blocks::read(connection, table, ids))
    }

    fn drop_build(&self, build: &BuildId) -> Result<()> {
        locked(&self.block_tables).remove(build);
        self.connections.write(|transaction| {
            self.staging.remove_all(build)?;
            catalog::remove(transaction, build)
        })
    }

    fn drop_unless_held(&self, build: &BuildId) -> Result<()> {
        match self.holds.exclude_readers(build)? {
            Some(_exclusion) => self.drop_build(build),
            None => Ok(()),
        }
    }

    fn shrink(&self) -> Result<()> {
        // Within a write, no build can be published between reading the catalog and the folder.
        self.connections.write(|transaction| self.holds.remove_all_but(&catalog::all_builds(transaction)?))?;
        shrink::give_room_back(&self.connections)
    }
}
