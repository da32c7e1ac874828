//! The server: accepts connections, and stops without cutting off a request.

mod compression;
mod download;
mod limits;
mod metrics;
mod replies;
mod request;
mod routes;
mod tokens;

use std::{sync::Arc, time::Duration};

use hyper::server::conn::http1;
use hyper_util::{
    rt::{TokioIo, TokioTimer},
    server::graceful::GracefulShutdown,
    service::TowerToHyperService,
};
use routes::Server;
pub use tokens::Tokens;
use tokio::{net::TcpListener, sync::Semaphore};
use tokio_io_timeout::TimeoutStream;

use crate::Follower;

const DRAIN_TIMEOUT: Duration = Duration::from_secs(20);
const REFRESH_INTERVAL: Duration = Duration::from_secs(1);

/// Further ones wait in the system's queue. Each may hold a buffer of the size below, which a request's head must fit.
const MOST_CONNECTIONS: usize = 2048;
const BUFFER_BYTES: usize = 64 << 10;

pub struct Settings {
    /// The origins whose pages may read replies, or `*`.
    pub allowed_origins: Vec<String>,
    /// Where clients reach the fetcher. Its path may or may not be left on requests.
    pub base_url: Option<url::Url>,
    pub tokens: Option<Tokens>,
    /// How long a client may take to send a request's head, stay idle, or leave a reply unread.
    pub client_timeout: Duration,
}

/// Serves until `stop` completes.
pub async fn serve(listener: TcpListener, follower: Arc<Follower>, settings: Settings, stop: impl Future<Output = ()>) {
    let (timeout, server) = (settings.client_timeout, Arc::new(Server::new(follower, settings)));
    let service = TowerToHyperService::new(warp::service(server.clone().filter()));
    let refresher = tokio::spawn(keep_fresh(server));
    let (connections, mut stop) = (GracefulShutdown::new(), std::pin::pin!(stop));
    let (places, mut builder) = (Arc::new(Semaphore::new(MOST_CONNECTIONS)), http1::Builder::new());
    builder.timer(TokioTimer::new()).header_read_timeout(timeout).max_buf_size(BUFFER_BYTES);
    loop {
        let next = async { (places.clone().acquire_owned().await, listener.accept().await) };
        let (place, accepted) = tokio::select! {
            next = next => next,
            () = &mut stop => break,
        };
        match accepted {
            Ok((stream, _)) => {
                stream.set_nodelay(true).ok();
                let mut stream = TimeoutStream::new(stream);
                stream.set_write_timeout(Some(timeout));
                let connection =
                    connections.watch(builder.serve_connection(TokioIo::new(Box::pin(stream)), service.clone()));
                tokio::spawn(async move { (connection.await, drop(place)) });
            }
            // Out of file descriptors, most likely. Some will be given back.
            Err(error) => {
                tracing::warn!("cannot accept a connection: {error}");
                tokio::time::sleep(Duration::from_millis(100)).await;
            }
        }
    }
    drop(listener);
    tokio::time::timeout(DRAIN_TIMEOUT, connections.shutdown()).await.ok();
    refresher.abort();
}

async fn keep_fresh(server: Arc<Server>) {
    let mut last_failure = None;
    loop {
        let server = server.clone();
        let refresh = move || {
            let tokens = server.settings.tokens.as_ref().map(Tokens::reload).transpose();
            server.follower.refresh().map_err(|error| format!("cannot look for a new build: {error}"))?;
            tokens.map_err(|error| format!("cannot read the tokens again: {error}"))
        };
        let failure = tokio::task::spawn_blocking(refresh).await.ok().and_then(Result::err);
        if let Some(news) = failure.as_ref().filter(|_| failure != last_failure) {
            tracing::warn!("{news}");
        }
        last_failure = failure;
        tokio::time::sleep(REFRESH_INTERVAL).await;
    }
}
