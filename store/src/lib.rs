//! The stored format of a plot, and its two homes.
//!
//! - `format` says what the bytes mean: rows, marks, blocks and the manifest.
//! - `store` is what a home must offer: immutable builds, staging for the phases, and a search for blocks.
//! - `embedded` is one SQLite file. `postgres` is plain PostgreSQL or Citus.

mod embedded;
mod error;
pub mod format;
pub mod postgres;
mod store;

use std::{path::Path, sync::Arc};

pub use error::{Error, Result};
pub use store::{BuildId, BuildLock, BuildRecord, StageKey, Store};

/// Opens a `postgres://` URL or a file. A database is only contacted on first use.
pub fn open(location: &str) -> Result<Arc<dyn Store>> {
    match location.split_once("://") {
        Some(("postgres" | "postgresql", _)) => Ok(Arc::new(postgres::PostgresStore::open(location)?)),
        Some((scheme, _)) => Err(Error::Settings(format!("a store is a file or a postgres:// URL, not {scheme}://"))),
        None => Ok(Arc::new(embedded::EmbeddedStore::open(Path::new(location))?)),
    }
}
