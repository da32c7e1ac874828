//! Sends each query to the worker that owns its shard, so that no data passes through the coordinator.

use std::{
    collections::{BTreeMap, HashMap, HashSet},
    pin::pin,
    sync::{Arc, Mutex, OnceLock},
    time::{Duration, Instant},
};

use deadpool_postgres::{Client, Manager, Pool, PoolError, Runtime};
use futures::future::{select_ok, try_join_all};
use tokio::sync::OnceCell;
use tokio_postgres::error::SqlState;

use super::{
    catalog,
    connection::{CONNECT_TIMEOUT, Endpoint},
    copies::{self, spare_of},
    sessions,
    shards::{self, Address, Shard, ShardTable},
};
use crate::{BuildId, Error, Result, catalog::CatalogEntry, error::describe, format::SegmentId, locked};

const CONNECTIONS_PER_SERVER: usize = 12;

/// A fetcher may follow thousands of updates, and never hears that their builds are dropped.
const MOST_LOCATIONS: usize = 64;

/// Short, because workers are near, and a query to one that does not answer can go through the coordinator.
const WORKER_CONNECT_TIMEOUT: Duration = Duration::from_secs(1);

/// For this long after a worker has failed, its queries go through the coordinator. From outside the cluster's network
/// they always do.
const DETOUR: Duration = Duration::from_secs(5);

/// A read that has taken this long is also sent to the other copy. A lost node does not refuse: it is silent.
const PATIENCE_WITH_A_COPY: Duration = Duration::from_millis(500);

/// Where a build's blocks and staging are. The data of owner n is in shard n, modulo the number of shards.
pub struct BuildLocation {
    pub entry: CatalogEntry,
    shards: Vec<Shard>,
    pub has_all_twice: bool,
    /// The segments that always have a second copy. They are known once the manifest has been read.
    pub seams: OnceLock<HashSet<SegmentId>>,
    looked_up: Instant,
}

impl BuildLocation {
    fn shard_of(&self, owner: u32) -> &Shard {
        &self.shards[owner as usize % self.shards.len()]
    }

    /// Whether the segment is a seam of a build that has several shards.
    pub fn is_spread_seam(&self, segment: SegmentId) -> bool {
        self.shards.len() > 1 && self.seams.get().is_some_and(|seams| seams.contains(&segment))
    }

    fn has_spare(&self, segment: SegmentId) -> bool {
        self.is_spread_seam(segment) || (self.shards.len() > 1 && self.has_all_twice)
    }

    /// The items, by the number of their owner's shard.
    fn group_by_shard<'a, I>(&self, items: &'a [I], owner: impl Fn(&I) -> u32) -> BTreeMap<u32, Vec<&'a I>> {
        let mut groups: BTreeMap<u32, Vec<&I>> = BTreeMap::new();
        for item in items {
            groups.entry(owner(item) % self.shards.len() as u32).or_default().push(item);
        }
        groups
    }
}

/// How a query gets to its shard.
#[derive(Clone, Copy, PartialEq)]
enum Way {
    Straight,
    ThroughCoordinator,
}

pub struct Router {
    coordinator: DatabaseServer,
    sessions_checked: OnceCell<()>,
    workers: Mutex<HashMap<Address, Arc<DatabaseServer>>>,
    locations: Mutex<HashMap<BuildId, Arc<BuildLocation>>>,
}

/// The coordinator or a worker.
struct DatabaseServer {
    endpoint: Endpoint,
    pool: Pool,
    /// When a query that was sent straight to it last failed.
    failed_at: Mutex<Option<Instant>>,
    /// When a query for it last failed through the coordinator too, or was slow to answer.
    lost_at: Mutex<Option<Instant>>,
}

impl DatabaseServer {
    fn new(endpoint: Endpoint, connect_timeout: Duration) -> Result<Self> {
        let manager = Manager::new(endpoint.config.clone(), endpoint.tls.clone());
        let builder = Pool::builder(manager).max_size(CONNECTIONS_PER_SERVER).runtime(Runtime::Tokio1);
        let pool = builder
            .create_timeout(Some(connect_timeout))
            .post_create(sessions::apply_settings(&endpoint.config))
            .build();
        Ok(Self {
            endpoint,
            pool: pool.map_err(|error| Error::Settings(error.to_string()))?,
            failed_at: Mutex::default(),
            lost_at: Mutex::default(),
        })
    }

    async fn client(&self) -> Result<Client> {
        self.pool.get().await.map_err(|error| match error {
            PoolError::Backend(cause) => self.endpoint.unreachable(describe(&cause)),
            PoolError::Timeout(_) => self.endpoint.unreachable("no answer in time".into()),
            other => self.endpoint.unreachable(other.to_string()),
        })
    }
}

impl Router {
    pub fn new(url: &str) -> Result<Self> {
        let mut endpoint = Endpoint::parse(url)?;
        if let (None, Ok(password)) = (endpoint.config.get_password(), std::env::var("PGPASSWORD")) {
            endpoint.config.password(password);
        }
        Ok(Self {
            coordinator: DatabaseServer::new(endpoint, CONNECT_TIMEOUT)?,
            sessions_checked: OnceCell::new(),
            workers: Mutex::default(),
            locations: Mutex::default(),
        })
    }

    /// For a session of its own on the coordinator, outside the pool.
    pub fn endpoint(&self) -> &Endpoint {
        &self.coordinator.endpoint
    }

    pub async fn coordinator(&self) -> Result<Client> {
        self.check_sessions().await?;
        self.coordinator.client().await
    }

    pub async fn check_sessions(&self) -> Result<()> {
        let check = async || {
            sessions::check_separate(&self.coordinator.client().await?, &self.coordinator.client().await?).await
        };
        self.sessions_checked.get_or_try_init(check).await.map(drop)
    }

    /// It is looked up once. A shard that has moved since is still found, because any server passes a query on.
    pub async fn location(&self, build: &BuildId) -> Result<Arc<BuildLocation>> {
        if let Some(known) = locked(&self.locations).get(build) {
            return Ok(known.clone());
        }
        let client = self.coordinator().await?;
        let entry = catalog::existing(&client, build).await?;
        let shards = shards::locate(&client, &entry).await?;
        let has_all_twice = copies::has_all_twice(&client, &entry.block_table).await?;
        let location =
            BuildLocation { entry, shards, has_all_twice, seams: OnceLock::new(), looked_up: Instant::now() };
        let mut locations = locked(&self.locations);
        if locations.len() >= MOST_LOCATIONS {
            let oldest = locations.iter().min_by_key(|(_, known)| known.looked_up).map(|(build, _)| build.clone());
            locations.retain(|build, _| Some(build) != oldest.as_ref());
        }
        Ok(locations.entry(build.clone()).or_insert(Arc::new(location)).clone())
    }

    pub fn forget(&self, build: &BuildId) {
        locked(&self.locations).remove(build);
    }

    /// Statements name a build's tables, so in a process that makes many builds they would pile up.
    pub fn forget_statements(&self) {
        let workers = locked(&self.workers);
        for server in workers.values().map(Arc::as_ref).chain([&self.coordinator]) {
            server.pool.manager().statement_caches.clear();
        }
    }

    /// Runs `work` with the key of an owner's shard. It must be safe to run twice.
    pub async fn on_shard<T>(
        &self,
        location: &BuildLocation,
        owner: u32,
        work: impl AsyncFn(&mut Client, i32) -> Result<T>,
    ) -> Result<T> {
        let shard = location.shard_of(owner);
        self.route(shard, async |client, _| work(client, shard.key).await).await
    }

    /// Runs a read of blocks, on the shard's own table where it can.
    async fn read_shard<T>(
        &self,
        location: &BuildLocation,
        owner: u32,
        read: impl AsyncFn(&mut Client, ShardTable<'_>) -> Result<T>,
    ) -> Result<T> {
        let (shard, block_table) = (location.shard_of(owner), &location.entry.block_table);
        let is_out_of_reach =
            |code: &SqlState| [SqlState::UNDEFINED_TABLE, SqlState::INSUFFICIENT_PRIVILEGE].contains(code);
        let work = async |client: &mut Client, way| {
            if let Some(name) = shard.own_table(block_table).filter(|_| way == Way::Straight) {
                match read(client, ShardTable { name: &name, key: shard.key }).await {
                    Err(Error::Postgres(error)) if error.code().is_some_and(is_out_of_reach) => {
                        shard.forget_own_table()
                    }
                    result => return result,
                }
            }
            read(client, ShardTable { name: &format!("ssv.blocks_{block_table}"), key: shard.key }).await
        };
        self.route(shard, work).await
    }

    async fn route<T>(&self, shard: &Shard, work: impl AsyncFn(&mut Client, Way) -> Result<T>) -> Result<T> {
        let worker = shard.worker.as_ref().map(|address| self.worker(address)).transpose()?;
        if let Some(worker) = worker.as_ref().filter(|worker| recent(&worker.failed_at).is_none()) {
            match async { work(&mut worker.client().await?, Way::Straight).await }.await {
                Ok(result) => return Ok(result),
                Err(error) if error.is_out_of_room() || error.is_staging_lost() => return Err(error),
                Err(error) => tracing::debug!("going through the coordinator: {error}"),
            }
            *locked(&worker.failed_at) = Some(Instant::now());
        }
        let result = async { work(&mut self.coordinator().await?, Way::ThroughCoordinator).await }.await;
        if let (Err(_), Some(worker)) = (&result, worker) {
            *locked(&worker.lost_at) = Some(Instant::now());
        }
        result
    }

    /// Runs `work` once for each shard that owns any of the items, all at the same time.
    pub async fn by_shard<'a, I, T>(
        &self,
        location: &BuildLocation,
        items: &'a [I],
        owner: impl Fn(&I) -> u32,
        work: impl AsyncFn(&mut Client, i32, &[&'a I]) -> Result<T>,
    ) -> Result<Vec<T>> {
        let work = &work;
        let run = async |(number, items): (u32, Vec<&'a I>)| {
            self.on_shard(location, number, async |client, shard| work(client, shard, &items).await).await
        };
        try_join_all(location.group_by_shard(items, owner).into_iter().map(run)).await
    }

    /// As [`Self::by_shard`], for reads. Where all the items of a shard have a second copy, either copy may be read.
    pub async fn by_copy<'a, I, T>(
        &self,
        location: &BuildLocation,
        items: &'a [I],
        segment: impl Fn(&I) -> SegmentId,
        work: impl AsyncFn(&mut Client, ShardTable<'_>, &[&'a I]) -> Result<T>,
    ) -> Result<Vec<T>> {
        let run = async |(number, items): (u32, Vec<&'a I>)| {
            let read = async |owner: u32| {
                self.read_shard(location, owner, async |client, table| work(client, table, &items).await).await
            };
            if items.iter().all(|item| location.has_spare(segment(item))) {
                self.read_either(location, [number, spare_of(number)], read).await
            } else {
                read(number).await
            }
        };
        try_join_all(location.group_by_shard(items, &segment).into_iter().map(run)).await
    }

    /// Starts with the owner whose worker is healthy, or else with the one that was lost longest ago.
    async fn read_either<T>(
        &self,
        location: &BuildLocation,
        mut owners: [u32; 2],
        read: impl AsyncFn(u32) -> Result<T>,
    ) -> Result<T> {
        let worker_of = |owner: u32| locked(&self.workers).get(location.shard_of(owner).worker.as_ref()?).cloned();
        owners.sort_by_cached_key(|owner| recent(&worker_of(*owner)?.lost_at));
        let (mut first, second) = (pin!(read(owners[0])), pin!(read(owners[1])));
        match tokio::time::timeout(PATIENCE_WITH_A_COPY, &mut first).await {
            Ok(Ok(result)) => Ok(result),
            Ok(Err(_)) => second.await,
            Err(_) => {
                if let Some(worker) = worker_of(owners[0]) {
                    *locked(&worker.lost_at) = Some(Instant::now());
                }
                select_ok([first, second]).await.map(|(result, _)| result)
            }
        }
    }

    fn worker(&self, address: &Address) -> Result<Arc<DatabaseServer>> {
        let mut workers = locked(&self.workers);
        if let Some(known) = workers.get(address) {
            return Ok(known.clone());
        }
        let worker =
            Arc::new(DatabaseServer::new(self.endpoint().at(&address.host, address.port), WORKER_CONNECT_TIMEOUT)?);
        workers.insert(address.clone(), worker.clone());
        Ok(worker)
    }
}

/// The time of a failure, if that was within the last [`DETOUR`].
fn recent(failure: &Mutex<Option<Instant>>) -> Option<Instant> {
    locked(failure).filter(|time| time.elapsed() < DETOUR)
}
