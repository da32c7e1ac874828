use std::{net::TcpListener, path::Path, sync::Arc, time::Duration};

use anyhow::Context;
use ssv_crds::ScalableScatterplot;
use ssv_fetcher::{Follower, Settings};
use ssv_store::Store;
use tokio::signal::unix::{SignalKind, signal};

use crate::spec_file::{self, PlotArgs};

#[derive(clap::Args)]
pub struct FetcherArgs {
    #[command(flatten)]
    plot: PlotArgs,
    #[command(flatten)]
    server: ServerArgs,
}

impl FetcherArgs {
    pub fn run(self) -> anyhow::Result<()> {
        let plot = self.plot.load()?;
        let follower = self.server.follower(self.plot.open_store()?, plot.clone());
        self.server.serve(self.server.listen()?, follower, &self.plot.spec, plot)
    }
}

#[derive(clap::Args)]
pub struct ServerArgs {
    /// The address to serve on
    #[arg(long, default_value = "127.0.0.1:8080", value_name = "ADDR")]
    listen: String,
    /// An origin whose pages may read the API and embed the viewer, or *; repeatable
    #[arg(long, env = "SSV_ALLOW_ORIGIN", value_delimiter = ',', value_name = "ORIGIN")]
    allow_origin: Vec<String>,
    /// The memory for cached blocks, in MiB
    #[arg(long, env = "SSV_CACHE_MIB", default_value_t = 128, value_name = "MIB")]
    cache_mib: u32,
}

impl ServerArgs {
    pub fn listen(&self) -> anyhow::Result<TcpListener> {
        TcpListener::bind(&self.listen)
            .with_context(|| format!("cannot listen on {}; choose another with --listen", self.listen))
    }

    pub fn follower(&self, store: Arc<dyn Store>, plot: ScalableScatterplot) -> Arc<Follower> {
        Arc::new(Follower::new(store, plot, u64::from(self.cache_mib) << 20))
    }

    /// Serves until SIGTERM or Ctrl-C.
    pub fn serve(
        &self,
        listener: TcpListener,
        follower: Arc<Follower>,
        spec: &Path,
        plot: ScalableScatterplot,
    ) -> anyhow::Result<()> {
        let settings = Settings { allowed_origins: self.allow_origin.clone() };
        let name = plot.store_key();
        let (spec, watched) = (spec.to_owned(), follower.clone());
        std::thread::spawn(move || watch(&spec, plot, &watched));
        crate::block_on(async {
            let (mut terminate, mut interrupt) = (signal(SignalKind::terminate())?, signal(SignalKind::interrupt())?);
            listener.set_nonblocking(true)?;
            println!("Serving {name} at http://{}", listener.local_addr()?);
            let stop = async {
                tokio::select! { _ = terminate.recv() => {}, _ = interrupt.recv() => {} }
            };
            ssv_fetcher::serve(listener.try_into()?, follower, settings, stop).await;
            Ok(())
        })
    }
}

/// Reads the file again and again: editors and ConfigMaps replace it in ways that file events miss.
fn watch(path: &Path, first: ScalableScatterplot, follower: &Follower) {
    let mut last = Ok(first.spec);
    loop {
        std::thread::sleep(Duration::from_millis(500));
        let loaded = spec_file::load(path);
        let spec = loaded.clone().map(|plot| plot.spec);
        match loaded {
            _ if spec == last => {}
            Ok(plot) => follower.set_resource(plot),
            Err(problems) => tracing::warn!("the edit to {} is not used: {problems}", path.display()),
        }
        last = spec;
    }
}
