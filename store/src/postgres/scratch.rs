//! The staging of a build that one process does alone. It stays in temporary files on this machine, so that rows cross
//! the network once, and not five times. The files have no name, and vanish with the process however it ends.

use std::{
    collections::{BTreeMap, HashMap},
    fs::File,
    io,
    os::unix::fs::FileExt,
    path::PathBuf,
    sync::{Arc, Mutex},
};

use crate::{Error, Result, StageKey, locked, read_ahead};

/// A file is freed with the last of its entries. Smaller files would be freed sooner, but each takes a descriptor.
const FILE_BYTES: u64 = 512 << 20;

/// This much of the disk is left to others.
pub const SPARE_BYTES: u64 = 2 << 30;

pub struct Scratch {
    folder: PathBuf,
    spare_bytes: u64,
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    /// By kind and owner, and then by part.
    entries: HashMap<(i16, u32), BTreeMap<i64, Extent>>,
    /// The latest entry of each kind. Kinds are freed at different times, so they do not share files.
    latest: HashMap<i16, Extent>,
    /// It stays set, so that no key which has gone to the database is taken later.
    has_refused: bool,
}

#[derive(Clone)]
struct Extent {
    file: Arc<File>,
    start: u64,
    length: usize,
}

impl Scratch {
    pub fn new(folder: PathBuf, spare_bytes: u64) -> Self {
        Self { folder, spare_bytes, state: Mutex::default() }
    }

    /// Returns whether the key is here now. If not, the entry must go to the database.
    pub fn offer(&self, key: StageKey, bytes: &[u8]) -> bool {
        if !self.extents(key, key.part).is_empty() {
            return true;
        }
        let written = self.reserve(key.kind, bytes.len()).and_then(|extent| {
            extent.file.write_all_at(bytes, extent.start)?;
            Ok(extent)
        });
        let mut state = locked(&self.state);
        match written {
            Ok(extent) => {
                state.entries.entry((key.kind, key.owner)).or_default().entry(key.part).or_insert(extent);
                true
            }
            Err(cause) => {
                if !std::mem::replace(&mut state.has_refused, true) {
                    tracing::info!("rows are staged in the database, and not in {}: {cause}", self.folder.display());
                }
                false
            }
        }
    }

    /// The parts from `first` to `last_part`, in order.
    pub fn read(&self, first: StageKey, last_part: i64) -> Result<Vec<(i64, Vec<u8>)>> {
        let read_one = |(part, Extent { file, start, length }): (i64, Extent)| {
            let mut bytes = vec![0; length];
            file.read_exact_at(&mut bytes, start).map_err(Error::file(&self.folder))?;
            Ok((part, bytes))
        };
        self.extents(first, last_part).into_iter().map(read_one).collect()
    }

    pub fn read_ahead(&self, key: StageKey) {
        for (_, Extent { file, start, length }) in self.extents(key, key.part) {
            read_ahead(&file, start..start + length as u64);
        }
    }

    /// Returns whether the key was here.
    pub fn remove(&self, key: StageKey) -> bool {
        let removed =
            locked(&self.state).entries.get_mut(&(key.kind, key.owner)).and_then(|parts| parts.remove(&key.part));
        removed.is_some()
    }

    fn extents(&self, first: StageKey, last_part: i64) -> Vec<(i64, Extent)> {
        let state = locked(&self.state);
        let Some(parts) = state.entries.get(&(first.kind, first.owner)) else { return Vec::new() };
        parts.range(first.part..=last_part).map(|(part, extent)| (*part, extent.clone())).collect()
    }

    fn reserve(&self, kind: i16, length: usize) -> io::Result<Extent> {
        let mut state = locked(&self.state);
        if state.has_refused {
            return Err(io::ErrorKind::StorageFull.into());
        }
        let extent = match state.latest.get(&kind).filter(|latest| latest.start < FILE_BYTES) {
            Some(latest) => Extent { file: latest.file.clone(), start: latest.start + latest.length as u64, length },
            None => Extent { file: Arc::new(tempfile::tempfile_in(&self.folder)?), start: 0, length },
        };
        let disk = rustix::fs::fstatvfs(&*extent.file)?;
        if (disk.f_bavail * disk.f_frsize).saturating_sub(length as u64) < self.spare_bytes {
            return Err(io::ErrorKind::StorageFull.into());
        }
        if is_in_memory(&extent.file)? {
            return Err(io::Error::other("that folder is kept in memory"));
        }
        state.latest.insert(kind, extent.clone());
        Ok(extent)
    }
}

#[cfg(target_os = "linux")]
fn is_in_memory(file: &File) -> io::Result<bool> {
    const TMPFS_MAGIC: rustix::fs::FsWord = 0x0102_1994;
    Ok(rustix::fs::fstatfs(file)?.f_type == TMPFS_MAGIC)
}

#[cfg(not(target_os = "linux"))]
fn is_in_memory(_: &File) -> io::Result<bool> {
    Ok(false)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The usual folder for temporary files may be in memory.
    fn on_disk() -> PathBuf {
        std::env::current_exe().unwrap().with_file_name("")
    }

    #[test]
    fn a_full_disk_refuses_new_keys_for_good_and_keeps_the_old() {
        let key = |part| StageKey { kind: 1, owner: 2, part };
        let mut scratch = Scratch::new(on_disk(), 0);
        assert!(scratch.offer(key(5), b"five") && scratch.offer(key(3), b"three"));
        scratch.spare_bytes = u64::MAX;
        assert!(!scratch.offer(key(4), b"four") && scratch.offer(key(5), b"again"));
        scratch.spare_bytes = 0;
        assert!(!scratch.offer(key(4), b"four"));
        assert_eq!(scratch.read(key(0), 9).unwrap(), [(3, b"three".to_vec()), (5, b"five".to_vec())]);
        assert!(scratch.remove(key(3)) && !scratch.remove(key(4)));
        assert_eq!(scratch.read(key(3), 4).unwrap(), []);
    }

    #[test]
    fn a_folder_that_is_missing_or_in_memory_takes_nothing() {
        for folder in [on_disk().join("missing"), "/dev/shm".into()] {
            assert!(!Scratch::new(folder, 0).offer(StageKey { kind: 1, owner: 2, part: 3 }, b"row"));
        }
    }
}
