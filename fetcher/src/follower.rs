//! Keeps up with the published build and the spec, without a restart.

use std::sync::{Arc, Mutex, PoisonError, RwLock};

use ssv_crds::{PlotSpec, ScalableScatterplot};
use ssv_store::{Snapshot, Store};

use crate::{
    api::meta,
    picture::Scales,
    plot::{BlockCache, Plot},
    problem::{Problem, Result},
};

/// A build with the look that it is served in.
pub struct Served {
    pub name: String,
    pub plot: Arc<Plot>,
    pub spec: PlotSpec,
    pub meta: bytes::Bytes,
    pub scales: Scales,
}

pub struct Follower {
    store: Arc<dyn Store>,
    pub(crate) cache: Arc<BlockCache>,
    /// Locked for the whole of a refresh, so that many failing requests make one at a time.
    resource: Mutex<ScalableScatterplot>,
    served: RwLock<Option<Arc<Served>>>,
}

impl Follower {
    pub fn new(store: Arc<dyn Store>, resource: ScalableScatterplot, cache_bytes: u64) -> Self {
        Self {
            store,
            cache: Arc::new(BlockCache::new(cache_bytes)),
            resource: Mutex::new(resource),
            served: RwLock::default(),
        }
    }

    /// Takes effect with the next refresh.
    pub fn set_resource(&self, resource: ScalableScatterplot) {
        *self.resource.lock().unwrap_or_else(PoisonError::into_inner) = resource;
    }

    /// Switches to the store's published build, if that has changed. Blocks.
    pub fn refresh(&self) -> ssv_store::Result<()> {
        let resource = self.resource.lock().unwrap_or_else(PoisonError::into_inner);
        let Some(build) = self.store.published(&resource.store_key())? else { return Ok(()) };
        let before = self.served().ok().filter(|served| served.plot.manifest.build == build);
        let plot = match &before {
            Some(served) => served.plot.clone(),
            None => {
                let Some(snapshot) = Snapshot::of_published(self.store.clone(), &resource.store_key())? else {
                    return Ok(());
                };
                snapshot.connect();
                Arc::new(Plot::new(snapshot, self.cache.clone()))
            }
        };
        // A spec that is ahead of the build may name columns and measures that the build does not have.
        let spec = if resource.spec.fits_build(&plot.manifest.fingerprint, plot.manifest.lacks_density_measure()) {
            resource.spec.clone()
        } else {
            let damaged = |error| ssv_store::Error::Damaged(format!("cannot read the build's spec: {error}"));
            serde_json::from_value(plot.manifest.spec.clone()).map_err(damaged)?
        };
        if before.as_ref().is_none_or(|served| served.spec != spec) {
            tracing::info!("serving build {}", plot.manifest.build);
            let name = resource.metadata.name.clone().unwrap_or_default();
            let meta = serde_json::to_vec(&meta::document(&name, &plot.manifest, &spec)).unwrap_or_default().into();
            *self.served.write().unwrap_or_else(PoisonError::into_inner) =
                Some(Arc::new(Served { name, plot, spec, meta, scales: Scales::default() }));
        }
        Ok(())
    }

    /// Frees the replaced builds that nobody reads any more, if this process may write to the store. Blocks.
    pub fn free_replaced_builds(&self) -> ssv_store::Result<()> {
        let plot = self.resource.lock().unwrap_or_else(PoisonError::into_inner).store_key();
        let replaced = self.store.replaced(&plot)?;
        if replaced.is_empty() || !self.store.is_writable()? {
            return Ok(());
        }
        replaced.iter().try_for_each(|build| self.store.drop_unless_held(build))?;
        // Tidying writes to the store, which would slow a running build if it were done every second.
        if self.store.replaced(&plot)? == replaced { Ok(()) } else { self.store.tidy(&plot) }
    }

    pub(crate) fn served(&self) -> Result<Arc<Served>> {
        let served = self.served.read().unwrap_or_else(PoisonError::into_inner).clone();
        served.ok_or_else(|| Problem::unavailable("no build of this plot is published yet"))
    }

    /// Answers from the served build or, if that cannot be read, from one that has replaced it. A build can be dropped
    /// under its readers by an older ssv, or while the database is restarting. Blocks.
    pub(crate) fn answer<T>(&self, question: impl Fn(&Served) -> Result<T>) -> Result<T> {
        let first = self.served()?;
        match question(&first) {
            Err(problem) if problem.is_unavailable() => {
                self.refresh().ok();
                let second = self.served()?;
                if Arc::ptr_eq(&first.plot, &second.plot) { Err(problem) } else { question(&second) }
            }
            answer => answer,
        }
    }
}
