//! The list of builds, and the making and dropping of their tables.

use deadpool_postgres::{Client, Transaction};
use tokio_postgres::error::SqlState;

use crate::{
    BuildId, BuildRecord, Error, Result,
    format::{self, Manifest},
};

/// Several, so that a worker added later can be given some.
const SHARDS_PER_WORKER: i64 = 4;

pub struct Shard {
    /// A value of the distribution column that hashes into this shard.
    pub key: i32,
    /// None on plain PostgreSQL.
    pub worker: Option<(String, u16)>,
}

/// A transaction that no other process changes tables beside.
pub async fn exclusively(client: &mut Client) -> Result<Transaction<'_>> {
    let transaction = client.transaction().await?;
    transaction.batch_execute("SELECT pg_advisory_xact_lock(hashtext('ssv catalog'))").await?;
    Ok(transaction)
}

pub async fn builds(client: &Client, plot: &str) -> Result<Vec<BuildRecord>> {
    // Asked first, because a fetcher that waits for the first build would fill the server's log with errors.
    if !client.query_typed_one("SELECT to_regclass('ssv.builds') IS NOT NULL", &[]).await?.try_get::<_, bool>(0)? {
        return Ok(Vec::new());
    }
    let sql = "SELECT id, manifest IS NOT NULL, format FROM ssv.builds WHERE plot = $1 ORDER BY number";
    let record = |row: tokio_postgres::Row| {
        format::check_version(row.try_get::<_, i32>(2)? as u32)?;
        Ok(BuildRecord { id: row.try_get::<_, String>(0)?.try_into()?, published: row.try_get(1)? })
    };
    client.query(&client.prepare_cached(sql).await?, &[&plot]).await?.into_iter().map(record).collect()
}

pub async fn create_build(client: &mut Client, plot: &str, build: &BuildId) -> Result<()> {
    create_catalog(client).await?;
    let transaction = exclusively(client).await?;
    if transaction.query_opt("SELECT FROM ssv.builds WHERE id = $1", &[&build.as_str()]).await?.is_some() {
        return Ok(());
    }
    // The data is compressed already.
    let tables = format!(
        "CREATE TABLE ssv.blocks_{build} (
           shard int NOT NULL, id bigint NOT NULL, first_level int NOT NULL, last_level int NOT NULL,
           bounds box NOT NULL, ranks bytea, data bytea NOT NULL, PRIMARY KEY (id, shard));
         CREATE TABLE ssv.staging_{build} (
           shard int NOT NULL, kind smallint NOT NULL, owner bigint NOT NULL, part bigint NOT NULL,
           data bytea NOT NULL, PRIMARY KEY (kind, owner, part, shard));
         ALTER TABLE ssv.blocks_{build} ALTER data SET STORAGE EXTERNAL;
         ALTER TABLE ssv.staging_{build} ALTER data SET STORAGE EXTERNAL"
    );
    transaction.batch_execute(&tables).await?;
    let keys = distribute(&transaction, build).await?;
    let insert = "INSERT INTO ssv.builds (id, plot, format, shard_keys) VALUES ($1, $2, $3, $4)";
    transaction.execute(insert, &[&build.as_str(), &plot, &(format::VERSION as i32), &keys]).await?;
    Ok(transaction.commit().await?)
}

async fn create_catalog(client: &mut Client) -> Result<()> {
    let transaction = exclusively(client).await?;
    // IF NOT EXISTS would need the right to create a schema even where it exists.
    if transaction.query_opt("SELECT FROM pg_namespace WHERE nspname = 'ssv'", &[]).await?.is_none() {
        transaction.batch_execute("CREATE SCHEMA ssv").await?;
    }
    let table = "CREATE TABLE IF NOT EXISTS ssv.builds (
        number bigserial, id text PRIMARY KEY, plot text NOT NULL, format int NOT NULL, shard_keys int[], manifest text)";
    transaction.batch_execute(table).await?;
    Ok(transaction.commit().await?)
}

/// Returns one key for each shard, in an order that goes round the workers. None without Citus workers.
async fn distribute(transaction: &Transaction<'_>, build: &BuildId) -> Result<Option<Vec<i32>>> {
    if transaction.query_opt("SELECT FROM pg_extension WHERE extname = 'citus'", &[]).await?.is_none() {
        return Ok(None);
    }
    let workers = "SELECT count(*) FROM pg_dist_node WHERE isactive AND shouldhaveshards AND noderole = 'primary' AND groupid <> 0";
    let shards = transaction.query_one(workers, &[]).await?.try_get::<_, i64>(0)? * SHARDS_PER_WORKER;
    if shards == 0 {
        return Ok(None);
    }
    let distribute = format!(
        "SELECT create_distributed_table('ssv.blocks_{build}', 'shard', shard_count => {shards}, colocate_with => 'none');
         SELECT create_distributed_table('ssv.staging_{build}', 'shard', colocate_with => 'ssv.blocks_{build}')"
    );
    transaction.batch_execute(&distribute).await?;
    // Citus hashes the key, so the numbers 0 to N would leave a third of N shards empty.
    let keys = format!(
        "SELECT min(key) FROM generate_series(0, {shards} * 40) key
         GROUP BY get_shard_id_for_distribution_column('ssv.blocks_{build}', key)
         ORDER BY get_shard_id_for_distribution_column('ssv.blocks_{build}', key)"
    );
    let rows = transaction.query(&keys, &[]).await?;
    Ok(Some(rows.iter().map(|row| row.try_get(0)).collect::<Result<_, _>>()?))
}

/// Never empty.
pub async fn shards(client: &Client, build: &BuildId) -> Result<Vec<Shard>> {
    let row = build_row(client, "SELECT shard_keys FROM ssv.builds WHERE id = $1", build).await?;
    let Some(keys) = row.try_get::<_, Option<Vec<i32>>>(0)?.filter(|keys| !keys.is_empty()) else {
        return Ok(vec![Shard { key: 0, worker: None }]);
    };
    let sql = format!(
        "SELECT key, nodename, nodeport FROM unnest($1::int[]) key
         JOIN pg_dist_placement ON shardid = get_shard_id_for_distribution_column('ssv.blocks_{build}', key)
         JOIN pg_dist_node USING (groupid) WHERE noderole = 'primary'"
    );
    let mut shards: Vec<Shard> = keys.iter().map(|key| Shard { key: *key, worker: None }).collect();
    for row in client.query(&sql, &[&keys]).await? {
        let (key, worker): (i32, _) = (row.try_get(0)?, (row.try_get(1)?, row.try_get::<_, i32>(2)? as u16));
        if let Some(shard) = shards.iter_mut().find(|shard| shard.key == key) {
            shard.worker = Some(worker);
        }
    }
    Ok(shards)
}

pub async fn drop_build(client: &mut Client, build: &BuildId) -> Result<()> {
    let transaction = exclusively(client).await?;
    transaction.batch_execute(&format!("DROP TABLE IF EXISTS ssv.blocks_{build}, ssv.staging_{build}")).await?;
    transaction.execute("DELETE FROM ssv.builds WHERE id = $1", &[&build.as_str()]).await?;
    Ok(transaction.commit().await?)
}

pub async fn publish(client: &Client, manifest: &Manifest) -> Result<()> {
    let sql = "UPDATE ssv.builds SET manifest = coalesce(manifest, $2) WHERE id = $1";
    match client.execute(sql, &[&manifest.build.as_str(), &manifest.to_json()?]).await? {
        0 => Err(Error::NoSuchBuild(manifest.build.clone())),
        _ => Ok(()),
    }
}

pub async fn manifest(client: &Client, build: &BuildId) -> Result<Manifest> {
    let sql = "SELECT format, manifest FROM ssv.builds WHERE id = $1 AND manifest IS NOT NULL";
    let row = build_row(client, sql, build).await?;
    Manifest::from_json(row.try_get::<_, i32>(0)? as u32, row.try_get(1)?)
}

async fn build_row(client: &Client, sql: &str, build: &BuildId) -> Result<tokio_postgres::Row> {
    let row = match client.query_opt(sql, &[&build.as_str()]).await {
        Err(error) if error.code() == Some(&SqlState::UNDEFINED_TABLE) => None,
        result => result?,
    };
    row.ok_or_else(|| Error::NoSuchBuild(build.clone()))
}
