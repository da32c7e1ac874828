//! The table of blocks.

use std::{collections::BTreeMap, error::Error, pin::pin};

use bytes::{BufMut, BytesMut};
use deadpool_postgres::Client;
use ssv_layout::{NodeId, Rect};
use tokio_postgres::{
    binary_copy::BinaryCopyInWriter,
    types::{FromSql, IsNull, ToSql, Type, accepts, to_sql_checked},
};

use super::{catalog, staging};
use crate::{
    BuildId, Result, StageKey,
    format::{Block, BlockId, BlockInfo},
};

/// A staging entry of this kind says that a node's blocks are written. The build's own kinds are not negative.
const WRITTEN: i16 = -1;

pub async fn put(client: &mut Client, build: &BuildId, shard: i32, node: NodeId, blocks: &[Block]) -> Result<()> {
    let transaction = client.transaction().await?;
    if !staging::put_one(&transaction, build, shard, StageKey { kind: WRITTEN, owner: node, part: 0 }, &[]).await? {
        return Ok(());
    }
    let sink = transaction.copy_in(&format!("COPY ssv.blocks_{build} FROM STDIN (FORMAT binary)")).await?;
    let types = [Type::INT4, Type::INT8, Type::INT4, Type::INT4, Type::BOX, Type::BYTEA, Type::BYTEA];
    let mut writer = pin!(BinaryCopyInWriter::new(sink, &types));
    for Block { info, first_level, last_level, data } in blocks {
        let (first, last, bounds) = (i32::from(*first_level), i32::from(*last_level), SqlBox(info.bounds));
        writer.as_mut().write(&[&shard, &info.id.0, &first, &last, &bounds, &info.ranks_as_bytes(), data]).await?;
    }
    writer.finish().await?;
    Ok(transaction.commit().await?)
}

pub async fn counts(client: &Client, build: &BuildId) -> Result<BTreeMap<NodeId, u64>> {
    let rows = client
        .query(&format!("SELECT id >> 32, count(*) FROM ssv.blocks_{build} GROUP BY 1, shard ORDER BY 2 DESC"), &[])
        .await?;
    // Of a node's two copies, the later one in this list is counted, so the one with fewer blocks goes last.
    rows.iter().map(|row| Ok((row.try_get::<_, i64>(0)? as NodeId, row.try_get::<_, i64>(1)? as u64))).collect()
}

pub async fn create_index(client: &mut Client, build: &BuildId) -> Result<()> {
    let transaction = catalog::exclusively(client).await?;
    let sql = format!(
        "CREATE INDEX IF NOT EXISTS boxes_{build} ON ssv.blocks_{build}
         USING gist (int4range(first_level, last_level, '[]'), bounds)"
    );
    transaction.batch_execute(&sql).await?;
    transaction.commit().await?;
    Ok(client.batch_execute(&format!("ANALYZE ssv.blocks_{build}")).await?)
}

pub async fn find(client: &mut Client, build: &BuildId, shard: i32, level: u8, window: Rect) -> Result<Vec<BlockInfo>> {
    let sql = format!(
        "SELECT id, bounds, ranks FROM ssv.blocks_{build}
         WHERE shard = $1 AND int4range(first_level, last_level, '[]') @> $2::int AND bounds && $3"
    );
    let rows = client.query(&client.prepare_cached(&sql).await?, &[&shard, &i32::from(level), &SqlBox(window)]).await?;
    let info = |row: &tokio_postgres::Row| {
        let (id, bounds) = (BlockId(row.try_get(0)?), row.try_get::<_, SqlBox>(1)?.0);
        Ok(BlockInfo { id, bounds, ranks: BlockInfo::ranks_from_bytes(row.try_get(2)?) })
    };
    rows.iter().map(info).collect()
}

pub async fn get(
    client: &mut Client,
    build: &BuildId,
    shard: i32,
    ids: &[&BlockId],
) -> Result<Vec<(BlockId, Vec<u8>)>> {
    let sql = format!("SELECT id, data FROM ssv.blocks_{build} WHERE shard = $1 AND id = ANY ($2)");
    let ids: Vec<i64> = ids.iter().map(|id| id.0).collect();
    let rows = client.query(&client.prepare_cached(&sql).await?, &[&shard, &ids]).await?;
    rows.iter().map(|row| Ok((BlockId(row.try_get(0)?), row.try_get(1)?))).collect()
}

/// PostgreSQL's `box`: the upper right corner, then the lower left.
#[derive(Debug)]
struct SqlBox(Rect);

type CodecResult<T> = Result<T, Box<dyn Error + Sync + Send>>;

impl ToSql for SqlBox {
    fn to_sql(&self, _: &Type, out: &mut BytesMut) -> CodecResult<IsNull> {
        [self.0.max, self.0.min].as_flattened().iter().for_each(|edge| out.put_f64(*edge));
        Ok(IsNull::No)
    }

    accepts!(BOX);
    to_sql_checked!();
}

impl FromSql<'_> for SqlBox {
    fn from_sql(_: &Type, raw: &[u8]) -> CodecResult<Self> {
        let edges: [[u8; 8]; 4] = raw.as_chunks().0.try_into()?;
        let [right, top, left, bottom] = edges.map(f64::from_be_bytes);
        Ok(Self(Rect { min: [left, bottom], max: [right, top] }))
    }

    accepts!(BOX);
}
