//! Second copies of segments on Citus. A seam always has one. The other segments have one if the session that made
//! their table had the setting `ssv.copies = 2`.

use deadpool_postgres::{Client, Transaction};

use crate::{BuildId, Result, format::SegmentId};

/// The comment on a table that has every segment twice. It holds for all the builds that share the table.
const COMMENT: &str = "two copies of every segment";

/// The owner whose shard holds a segment's second copy. Neighbouring shards start on different workers.
pub fn spare_of(segment: SegmentId) -> u32 {
    segment + 1
}

/// Records the session's setting with a new table of blocks.
pub async fn choose(transaction: &Transaction<'_>, table: &BuildId) -> Result<()> {
    if transaction.query_opt("SELECT WHERE current_setting('ssv.copies', true) = '2'", &[]).await?.is_some() {
        transaction.batch_execute(&format!("COMMENT ON TABLE ssv.blocks_{table} IS '{COMMENT}'")).await?;
    }
    Ok(())
}

pub async fn has_all_twice(client: &Client, table: &BuildId) -> Result<bool> {
    let sql = format!("SELECT WHERE obj_description(to_regclass('ssv.blocks_{table}'), 'pg_class') = '{COMMENT}'");
    Ok(!client.query_typed(&sql, &[]).await?.is_empty())
}
