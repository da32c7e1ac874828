//! Sends each query to the worker that owns its shard, so that no data passes through the coordinator.

use std::{
    collections::{BTreeMap, HashMap},
    sync::{Arc, Mutex, MutexGuard, PoisonError},
    time::{Duration, Instant},
};

use deadpool_postgres::{Client, Manager, Pool, PoolError, Runtime};
use futures::future::try_join_all;

use super::{
    catalog::{self, Shard},
    connection::{CONNECT_TIMEOUT, Endpoint, describe},
};
use crate::{BuildId, Error, Result};

const CONNECTIONS_PER_NODE: usize = 12;

/// Workers are near, and the coordinator stands in for one that does not answer.
const WORKER_CONNECT_TIMEOUT: Duration = Duration::from_secs(1);

/// How long the coordinator stands in. From outside the cluster's network, it always does.
const DETOUR: Duration = Duration::from_secs(5);

/// The owner whose shard holds the second copy of a seam's blocks. Neighbouring shards start on different workers.
pub fn spare_of(node: u32) -> u32 {
    node + 1
}

pub struct Router {
    coordinator: Node,
    workers: Mutex<HashMap<(String, u16), Arc<Node>>>,
    shards: Mutex<HashMap<BuildId, Arc<[Shard]>>>,
    /// For each build, the first node that has two copies.
    first_seams: Mutex<HashMap<BuildId, u32>>,
}

struct Node {
    endpoint: Endpoint,
    pool: Pool,
    /// When a query last failed on it, and when one last failed even by way of the coordinator.
    failed_at: Mutex<Option<Instant>>,
    lost_at: Mutex<Option<Instant>>,
}

impl Node {
    fn new(endpoint: Endpoint, connect_timeout: Duration) -> Result<Self> {
        let manager = Manager::new(endpoint.config.clone(), endpoint.tls.clone());
        let builder = Pool::builder(manager).max_size(CONNECTIONS_PER_NODE).runtime(Runtime::Tokio1);
        let pool = builder.create_timeout(Some(connect_timeout)).build();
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
        // By default, Citus waits half a minute for a worker that is down.
        let options = endpoint.config.get_options().unwrap_or_default();
        let options = format!("-c citus.node_connection_timeout=2000 -c client_min_messages=error {options}");
        endpoint.config.options(options);
        Ok(Self {
            coordinator: Node::new(endpoint, CONNECT_TIMEOUT)?,
            workers: Mutex::default(),
            shards: Mutex::default(),
            first_seams: Mutex::default(),
        })
    }

    pub fn address(&self) -> String {
        self.coordinator.endpoint.address()
    }

    pub async fn coordinator(&self) -> Result<Client> {
        self.coordinator.client().await
    }

    pub async fn connect_alone(&self) -> Result<tokio_postgres::Client> {
        self.coordinator.endpoint.connect().await
    }

    /// A shard that has moved since is still found, because any node passes a query on.
    pub async fn shards(&self, build: &BuildId) -> Result<Arc<[Shard]>> {
        if let Some(known) = locked(&self.shards).get(build) {
            return Ok(known.clone());
        }
        let shards: Arc<[Shard]> = catalog::shards(&self.coordinator().await?, build).await?.into();
        locked(&self.shards).insert(build.clone(), shards.clone());
        Ok(shards)
    }

    pub fn forget(&self, build: &BuildId) {
        locked(&self.shards).remove(build);
        locked(&self.first_seams).remove(build);
    }

    pub fn know_spares(&self, build: &BuildId, first_seam: u32) {
        locked(&self.first_seams).insert(build.clone(), first_seam);
    }

    /// Runs `work` with the key of an owner's shard. It must be safe to run twice.
    pub async fn at_home<T>(
        &self,
        build: &BuildId,
        owner: u32,
        work: impl AsyncFn(&mut Client, i32) -> Result<T>,
    ) -> Result<T> {
        let shards = self.shards(build).await?;
        let shard = &shards[owner as usize % shards.len()];
        if let Some(worker) = self.worker(shard)? {
            match async { work(&mut worker.client().await?, shard.key).await }.await {
                Ok(result) => return Ok(result),
                Err(error) => tracing::debug!("going through the coordinator: {error}"),
            }
            *locked(&worker.failed_at) = Some(Instant::now());
        }
        let result = async { work(&mut self.coordinator().await?, shard.key).await }.await;
        if let (Err(_), Some(worker)) =
            (&result, shard.worker.as_ref().and_then(|at| locked(&self.workers).get(at).cloned()))
        {
            *locked(&worker.lost_at) = Some(Instant::now());
        }
        result
    }

    /// Runs `work` once for each shard that owns any of the items, all at the same time.
    pub async fn by_shard<'a, I, T>(
        &self,
        build: &BuildId,
        items: &'a [I],
        owner: impl Fn(&I) -> u32,
        work: impl AsyncFn(&mut Client, i32, &[&'a I]) -> Result<T>,
    ) -> Result<Vec<T>> {
        let count = self.shards(build).await?.len() as u32;
        let mut homes: BTreeMap<u32, Vec<&I>> = BTreeMap::new();
        items.iter().for_each(|item| homes.entry(owner(item) % count).or_default().push(item));
        let work = &work;
        let run = async |(home, items): (u32, Vec<&'a I>)| {
            self.at_home(build, home, async |client, shard| work(client, shard, &items).await).await
        };
        try_join_all(homes.into_iter().map(run)).await
    }

    /// As [`Self::by_shard`], but a seam whose worker is lost is read from its spare.
    pub async fn by_copy<'a, I, T>(
        &self,
        build: &BuildId,
        items: &'a [I],
        node: impl Fn(&I) -> u32,
        work: impl AsyncFn(&mut Client, i32, &[&'a I]) -> Result<T>,
    ) -> Result<Vec<T>> {
        let (shards, first_seam) = (self.shards(build).await?, locked(&self.first_seams).get(build).copied());
        let lost_at = |owner: u32| {
            let address = shards[owner as usize % shards.len()].worker.as_ref()?;
            locked(&locked(&self.workers).get(address)?.lost_at).filter(|time| time.elapsed() < DETOUR)
        };
        let has_spare = |node: u32| first_seam.is_some_and(|first| node >= first);
        let owner = |item: &I| match node(item) {
            seam if has_spare(seam) && lost_at(seam) > lost_at(spare_of(seam)) => spare_of(seam),
            node => node,
        };
        let owners = || items.iter().map(owner).collect::<Vec<_>>();
        let tried = owners();
        match self.by_shard(build, items, owner, &work).await {
            Err(_) if owners() != tried => self.by_shard(build, items, owner, &work).await,
            result => result,
        }
    }

    /// The shard's worker, unless it has none or that has just failed.
    fn worker(&self, shard: &Shard) -> Result<Option<Arc<Node>>> {
        let Some(address) = &shard.worker else { return Ok(None) };
        let mut workers = locked(&self.workers);
        if !workers.contains_key(address) {
            let node = Node::new(self.coordinator.endpoint.at(&address.0, address.1), WORKER_CONNECT_TIMEOUT)?;
            workers.insert(address.clone(), Arc::new(node));
        }
        let is_usable = |node: &Arc<Node>| locked(&node.failed_at).is_none_or(|time| time.elapsed() > DETOUR);
        Ok(workers.get(address).cloned().filter(is_usable))
    }
}

fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
