//! A table of blocks, `ssv.blocks_NAME`.

use std::{collections::BTreeMap, error::Error, ops::RangeInclusive, pin::pin};

use bytes::{BufMut, BytesMut};
use deadpool_postgres::{Client, Transaction};
use ssv_layout::Rect;
use tokio_postgres::{
    Row,
    binary_copy::BinaryCopyInWriter,
    types::{FromSql, IsNull, ToSql, Type, accepts, to_sql_checked},
};

use super::{shards::ShardTable, staging};
use crate::{
    BuildId, Result, StageKey,
    catalog::{CatalogEntry, Needed},
    format::{BlockId, BlockInfo, Layer, NewBlock, NewSegment, SegmentId},
    format_1,
};

/// A staging entry of this kind says that a segment is written. The build's own kinds are not negative.
const WRITTEN: i16 = -1;

pub async fn create_table(transaction: &Transaction<'_>, table: &BuildId) -> Result<()> {
    // EXTERNAL keeps PostgreSQL from compressing the data a second time.
    let sql = format!(
        "CREATE TABLE ssv.blocks_{table} (
           shard int NOT NULL, id bigint NOT NULL, kind int NOT NULL, first_level int NOT NULL, last_level int NOT NULL,
           bounds box NOT NULL, ranks bytea, data bytea NOT NULL, PRIMARY KEY (id, shard));
         ALTER TABLE ssv.blocks_{table} ALTER data SET STORAGE EXTERNAL"
    );
    Ok(transaction.batch_execute(&sql).await?)
}

/// Frees the segments that are not needed. None frees the whole table. Returns whether it has left dead rows.
pub async fn free(transaction: &Transaction<'_>, table: &BuildId, needed: Option<Needed>) -> Result<bool> {
    let sql = match needed {
        None => format!("DROP TABLE IF EXISTS ssv.blocks_{table}"),
        Some(needed) => format!("DELETE FROM ssv.blocks_{table} WHERE {}", needed.other_blocks()),
    };
    Ok(transaction.execute_typed(&sql, &[]).await? > 0)
}

/// Makes the room of freed segments, and of their build's manifest, ready for the next update. Autovacuum comes too
/// late for that where updates are frequent. A failure only delays it.
pub async fn vacuum(client: &Client, table: &BuildId) {
    for table in [format!("blocks_{table}"), "builds".into()] {
        if let Err(error) = client.batch_execute(&format!("VACUUM (SKIP_LOCKED) ssv.{table}")).await {
            tracing::debug!("cannot vacuum ssv.{table}: {error}");
        }
    }
}

/// Does nothing if the segment is there.
pub async fn put(client: &mut Client, entry: &CatalogEntry, shard: i32, segment: &NewSegment) -> Result<()> {
    let transaction = client.transaction().await?;
    let written = StageKey { kind: WRITTEN, owner: segment.id, part: 0 };
    if !staging::put_one(&transaction, &entry.build, shard, written, &[]).await? {
        return Ok(());
    }
    let copy = format!("COPY ssv.blocks_{} FROM STDIN (FORMAT binary)", entry.block_table);
    let types = [Type::INT4, Type::INT8, Type::INT4, Type::INT4, Type::INT4, Type::BOX, Type::BYTEA, Type::BYTEA];
    let mut writer = pin!(BinaryCopyInWriter::new(transaction.copy_in(&copy).await?, &types));
    for NewBlock { kind, info, first_level, last_level, data } in &segment.blocks {
        let (kind, first, last) = (*kind as i32, i32::from(*first_level), i32::from(*last_level));
        let (bounds, ranks) = (SqlBox(info.bounds), info.ranks_as_bytes());
        writer.as_mut().write(&[&shard, &info.id.0, &kind, &first, &last, &bounds, &ranks, data]).await?;
    }
    writer.finish().await?;
    Ok(transaction.commit().await?)
}

/// Of a segment with two copies, the one with fewer blocks is counted.
pub async fn counts(client: &Client, table: &BuildId) -> Result<BTreeMap<SegmentId, u64>> {
    let mut counts = BTreeMap::new();
    for copy in
        client.query(&format!("SELECT id >> 32, count(*) FROM ssv.blocks_{table} GROUP BY 1, shard"), &[]).await?
    {
        let (segment, blocks) = (copy.try_get::<_, i64>(0)? as SegmentId, copy.try_get::<_, i64>(1)? as u64);
        counts.entry(segment).and_modify(|least: &mut u64| *least = blocks.min(*least)).or_insert(blocks);
    }
    Ok(counts)
}

/// The range of a block's [`Layer::number`]s. A search must spell it as the index does.
fn indexed_layers(entry: &CatalogEntry) -> String {
    if entry.format == 1 {
        return format_1::INDEXED_LEVELS.into();
    }
    format!("int4range(kind * {0} + first_level, kind * {0} + last_level, '[]')", Layer::NUMBERS_PER_KIND)
}

pub async fn create_index(transaction: &Transaction<'_>, entry: &CatalogEntry) -> Result<()> {
    let (table, layers) = (&entry.block_table, indexed_layers(entry));
    let sql = format!("CREATE INDEX IF NOT EXISTS boxes_{table} ON ssv.blocks_{table} USING gist ({layers}, bounds)");
    Ok(transaction.batch_execute(&sql).await?)
}

pub async fn analyze(client: &Client, table: &BuildId) -> Result<()> {
    Ok(client.batch_execute(&format!("ANALYZE ssv.blocks_{table}")).await?)
}

pub async fn search(
    client: &mut Client,
    entry: &CatalogEntry,
    ShardTable { name, key: shard }: ShardTable<'_>,
    layer: Layer,
    window: Rect,
) -> Result<Vec<BlockInfo>> {
    let layers = indexed_layers(entry);
    let sql = format!("SELECT id, bounds, ranks FROM {name} WHERE shard = $1 AND {layers} @> $2::int AND bounds && $3");
    let rows = client.query(&client.prepare_cached(&sql).await?, &[&shard, &layer.number(), &SqlBox(window)]).await?;
    rows.iter().map(block_info).collect()
}

/// From a row that starts with id, bounds and ranks.
fn block_info(row: &Row) -> Result<BlockInfo> {
    let (id, bounds) = (BlockId(row.try_get(0)?), row.try_get::<_, SqlBox>(1)?.0);
    Ok(BlockInfo { id, bounds, ranks: BlockInfo::ranks_from_bytes(row.try_get(2)?) })
}

pub struct ListedBlock {
    pub info: BlockInfo,
    /// By [`Layer::number`].
    pub layers: RangeInclusive<i32>,
}

/// All blocks of a segment, which must not be of format 1.
pub async fn list(
    client: &mut Client,
    ShardTable { name, key: shard }: ShardTable<'_>,
    segment: SegmentId,
) -> Result<Vec<ListedBlock>> {
    let sql = format!(
        "SELECT id, bounds, ranks, kind, first_level, last_level FROM {name} WHERE shard = $1 AND id BETWEEN $2 AND $3"
    );
    let [first, last] = [0, u32::MAX].map(|number| BlockId::new(segment, number).0);
    let rows = client.query(&client.prepare_cached(&sql).await?, &[&shard, &first, &last]).await?;
    let listed = |row: &Row| {
        let first_of_kind = row.try_get::<_, i32>(3)? * Layer::NUMBERS_PER_KIND;
        let layers = first_of_kind + row.try_get::<_, i32>(4)?..=first_of_kind + row.try_get::<_, i32>(5)?;
        Ok(ListedBlock { info: block_info(row)?, layers })
    };
    rows.iter().map(listed).collect()
}

pub async fn read(
    client: &mut Client,
    ShardTable { name, key: shard }: ShardTable<'_>,
    ids: &[&BlockId],
) -> Result<Vec<(BlockId, Vec<u8>)>> {
    // The subquery hides the number of ids. A planner that sees it makes a new plan for every read.
    let sql = format!("SELECT id, data FROM {name} WHERE shard = $1 AND id = ANY ((SELECT $2::bigint[])::bigint[])");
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
