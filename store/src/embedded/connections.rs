//! Opens the file, and lends out one writing and any number of reading connections.

use std::{
    path::{Path, PathBuf},
    sync::{Arc, Mutex, PoisonError},
    time::Duration,
};

use rusqlite::{Connection, OpenFlags, Transaction, TransactionBehavior};

use crate::{Error, Result, format};

/// "ssvp", in the file's header.
const APPLICATION_ID: u32 = 0x7373_7670;

const LONGEST_LOG_BYTES: u64 = 512 << 20;

pub struct Connections {
    path: PathBuf,
    writer: Mutex<Connection>,
    /// Moves the write-ahead log into the file, while the writer goes on.
    flusher: Arc<Mutex<Connection>>,
    idle_readers: Mutex<Vec<Connection>>,
}

impl Connections {
    pub fn open(path: &Path) -> Result<Self> {
        // SQLite gives names like ":memory:" and "" a meaning of their own.
        let path = std::path::absolute(path).map_err(Error::file(path))?;
        let unusable = |error| match error {
            Error::Sqlite(cause) => Error::Settings(format!("cannot use {} as a store: {cause}", path.display())),
            other => other,
        };
        let writer = connect(&path, OpenFlags::SQLITE_OPEN_CREATE).map_err(unusable)?;
        prepare(&writer, &path).map_err(unusable)?;
        let flusher = Arc::new(Mutex::new(connect(&path, OpenFlags::empty())?));
        Ok(Self { path, writer: Mutex::new(writer), flusher, idle_readers: Mutex::default() })
    }

    pub fn write<T>(&self, work: impl FnOnce(&Transaction) -> Result<T>) -> Result<T> {
        let mut writer = self.writer.lock().unwrap_or_else(PoisonError::into_inner);
        let transaction = writer.transaction_with_behavior(TransactionBehavior::Immediate)?;
        let result = work(&transaction)?;
        transaction.commit()?;
        Ok(result)
    }

    pub fn read<T>(&self, work: impl FnOnce(&Connection) -> Result<T>) -> Result<T> {
        let idle = || self.idle_readers.lock().unwrap_or_else(PoisonError::into_inner);
        let reused = idle().pop();
        let connection = reused.map_or_else(|| connect(&self.path, OpenFlags::empty()), Ok)?;
        let result = work(&connection);
        idle().push(connection);
        result
    }

    /// Starts to move the write-ahead log into the file. That mostly waits for the disk, which the caller need not.
    pub fn flush_later(&self) -> Result<()> {
        // The log only starts over when a write finds all of it moved.
        let mut log = self.path.clone().into_os_string();
        log.push("-wal");
        if std::fs::metadata(log).is_ok_and(|log| log.len() > LONGEST_LOG_BYTES) {
            return self.flush();
        }
        let flusher = self.flusher.clone();
        // A failure shows in the last flush.
        std::thread::spawn(move || {
            flusher.try_lock().map(|idle| idle.execute_batch("PRAGMA wal_checkpoint(PASSIVE)")).ok()
        });
        Ok(())
    }

    /// Moves the write-ahead log into the file and onto the disk, so that the file alone can be copied.
    pub fn flush(&self) -> Result<()> {
        let _flusher = self.flusher.lock().unwrap_or_else(PoisonError::into_inner);
        let writer = self.writer.lock().unwrap_or_else(PoisonError::into_inner);
        Ok(writer.execute_batch("PRAGMA wal_checkpoint(TRUNCATE)")?)
    }
}

fn connect(path: &Path, flags: OpenFlags) -> Result<Connection> {
    let flags = flags | OpenFlags::SQLITE_OPEN_READ_WRITE | OpenFlags::SQLITE_OPEN_NO_MUTEX;
    let connection = Connection::open_with_flags(path, flags)?;
    connection.busy_timeout(Duration::from_secs(120))?;
    connection.execute_batch("PRAGMA synchronous = NORMAL; PRAGMA wal_autocheckpoint = 0")?;
    Ok(connection)
}

fn prepare(connection: &Connection, path: &Path) -> Result<()> {
    let sql = "SELECT application_id, user_version, (SELECT count(*) FROM sqlite_schema)
               FROM pragma_application_id, pragma_user_version";
    match connection.query_row(sql, [], |row| <(i64, u32, u32)>::try_from(row))? {
        (id, version, _) if id == i64::from(APPLICATION_ID) => format::check_version(version),
        (0, _, 0) => Ok(connection.execute_batch(&format!(
            "PRAGMA page_size = 16384;
             PRAGMA journal_mode = WAL;
             BEGIN IMMEDIATE;
             PRAGMA application_id = {APPLICATION_ID};
             PRAGMA user_version = {version};
             CREATE TABLE IF NOT EXISTS builds (
               number INTEGER PRIMARY KEY AUTOINCREMENT, id TEXT NOT NULL UNIQUE, plot TEXT NOT NULL,
               format INTEGER NOT NULL, manifest TEXT);
             COMMIT",
            version = format::VERSION
        ))?),
        _ => Err(Error::Settings(format!("{} is another program's database, not a store", path.display()))),
    }
}
