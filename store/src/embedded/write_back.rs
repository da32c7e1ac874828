//! Keeps the disk busy while SQLite is still writing a large transaction. It would otherwise rest until the commit, and
//! the commit would wait for all of it.
//!
//! That takes a second descriptor of the file, and closing any descriptor ends all the locks that a process has on the
//! file, also SQLite's. So the stores of one file share that descriptor, and it is closed after the last of them.

use std::{
    collections::BTreeMap,
    fs::File,
    io,
    os::unix::fs::MetadataExt,
    path::Path,
    sync::{
        Arc, Mutex,
        mpsc::{self, RecvTimeoutError},
    },
    time::Duration,
};

use crate::locked;

const PAUSE: Duration = Duration::from_millis(10);

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct FileId {
    device: u64,
    inode: u64,
}

#[derive(Default)]
struct Shared {
    stores: usize,
    /// Opened when it is first needed.
    descriptor: Option<Arc<File>>,
}

static FILES: Mutex<BTreeMap<FileId, Shared>> = Mutex::new(BTreeMap::new());

/// A store must have one for as long as it has connections.
pub struct WriteBack(FileId);

impl WriteBack {
    pub fn of(path: &Path) -> io::Result<Self> {
        let file = path.metadata()?;
        let id = FileId { device: file.dev(), inode: file.ino() };
        locked(&FILES).entry(id).or_default().stores += 1;
        Ok(Self(id))
    }

    /// Failures are ignored, because SQLite's own flush will meet them again.
    pub fn during<T>(&self, path: &Path, work: impl FnOnce() -> T) -> T {
        let Some(file) = self.descriptor(path) else { return work() };
        let (working, ended) = mpsc::channel::<()>();
        std::thread::scope(|scope| {
            scope.spawn(move || {
                while ended.recv_timeout(PAUSE) == Err(RecvTimeoutError::Timeout) && file.sync_data().is_ok() {}
            });
            let _working = working;
            work()
        })
    }

    fn descriptor(&self, path: &Path) -> Option<Arc<File>> {
        let mut files = locked(&FILES);
        let descriptor = &mut files.get_mut(&self.0)?.descriptor;
        if descriptor.is_none() {
            *descriptor = File::open(path).ok().map(Arc::new);
        }
        descriptor.clone()
    }
}

impl Drop for WriteBack {
    fn drop(&mut self) {
        let mut files = locked(&FILES);
        files.entry(self.0).and_modify(|shared| shared.stores -= 1);
        files.retain(|_, shared| shared.stores > 0);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_descriptor_is_closed_with_the_last_store_of_its_file() {
        let file = tempfile::NamedTempFile::new().unwrap();
        let [first, second] = [(); 2].map(|()| WriteBack::of(file.path()).unwrap());
        assert_eq!(first.during(file.path(), || 7), 7);
        let descriptor = Arc::downgrade(&first.descriptor(file.path()).unwrap());
        drop(first);
        assert!(descriptor.upgrade().is_some());
        drop(second);
        assert!(descriptor.upgrade().is_none());
    }
}
