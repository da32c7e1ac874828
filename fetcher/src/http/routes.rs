//! Which path leads where.

use std::{convert::Infallible, sync::Arc};

use tokio::sync::Semaphore;
use warp::{
    Filter,
    http::{HeaderMap, Method, StatusCode},
    path::Tail,
    reply::Response,
};

use super::{Settings, replies};
use crate::{
    Follower,
    api::{Answer, Question},
    problem::{Problem, Result},
};

/// Each takes a thread while it waits for the store.
const QUESTIONS_AT_ONCE: usize = 16;

#[derive(Clone)]
enum Route {
    Alive,
    Ready,
    Api(Question),
    Asset(String),
}

struct Server {
    follower: Arc<Follower>,
    settings: Settings,
    turns: Arc<Semaphore>,
}

pub fn all(
    follower: Arc<Follower>,
    settings: Settings,
) -> impl Filter<Extract = (Response,), Error = Infallible> + Clone {
    let server = Arc::new(Server { follower, settings, turns: Arc::new(Semaphore::new(QUESTIONS_AT_ONCE)) });
    let question = (warp::path!("marks").map(|| Question::Marks))
        .or(warp::path!("meta").map(|| Question::Meta))
        .unify()
        .or(warp::path!("marks" / String / "children").map(|id| Question::Children { id }))
        .unify()
        .or(warp::path!("marks" / String / "rows").map(|id| Question::Rows { id }))
        .unify()
        .or(warp::path!("renderers.js").map(|| Question::Renderers))
        .unify();
    let route = (warp::path("v1").and(question).map(Route::Api))
        .or(warp::path!("healthz").map(|| Route::Alive))
        .unify()
        .or(warp::path!("readyz").map(|| Route::Ready))
        .unify()
        .or(warp::path::tail().map(|path: Tail| Route::Asset(path.as_str().into())))
        .unify();
    let query = warp::query::raw().or(warp::any().map(String::new)).unify();
    route
        .and(warp::method())
        .and(query)
        .and(warp::header::headers_cloned())
        .then(move |route, method, query, headers| server.clone().respond(route, method, query, headers))
}

impl Server {
    async fn respond(self: Arc<Self>, route: Route, method: Method, query: String, headers: HeaderMap) -> Response {
        let answer = match method {
            Method::GET | Method::HEAD => self.answer(route, query).await,
            _ => Err(Problem::new(StatusCode::METHOD_NOT_ALLOWED, "only GET and HEAD are served")),
        };
        replies::respond(answer, &headers, &self.settings)
    }

    async fn answer(&self, route: Route, query: String) -> Result<Answer> {
        let ok = || Answer { content_type: "text/plain; charset=utf-8", body: "ok\n".into() };
        match route {
            Route::Alive => Ok(ok()),
            Route::Ready => self.follower.served().map(|_| ok()),
            Route::Asset(path) => {
                let asset =
                    ssv_viewer::asset(&path).ok_or_else(|| Problem::new(StatusCode::NOT_FOUND, "no such route"))?;
                Ok(Answer { content_type: asset.content_type, body: asset.bytes.into() })
            }
            Route::Api(question) => {
                let (follower, turn) = (self.follower.clone(), self.turns.clone().acquire_owned().await);
                let work = tokio::task::spawn_blocking(move || {
                    let _turn = turn;
                    follower.answer(|served| question.answer(served, &query))
                });
                work.await
                    .unwrap_or_else(|_| Err(Problem::new(StatusCode::INTERNAL_SERVER_ERROR, "the request crashed")))
            }
        }
    }
}
