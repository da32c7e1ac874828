//! The staging table. Each query names one shard, which lets Citus skip its planner.
//!
//! The table is unlogged, since all in it can be made again. PostgreSQL empties such a table after a crash or a failover,
//! and that must never pass for work that has not been done yet. So each shard starts with one entry, its *seal*.

use std::pin::pin;

use deadpool_postgres::{Client, GenericClient, Transaction};
use tokio_postgres::{binary_copy::BinaryCopyInWriter, error::SqlState, types::Type};

use crate::{BuildId, Error, Result, StageKey, error::STAGING_LOST};

/// From this size on, entries are sent with COPY. Citus spells the values of an INSERT out as SQL, and parses them again.
const LEAST_COPIED_BYTES: usize = 32 << 10;

/// The build's own kinds are not negative.
const SEAL: StageKey = StageKey { kind: -2, owner: 0, part: 0 };

pub async fn create_table(transaction: &Transaction<'_>, build: &BuildId) -> Result<()> {
    // EXTERNAL keeps PostgreSQL from compressing the data a second time.
    let sql = format!(
        "CREATE UNLOGGED TABLE ssv.staging_{build} (
           shard int NOT NULL, kind smallint NOT NULL, owner bigint NOT NULL, part bigint NOT NULL,
           data bytea NOT NULL, PRIMARY KEY (kind, owner, part, shard));
         ALTER TABLE ssv.staging_{build} ALTER data SET STORAGE EXTERNAL"
    );
    Ok(transaction.batch_execute(&sql).await?)
}

pub async fn seal(transaction: &Transaction<'_>, build: &BuildId, shards: &[i32]) -> Result<()> {
    let sql = format!("INSERT INTO ssv.staging_{build} VALUES ($1, {}, {}, {}, '')", SEAL.kind, SEAL.owner, SEAL.part);
    for shard in shards {
        transaction.execute(&sql, &[shard]).await?;
    }
    Ok(())
}

/// Fails if the shard has been emptied since the build began.
pub async fn check_seal(client: &mut Client, build: &BuildId, shard: i32) -> Result<()> {
    if !get(client, build, shard, SEAL, SEAL.part).await?.is_empty() {
        return Ok(());
    }
    let message = format!("what build {build} had staged is lost, as after a crash; start a new build");
    let raise = format!("DO $$ BEGIN RAISE EXCEPTION '{message}' USING ERRCODE = '{STAGING_LOST}'; END $$");
    Ok(client.batch_execute(&raise).await?)
}

pub async fn drop_table(transaction: &Transaction<'_>, build: &BuildId) -> Result<()> {
    Ok(transaction.batch_execute(&format!("DROP TABLE IF EXISTS ssv.staging_{build}")).await?)
}

/// Returns whether the entry is new. While another transaction adds the same one, this waits for its end.
pub async fn put_one(
    client: &impl GenericClient,
    build: &BuildId,
    shard: i32,
    key: StageKey,
    data: &[u8],
) -> Result<bool> {
    let sql = format!("INSERT INTO ssv.staging_{build} VALUES ($1, $2, $3, $4, $5) ON CONFLICT DO NOTHING");
    let statement = client.prepare_cached(&sql).await?;
    Ok(client.execute(&statement, &[&shard, &key.kind, &i64::from(key.owner), &key.part, &data]).await? == 1)
}

pub async fn put(client: &mut Client, build: &BuildId, shard: i32, entries: &[&(StageKey, &[u8])]) -> Result<()> {
    if entries.iter().map(|(_, data)| data.len()).sum::<usize>() >= LEAST_COPIED_BYTES {
        match copy(client, build, shard, entries).await {
            // Some of the entries are there already, which only an INSERT can pass over.
            Err(Error::Postgres(error)) if error.code() == Some(&SqlState::UNIQUE_VIOLATION) => {}
            result => return result,
        }
    }
    let transaction = client.transaction().await?;
    for (key, data) in entries {
        put_one(&transaction, build, shard, *key, data).await?;
    }
    Ok(transaction.commit().await?)
}

async fn copy(client: &mut Client, build: &BuildId, shard: i32, entries: &[&(StageKey, &[u8])]) -> Result<()> {
    // Outside a transaction, a worker of Citus would send the rows to itself over another connection.
    let transaction = client.transaction().await?;
    let sink = transaction.copy_in(&format!("COPY ssv.staging_{build} FROM STDIN (FORMAT binary)")).await?;
    let mut writer =
        pin!(BinaryCopyInWriter::new(sink, &[Type::INT4, Type::INT2, Type::INT8, Type::INT8, Type::BYTEA]));
    for (key, data) in entries {
        writer.as_mut().write(&[&shard, &key.kind, &i64::from(key.owner), &key.part, data]).await?;
    }
    writer.finish().await?;
    Ok(transaction.commit().await?)
}

/// The parts from `first` to `last_part`, in order.
pub async fn get(
    client: &mut Client,
    build: &BuildId,
    shard: i32,
    first: StageKey,
    last_part: i64,
) -> Result<Vec<(i64, Vec<u8>)>> {
    let sql = format!(
        "SELECT part, data FROM ssv.staging_{build}
         WHERE shard = $1 AND kind = $2 AND owner = $3 AND part BETWEEN $4 AND $5 ORDER BY part"
    );
    let statement = client.prepare_cached(&sql).await?;
    let rows =
        client.query(&statement, &[&shard, &first.kind, &i64::from(first.owner), &first.part, &last_part]).await?;
    rows.into_iter().map(|row| Ok((row.try_get(0)?, row.try_get(1)?))).collect()
}

pub async fn delete(client: &mut Client, build: &BuildId, shard: i32, keys: &[&StageKey]) -> Result<()> {
    let sql = format!("DELETE FROM ssv.staging_{build} WHERE shard = $1 AND kind = $2 AND owner = $3 AND part = $4");
    let transaction = client.transaction().await?;
    let statement = transaction.prepare_cached(&sql).await?;
    for key in keys {
        transaction.execute(&statement, &[&shard, &key.kind, &i64::from(key.owner), &key.part]).await?;
    }
    Ok(transaction.commit().await?)
}
