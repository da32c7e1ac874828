//! What `ssv serve` and `ssv fetcher` share.

use std::{
    net::{SocketAddr, TcpListener},
    path::PathBuf,
    sync::Arc,
    time::Duration,
};

use anyhow::Context;
use ssv_crds::ScalableScatterplot;
use ssv_fetcher::{Follower, Settings, Tokens};
use ssv_store::Store;
use tokio::signal::unix::{SignalKind, signal};
use url::Url;

use crate::{address, output, runtime};

#[derive(clap::Args)]
pub struct ServerArgs {
    /// The address to serve on
    #[arg(long, default_value = "127.0.0.1:8080", value_name = "ADDR")]
    listen: String,
    /// An origin whose pages may read the API and embed the viewer, or *; repeatable
    #[arg(long, env = "SSV_ALLOW_ORIGIN", value_delimiter = ',', value_name = "ORIGIN")]
    allow_origin: Vec<String>,
    /// Where clients reach the plot through a proxy, such as https://example.org/plots/sales
    #[arg(long, env = "SSV_BASE_URL", value_name = "URL", value_parser = web_address)]
    base_url: Option<Url>,
    /// A file of bearer tokens, one a line; the API then answers only requests that carry one
    #[arg(long, env = "SSV_TOKEN_FILE", value_name = "FILE")]
    token_file: Option<PathBuf>,
    /// How long a client may take to send a request, stay idle, or leave a reply unread
    #[arg(long, env = "SSV_CLIENT_TIMEOUT", default_value_t = 30, value_name = "SECONDS")]
    #[arg(value_parser = clap::value_parser!(u32).range(1..))]
    client_timeout: u32,
    /// How long a connection may wait for its next request; make it longer than a load balancer's [default: --client-timeout]
    #[arg(long, env = "SSV_IDLE_TIMEOUT", value_name = "SECONDS", value_parser = clap::value_parser!(u32).range(1..))]
    idle_timeout: Option<u32>,
    /// The memory for cached blocks, in MiB
    #[arg(long, env = "SSV_CACHE_MIB", default_value_t = 96, value_name = "MIB")]
    #[arg(value_parser = clap::value_parser!(u32).range(..=1 << 20))]
    cache_mib: u32,
}

fn web_address(text: &str) -> Result<Url, &'static str> {
    let is_plain = |url: &Url| matches!(url.scheme(), "http" | "https") && url.query().or(url.fragment()).is_none();
    Url::parse(text).ok().filter(is_plain).ok_or("must be an http:// or https:// URL without a query")
}

/// A server that has its port, but does not answer yet.
pub struct Server {
    listener: TcpListener,
    settings: Settings,
    idle_timeout: Duration,
    cache_bytes: u64,
}

impl ServerArgs {
    pub fn listen(self) -> anyhow::Result<Server> {
        let read = |path: PathBuf| Tokens::read(path.clone()).with_context(|| format!("cannot use {}", path.display()));
        let settings = Settings {
            allowed_origins: self.allow_origin,
            base_url: self.base_url,
            tokens: self.token_file.map(read).transpose()?,
            client_timeout: Duration::from_secs(self.client_timeout.into()),
        };
        let listen = self.listen.parse().map_or(self.listen.clone(), |numeric| address::usable(numeric).to_string());
        let listener = TcpListener::bind(listen)
            .with_context(|| format!("cannot listen on {}; choose another with --listen", self.listen))?;
        let idle_timeout = Duration::from_secs(self.idle_timeout.unwrap_or(self.client_timeout).into());
        Ok(Server { listener, settings, idle_timeout, cache_bytes: u64::from(self.cache_mib) << 20 })
    }
}

impl Server {
    pub fn follower(&self, store: Arc<dyn Store>, plot: ScalableScatterplot) -> Arc<Follower> {
        Arc::new(Follower::new(store, plot, self.cache_bytes))
    }

    pub fn address(&self) -> std::io::Result<SocketAddr> {
        self.listener.local_addr()
    }

    /// Serves until SIGTERM or Ctrl-C.
    pub fn serve(self, follower: Arc<Follower>, plot: &ScalableScatterplot) -> anyhow::Result<()> {
        self.serve_and_announce(follower, |url| output::say(format!("Serving {} at {url}", plot.store_key())))
    }

    /// The same, with another way to tell the URL.
    pub fn serve_and_announce(self, follower: Arc<Follower>, announce: impl FnOnce(String)) -> anyhow::Result<()> {
        runtime::block_on(async {
            let (mut terminate, mut interrupt) = (signal(SignalKind::terminate())?, signal(SignalKind::interrupt())?);
            self.listener.set_nonblocking(true)?;
            announce(format!("http://{}", self.listener.local_addr()?));
            let stop = async {
                tokio::select! { _ = terminate.recv() => {}, _ = interrupt.recv() => {} }
            };
            ssv_fetcher::serve_with_idle_timeout(
                self.listener.try_into()?,
                follower,
                self.settings,
                self.idle_timeout,
                stop,
            )
            .await;
            Ok(())
        })
    }
}
