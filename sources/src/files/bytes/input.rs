//! One file, wherever it is.

use std::{
    fmt::Display,
    fs::File,
    io::{self, BufRead, BufReader, Read},
    path::{Path, PathBuf},
    sync::Arc,
};

use super::{
    archive::Member,
    compression, first_bytes,
    object::{Interrupted, Object},
    seekable::Seekable,
    spool::{self, Allowance, STANDARD_INPUT},
};
use crate::{Error, Result};

#[derive(Clone)]
pub struct Input {
    /// For messages. A URL has lost its password and query.
    pub name: String,
    pub size: u64,
    pub place: Place,
}

#[derive(Clone)]
pub enum Place {
    Local(PathBuf),
    Remote(Arc<Object>),
    Packed(Arc<Member>),
    Temporary(Arc<File>),
}

impl Input {
    /// A file on disk, a pipe, or standard input.
    pub fn local(path: &Path) -> Result<Self> {
        let name = if path == Path::new(STANDARD_INPUT) { "standard input".into() } else { path.display().to_string() };
        let mut input = Self { name, size: 0, place: Place::Local(path.into()) };
        if spool::is_stream(path) {
            return input.converted(spool::of_stream(path));
        }
        input.size = path.metadata().map_err(|error| input.fault(error))?.len();
        Ok(input)
    }

    /// A temporary file that stands in for this one.
    pub fn converted(&self, file: io::Result<Arc<File>>) -> Result<Self> {
        let file = file.map_err(|error| self.failure(&error))?;
        let size = file.metadata().map_err(|error| self.fault(error))?.len();
        Ok(Self { name: self.name.clone(), size, place: Place::Temporary(file) })
    }

    /// Equal for two inputs that are the same file.
    pub fn address(&self) -> PathBuf {
        match &self.place {
            Place::Local(path) => path.canonicalize().unwrap_or_else(|_| path.clone()),
            Place::Remote(object) => object.url.clone().into(),
            Place::Packed(_) | Place::Temporary(_) => self.name.clone().into(),
        }
    }

    pub fn file_name(&self) -> &str {
        self.name.rsplit('/').next().unwrap_or_default()
    }

    /// Changes when the file does. It is a hash where that is wanted, or where nothing else tells.
    pub fn version(&self, by_contents: bool) -> Result<String> {
        let stated = match &self.place {
            Place::Local(path) if !by_contents => {
                Some(format!("{:?}", path.metadata().and_then(|file| file.modified()).ok()))
            }
            Place::Remote(object) => object.version(),
            _ => None,
        };
        if let Some(version) = stated {
            return Ok(version);
        }
        let (mut reader, mut hasher, mut buffer) = (self.stored()?, xxhash_rust::xxh3::Xxh3::new(), vec![0; 1 << 16]);
        loop {
            match reader.read(&mut buffer).map_err(|error| self.failure(&error))? {
                0 => return Ok(hasher.digest().to_string()),
                length => hasher.update(&buffer[..length]),
            }
        }
    }

    /// The bytes as they are stored.
    fn stored(&self) -> Result<Box<dyn Read + Send>> {
        let open = || -> io::Result<Box<dyn Read + Send>> {
            Ok(match &self.place {
                Place::Local(path) => Box::new(File::open(path)?),
                Place::Remote(object) => Box::new(object.stream()?),
                Place::Packed(member) => Box::new(member.open()),
                Place::Temporary(file) => Box::new(Seekable::of_file(file.clone())?),
            })
        };
        open().map_err(|error| self.failure(&error))
    }

    /// The contents from their start, without any compression.
    pub fn open(&self) -> Result<Box<dyn BufRead + Send>> {
        compression::undo(self.stored()?).map_err(|error| self.failure(&error))
    }

    /// The contents from a position on. Unless that is 0, they must be [seekable in place](Self::seekable_in_place).
    pub fn open_from(&self, position: u64) -> Result<Box<dyn BufRead + Send>> {
        let rest: Box<dyn Read + Send> = match &self.place {
            _ if position == 0 => return self.open(),
            Place::Remote(object) => Box::new(object.stream_from(position).map_err(|error| self.failure(&error))?),
            _ => Box::new(self.seekable()?.at(position)),
        };
        Ok(Box::new(BufReader::with_capacity(1 << 16, rest)))
    }

    pub fn first_bytes(&self, most: u64) -> Result<Vec<u8>> {
        first_bytes(&mut self.open()?, most).map_err(|error| self.failure(&error))
    }

    /// The contents where they are, if they can be read there from any position.
    pub fn seekable_in_place(&self) -> Result<Option<Seekable>> {
        let open = || {
            let bytes = match &self.place {
                Place::Local(path) => Some(Seekable::of_file(File::open(path)?.into())?),
                Place::Temporary(file) => Some(Seekable::of_file(file.clone())?),
                Place::Remote(object) => object.ranges()?.map(Seekable::of_ranges),
                Place::Packed(_) => None,
            };
            let Some(bytes) = bytes else { return Ok(None) };
            Ok((!compression::is_compressed(&mut bytes.clone())?).then_some(bytes))
        };
        open().map_err(|error| self.failure(&error))
    }

    /// The contents, to be read from any position. They are copied to a temporary file if need be.
    pub fn seekable(&self) -> Result<Seekable> {
        if let Some(bytes) = self.seekable_in_place()? {
            return Ok(bytes);
        }
        let copy = spool::copy(self.open()?, self.allowance());
        copy.and_then(Seekable::of_file).map_err(|error| self.failure(&error))
    }

    /// How much it may be unpacked to.
    pub fn allowance(&self) -> Allowance {
        Allowance::for_packed_size(if let Place::Packed(member) = &self.place { member.packed_size } else { self.size })
    }

    /// Something wrong with the file.
    pub fn fault(&self, cause: impl Display) -> Error {
        Error::input("spec.data.files", format!("{}: {cause}", self.name))
    }

    /// A failure to read: the file's fault, unless a connection broke.
    pub fn failure(&self, error: &io::Error) -> Error {
        match error.get_ref().is_some_and(|cause| cause.is::<Interrupted>()) {
            true => Error::Unavailable(format!("{}: {error}", self.name)),
            false => self.fault(error),
        }
    }

    /// The same for a library's error, which may have kept only the text of its cause.
    pub fn library_failure(&self, error: impl Display) -> Error {
        match error.to_string() {
            text if text.contains(Interrupted::PREFIX) => Error::Unavailable(format!("{}: {text}", self.name)),
            text => self.fault(text),
        }
    }
}
