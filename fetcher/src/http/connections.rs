//! Accepts connections, and stops without cutting off a request.
//!
//! `warp::serve` cannot limit the connections or time out a slow client, so this runs warp's service on hyper itself.

use std::{sync::Arc, time::Duration};

use hyper::server::conn::http1;
use hyper_util::{
    rt::{TokioIo, TokioTimer},
    server::graceful::GracefulShutdown,
    service::TowerToHyperService,
};
use tokio::{net::TcpListener, sync::Semaphore};
use tokio_io_timeout::TimeoutStream;

use super::{handlers::Handlers, refresh, service, settings::Settings};
use crate::Follower;

/// How long the requests under way may take to finish once the server is told to stop.
const DRAIN_TIMEOUT: Duration = Duration::from_secs(20);

/// At this many, those that are open are told to close. Further ones wait in the system's queue meanwhile.
const MOST_CONNECTIONS: usize = 2048;

/// The most that one connection buffers. A request's head must fit into it.
const BUFFER_BYTES: usize = 64 << 10;

/// Serves until `stop` completes.
pub async fn serve(listener: TcpListener, follower: Arc<Follower>, settings: Settings, stop: impl Future<Output = ()>) {
    let idle_timeout = settings.client_timeout;
    serve_with_idle_timeout(listener, follower, settings, idle_timeout, stop).await;
}

/// As [`serve`], but a connection may take `idle_timeout` to send its next request.
pub async fn serve_with_idle_timeout(
    listener: TcpListener,
    follower: Arc<Follower>,
    settings: Settings,
    idle_timeout: Duration,
    stop: impl Future<Output = ()>,
) {
    let timeout = settings.client_timeout;
    let handlers = Arc::new(Handlers::new(follower, settings));
    let service = TowerToHyperService::new(warp::service(service::filter(handlers.clone())));
    let refresher = tokio::spawn(refresh::keep_fresh(handlers));

    let mut http = http1::Builder::new();
    http.timer(TokioTimer::new()).header_read_timeout(idle_timeout).max_buf_size(BUFFER_BYTES);
    let mut connections = GracefulShutdown::new();
    let slots = Arc::new(Semaphore::new(MOST_CONNECTIONS));
    let mut stop = std::pin::pin!(stop);
    loop {
        // Idle connections must not keep new clients out. This closes them, and the busy ones after their replies.
        if slots.available_permits() == 0 {
            tokio::spawn(std::mem::replace(&mut connections, GracefulShutdown::new()).shutdown());
        }
        let next = async { (slots.clone().acquire_owned().await, listener.accept().await) };
        let (slot, accepted) = tokio::select! {
            next = next => next,
            () = &mut stop => break,
        };
        match accepted {
            Ok((stream, _)) => {
                stream.set_nodelay(true).ok();
                let mut stream = TimeoutStream::new(stream);
                stream.set_write_timeout(Some(timeout));
                let connection = http.serve_connection(TokioIo::new(Box::pin(stream)), service.clone());
                let connection = connections.watch(connection);
                tokio::spawn(async move {
                    connection.await.ok();
                    drop(slot);
                });
            }
            // The likely cause is a lack of file descriptors, which ends when other connections close.
            Err(error) => {
                tracing::warn!("cannot accept a connection: {error}");
                tokio::time::sleep(Duration::from_millis(100)).await;
            }
        }
    }
    drop(listener);
    tokio::spawn(connections.shutdown());
    tokio::time::timeout(DRAIN_TIMEOUT, slots.acquire_many(MOST_CONNECTIONS as u32)).await.ok();
    refresher.abort();
}
