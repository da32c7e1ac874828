//! Reads one file behind a URL.

use std::{
    collections::VecDeque,
    io::{self, Read},
    ops::Range,
    sync::{Arc, Mutex, PoisonError},
};

use bytes::{Buf, Bytes};
use futures::{StreamExt, stream::BoxStream};
use object_store::{GetOptions, ObjectMeta, ObjectStore};

/// A Parquet file is fetched in windows. A few are kept, because its columns are read side by side.
const WINDOW_BYTES: u64 = 1 << 20;
const KEPT_WINDOWS: usize = 64;

/// A failure that another try may not meet.
#[derive(Debug, thiserror::Error)]
#[error("{}: {}", Self::PREFIX, .0)]
pub struct Interrupted(String);

impl Interrupted {
    pub const PREFIX: &str = "the download failed";
}

pub struct Object {
    pub url: String,
    pub store: Arc<dyn ObjectStore>,
    pub meta: ObjectMeta,
}

pub fn wait<T>(work: impl Future<Output = object_store::Result<T>>) -> io::Result<T> {
    use object_store::Error::*;
    let result = crate::runtime::block_on(work).map_err(io::Error::other)?;
    result.map_err(|error| match error {
        NotFound { .. } => io::Error::other("there is no such file"),
        PermissionDenied { .. } | Unauthenticated { .. } => io::Error::other("the server refuses access"),
        Precondition { .. } => io::Error::other("it changed while it was read"),
        NotSupported { .. } => io::ErrorKind::Unsupported.into(),
        InvalidPath { source } => io::Error::other(source),
        other => io::Error::other(Interrupted(without_urls(&other))),
    })
}

/// The error with its deepest cause. A URL in it may hold a password or a signature.
fn without_urls(error: &object_store::Error) -> String {
    let deepest = std::iter::successors(Some(error as &dyn std::error::Error), |error| error.source()).last();
    let text = format!("{error}: {}", deepest.map(ToString::to_string).unwrap_or_default());
    text.split(' ').filter(|word| !word.contains("://")).collect::<Vec<_>>().join(" ").chars().take(400).collect()
}

impl Object {
    /// None where the server states neither a tag nor a time.
    pub fn version(&self) -> Option<String> {
        let time = self.meta.last_modified.timestamp();
        self.meta.e_tag.clone().or((time != 0).then(|| time.to_string()))
    }

    fn get(&self, range: Option<Range<u64>>) -> io::Result<object_store::GetResult> {
        // A weak tag matches nothing.
        let if_match = self.meta.e_tag.clone().filter(|tag| !tag.starts_with("W/"));
        let options = GetOptions { if_match, range: range.map(Into::into), ..GetOptions::default() };
        wait(self.store.get_opts(&self.meta.location, options))
    }

    pub fn stream(&self) -> io::Result<Download> {
        Ok(Download { chunks: self.get(None)?.into_stream(), chunk: Bytes::new() })
    }

    /// The server must be one that sends ranges.
    pub fn stream_from(&self, position: u64) -> io::Result<Download> {
        Ok(Download { chunks: self.get(Some(position..self.meta.size))?.into_stream(), chunk: Bytes::new() })
    }

    /// None where the server sends only whole files.
    pub fn ranges(self: &Arc<Self>) -> io::Result<Option<Ranges>> {
        let ranges = Ranges { object: self.clone(), windows: Arc::default() };
        match ranges.window(self.meta.size.saturating_sub(1) / WINDOW_BYTES) {
            Err(error) if error.kind() == io::ErrorKind::Unsupported => Ok(None),
            last => last.map(|_| Some(ranges)),
        }
    }
}

pub struct Download {
    chunks: BoxStream<'static, object_store::Result<Bytes>>,
    chunk: Bytes,
}

impl Read for Download {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.chunk.is_empty() {
            let Some(chunk) = wait(async { self.chunks.next().await.transpose() })? else { return Ok(0) };
            self.chunk = chunk;
        }
        (&mut self.chunk).reader().read(buffer)
    }
}

/// Reads from any position. Copies share what has been fetched.
#[derive(Clone)]
pub struct Ranges {
    object: Arc<Object>,
    windows: Arc<Mutex<VecDeque<(u64, Bytes)>>>,
}

impl Ranges {
    pub fn size(&self) -> u64 {
        self.object.meta.size
    }

    pub fn read_at(&self, buffer: &mut [u8], position: u64) -> io::Result<usize> {
        if position >= self.size() {
            return Ok(0);
        }
        let window = self.window(position / WINDOW_BYTES)?;
        window.get((position % WINDOW_BYTES) as usize..).unwrap_or_default().read(buffer)
    }

    fn window(&self, number: u64) -> io::Result<Bytes> {
        let mut windows = self.windows.lock().unwrap_or_else(PoisonError::into_inner);
        let kept = windows.iter().position(|(kept, _)| *kept == number).and_then(|index| windows.remove(index));
        let bytes = match kept {
            Some((_, bytes)) => bytes,
            None => {
                let range = number * WINDOW_BYTES..self.size().min((number + 1) * WINDOW_BYTES);
                wait(self.object.get(Some(range))?.bytes())?
            }
        };
        windows.truncate(KEPT_WINDOWS - 1);
        windows.push_front((number, bytes.clone()));
        Ok(bytes)
    }
}
