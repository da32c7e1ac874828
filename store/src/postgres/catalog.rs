//! The table `ssv.builds`, and the making and dropping of each build's tables.

use deadpool_postgres::{Client, GenericClient, Transaction};

use super::{blocks, copies, shards, staging};
use crate::{
    BuildId, BuildRecord, Error, Result,
    catalog::{COLUMNS, CatalogEntry, Needed},
    error::check_version,
    format::{BuildManifest, SegmentId},
    format_1,
};

/// Starts a transaction that has the catalog to itself. Other processes that change it wait for its end.
pub async fn exclusively(client: &mut Client) -> Result<Transaction<'_>> {
    let transaction = client.transaction().await?;
    transaction.batch_execute("SELECT pg_advisory_xact_lock(hashtext('ssv catalog'))").await?;
    Ok(transaction)
}

/// Callers ask this first, because a fetcher that waits for the first build would fill the server's log with errors.
async fn exists(client: &Client) -> Result<bool> {
    Ok(client.query_typed_one("SELECT to_regclass('ssv.builds') IS NOT NULL", &[]).await?.try_get(0)?)
}

pub async fn is_writable(client: &Client) -> Result<bool> {
    let sql = "SELECT NOT current_setting('transaction_read_only')::bool
                      AND coalesce(has_table_privilege(to_regclass('ssv.builds'), 'DELETE'), true)";
    Ok(client.query_typed_one(sql, &[]).await?.try_get(0)?)
}

pub async fn builds(client: &Client, plot: &str) -> Result<Vec<BuildRecord>> {
    if !exists(client).await? {
        return Ok(Vec::new());
    }
    let sql = "SELECT id, manifest IS NOT NULL, format FROM ssv.builds WHERE plot = $1 ORDER BY number";
    let record = |row: tokio_postgres::Row| {
        check_version(row.try_get::<_, i32>(2)? as u32)?;
        Ok(BuildRecord { id: row.try_get::<_, String>(0)?.try_into()?, published: row.try_get(1)? })
    };
    client.query(&client.prepare_cached(sql).await?, &[&plot]).await?.into_iter().map(record).collect()
}

pub async fn existing(client: &Client, build: &BuildId) -> Result<CatalogEntry> {
    let found = if exists(client).await? { entry(client, build).await? } else { None };
    found.ok_or_else(|| Error::NoSuchBuild(build.clone()))
}

pub async fn manifest(client: &Client, build: &BuildId) -> Result<BuildManifest> {
    let sql = "SELECT format, manifest FROM ssv.builds WHERE id = $1 AND manifest IS NOT NULL";
    let row = client.query_opt(sql, &[&build.as_str()]).await?.ok_or_else(|| Error::NoSuchBuild(build.clone()))?;
    format_1::read_manifest(row.try_get::<_, i32>(0)? as u32, row.try_get(1)?)
}

pub async fn create_build(client: &mut Client, plot: &str, build: &BuildId) -> Result<()> {
    prepare(client).await?;
    let transaction = exclusively(client).await?;
    if entry(&transaction, build).await?.is_some_and(|entry| entry.must_start_again()) {
        remove(&transaction, build).await?;
    }
    transaction.commit().await?;

    let transaction = exclusively(client).await?;
    if entry(&transaction, build).await?.is_none() {
        blocks::create_table(&transaction, build).await?;
        copies::choose(&transaction, build).await?;
        let shard_keys = shards::distribute_blocks(&transaction, build).await?;
        add(&transaction, plot, &CatalogEntry::alone(build), shard_keys).await?;
    }
    Ok(transaction.commit().await?)
}

pub async fn begin_sharing(client: &mut Client, plot: &str, build: &BuildId, base: &BuildId) -> Result<SegmentId> {
    prepare(client).await?;
    let transaction = exclusively(client).await?;
    if let Some(entry) = entry(&transaction, build).await? {
        return Ok(entry.first_segment);
    }
    let base = entry(&transaction, base).await?.ok_or_else(|| Error::NoSuchBuild(base.clone()))?;
    let entry = CatalogEntry::sharing(build, &base, &users(&transaction, &base.block_table).await?)?;
    add(&transaction, plot, &entry, shards::keys(&transaction, &base.build).await?).await?;
    transaction.commit().await?;
    Ok(entry.first_segment)
}

pub async fn publish(client: &Client, manifest: &BuildManifest) -> Result<()> {
    let entry = existing(client, &manifest.build).await?;
    if entry.is_published {
        return Ok(());
    }
    let segments = entry.published_as(manifest)?.segments_as_json();
    // If another process has published it meanwhile, its values stay.
    let sql = "UPDATE ssv.builds SET manifest = coalesce(manifest, $2),
                                     segments = CASE WHEN manifest IS NULL THEN $3 ELSE segments END
               WHERE id = $1";
    match client.execute(sql, &[&manifest.build.as_str(), &manifest.to_stored()?, &segments]).await? {
        0 => Err(Error::NoSuchBuild(manifest.build.clone())),
        _ => Ok(()),
    }
}

/// Removes a build, and frees the segments that no other needs. The transaction must be from [`exclusively`].
/// Returns the table of blocks if that is left with dead rows.
pub async fn remove(transaction: &Transaction<'_>, build: &BuildId) -> Result<Option<BuildId>> {
    let Some(CatalogEntry { block_table, .. }) = entry(transaction, build).await? else { return Ok(None) };
    // A process that still writes a segment has a lock on the staging table. So this waits for it, and stops the next.
    staging::drop_table(transaction, build).await?;
    transaction.execute("DELETE FROM ssv.builds WHERE id = $1", &[&build.as_str()]).await?;
    let needed = Needed::by(&users(transaction, &block_table).await?);
    Ok(blocks::free(transaction, &block_table, needed).await?.then_some(block_table))
}

/// Makes the schema and the catalog, or adds the columns that a catalog of format 1 lacks.
async fn prepare(client: &mut Client) -> Result<()> {
    let transaction = exclusively(client).await?;
    // IF NOT EXISTS would need the right to create a schema even where it exists.
    if transaction.query_opt("SELECT FROM pg_namespace WHERE nspname = 'ssv'", &[]).await?.is_none() {
        transaction.batch_execute("CREATE SCHEMA ssv").await?;
    }
    let table = "CREATE TABLE IF NOT EXISTS ssv.builds (
        number bigserial, id text PRIMARY KEY, plot text NOT NULL, format int NOT NULL, shard_keys int[], manifest text)";
    transaction.batch_execute(table).await?;
    if !has_segment_columns(&transaction).await? {
        let columns = "ALTER TABLE ssv.builds ADD block_table text, ADD first_segment bigint, ADD segments text";
        transaction.batch_execute(columns).await?;
    }
    Ok(transaction.commit().await?)
}

/// Adds the build's row and its staging table.
async fn add(
    transaction: &Transaction<'_>,
    plot: &str,
    entry: &CatalogEntry,
    shard_keys: Option<Vec<i32>>,
) -> Result<()> {
    let CatalogEntry { build, block_table, .. } = entry;
    staging::create_table(transaction, build).await?;
    if shard_keys.is_some() {
        shards::distribute_staging(transaction, build, block_table).await?;
    }
    staging::seal(transaction, build, shard_keys.as_deref().unwrap_or(&[shards::ONLY_KEY])).await?;
    let sql = "INSERT INTO ssv.builds (id, plot, format, shard_keys, block_table, first_segment, segments)
               VALUES ($1, $2, $3, $4, $5, $6, $7)";
    let (format, first, segments) = (entry.format as i32, i64::from(entry.first_segment), entry.segments_as_json());
    let (build, block_table) = (build.as_str(), block_table.as_str());
    transaction.execute(sql, &[&build, &plot, &format, &shard_keys, &block_table, &first, &segments]).await?;
    Ok(())
}

async fn entry(client: &impl GenericClient, build: &BuildId) -> Result<Option<CatalogEntry>> {
    let columns = if has_segment_columns(client).await? { COLUMNS } else { format_1::CATALOG_COLUMNS };
    Ok(entries(client, &format!("SELECT {columns} FROM ssv.builds WHERE id = $1"), build).await?.pop())
}

/// The builds that use a table of blocks.
async fn users(client: &impl GenericClient, table: &BuildId) -> Result<Vec<CatalogEntry>> {
    if !has_segment_columns(client).await? {
        return Ok(Vec::new());
    }
    entries(client, &format!("SELECT {COLUMNS} FROM ssv.builds WHERE block_table = $1"), table).await
}

/// False until the first build of format 2 is begun.
async fn has_segment_columns(client: &impl GenericClient) -> Result<bool> {
    let sql = "SELECT FROM pg_attribute WHERE attrelid = 'ssv.builds'::regclass AND attname = 'segments'";
    Ok(client.query_opt(sql, &[]).await?.is_some())
}

async fn entries(client: &impl GenericClient, sql: &str, id: &BuildId) -> Result<Vec<CatalogEntry>> {
    let entry = |row: tokio_postgres::Row| {
        let format = row.try_get::<_, i32>(1)? as u32;
        let first_segment = row.try_get::<_, Option<i64>>(4)?.map(|id| id as SegmentId);
        CatalogEntry::from_columns(
            row.try_get(0)?,
            format,
            row.try_get(2)?,
            row.try_get(3)?,
            first_segment,
            row.try_get(5)?,
        )
    };
    client.query(sql, &[&id.as_str()]).await?.into_iter().map(entry).collect()
}
