//! The stored format of a plot, and the two kinds of store that hold it.
//!
//! - `format` says what the bytes mean: rows, marks, blocks, segments and the manifest.
//! - `store` is what a store must offer. `embedded` is one SQLite file, and `postgres` is plain PostgreSQL or Citus.
//!   `catalog` has the rules by which both share and free segments.
//! - `snapshot` reads one build, and keeps it from being freed meanwhile.
//! - `read_ahead` keeps a disk busy while a build computes.
//! - `format_1` reads what the first release stored, and has the types that programs of that time use.

mod build_id;
mod catalog;
mod embedded;
mod error;
pub mod format;
mod format_1;
pub mod postgres;
mod read_ahead;
mod snapshot;
mod store;

use std::{path::Path, sync::Arc};

pub use build_id::BuildId;
pub use error::{Error, Result};
pub use read_ahead::read_ahead;
pub use snapshot::Snapshot;
pub use store::{BuildLock, BuildRecord, Hold, StageKey, Store};

/// Opens a `postgres://` URL or a file. A database is only contacted on first use.
pub fn open(location: &str) -> Result<Arc<dyn Store>> {
    match location.split_once("://") {
        Some(("postgres" | "postgresql", _)) => Ok(Arc::new(postgres::PostgresStore::open(location)?)),
        Some((scheme, _)) => Err(Error::Settings(format!("a store is a file or a postgres:// URL, not {scheme}://"))),
        None => Ok(Arc::new(embedded::EmbeddedStore::open(Path::new(location))?)),
    }
}

/// What these mutexes guard stays usable after a panic.
fn locked<T>(mutex: &std::sync::Mutex<T>) -> std::sync::MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(std::sync::PoisonError::into_inner)
}
