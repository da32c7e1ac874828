//! Staging lives in a folder beside the store, so that the store's file does not keep its size.

use std::{
    fs,
    io::{self, ErrorKind, Write},
    path::{Path, PathBuf},
};

use tempfile::NamedTempFile;

use super::sweeper::Sweeper;
use crate::{BuildId, Error, Result, StageKey, read_ahead};

pub struct StagingFolder {
    root: PathBuf,
    sweeper: Sweeper,
}

impl StagingFolder {
    pub fn new(root: PathBuf) -> Self {
        Self { root, sweeper: Sweeper::default() }
    }

    fn folder(&self, build: &BuildId, kind: i16, owner: u32) -> PathBuf {
        self.root.join(format!("{build}/{kind}-{owner}"))
    }

    fn file(&self, build: &BuildId, key: StageKey) -> PathBuf {
        self.folder(build, key.kind, key.owner).join(key.part.to_string())
    }

    pub fn create(&self, build: &BuildId) -> Result<()> {
        fs::create_dir_all(self.root.join(build.as_str())).map_err(Error::file(&self.root))
    }

    pub fn write(&self, build: &BuildId, key: StageKey, bytes: &[u8]) -> Result<()> {
        let (folder, path) = (self.folder(build, key.kind, key.owner), self.file(build, key));
        unless(ErrorKind::AlreadyExists, &folder, fs::create_dir(&folder))?;
        let written = NamedTempFile::new_in(&folder).and_then(|mut file| {
            file.as_file_mut().write_all(bytes)?;
            Ok(file.persist_noclobber(&path)?)
        });
        unless(ErrorKind::AlreadyExists, &path, written).map(drop)
    }

    pub fn read(&self, build: &BuildId, key: StageKey) -> Result<Option<Vec<u8>>> {
        let path = self.file(build, key);
        unless(ErrorKind::NotFound, &path, fs::read(&path))
    }

    pub fn read_ahead(&self, build: &BuildId, key: StageKey) {
        if let Ok(file) = fs::File::open(self.file(build, key)) {
            read_ahead(&file, 0..file.metadata().map_or(0, |metadata| metadata.len()));
        }
    }

    pub fn read_parts(&self, build: &BuildId, kind: i16, owner: u32) -> Result<Vec<(i64, Vec<u8>)>> {
        let (folder, mut parts) = (self.folder(build, kind, owner), Vec::new());
        for entry in unless(ErrorKind::NotFound, &folder, fs::read_dir(&folder))?.into_iter().flatten() {
            // A file that is still being written, or is being deleted, has no number for a name.
            if let Ok(part) = entry.map_err(Error::file(&folder))?.file_name().to_string_lossy().parse() {
                parts.extend(self.read(build, StageKey { kind, owner, part })?.map(|bytes| (part, bytes)));
            }
        }
        parts.sort_unstable_by_key(|(part, _)| *part);
        Ok(parts)
    }

    pub fn remove(&self, build: &BuildId, key: StageKey) -> Result<()> {
        let path = self.file(build, key);
        unless(ErrorKind::NotFound, &path, self.sweeper.remove(&path)).map(drop)
    }

    pub fn remove_all(&self, build: &BuildId) -> Result<()> {
        let folder = self.root.join(build.as_str());
        unless(ErrorKind::NotFound, &folder, fs::remove_dir_all(&folder))?;
        // Only an empty folder is removed, so this leaves the staging of another build alone.
        fs::remove_dir(&self.root).ok();
        Ok(())
    }
}

/// Turns the one kind of failure that is expected into None.
fn unless<T>(expected: ErrorKind, path: &Path, result: io::Result<T>) -> Result<Option<T>> {
    match result {
        Err(error) if error.kind() == expected => Ok(None),
        result => result.map(Some).map_err(Error::file(path)),
    }
}
