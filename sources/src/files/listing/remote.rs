//! Finds the files behind http(s):// and s3:// URLs.

use std::{sync::Arc, time::Duration};

use futures::{StreamExt, TryStreamExt};
use object_store::{
    ClientOptions, GetOptions, ObjectMeta, ObjectStore, RetryConfig, aws::AmazonS3Builder, http::HttpBuilder,
    path::Path,
};
use url::Url;

use super::{
    bucket_credentials,
    listed::{ListedFile, Listing},
    sifting,
    table_formats::{self, TABLE_FORMATS},
};
use crate::{
    Error, Result,
    files::bytes::{
        Input, Place,
        object::{Interrupted, Object, wait},
    },
};

/// What a URL leads to.
struct Found {
    store: Arc<dyn ObjectStore>,
    objects: Vec<ObjectMeta>,
    /// Whether the URL is that of one file.
    is_named: bool,
    notes: Vec<String>,
    /// Why the objects cannot be read as they are.
    refusal: Option<String>,
}

impl Found {
    fn one(store: impl ObjectStore, object: ObjectMeta) -> Self {
        Self { store: Arc::new(store), objects: vec![object], is_named: true, notes: Vec::new(), refusal: None }
    }
}

/// The files that one entry of the spec, at `field`, names.
pub fn list(entry: &str, field: &str, may_be_empty: bool) -> Result<Listing> {
    let refuse = |message: String| Error::input(field, message);
    let url = Url::parse(entry).map_err(|error| refuse(format!("not a valid URL: {error}")))?;
    // kube may have installed it already.
    #[allow(deprecated, reason = "the other provider is a large C build")]
    rustls::crypto::ring::default_provider().install_default().ok();
    let origin = format!("{}://{}", url.scheme(), &url[url::Position::BeforeHost..url::Position::AfterPort]);
    let found = match url.scheme() {
        "http" | "https" => wait(find_on_web(&url)),
        "s3" => {
            let builder = bucket_credentials::checked(AmazonS3Builder::from_env()).map_err(refuse)?;
            wait(find_in_bucket(builder, &origin, entry.splitn(4, '/').nth(3).unwrap_or_default()))
        }
        other => return Err(refuse(format!("{other}:// is not supported; use http://, https://, s3:// or a path"))),
    };
    let shown = format!("{origin}{}", url.path());
    let Found { store, objects, is_named, notes, refusal } =
        found.map_err(|error| match error.get_ref().is_some_and(|cause| cause.is::<Interrupted>()) {
            true => Error::Unavailable(format!("{shown}: {error}")),
            false => refuse(format!("{shown}: {error}")),
        })?;
    if let Some(refusal) =
        refusal.or_else(|| (objects.is_empty() && !may_be_empty).then(|| format!("no file matches {shown}")))
    {
        return Err(refuse(refusal));
    }
    let listed = |meta: ObjectMeta| {
        let in_bucket = (url.scheme() == "s3").then(|| format!("{origin}/{}", meta.location));
        let name = in_bucket.clone().unwrap_or_else(|| shown.clone());
        let size = meta.size;
        let object = Object { url: in_bucket.unwrap_or_else(|| entry.into()), store: store.clone(), meta };
        ListedFile::new(Input { name: name.clone(), size, place: Place::Remote(Arc::new(object)) }, &name, is_named)
    };
    Ok(Listing { files: objects.into_iter().map(listed).collect(), notes })
}

fn client_options() -> ClientOptions {
    // A large file takes as long as it takes, but a silent server does not hold up the build.
    ClientOptions::new().with_allow_http(true).with_timeout_disabled().with_read_timeout(Duration::from_secs(60))
}

fn retries() -> RetryConfig {
    RetryConfig { max_retries: 4, ..RetryConfig::default() }
}

async fn find_on_web(url: &Url) -> object_store::Result<Found> {
    let builder = HttpBuilder::new().with_url(url.as_str()).with_client_options(client_options());
    let store = builder.with_retry(retries()).build()?;
    // A signed URL allows no HEAD.
    let object = store.get_opts(&Path::default(), GetOptions::default()).await?.meta;
    Ok(Found::one(store, object))
}

/// `key` is an object, a folder or a glob.
async fn find_in_bucket(builder: AmazonS3Builder, bucket: &str, key: &str) -> object_store::Result<Found> {
    let store = builder.with_url(bucket).with_client_options(client_options()).with_retry(retries()).build()?;
    let wildcard = key.find(['*', '?', '[']);
    if wildcard.is_none() && !key.is_empty() && !key.ends_with('/') {
        match store.get_opts(&Path::parse(key)?, GetOptions { head: true, ..GetOptions::default() }).await {
            Err(object_store::Error::NotFound { .. }) => {}
            head => return Ok(Found::one(store, head?.meta)),
        }
    }
    let folder = wildcard.map_or(key, |at| key[..at].rsplit_once('/').map_or("", |(folder, _)| folder));
    let folder = folder.trim_end_matches('/');
    let mut objects: Vec<ObjectMeta> = store.list(Some(&Path::parse(folder)?)).try_collect().await?;
    let mut refusal = table_formats::find_among(objects.iter().map(|object| object.location.as_ref()), bucket);
    if refusal.is_none() && objects.iter().any(|object| table_formats::may_be_part_of_table(object.location.as_ref())) {
        refusal = find_table_above(&store, bucket, folder).await;
    }
    let mut notes = Vec::new();
    if let Some(pattern) = wildcard.and_then(|_| glob::Pattern::new(key).ok()) {
        let options = glob::MatchOptions { require_literal_separator: true, ..glob::MatchOptions::new() };
        let is_match = |key: &str| pattern.matches_with(key, options) && !sifting::is_stray_match(key);
        objects.retain(|object| is_match(object.location.as_ref()));
    } else {
        let below = |object: &ObjectMeta| {
            object.location.as_ref().strip_prefix(folder).unwrap_or_default().trim_start_matches('/').to_owned()
        };
        objects = sifting::sift(objects, below, &mut notes);
    }
    Ok(Found { store: Arc::new(store), objects, is_named: false, notes, refusal })
}

/// The refusal for a table that the folder is a part of. Where the bucket's policy hides what is above, there is none.
async fn find_table_above(store: &impl ObjectStore, bucket: &str, mut folder: &str) -> Option<String> {
    loop {
        let (parent, name) = folder.rsplit_once('/').unwrap_or(("", folder));
        if !table_formats::may_be_inner_folder(name) {
            return None;
        }
        for format in &TABLE_FORMATS {
            let log = Path::parse(format!("{parent}/{}", format.folder)).ok()?;
            let first_files: Vec<ObjectMeta> = store.list(Some(&log)).take(1000).try_collect().await.ok()?;
            let refusal = table_formats::find_among(first_files.iter().map(|file| file.location.as_ref()), bucket);
            if refusal.is_some() {
                return refusal;
            }
        }
        folder = parent;
    }
}
