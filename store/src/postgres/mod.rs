//! A store in PostgreSQL or Citus, in the schema `ssv`.
//!
//! `ssv.builds` lives on the coordinator. Each build has a table of blocks, with a GiST index over their levels and
//! boxes, and a table for staging. On Citus both are distributed, and are read and written on the owning worker.

mod blocks;
mod catalog;
mod connection;
mod routing;
mod staging;
mod tls;

use std::{collections::BTreeMap, time::Duration};

pub use connection::{block_on, connect, describe};
use routing::{Router, spare_of};
use ssv_layout::{NodeId, Rect};

use crate::{
    BuildId, BuildLock, BuildRecord, Error, Result, StageKey, Store,
    format::{Block, BlockId, BlockInfo, Manifest},
};

/// Someone is waiting for what a fetcher reads.
const READ_TIMEOUT: Duration = Duration::from_secs(10);

pub(crate) struct PostgresStore {
    router: Router,
}

impl PostgresStore {
    pub fn open(url: &str) -> Result<Self> {
        Ok(Self { router: Router::new(url)? })
    }

    fn read<T>(&self, work: impl Future<Output = Result<T>>) -> Result<T> {
        let too_slow = |_| Error::Unreachable { address: self.router.address(), cause: "no answer in time".into() };
        block_on(async { tokio::time::timeout(READ_TIMEOUT, work).await.map_err(too_slow)? })
    }
}

impl Store for PostgresStore {
    fn try_lock(&self, plot: &str) -> Result<Option<BuildLock>> {
        block_on(async {
            // The lock lasts as long as its session, so it gets a connection of its own.
            let client = self.router.connect_alone().await?;
            let sql = "SELECT pg_try_advisory_lock(hashtext('ssv build'), hashtext($1))";
            let locked: bool = client.query_one(sql, &[&plot]).await?.try_get(0)?;
            Ok(locked.then(|| Box::new(client) as BuildLock))
        })
    }

    fn builds(&self, plot: &str) -> Result<Vec<BuildRecord>> {
        self.read(async { catalog::builds(&self.router.coordinator().await?, plot).await })
    }

    fn create_build(&self, plot: &str, build: &BuildId) -> Result<()> {
        block_on(async { catalog::create_build(&mut self.router.coordinator().await?, plot, build).await })
    }

    fn drop_build(&self, build: &BuildId) -> Result<()> {
        self.router.forget(build);
        block_on(async { catalog::drop_build(&mut self.router.coordinator().await?, build).await })
    }

    fn stage(&self, build: &BuildId, entries: &[(StageKey, Vec<u8>)]) -> Result<()> {
        let put = async |client: &mut _, shard, entries: &[_]| staging::put(client, build, shard, entries).await;
        block_on(self.router.by_shard(build, entries, |(key, _)| key.owner, put)).map(drop)
    }

    fn staged(&self, build: &BuildId, key: StageKey) -> Result<Option<Vec<u8>>> {
        let get = async |client: &mut _, shard| staging::get(client, build, shard, key, key.part).await;
        Ok(block_on(self.router.at_home(build, key.owner, get))?.pop().map(|(_, bytes)| bytes))
    }

    fn staged_parts(&self, build: &BuildId, kind: i16, owner: u32) -> Result<Vec<(i64, Vec<u8>)>> {
        let first = StageKey { kind, owner, part: i64::MIN };
        let get = async |client: &mut _, shard| staging::get(client, build, shard, first, i64::MAX).await;
        block_on(self.router.at_home(build, owner, get))
    }

    fn unstage(&self, build: &BuildId, keys: &[StageKey]) -> Result<()> {
        let delete = async |client: &mut _, shard, keys: &[_]| staging::delete(client, build, shard, keys).await;
        block_on(self.router.by_shard(build, keys, |key| key.owner, delete)).map(drop)
    }

    fn drop_staging(&self, build: &BuildId) -> Result<()> {
        let sql = format!("DROP TABLE IF EXISTS ssv.staging_{build}");
        block_on(async { Ok(self.router.coordinator().await?.batch_execute(&sql).await?) })
    }

    fn put_blocks(&self, build: &BuildId, node: NodeId, blocks: &[Block]) -> Result<()> {
        let put = async |client: &mut _, shard| blocks::put(client, build, shard, node, blocks).await;
        block_on(self.router.at_home(build, node, put))
    }

    fn put_seam_blocks(&self, build: &BuildId, node: NodeId, blocks: &[Block]) -> Result<()> {
        let put = async |client: &mut _, shard| blocks::put(client, build, shard, node, blocks).await;
        // With one shard, the second finds the first.
        [node, spare_of(node)].into_iter().try_for_each(|owner| block_on(self.router.at_home(build, owner, put)))
    }

    fn block_counts(&self, build: &BuildId) -> Result<BTreeMap<NodeId, u64>> {
        block_on(async { blocks::counts(&self.router.coordinator().await?, build).await })
    }

    fn create_index(&self, build: &BuildId) -> Result<()> {
        block_on(async { blocks::create_index(&mut self.router.coordinator().await?, build).await })
    }

    fn publish(&self, manifest: &Manifest) -> Result<()> {
        block_on(async { catalog::publish(&self.router.coordinator().await?, manifest).await })
    }

    fn manifest(&self, build: &BuildId) -> Result<Manifest> {
        // With the shards known too, a reader outlasts the coordinator's absence.
        self.read(async {
            self.router.shards(build).await?;
            let manifest = catalog::manifest(&self.router.coordinator().await?, build).await?;
            self.router.know_spares(build, manifest.partitions);
            Ok(manifest)
        })
    }

    fn find_blocks(&self, build: &BuildId, nodes: &[NodeId], level: u8, window: Rect) -> Result<Vec<BlockInfo>> {
        let find = async |client: &mut _, shard, _: &[_]| blocks::find(client, build, shard, level, window).await;
        let mut found = self.read(self.router.by_copy(build, nodes, |node| *node, find))?.concat();
        found.sort_unstable_by_key(|info| info.id);
        found.dedup_by_key(|info| info.id);
        Ok(found)
    }

    fn read_blocks(&self, build: &BuildId, ids: &[BlockId]) -> Result<Vec<Vec<u8>>> {
        let get = async |client: &mut _, shard, ids: &[_]| blocks::get(client, build, shard, ids).await;
        let found = self.read(self.router.by_copy(build, ids, |id| id.node(), get))?;
        let mut found: BTreeMap<BlockId, Vec<u8>> = found.into_iter().flatten().collect();
        ids.iter()
            .map(|id| found.remove(id).ok_or_else(|| Error::Damaged(format!("block {} is missing", id.0))))
            .collect()
    }
}
