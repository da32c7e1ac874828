//! Tells files, and versions of them, apart without opening them as tables.

use std::path::{Path, absolute};

use foldhash::HashMap;
use serde::{Deserialize, Serialize};
use ssv_crds::Data;

use super::{
    bytes::{Input, Place},
    listing::{self, ListedFile, Listing},
};
use crate::{Error, Result, SourceSettings, inventory::stamp_of};

/// Each pod that mounts a ConfigMap gets new copies of its files, so this many bytes are known by their contents.
const HASHED_BYTES: u64 = 1 << 20;

/// One file as it was when it was listed.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct FileVersion {
    /// Its path from where the spec's paths start, or its URL without secrets.
    pub name: String,
    pub size: u64,
    is_hashed: bool,
    version: String,
}

impl FileVersion {
    fn of(input: &Input, is_hashed: bool, settings: &SourceSettings) -> Result<Self> {
        Ok(Self {
            name: lasting_name(input, settings),
            size: input.size,
            is_hashed,
            version: input.version(is_hashed)?,
        })
    }
}

/// The same in every process, wherever it was started.
fn lasting_name(input: &Input, settings: &SourceSettings) -> String {
    match &input.place {
        Place::Local(path) => {
            let [path, folder] =
                [path, &settings.folder].map(|path| absolute(Path::new(".").join(path)).unwrap_or_default());
            path.strip_prefix(folder).unwrap_or(&path).display().to_string()
        }
        // Two URLs may differ only in their queries, which are not shown.
        Place::Remote(object) if object.url != input.name => format!("{} ({})", input.name, stamp_of(&object.url)),
        _ => input.name.clone(),
    }
}

/// The files of a listing with their versions, in the order in which they are read.
pub struct Versioned {
    pub files: Vec<(FileVersion, ListedFile)>,
    pub notes: Vec<String>,
}

impl Versioned {
    pub fn list(data: &Data, settings: &SourceSettings) -> Result<Self> {
        let Listing { files, notes } = listing::list(data, settings)?;
        // An update must not open the files that it has read, unless nothing else tells whether they have changed.
        let is_config_map = data.volume.as_ref().is_some_and(|volume| volume.config_map_name.is_some());
        let mut room = (data.updates.is_none() || is_config_map).then_some(HASHED_BYTES);
        let with_version = |file: ListedFile| {
            let left = room.and_then(|room| room.checked_sub(file.input.size));
            room = left.or(room);
            Ok((FileVersion::of(&file.input, left.is_some(), settings)?, file))
        };
        let mut files: Vec<_> = files.into_iter().map(with_version).collect::<Result<_>>()?;
        if data.updates.is_some() {
            files.sort_by_cached_key(|(version, file)| (file.entry, natural_order(&version.name)));
        }
        Ok(Self { files, notes })
    }

    /// Exactly these files, in this order. Others that have arrived since are left for the next build.
    pub fn find_again(wanted: &[FileVersion], data: &Data, settings: &SourceSettings) -> Result<Self> {
        let Listing { files, notes } = listing::list(data, settings)?;
        let mut by_name = HashMap::from_iter(files.into_iter().map(|file| (lasting_name(&file.input, settings), file)));
        let find = |version: &FileVersion| match by_name.remove(&version.name) {
            Some(file) if FileVersion::of(&file.input, version.is_hashed, settings)? == *version => {
                Ok((version.clone(), file))
            }
            _ => {
                Err(Error::input("spec.data.files", format!("{} changed while it was read; build again", version.name)))
            }
        };
        Ok(Self { files: wanted.iter().map(find).collect::<Result<_>>()?, notes })
    }

    /// Moves the files with these names to the front, in this order.
    pub fn put_first(&mut self, first: &[FileVersion]) {
        let places: HashMap<&str, usize> = first.iter().map(|file| file.name.as_str()).zip(0..).collect();
        self.files.sort_by_key(|(version, _)| places.get(version.name.as_str()).copied().unwrap_or(usize::MAX));
    }

    pub fn into_listing(self) -> Listing {
        Listing { files: self.files.into_iter().map(|(_, file)| file).collect(), notes: self.notes }
    }

    pub fn versions(&self) -> Vec<FileVersion> {
        self.files.iter().map(|(version, _)| version.clone()).collect()
    }

    /// The name and version of every file. Stored builds are known by a hash of this text, so its form must stay.
    pub fn describe(&self) -> String {
        let describe = |(FileVersion { size, version, .. }, file): &(FileVersion, ListedFile)| {
            // A file that moves to another such folder gives other values.
            let folders: String =
                file.folder_columns.iter().map(|column| format!(" {:?}={:?}", column.name, column.value)).collect();
            format!("{:?} {size} {version}{folders}\n", file.input.file_name())
        };
        self.files.iter().map(describe).collect()
    }
}

/// A text that sorts as people sort names: `part-9` comes before `part-10`.
fn natural_order(name: &str) -> String {
    let runs = name.as_bytes().chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit()).map(String::from_utf8_lossy);
    runs.map(
        |run| if run.starts_with(|first: char| first.is_ascii_digit()) { format!("{run:0>30}") } else { run.into() },
    )
    .collect()
}

/// The first bytes of a file on disk, a pipe or standard input. A pipe can still be read whole afterwards.
pub fn first_bytes_of(path: &Path, most: u64) -> Result<Vec<u8>> {
    Input::local(path)?.first_bytes(most)
}

/// A hash of all that a file, a pipe or standard input holds.
pub fn hash_of(path: &Path) -> Result<String> {
    Input::local(path)?.version(true)
}
