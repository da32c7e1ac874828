use std::{error::Error as _, io, path::PathBuf, str::FromStr};

use tokio_postgres::error::SqlState;

use crate::{BuildId, format::VERSION};

pub type Result<T, E = Error> = std::result::Result<T, E>;

/// The SQLSTATE for [`Error::is_staging_lost`]. None of PostgreSQL's own starts with SV.
pub(crate) const STAGING_LOST: &str = "SV001";

/// No variant holds a connection URL, which may contain a password.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// A location, an id or a request that cannot be used.
    #[error("{0}")]
    Settings(String),
    #[error("the store has format {0}, and this ssv reads up to {VERSION}; upgrade ssv")]
    NewerFormat(u32),
    #[error("the store is damaged: {0}; build the plot again, with ssv build --rebuild or a refresh")]
    Damaged(String),
    #[error("build {0} is not in the store; a newer build may have replaced it")]
    NoSuchBuild(BuildId),
    #[error("cannot reach the database at {address}: {cause}")]
    Unreachable { address: String, cause: String },
    #[error("the database said: {}", describe(.0))]
    Postgres(tokio_postgres::Error),
    #[error("the store's file: {0}")]
    Sqlite(rusqlite::Error),
    #[error("{}: {cause}", path.display())]
    File { path: PathBuf, cause: io::Error },
}

// Not `#[from]`: the messages above already hold the cause, and a source would be printed again.
impl From<tokio_postgres::Error> for Error {
    fn from(error: tokio_postgres::Error) -> Self {
        Self::Postgres(error)
    }
}

impl From<rusqlite::Error> for Error {
    fn from(error: rusqlite::Error) -> Self {
        Self::Sqlite(error)
    }
}

impl FromStr for BuildId {
    type Err = Error;

    fn from_str(id: &str) -> Result<Self> {
        let invalid = || Error::Settings(format!("a build id is 1 to 32 lower-case letters and digits, not {id:?}"));
        Self::new(id).ok_or_else(invalid)
    }
}

impl TryFrom<String> for BuildId {
    type Error = Error;

    fn try_from(id: String) -> Result<Self> {
        id.parse()
    }
}

impl Error {
    /// Whether a volume of the database is full. Trying again would only fill it again.
    pub fn is_out_of_room(&self) -> bool {
        matches!(self, Self::Postgres(error) if error.code() == Some(&SqlState::DISK_FULL))
    }

    /// Whether a server has lost what the build had staged. Only a new build can succeed.
    pub fn is_staging_lost(&self) -> bool {
        matches!(self, Self::Postgres(error) if error.code().is_some_and(|code| code.code() == STAGING_LOST))
    }

    pub(crate) fn missing_block(id: i64) -> Self {
        Self::Damaged(format!("block {id} is missing"))
    }

    pub(crate) fn file(path: impl Into<PathBuf>) -> impl FnOnce(io::Error) -> Self {
        |cause| Self::File { path: path.into(), cause }
    }
}

pub(crate) fn check_version(found: u32) -> Result<()> {
    if found > VERSION { Err(Error::NewerFormat(found)) } else { Ok(()) }
}

/// An error of PostgreSQL with its causes, which its own message leaves out.
pub fn describe(error: &tokio_postgres::Error) -> String {
    if let Some(from_server) = error.as_db_error() {
        let parts = [Some(from_server.message()), from_server.detail(), from_server.hint()];
        return parts.into_iter().flatten().collect::<Vec<_>>().join("; ");
    }
    let causes = std::iter::successors(error.source(), |cause| (*cause).source());
    causes.fold(error.to_string(), |message, cause| format!("{message}: {cause}"))
}
