//! The server: accepts connections, and stops without cutting off a request.

mod replies;
mod routes;

use std::{sync::Arc, time::Duration};

use hyper::server::conn::http1;
use hyper_util::{
    rt::{TokioIo, TokioTimer},
    server::graceful::GracefulShutdown,
    service::TowerToHyperService,
};
use tokio::net::TcpListener;

use crate::Follower;

/// For a request's headers, and for an idle connection.
const HEADER_TIMEOUT: Duration = Duration::from_secs(30);
const DRAIN_TIMEOUT: Duration = Duration::from_secs(20);
const REFRESH_INTERVAL: Duration = Duration::from_secs(1);

#[derive(Clone, Default)]
pub struct Settings {
    /// The origins whose pages may read replies, or `*`.
    pub allowed_origins: Vec<String>,
}

/// Serves until `stop` completes.
pub async fn serve(listener: TcpListener, follower: Arc<Follower>, settings: Settings, stop: impl Future<Output = ()>) {
    let service = TowerToHyperService::new(warp::service(routes::all(follower.clone(), settings)));
    let refresher = tokio::spawn(keep_fresh(follower));
    let (connections, mut stop) = (GracefulShutdown::new(), std::pin::pin!(stop));
    let mut builder = http1::Builder::new();
    builder.timer(TokioTimer::new()).header_read_timeout(HEADER_TIMEOUT);
    loop {
        let accepted = tokio::select! {
            accepted = listener.accept() => accepted,
            () = &mut stop => break,
        };
        match accepted {
            Ok((stream, _)) => {
                stream.set_nodelay(true).ok();
                tokio::spawn(connections.watch(builder.serve_connection(TokioIo::new(stream), service.clone())));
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

async fn keep_fresh(follower: Arc<Follower>) {
    let mut last_failure = None;
    loop {
        let follower = follower.clone();
        let result = tokio::task::spawn_blocking(move || follower.refresh()).await;
        let failure = result.ok().and_then(Result::err).map(|error| error.to_string());
        if let Some(news) = failure.as_ref().filter(|_| failure != last_failure) {
            tracing::warn!("cannot look for a new build: {news}");
        }
        last_failure = failure;
        tokio::time::sleep(REFRESH_INTERVAL).await;
    }
}
