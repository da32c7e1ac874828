//! Stops a build before it fills a server's volume. PostgreSQL shuts down when its log has no room, and would take the
//! served build with it.
//!
//! Only the server can see its volume. So this relies on a function `ssv_volume.room(bytes)`, which the operator gives
//! to a plot's own database. It fails if a write of that size does not fit, and otherwise returns the bytes left.

use std::{collections::HashMap, sync::Mutex};

use deadpool_postgres::Client;

use crate::{Result, locked};

/// A process asks again once it has written this part of the room to one shard. The rest is for the other writers.
const SHARES: u64 = 64;

/// How many bytes may still be written to each shard without asking, by the shard's key.
#[derive(Default)]
pub struct Allowances(Mutex<HashMap<i32, u64>>);

impl Allowances {
    /// `client` is the connection that will do the write.
    pub async fn spend(&self, client: &Client, shard: i32, bytes: usize) -> Result<()> {
        if let Some(left) = locked(&self.0).get_mut(&shard).filter(|left| **left >= bytes as u64) {
            *left -= bytes as u64;
            return Ok(());
        }
        let room = ask(client, bytes).await?;
        locked(&self.0).insert(shard, room / SHARES);
        Ok(())
    }
}

async fn ask(client: &Client, bytes: usize) -> Result<u64> {
    let can_tell = "SELECT FROM pg_namespace WHERE nspname = 'ssv_volume' AND has_schema_privilege(oid, 'USAGE')";
    if client.query_typed(can_tell, &[]).await?.is_empty() {
        return Ok(u64::MAX);
    }
    let room: i64 = client.query_one("SELECT ssv_volume.room($1)", &[&(bytes as i64)]).await?.try_get(0)?;
    Ok(room.try_into().unwrap_or(0))
}
