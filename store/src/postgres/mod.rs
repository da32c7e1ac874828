//! A store in PostgreSQL or Citus, in the schema `ssv`.
//!
//! - `catalog` is the table of builds, which lives on the coordinator, as do the locks of `holds`.
//! - `blocks` is a table of blocks, with a GiST index over their layers and boxes. `staging` is a table for each build,
//!   which `scratch` spares where one process does the whole build.
//! - On Citus, `shards` distributes both, and `routing` reads and writes them on the worker that owns them.
//!   `copies` says which segments are on two workers, and `seams` saves searching on all of them.
//! - `room` keeps writes from filling a server's volume.
//! - `connection` and `tls` connect, and `sessions` sets a connection up.

mod blocks;
mod catalog;
mod connection;
mod copies;
mod holds;
mod room;
mod routing;
mod scratch;
mod seams;
mod sessions;
mod shards;
mod staging;
mod tls;

use std::{
    collections::{BTreeMap, HashMap},
    sync::{Arc, Mutex},
    time::Duration,
};

pub use connection::{block_on, connect};
use copies::spare_of;
use deadpool_postgres::Transaction;
use futures::future::try_join;
use room::Allowances;
use routing::Router;
use scratch::Scratch;
use seams::SeamLists;
use shards::ShardTable;
use ssv_layout::Rect;

pub use crate::error::describe;
use crate::{
    BuildId, BuildLock, BuildRecord, Error, Hold, Result, StageKey, Store,
    format::{BlockId, BlockInfo, BuildManifest, Layer, NewSegment, SegmentId, SegmentRole},
    format_1, locked,
};

/// Reads are given up after this long, because a client of the fetcher is waiting for them.
const READ_TIMEOUT: Duration = Duration::from_secs(10);

pub(crate) struct PostgresStore {
    router: Router,
    room: Allowances,
    seam_lists: SeamLists,
    scratches: Mutex<HashMap<BuildId, Arc<Scratch>>>,
}

impl PostgresStore {
    pub fn open(url: &str) -> Result<Self> {
        Ok(Self {
            router: Router::new(url)?,
            room: Allowances::default(),
            seam_lists: SeamLists::default(),
            scratches: Mutex::default(),
        })
    }

    fn scratch(&self, build: &BuildId) -> Option<Arc<Scratch>> {
        locked(&self.scratches).get(build).cloned()
    }

    fn read<T>(&self, work: impl Future<Output = Result<T>>) -> Result<T> {
        let too_slow = |_| self.router.endpoint().unreachable("no answer in time".into());
        block_on(async { tokio::time::timeout(READ_TIMEOUT, work).await.map_err(too_slow)? })
    }

    fn drop_if(&self, build: &BuildId, may_go: impl AsyncFn(&Transaction<'_>) -> Result<bool>) -> Result<()> {
        block_on(async {
            let mut client = self.router.coordinator().await?;
            let transaction = catalog::exclusively(&mut client).await?;
            if !may_go(&transaction).await? {
                return Ok(transaction.commit().await?);
            }
            self.router.forget(build);
            self.router.forget_statements();
            let with_dead_rows = catalog::remove(&transaction, build).await?;
            transaction.commit().await?;
            if let Some(table) = with_dead_rows {
                blocks::vacuum(&client, &table).await;
            }
            Ok(())
        })
    }

    /// The staged parts from `first` to `last_part`, in order.
    fn staged_range(&self, build: &BuildId, first: StageKey, last_part: i64) -> Result<Vec<(i64, Vec<u8>)>> {
        let mut parts = self.scratch(build).map_or(Ok(Vec::new()), |scratch| scratch.read(first, last_part))?;
        if first.part < last_part || parts.is_empty() {
            parts.extend(self.range_in_database(build, first, last_part)?);
            parts.sort_by_key(|(part, _)| *part);
            parts.dedup_by_key(|(part, _)| *part);
        }
        Ok(parts)
    }

    fn range_in_database(&self, build: &BuildId, first: StageKey, last_part: i64) -> Result<Vec<(i64, Vec<u8>)>> {
        block_on(async {
            let location = self.router.location(build).await?;
            let get = async |client: &mut _, shard| {
                let parts = staging::get(client, build, shard, first, last_part).await?;
                let is_all_there = first.part == last_part && !parts.is_empty();
                // Format 1 logged its staging, and had no seals.
                if !is_all_there && location.entry.format > 1 {
                    staging::check_seal(client, build, shard).await?;
                }
                Ok(parts)
            };
            self.router.on_shard(&location, first.owner, get).await
        })
    }
}

impl Store for PostgresStore {
    fn try_lock(&self, plot: &str) -> Result<Option<BuildLock>> {
        block_on(async {
            self.router.check_sessions().await?;
            // The lock lasts as long as its session, so it gets a connection of its own.
            let client = self.router.endpoint().connect().await?;
            let sql = "SELECT pg_try_advisory_lock(hashtext('ssv build'), hashtext($1))";
            let locked: bool = client.query_one(sql, &[&plot]).await?.try_get(0)?;
            Ok(locked.then(|| Box::new(client) as BuildLock))
        })
    }

    fn is_writable(&self) -> Result<bool> {
        self.read(async { catalog::is_writable(&self.router.coordinator().await?).await })
    }

    fn builds(&self, plot: &str) -> Result<Vec<BuildRecord>> {
        self.read(async { catalog::builds(&self.router.coordinator().await?, plot).await })
    }

    fn create_build(&self, plot: &str, build: &BuildId) -> Result<()> {
        self.router.forget(build);
        block_on(async { catalog::create_build(&mut self.router.coordinator().await?, plot, build).await })
    }

    fn begin_sharing(&self, plot: &str, build: &BuildId, base: &BuildId) -> Result<SegmentId> {
        self.router.forget(build);
        block_on(async { catalog::begin_sharing(&mut self.router.coordinator().await?, plot, build, base).await })
    }

    fn stage_alone(&self, build: &BuildId) {
        locked(&self.scratches)
            .insert(build.clone(), Arc::new(Scratch::new(std::env::temp_dir(), scratch::SPARE_BYTES)));
    }

    fn stage(&self, build: &BuildId, entries: &[(StageKey, Vec<u8>)]) -> Result<()> {
        let scratch = self.scratch(build);
        let is_refused = |key: StageKey, data: &[u8]| !scratch.as_ref().is_some_and(|scratch| scratch.offer(key, data));
        let entries = entries.iter().map(|(key, data)| (*key, data.as_slice()));
        let entries = &Vec::from_iter(entries.filter(|(key, data)| is_refused(*key, data)));
        let put = async |client: &mut _, shard, entries: &[&(StageKey, &[u8])]| {
            self.room.spend(client, shard, entries.iter().map(|(_, data)| data.len()).sum()).await?;
            staging::put(client, build, shard, entries).await
        };
        block_on(async {
            let location = self.router.location(build).await?;
            self.router.by_shard(&location, entries, |(key, _)| key.owner, put).await.map(drop)
        })
    }

    fn staged(&self, build: &BuildId, key: StageKey) -> Result<Option<Vec<u8>>> {
        Ok(self.staged_range(build, key, key.part)?.pop().map(|(_, bytes)| bytes))
    }

    fn staged_parts(&self, build: &BuildId, kind: i16, owner: u32) -> Result<Vec<(i64, Vec<u8>)>> {
        self.staged_range(build, StageKey { kind, owner, part: i64::MIN }, i64::MAX)
    }

    fn read_staged_ahead(&self, build: &BuildId, keys: &[StageKey]) {
        if let Some(scratch) = self.scratch(build) {
            keys.iter().for_each(|key| scratch.read_ahead(*key));
        }
    }

    fn unstage(&self, build: &BuildId, keys: &[StageKey]) -> Result<()> {
        let scratch = self.scratch(build);
        let is_elsewhere = |key: &StageKey| !scratch.as_ref().is_some_and(|scratch| scratch.remove(*key));
        let keys = &Vec::from_iter(keys.iter().copied().filter(is_elsewhere));
        let delete = async |client: &mut _, shard, keys: &[_]| staging::delete(client, build, shard, keys).await;
        block_on(async {
            let location = self.router.location(build).await?;
            self.router.by_shard(&location, keys, |key| key.owner, delete).await.map(drop)
        })
    }

    fn drop_staging(&self, build: &BuildId) -> Result<()> {
        locked(&self.scratches).remove(build);
        self.router.forget_statements();
        block_on(async {
            let mut client = self.router.coordinator().await?;
            let transaction = catalog::exclusively(&mut client).await?;
            staging::drop_table(&transaction, build).await?;
            Ok(transaction.commit().await?)
        })
    }

    fn put_segment(&self, build: &BuildId, segment: &NewSegment) -> Result<()> {
        block_on(async {
            let location = self.router.location(build).await?;
            location.entry.check_own(segment.id)?;
            let put = async |client: &mut _, shard| {
                self.room.spend(client, shard, segment.bytes()).await?;
                blocks::put(client, &location.entry, shard, segment).await
            };
            self.router.on_shard(&location, segment.id, put).await?;
            if segment.role == SegmentRole::Seam || location.has_all_twice {
                // Where there is only one shard, this finds the segment written and does nothing.
                self.router.on_shard(&location, spare_of(segment.id), put).await?;
            }
            Ok(())
        })
    }

    /// The default would write one copy.
    fn put_seam_blocks(&self, build: &BuildId, node: SegmentId, blocks: &[format_1::Block]) -> Result<()> {
        self.put_segment(build, &format_1::segment_of(node, SegmentRole::Seam, blocks))
    }

    fn block_counts(&self, build: &BuildId) -> Result<BTreeMap<SegmentId, u64>> {
        block_on(async {
            let location = self.router.location(build).await?;
            blocks::counts(&self.router.coordinator().await?, &location.entry.block_table).await
        })
    }

    fn create_index(&self, build: &BuildId) -> Result<()> {
        block_on(async {
            let location = self.router.location(build).await?;
            let mut client = self.router.coordinator().await?;
            let transaction = catalog::exclusively(&mut client).await?;
            blocks::create_index(&transaction, &location.entry).await?;
            transaction.commit().await?;
            blocks::analyze(&client, &location.entry.block_table).await
        })
    }

    fn publish_build(&self, manifest: &BuildManifest) -> Result<()> {
        block_on(async { catalog::publish(&self.router.coordinator().await?, manifest).await })?;
        // The location of a published build has more in it.
        self.router.forget(&manifest.build);
        Ok(())
    }

    fn hold(&self, build: &BuildId) -> Result<Hold> {
        Ok(Box::new(self.read(holds::take(self.router.endpoint(), build))?))
    }

    fn build_manifest(&self, build: &BuildId) -> Result<BuildManifest> {
        // A new build may have the id of one that is gone.
        self.seam_lists.forget(build);
        // The location is looked up now, so that a reader can go on while the coordinator is down.
        self.read(async {
            let location = self.router.location(build).await?;
            let manifest = catalog::manifest(&self.router.coordinator().await?, build).await?;
            let seams = manifest.segments.iter().filter(|segment| segment.role == SegmentRole::Seam);
            location.seams.get_or_init(|| seams.map(|segment| segment.id).collect());
            Ok(manifest)
        })
    }

    fn search(&self, build: &BuildId, segments: &[SegmentId], layer: Layer, window: Rect) -> Result<Vec<BlockInfo>> {
        let (by_shard, mut found) = self.read(async {
            let location = self.router.location(build).await?;
            let entry = &location.entry;
            let is_listed = |segment: &SegmentId| entry.format > 1 && location.is_spread_seam(*segment);
            let (seams, others): (Vec<_>, Vec<_>) = segments.iter().copied().partition(is_listed);
            let search = async |client: &mut _, table: ShardTable<'_>, _: &[_]| {
                blocks::search(client, entry, table, layer, window).await
            };
            let in_others = self.router.by_copy(&location, &others, |segment| *segment, search);
            try_join(in_others, self.seam_lists.search(&self.router, &location, &seams, layer, window)).await
        })?;
        found.extend(by_shard.into_iter().flatten());
        found.sort_unstable_by_key(|info| info.id);
        found.dedup_by_key(|info| info.id);
        Ok(found)
    }

    fn read_blocks(&self, build: &BuildId, ids: &[BlockId]) -> Result<Vec<Vec<u8>>> {
        let by_shard = self.read(async {
            let location = self.router.location(build).await?;
            let read = async |client: &mut _, table: ShardTable<'_>, ids: &[_]| blocks::read(client, table, ids).await;
            self.router.by_copy(&location, ids, |id| id.segment(), read).await
        })?;
        let mut found: BTreeMap<BlockId, Vec<u8>> = by_shard.into_iter().flatten().collect();
        ids.iter().map(|id| found.remove(id).ok_or_else(|| Error::missing_block(id.0))).collect()
    }

    fn drop_build(&self, build: &BuildId) -> Result<()> {
        locked(&self.scratches).remove(build);
        self.drop_if(build, async |_| Ok(true))
    }

    fn drop_unless_held(&self, build: &BuildId) -> Result<()> {
        self.drop_if(build, async |transaction| holds::exclude_readers(transaction, build).await)
    }
}
