use std::{
    sync::{Arc, Mutex, PoisonError},
    time::Duration,
};

use ssv_crds::ScalableScatterplot;

use crate::{
    browser,
    build::{BuildArgs, Built},
    events::Event,
    keep_up, output,
    server::ServerArgs,
    watch,
};

#[derive(clap::Args)]
pub struct ServeArgs {
    #[command(flatten)]
    pub build: BuildArgs,
    #[command(flatten)]
    server: ServerArgs,
    /// Open the plot in the browser once it is built
    #[arg(long)]
    open: bool,
    /// Bring the plot up to date this often while serving it, such as 30s or 5m
    #[arg(long, value_name = "DURATION", value_parser = keep_up::interval)]
    every: Option<Duration>,
    /// Print the build's progress and the address as JSON lines, for a program to read
    #[arg(long)]
    events: bool,
}

impl ServeArgs {
    pub fn run(self) -> anyhow::Result<()> {
        let Self { mut build, server, open, every, events } = self;
        build.tells_events = events;
        // Before the build, so that a taken port is not found out an hour later.
        let server = server.listen()?;
        let Built { plot, store, summary, drafted } = build.load_and_build()?;
        output::tell(summary);
        let follower = server.follower(store.clone(), plot.clone());
        follower.refresh()?;
        build.rebuild = false;
        let served = Arc::new(Mutex::new(plot.clone()));
        if let Some(interval) = every {
            keep_up::start(interval, build.clone(), served.clone(), store.clone());
        }
        if build.plot.data().is_none() {
            let (follower, mut built) = (follower.clone(), Recipe::of(&plot));
            watch::start(build.plot.spec.clone(), plot.clone(), move |edited| {
                let mut served = served.lock().unwrap_or_else(PoisonError::into_inner);
                let wanted = Recipe::of(edited);
                if wanted != built {
                    output::tell(build.build(edited, &*store)?);
                    built = wanted;
                }
                *served = edited.clone();
                follower.set_resource(edited.clone());
                Ok(follower.refresh()?)
            });
        }
        if open {
            browser::open(server.address()?);
        }
        if !events {
            return server.serve(follower, &plot);
        }
        server.serve_and_announce(follower, |url| Event::Serving { url, resource: drafted.as_ref() }.say())
    }
}

/// An edit that leaves this as it is needs no build.
#[derive(PartialEq)]
struct Recipe {
    store_key: String,
    fingerprint: String,
    needs_density_measure: bool,
}

impl Recipe {
    fn of(plot: &ScalableScatterplot) -> Self {
        Self {
            store_key: plot.store_key(),
            fingerprint: plot.spec.fingerprint(),
            needs_density_measure: plot.spec.needs_density_measure(),
        }
    }
}
