//! Spreads a build's tables over the workers of Citus, and finds out where their shards are.

use std::sync::atomic::{AtomicBool, Ordering};

use deadpool_postgres::{Client, GenericClient, Transaction};

use crate::{BuildId, Error, Result, catalog::CatalogEntry};

/// Several, so that a worker added later can be given some.
const SHARDS_PER_WORKER: i64 = 4;

/// The key of every row in a table that is not distributed.
pub const ONLY_KEY: i32 = 0;

pub struct Shard {
    /// A value of the distribution column that hashes into this shard.
    pub key: i32,
    /// None on plain PostgreSQL.
    pub worker: Option<Address>,
    /// The number that ends the name of its own table of blocks on that worker.
    id: Option<i64>,
    has_left: AtomicBool,
}

impl Shard {
    fn new(key: i32) -> Self {
        Self { key, worker: None, id: None, has_left: AtomicBool::new(false) }
    }

    /// The table on its worker that has its blocks. A query of that takes a quarter of the time, since Citus does not
    /// plan it anew.
    pub fn own_table(&self, block_table: &BuildId) -> Option<String> {
        self.id.filter(|_| !self.has_left.load(Ordering::Relaxed)).map(|id| format!("ssv.blocks_{block_table}_{id}"))
    }

    /// For when that table cannot be read, as after the shard has moved.
    pub fn forget_own_table(&self) {
        self.has_left.store(true, Ordering::Relaxed);
    }
}

/// Where a read finds the blocks of one shard.
#[derive(Clone, Copy)]
pub struct ShardTable<'a> {
    pub name: &'a str,
    pub key: i32,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Address {
    pub host: String,
    pub port: u16,
}

/// Returns one key for each shard, in an order that goes round the workers. None without Citus workers.
pub async fn distribute_blocks(transaction: &Transaction<'_>, table: &BuildId) -> Result<Option<Vec<i32>>> {
    if transaction.query_opt("SELECT FROM pg_extension WHERE extname = 'citus'", &[]).await?.is_none() {
        return Ok(None);
    }
    let workers = "SELECT count(*) FROM pg_dist_node
                   WHERE isactive AND shouldhaveshards AND noderole = 'primary' AND groupid <> 0";
    let shards = transaction.query_one(workers, &[]).await?.try_get::<_, i64>(0)? * SHARDS_PER_WORKER;
    if shards == 0 {
        return Ok(None);
    }
    let distribute = format!(
        "SELECT create_distributed_table('ssv.blocks_{table}', 'shard', shard_count => {shards}, colocate_with => 'none')"
    );
    transaction.batch_execute(&distribute).await?;
    // Citus hashes the key, so the numbers 0 to N would leave a third of N shards empty.
    let keys = format!(
        "SELECT min(key) FROM generate_series(0, {shards} * 40) key
         GROUP BY get_shard_id_for_distribution_column('ssv.blocks_{table}', key)
         ORDER BY get_shard_id_for_distribution_column('ssv.blocks_{table}', key)"
    );
    let rows = transaction.query(&keys, &[]).await?;
    Ok(Some(rows.iter().map(|row| row.try_get(0)).collect::<Result<_, _>>()?))
}

/// Puts each shard of the build's staging on the worker that has the same shard of its blocks.
pub async fn distribute_staging(transaction: &Transaction<'_>, build: &BuildId, block_table: &BuildId) -> Result<()> {
    let sql = format!(
        "SELECT create_distributed_table('ssv.staging_{build}', 'shard', colocate_with => 'ssv.blocks_{block_table}')"
    );
    Ok(transaction.batch_execute(&sql).await?)
}

/// What [`distribute_blocks`] returned for the build's table.
pub async fn keys(client: &impl GenericClient, build: &BuildId) -> Result<Option<Vec<i32>>> {
    let row = client.query_opt("SELECT shard_keys FROM ssv.builds WHERE id = $1", &[&build.as_str()]).await?;
    Ok(row.ok_or_else(|| Error::NoSuchBuild(build.clone()))?.try_get(0)?)
}

/// Never empty: a table that is not distributed counts as one shard.
pub async fn locate(client: &Client, entry: &CatalogEntry) -> Result<Vec<Shard>> {
    let Some(keys) = keys(client, &entry.build).await?.filter(|keys| !keys.is_empty()) else {
        return Ok(vec![Shard::new(ONLY_KEY)]);
    };
    let sql = format!(
        "SELECT key, nodename, nodeport, shardid FROM unnest($1::int[]) key
         JOIN pg_dist_placement ON shardid = get_shard_id_for_distribution_column('ssv.blocks_{}', key)
         JOIN pg_dist_node USING (groupid) WHERE noderole = 'primary'",
        entry.block_table
    );
    let mut shards: Vec<Shard> = keys.iter().map(|key| Shard::new(*key)).collect();
    for row in client.query(&sql, &[&keys]).await? {
        let key: i32 = row.try_get(0)?;
        if let Some(shard) = shards.iter_mut().find(|shard| shard.key == key) {
            shard.worker = Some(Address { host: row.try_get(1)?, port: row.try_get::<_, i32>(2)? as u16 });
            // A shard that moves leaves its old table behind for a while, and that would lack what is written later.
            shard.id = entry.is_published.then_some(row.try_get(3)?);
        }
    }
    Ok(shards)
}
