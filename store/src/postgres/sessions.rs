//! What the store needs of a session, which a pooler such as PgBouncer may not give.

use deadpool_postgres::{Client, Hook, HookError};
use tokio_postgres::{Config, error::SqlState};

use crate::{Error, Result};

/// By default, Citus waits half a minute for a worker that is down.
const SETTINGS: [(&str, &str); 2] = [("citus.node_connection_timeout", "2000"), ("client_min_messages", "error")];

/// Sets what the URL leaves unset, once a connection is made. PgBouncer would refuse them as startup options.
pub fn apply_settings(config: &Config) -> Hook {
    let unset = SETTINGS.iter().filter(|(name, _)| !config.get_options().unwrap_or_default().contains(name));
    let sql: String = unset.map(|(name, value)| format!("SET {name} = {value};")).collect();
    Hook::async_fn(move |client, _| {
        let sql = sql.clone();
        Box::pin(async move { client.batch_execute(&sql).await.map_err(HookError::Backend) })
    })
}

/// Refuses a pooler that lets two connections share a session, where they would meet each other's prepared statements.
pub async fn check_separate(first: &Client, second: &Client) -> Result<()> {
    let is_shared = async {
        let _prepared = first.prepare("SELECT 1 AS ssv_marker").await?;
        // A pooler that keeps each client's statements apart gives them other names than this library does.
        let sql =
            "SELECT FROM pg_prepared_statements WHERE statement = 'SELECT 1 AS ssv_marker' AND name ~ '^s[0-9]+$'";
        second.query_typed(sql, &[]).await.map(|rows| !rows.is_empty())
    };
    match is_shared.await {
        Ok(false) => Ok(()),
        Err(error) if error.code() != Some(&SqlState::DUPLICATE_PSTATEMENT) => Err(error.into()),
        _ => Err(Error::Settings(
            "the store is behind a pool in transaction mode, and needs sessions of its own for its locks and prepared \
             statements; connect to the database directly, or to a pool with pool_mode = session"
                .into(),
        )),
    }
}
