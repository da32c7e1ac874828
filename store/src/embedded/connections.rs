//! Opens the file, and lends out one writing and any number of reading connections.

use std::{
    path::{Path, PathBuf},
    sync::{Arc, Mutex},
    time::{Duration, Instant},
};

use rusqlite::{Connection, ErrorCode, MAIN_DB, OpenFlags, Transaction, TransactionBehavior};

use super::{read_only::ReadOnlyFile, write_back::WriteBack};
use crate::{Error, Result, error::check_version, format, locked};

/// "ssvp", in the file's header.
const APPLICATION_ID: u32 = 0x7373_7670;

const LONGEST_LOG_BYTES: u64 = 512 << 20;

/// For another process's write.
const LONGEST_WAIT: Duration = Duration::from_secs(120);

pub struct Connections {
    path: PathBuf,
    access: Access,
    /// It is the last field, so that it is dropped after the connections.
    write_back: Arc<WriteBack>,
}

enum Access {
    Writable(Box<WritableFile>),
    ReadOnly(ReadOnlyFile),
}

struct WritableFile {
    writer: Mutex<Connection>,
    /// Moves the write-ahead log into the file, while the writer goes on.
    flusher: Arc<Mutex<Connection>>,
    idle_readers: Mutex<Vec<Connection>>,
}

impl Connections {
    pub fn open(path: &Path) -> Result<Self> {
        // SQLite gives names like ":memory:" and "" a meaning of their own.
        let path = std::path::absolute(path).map_err(Error::file(path))?;
        Self::open_absolute(&path).map_err(|error| match error {
            Error::Sqlite(cause) => Error::Settings(format!("cannot use {} as a store: {cause}", path.display())),
            other => other,
        })
    }

    fn open_absolute(path: &Path) -> Result<Self> {
        // A file that is there already may have another store in this process, which could be closed meanwhile.
        let _early = WriteBack::of(path);
        let writable = match WritableFile::open(path) {
            Err(Error::Sqlite(cause)) if path.is_file() && is_refusal_to_write(&cause) => None,
            opened => opened?,
        };
        // Two names for one file must lead to the same files beside it.
        let path = path.canonicalize().map_err(Error::file(path))?;
        let write_back = Arc::new(WriteBack::of(&path).map_err(Error::file(&path))?);
        let access = match writable {
            Some(file) => Access::Writable(Box::new(file)),
            None => {
                let file = ReadOnlyFile::new(path.clone(), beside(&path, "-wal"));
                if file.read(|connection| is_empty(connection, &path))? {
                    return Err(read_only(&path));
                }
                Access::ReadOnly(file)
            }
        };
        Ok(Self { path, access, write_back })
    }

    /// The file's path, without symbolic links.
    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn is_writable(&self) -> bool {
        matches!(self.access, Access::Writable(_))
    }

    pub fn write<T>(&self, work: impl FnOnce(&Transaction) -> Result<T>) -> Result<T> {
        let mut writer = locked(&self.writable()?.writer);
        let transaction = writer.transaction_with_behavior(TransactionBehavior::Immediate)?;
        let result = work(&transaction)?;
        transaction.commit()?;
        Ok(result)
    }

    /// As [`Self::write`], for megabytes.
    pub fn write_much(&self, work: impl FnOnce(&Transaction) -> Result<()>) -> Result<()> {
        if self.log_bytes().is_some() {
            return self.write(work).and_then(|()| self.flush_later());
        }
        self.write(|transaction| self.write_back.during(&self.path, || work(transaction)))
    }

    /// None until the write-ahead log is turned on.
    fn log_bytes(&self) -> Option<u64> {
        beside(&self.path, "-wal").metadata().ok().map(|log| log.len())
    }

    /// Lends out the writing connection, for the statements that SQLite refuses in a transaction.
    pub fn outside_transaction<T>(&self, work: impl FnOnce(&Connection) -> Result<T>) -> Result<T> {
        work(&locked(&self.writable()?.writer))
    }

    /// `work` may be run more than once.
    pub fn read<T>(&self, work: impl Fn(&Connection) -> Result<T>) -> Result<T> {
        let idle_readers = match &self.access {
            Access::Writable(file) => &file.idle_readers,
            Access::ReadOnly(file) => return file.read(work),
        };
        let reused = locked(idle_readers).pop();
        let connection = reused.map_or_else(|| connect(&self.path), Ok)?;
        let result = work(&connection);
        locked(idle_readers).push(connection);
        result
    }

    /// Turns the write-ahead log on for good. It lets readers go on during a write, but has every page written twice. So
    /// a new file, which has nothing to read yet, starts without it.
    pub fn start_log(&self) -> Result<()> {
        let deadline = Instant::now() + LONGEST_WAIT;
        loop {
            match self.outside_transaction(|writer| Ok(writer.execute_batch("PRAGMA journal_mode = WAL")?)) {
                // For this one statement, SQLite does not wait for another process's write.
                Err(Error::Sqlite(cause))
                    if cause.sqlite_error_code() == Some(ErrorCode::DatabaseBusy) && Instant::now() < deadline =>
                {
                    std::thread::sleep(Duration::from_millis(10));
                }
                result => return result,
            }
        }
    }

    /// Starts to move the write-ahead log into the file, on a thread of its own, since that mostly waits for the disk.
    pub fn flush_later(&self) -> Result<()> {
        // SQLite reuses the log only when a write finds all of it moved. If writes keep ahead, they must wait once.
        if self.log_bytes() > Some(LONGEST_LOG_BYTES) {
            return self.flush();
        }
        let (flusher, write_back) = (self.writable()?.flusher.clone(), self.write_back.clone());
        // A failure is ignored here, because the flush that publishes the build will meet it again.
        std::thread::spawn(move || {
            flusher.try_lock().map(|idle| checkpoint(&idle)).ok();
            // The thread may outlive the store, and then has its last connection.
            drop((flusher, write_back));
        });
        Ok(())
    }

    /// Moves the write-ahead log into the file and onto the disk, so that the file alone can be copied.
    pub fn flush(&self) -> Result<()> {
        let _flusher = locked(&self.writable()?.flusher);
        self.outside_transaction(|writer| Ok(writer.execute_batch("PRAGMA wal_checkpoint(TRUNCATE)")?))
    }

    fn writable(&self) -> Result<&WritableFile> {
        match &self.access {
            Access::Writable(file) => Ok(file),
            Access::ReadOnly(_) => Err(read_only(&self.path)),
        }
    }
}

impl WritableFile {
    /// None if the file is write-protected.
    fn open(path: &Path) -> Result<Option<Self>> {
        let writer = Connection::open_with_flags(path, WRITABLE | OpenFlags::SQLITE_OPEN_CREATE)?;
        if writer.is_readonly(MAIN_DB)? {
            return Ok(None);
        }
        configure(&writer)?;
        if is_empty(&writer, path)? {
            initialize(&writer)?;
        }
        let flusher = Arc::new(Mutex::new(connect(path)?));
        Ok(Some(Self { writer: Mutex::new(writer), flusher, idle_readers: Mutex::default() }))
    }
}

const WRITABLE: OpenFlags = OpenFlags::SQLITE_OPEN_READ_WRITE.union(OpenFlags::SQLITE_OPEN_NO_MUTEX);

fn connect(path: &Path) -> Result<Connection> {
    let connection = Connection::open_with_flags(path, WRITABLE)?;
    configure(&connection)?;
    Ok(connection)
}

fn checkpoint(connection: &Connection) -> rusqlite::Result<()> {
    // A connection only learns by reading that the log has been turned on. Until then, it would move nothing.
    connection.query_row("PRAGMA schema_version", [], |_| Ok(()))?;
    connection.execute_batch("PRAGMA wal_checkpoint(PASSIVE)")
}

fn configure(connection: &Connection) -> Result<()> {
    connection.busy_timeout(LONGEST_WAIT)?;
    Ok(connection.execute_batch("PRAGMA synchronous = NORMAL; PRAGMA wal_autocheckpoint = 0")?)
}

/// Whether the file has nothing in it yet. Anything else than a store that this program can read is an error.
fn is_empty(connection: &Connection, path: &Path) -> Result<bool> {
    let sql = "SELECT application_id, user_version, (SELECT count(*) FROM sqlite_schema)
               FROM pragma_application_id, pragma_user_version";
    let (application, version, tables): (i64, u32, u32) = connection.query_row(sql, [], |row| row.try_into())?;
    if application == i64::from(APPLICATION_ID) {
        check_version(version).map(|()| false)
    } else if application == 0 && tables == 0 {
        Ok(true)
    } else {
        Err(Error::Settings(format!("{} is another program's database, not a store", path.display())))
    }
}

fn initialize(connection: &Connection) -> Result<()> {
    Ok(connection.execute_batch(&format!(
        "PRAGMA page_size = 16384;
         PRAGMA auto_vacuum = INCREMENTAL;
         BEGIN IMMEDIATE;
         PRAGMA application_id = {APPLICATION_ID};
         PRAGMA user_version = {version};
         CREATE TABLE IF NOT EXISTS builds (
           number INTEGER PRIMARY KEY AUTOINCREMENT, id TEXT NOT NULL UNIQUE, plot TEXT NOT NULL,
           format INTEGER NOT NULL, block_table TEXT, first_segment INTEGER, segments TEXT, manifest TEXT);
         COMMIT",
        version = format::VERSION
    ))?)
}

/// In a read-only folder, SQLite opens the file and then fails to make the log beside it.
fn is_refusal_to_write(error: &rusqlite::Error) -> bool {
    matches!(error.sqlite_error_code(), Some(ErrorCode::ReadOnly | ErrorCode::CannotOpen))
}

fn read_only(path: &Path) -> Error {
    let advice = "build where it can be written, or serve the build that it has with ssv fetcher";
    Error::Settings(format!("the store {} is read-only; {advice}", path.display()))
}

/// The path with a suffix added to its file name.
pub fn beside(path: &Path, suffix: &str) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.push(suffix);
    name.into()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_flusher_notices_a_log_that_began_after_it_was_opened() {
        let folder = tempfile::tempdir().unwrap();
        let connections = Connections::open(&folder.path().join("new.ssv")).unwrap();
        connections.start_log().unwrap();
        let fill = "CREATE TABLE filler AS SELECT zeroblob(1000000)";
        connections.write(|transaction| Ok(transaction.execute_batch(fill)?)).unwrap();
        let bytes = || connections.path().metadata().unwrap().len();
        assert!(bytes() < 1_000_000);
        checkpoint(&locked(&connections.writable().unwrap().flusher)).unwrap();
        assert!(bytes() > 1_000_000);
    }
}
