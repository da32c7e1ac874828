//! Gives the pages of dropped builds back to the file system.

use rusqlite::Connection;

use super::connections::Connections;
use crate::Result;

/// Shrinking moves pages from the end of the file into its gaps. That is not worth it while under an eighth is free,
/// and the next build fills those gaps anyway.
const PAGES_PER_FREE_PAGE: u32 = 8;

/// 64 MiB. After each step, another process gets its turn to write.
const PAGES_PER_STEP: u32 = 4096;

/// The value of `PRAGMA auto_vacuum` for a file that keeps track of what points to each page.
const INCREMENTAL: u32 = 2;

pub fn give_room_back(connections: &Connections) -> Result<()> {
    let pragma = |name: &str| {
        connections.outside_transaction(|writer| Ok(writer.pragma_query_value(None, name, |row| row.get::<_, u32>(0))?))
    };
    let free_pages = pragma("freelist_count")?;
    if free_pages >= pragma("page_count")? / PAGES_PER_FREE_PAGE && free_pages > 0 {
        if pragma("auto_vacuum")? == INCREMENTAL {
            for _ in 0..free_pages.div_ceil(PAGES_PER_STEP) {
                connections.write(|transaction| move_some_pages(transaction))?;
                connections.flush_later()?;
            }
        } else if let Err(error) = connections.outside_transaction(rewrite) {
            tracing::warn!("the store keeps the room of a replaced build, because it cannot be rewritten: {error}");
        }
    }
    connections.flush()
}

fn move_some_pages(connection: &Connection) -> Result<()> {
    // The statement frees one page for each row that is read from it.
    let mut statement = connection.prepare(&format!("PRAGMA incremental_vacuum({PAGES_PER_STEP})"))?;
    let mut freed = statement.query([])?;
    while freed.next()?.is_some() {}
    Ok(())
}

/// A file that was made in format 1 cannot move its pages until it has been copied once. That needs room for the copy.
fn rewrite(connection: &Connection) -> Result<()> {
    Ok(connection.execute_batch("PRAGMA auto_vacuum = INCREMENTAL; VACUUM")?)
}
