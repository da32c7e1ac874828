//! A whole build, or an update, in one process.

use std::time::{Duration, Instant};

use ssv_crds::{BuildPhase, Changes, ScalableScatterplot, UpdateReport};
use ssv_store::{
    BuildLock, Store,
    format::{BuildManifest, Manifest},
};

use crate::{
    Error, Job, Progress, Result, Share, SourceSettings, phases,
    staging::{Staged, Staging},
    update::{self, Updated},
};

pub(crate) type PhaseTimes = Vec<(BuildPhase, Duration)>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reuse {
    /// Keep a published build of the same spec and files. A plot with updates is brought up to date from what is new.
    IfUnchanged,
    Never,
}

pub struct Outcome {
    pub manifest: Manifest,
    /// Empty when the build was reused.
    pub times: Vec<(BuildPhase, Duration)>,
}

/// What [`refresh`] has done.
#[non_exhaustive]
pub struct Refreshed {
    /// Of the build that is published now.
    pub manifest: BuildManifest,
    /// Empty when nothing was published.
    pub times: Vec<(BuildPhase, Duration)>,
    /// Set after an update, even if nothing was new.
    pub changes: Option<Changes>,
}

/// As [`refresh`], with the outcome in the types of the first release.
pub fn build(
    plot: &ScalableScatterplot,
    source: &SourceSettings,
    store: &dyn Store,
    reuse: Reuse,
    progress: &dyn Progress,
) -> Result<Outcome> {
    let Refreshed { manifest, times, .. } = refresh(plot, source, store, reuse, progress)?;
    Ok(Outcome { manifest: Manifest::try_from(&manifest)?, times })
}

/// Builds or updates a plot, and publishes it. After a failure, the published build is as it was.
pub fn refresh(
    plot: &ScalableScatterplot,
    source: &SourceSettings,
    store: &dyn Store,
    reuse: Reuse,
    progress: &dyn Progress,
) -> Result<Refreshed> {
    let units_at_once = plot.spec.build.parallelism.map_or_else(rayon::current_num_threads, |units| units as usize);
    let new_job = || Job { plot, source, store, build: rand::random::<u32>().into(), units_at_once, progress };
    let _lock = wait_for_lock(store, &plot.store_key(), progress)?;
    let published = if reuse == Reuse::IfUnchanged { published_of_spec(plot, store)? } else { None };
    match published {
        Some(manifest) if plot.spec.data.updates.is_some() && store.is_writable()? => {
            match try_update(&new_job(), manifest)? {
                Attempt::Done(refreshed) => return Ok(*refreshed),
                Attempt::NeedsBuild(reason) => progress.note(&format!("the whole source is read, because {reason}")),
            }
        }
        Some(manifest) if plot.spec.data.updates.is_some() => {
            progress.note("the plot is not updated, because the store cannot be written");
            return Ok(Refreshed { manifest, times: Vec::new(), changes: None });
        }
        Some(manifest) if manifest.source_stamp == ssv_sources::stamp(&plot.spec, source)? => {
            clean_up(store, &plot.store_key())?;
            return Ok(Refreshed { manifest, times: Vec::new(), changes: None });
        }
        _ => {}
    }
    let job = new_job();
    let times = run_phases(&job).inspect_err(|_| discard(&job))?;
    Ok(Refreshed { manifest: store.build_manifest(&job.build)?, times, changes: None })
}

/// Updates a plot, one partition at a time. Where that would mean reading the whole source, it only says why.
pub fn update(
    plot: &ScalableScatterplot,
    source: &SourceSettings,
    store: &dyn Store,
    progress: &dyn Progress,
) -> Result<UpdateReport> {
    let job = Job { plot, source, store, build: rand::random::<u32>().into(), units_at_once: 1, progress };
    let _lock = wait_for_lock(store, &plot.store_key(), progress)?;
    let attempt = match published_of_spec(plot, store)? {
        _ if plot.spec.data.updates.is_none() => Attempt::NeedsBuild("the spec has no data.updates".into()),
        Some(manifest) => try_update(&job, manifest)?,
        None => Attempt::NeedsBuild("the store has no build of this spec".into()),
    };
    Ok(match attempt {
        Attempt::Done(done) => UpdateReport {
            job: phases::report(&done.manifest.blueprint),
            build: Some(done.manifest.build.to_string()),
            changes: done.changes.unwrap_or_default(),
            needs_build: None,
        },
        Attempt::NeedsBuild(reason) => UpdateReport { needs_build: Some(reason), ..UpdateReport::default() },
    })
}

enum Attempt {
    Done(Box<Refreshed>),
    NeedsBuild(String),
}

fn try_update(job: &Job, published: BuildManifest) -> Result<Attempt> {
    let (manifest, times, changes) = match update::run(job, &published)? {
        Updated::NeedsBuild(reason) => return Ok(Attempt::NeedsBuild(reason)),
        Updated::NothingNew => {
            clean_up(job.store, &job.plot.store_key())?;
            (published, Vec::new(), Changes::default())
        }
        Updated::Published { changes, times } => {
            (published_of_spec(job.plot, job.store)?.unwrap_or(published), times, changes)
        }
    };
    Ok(Attempt::Done(Box::new(Refreshed { manifest, times, changes: Some(changes) })))
}

/// The published build, if it is of the plot's present spec.
fn published_of_spec(plot: &ScalableScatterplot, store: &dyn Store) -> Result<Option<BuildManifest>> {
    let manifest = store.published(&plot.store_key())?.map(|build| store.build_manifest(&build)).transpose()?;
    Ok(manifest.filter(|manifest| plot.spec.fits_build(&manifest.fingerprint, manifest.lacks_density_measure())))
}

fn run_phases(job: &Job) -> Result<PhaseTimes> {
    job.store.begin(&job.plot.store_key(), &job.build)?;
    job.staging().put(Staged::UnderLock.of(0), &())?;
    job.store.stage_alone(&job.build);
    let timed = |phase| {
        let start = Instant::now();
        job.run(phase, Share::ALL).map(|_| (phase, start.elapsed()))
    };
    BuildPhase::ALL.into_iter().map(timed).collect()
}

/// Frees what killed and replaced builds have left. The caller has the build lock. The phases of `ssv job` take none, so
/// such a build may still be running, and is left alone unless its staging is lost.
pub(crate) fn clean_up(store: &dyn Store, plot: &str) -> Result<()> {
    for build in store.builds(plot)?.iter().filter(|build| !build.published) {
        if store.is_writable()? && is_dead(Staging { store, build: &build.id })? {
            store.drop_build(&build.id)?;
        }
    }
    Ok(store.tidy(plot)?)
}

fn is_dead(unfinished: Staging) -> Result<bool> {
    match unfinished.has(Staged::UnderLock.of(0)) {
        Err(Error::Store(cause)) if cause.is_staging_lost() => Ok(true),
        had_the_lock => had_the_lock,
    }
}

fn wait_for_lock(store: &dyn Store, plot: &str, progress: &dyn Progress) -> Result<BuildLock> {
    loop {
        if let Some(lock) = store.try_lock(plot)? {
            return Ok(lock);
        }
        progress.waiting();
        std::thread::sleep(Duration::from_millis(300));
    }
}

/// Drops a build that has failed. An error is ignored, because the next build drops what is left.
fn discard(job: &Job) {
    // This frees the temporary files even if the store cannot be reached. What is staged in the store must stay as long
    // as the build does, because it shows that the build is dead.
    job.store.stage_alone(&job.build);
    let builds = job.store.builds(&job.plot.store_key()).unwrap_or_default();
    if builds.iter().any(|build| build.id == job.build && !build.published) {
        job.store.drop_build(&job.build).and_then(|()| job.store.shrink()).ok();
    }
}
