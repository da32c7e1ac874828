//! Deletes files on a thread of its own. Freeing a large file's blocks can wait for the disk as long as writing it did.

use std::{
    fs, io,
    path::{Path, PathBuf},
    sync::{
        OnceLock,
        mpsc::{self, SyncSender},
    },
};

/// With more files than this waiting, the caller waits too, so that they cannot fill the disk.
const MOST_WAITING: usize = 1024;

/// Its thread starts with the first file, and ends after the sweeper is dropped.
#[derive(Default)]
pub struct Sweeper(OnceLock<SyncSender<PathBuf>>);

impl Sweeper {
    /// The file loses its name at once. If the process ends before it is deleted, it stays in its folder as `NAME.gone`.
    pub fn remove(&self, path: &Path) -> io::Result<()> {
        let gone = path.with_extension("gone");
        fs::rename(path, &gone)?;
        self.0.get_or_init(start).send(gone).or_else(|unsent| fs::remove_file(unsent.0))
    }
}

/// If no thread can be started, sending fails, and the caller deletes its files itself.
fn start() -> SyncSender<PathBuf> {
    let (sender, paths) = mpsc::sync_channel(MOST_WAITING);
    // A file that cannot be deleted goes with its folder later, or gives an error then.
    let sweep = move || paths.into_iter().for_each(|path| drop(fs::remove_file(path)));
    std::thread::Builder::new().spawn(sweep).ok();
    sender
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn files_lose_their_names_at_once_and_few_are_left_waiting() {
        let (folder, sweeper) = (tempfile::tempdir().unwrap(), Sweeper::default());
        for name in 0..2 * MOST_WAITING {
            let path = folder.path().join(name.to_string());
            fs::write(&path, "row").unwrap();
            sweeper.remove(&path).unwrap();
            assert!(!path.exists());
        }
        // One more may be in the thread's hands.
        assert!(folder.path().read_dir().unwrap().count() <= MOST_WAITING + 1);
    }
}
