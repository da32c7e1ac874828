//! Files behind http(s):// and s3:// URLs.

use std::{
    collections::VecDeque,
    env,
    fs::File,
    io::{self, Read},
    ops::Range,
    sync::{Arc, Mutex, PoisonError},
    time::Duration,
};

use bytes::{Buf, Bytes};
use futures::{StreamExt, TryStreamExt, stream::BoxStream};
use object_store::{
    ClientOptions, GetOptions, ObjectMeta, ObjectStore, RetryConfig, aws::AmazonS3Builder, http::HttpBuilder,
    path::Path,
};
use url::Url;

use super::{
    input::{Input, Place},
    listing,
};
use crate::{Error, Result};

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
    store: Arc<dyn ObjectStore>,
    meta: ObjectMeta,
}

/// The files that one entry of the spec, at `field`, names.
pub fn list(entry: &str, field: &str) -> Result<Vec<Input>> {
    let refuse = |message: String| Error::input(field, message);
    let url = Url::parse(entry).map_err(|error| refuse(format!("not a valid URL: {error}")))?;
    // kube may have installed it already.
    #[allow(deprecated, reason = "the other provider is a large C build")]
    rustls::crypto::ring::default_provider().install_default().ok();
    let origin = format!("{}://{}", url.scheme(), &url[url::Position::BeforeHost..url::Position::AfterPort]);
    let found = match url.scheme() {
        "http" | "https" => wait(find_on_web(&url)),
        "s3" => wait(find_in_bucket(&origin, entry.splitn(4, '/').nth(3).unwrap_or_default())),
        other => return Err(refuse(format!("{other}:// is not supported; use http://, https://, s3:// or a path"))),
    };
    let shown = format!("{origin}{}", url.path());
    let (store, metas) =
        found.map_err(|error| match error.get_ref().is_some_and(|cause| cause.is::<Interrupted>()) {
            true => Error::Source(format!("{shown}: {error}")),
            false => refuse(format!("{shown}: {error}")),
        })?;
    let input = |meta: ObjectMeta| {
        let in_bucket = (url.scheme() == "s3").then(|| format!("{origin}/{}", meta.location));
        let (name, url) = in_bucket.map_or_else(|| (shown.clone(), entry.into()), |name| (name.clone(), name));
        Input { name, size: meta.size, place: Place::Remote(Arc::new(Object { url, store: store.clone(), meta })) }
    };
    if metas.is_empty() {
        Err(refuse(format!("no file matches {shown}")))
    } else {
        Ok(metas.into_iter().map(input).collect())
    }
}

type Found = object_store::Result<(Arc<dyn ObjectStore>, Vec<ObjectMeta>)>;

fn client_options() -> ClientOptions {
    // A large file takes as long as it takes, but a silent server does not hold up the build.
    ClientOptions::new().with_allow_http(true).with_timeout_disabled().with_read_timeout(Duration::from_secs(60))
}

fn retries() -> RetryConfig {
    RetryConfig { max_retries: 4, ..RetryConfig::default() }
}

async fn find_on_web(url: &Url) -> Found {
    let builder = HttpBuilder::new().with_url(url.as_str()).with_client_options(client_options());
    let store = builder.with_retry(retries()).build()?;
    // A signed URL allows no HEAD.
    let meta = store.get_opts(&Path::default(), GetOptions::default()).await?.meta;
    Ok((Arc::new(store), vec![meta]))
}

/// `key` is an object, a folder or a glob.
async fn find_in_bucket(bucket: &str, key: &str) -> Found {
    // Without credentials the library would ask the machine's metadata service, which would lend a node's role to
    // anyone who may create a plot.
    let sources = ["AWS_ACCESS_KEY_ID", "AWS_WEB_IDENTITY_TOKEN_FILE", "AWS_CONTAINER_CREDENTIALS_FULL_URI"];
    let is_anonymous = sources.iter().all(|name| env::var_os(name).is_none());
    let builder = AmazonS3Builder::from_env().with_url(bucket).with_client_options(client_options());
    let store = builder.with_retry(retries()).with_skip_signature(is_anonymous).build()?;
    let wildcard = key.find(['*', '?', '[']);
    if wildcard.is_none() && !key.is_empty() && !key.ends_with('/') {
        match store.get_opts(&Path::parse(key)?, GetOptions { head: true, ..GetOptions::default() }).await {
            Err(object_store::Error::NotFound { .. }) => {}
            head => return Ok((Arc::new(store), vec![head?.meta])),
        }
    }
    let folder = wildcard.map_or(key, |at| key[..at].rsplit_once('/').map_or("", |(folder, _)| folder));
    let pattern = wildcard.and_then(|_| glob::Pattern::new(key).ok());
    let options = glob::MatchOptions { require_literal_separator: true, ..glob::MatchOptions::new() };
    let mut metas: Vec<ObjectMeta> = store.list(Some(&Path::parse(folder)?)).try_collect().await?;
    metas.retain(|meta| match &pattern {
        Some(pattern) => pattern.matches_with(meta.location.as_ref(), options),
        None => meta.location.as_ref().strip_prefix(folder).is_some_and(listing::is_data),
    });
    Ok((Arc::new(store), metas))
}

fn wait<T>(work: impl Future<Output = object_store::Result<T>>) -> io::Result<T> {
    use object_store::Error::*;
    let result = ssv_store::postgres::block_on(async { Ok(work.await) }).map_err(io::Error::other)?;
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

    /// Into a file without a name, for a reader that must seek.
    pub fn download(&self) -> io::Result<File> {
        let mut file = tempfile::tempfile()?;
        io::copy(&mut self.stream()?, &mut file)?;
        Ok(file)
    }

    /// None where the server sends only whole files.
    pub fn ranges(self: &Arc<Self>) -> io::Result<Option<Ranges>> {
        let ranges = Ranges { object: self.clone(), windows: Arc::default(), position: 0 };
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
    position: u64,
}

impl Ranges {
    pub fn size(&self) -> u64 {
        self.object.meta.size
    }

    pub fn at(&self, position: u64) -> Self {
        Self { position, ..self.clone() }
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

impl Read for Ranges {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.position >= self.size() {
            return Ok(0);
        }
        let window = self.window(self.position / WINDOW_BYTES)?;
        let length = window.get((self.position % WINDOW_BYTES) as usize..).unwrap_or_default().read(buffer)?;
        self.position += length as u64;
        Ok(length)
    }
}
