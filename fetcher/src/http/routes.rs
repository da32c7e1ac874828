//! Which path leads where.

use std::{convert::Infallible, sync::Arc, time::Instant};

use warp::{
    Filter,
    http::{Method, StatusCode, header},
    path::FullPath,
    reply::Response,
};

use super::{
    Settings,
    compression::Coding,
    download,
    limits::{Lane, Limits},
    metrics::Metrics,
    replies,
    request::Request,
};
use crate::{
    Follower,
    api::{Answer, Body, Cost, ENDPOINTS, Endpoint, Parameters, WriteBody, openapi},
    problem::{Problem, Result},
};

const FOR_GOOD: &str = "max-age=31536000, immutable";

pub struct Server {
    pub follower: Arc<Follower>,
    pub settings: Settings,
    limits: Limits,
    metrics: Metrics,
}

/// A reply, or its headers and the work that writes its body.
type Prepared = (Response, Option<WriteBody>);

impl Server {
    pub fn new(follower: Arc<Follower>, settings: Settings) -> Self {
        Self { metrics: Metrics::new(&follower.cache), limits: Limits::default(), follower, settings }
    }

    pub fn filter(self: Arc<Self>) -> impl Filter<Extract = (Response,), Error = Infallible> + Clone {
        let query = warp::query::raw().or(warp::any().map(String::new)).unify();
        let parts = warp::method().and(warp::path::full()).and(query).and(warp::header::headers_cloned());
        parts.then(move |method, path: FullPath, query, headers| {
            self.clone().respond(Arc::new(Request { method, path: path.as_str().into(), query, headers }))
        })
    }

    async fn respond(self: Arc<Self>, request: Arc<Request>) -> Response {
        let (start, path) = (Instant::now(), request.local_path(self.settings.base_url.as_ref()));
        let api = ENDPOINTS.iter().find_map(|endpoint| Some((endpoint, endpoint.matches(path)?)));
        let result = match (&request.method, &api) {
            (&Method::OPTIONS, _) => Ok(replies::empty(StatusCode::NO_CONTENT)),
            (&Method::GET | &Method::HEAD, Some((endpoint, in_path))) => self.api(endpoint, in_path, &request).await,
            (&Method::GET | &Method::HEAD, None) => self.other(path, &request).await,
            _ => Err(Problem::new(StatusCode::METHOD_NOT_ALLOWED, "only GET, HEAD and OPTIONS are served")),
        };
        let mut response = result.unwrap_or_else(|problem| replies::of_problem(&problem));
        replies::finish(&mut response, &request, &self.settings);
        self.metrics.observe(api.map_or("other", |(endpoint, _)| endpoint.name), response.status(), start.elapsed());
        response
    }

    async fn api(
        self: &Arc<Self>,
        endpoint: &'static Endpoint,
        in_path: &[(&str, &str)],
        request: &Arc<Request>,
    ) -> Result<Response> {
        self.authorize(request)?;
        let parameters =
            Parameters::parse(endpoint, in_path, &request.query, request.base_url(self.settings.base_url.as_ref()))?;
        let names_a_build = parameters.text("build").is_some();
        let lane = if endpoint.cost == Cost::Slow { &self.limits.slow } else { &self.limits.quick };
        let ask = move |server: &Self| server.follower.answer(|served| endpoint.ask(served, &parameters));
        let mut response = self.work_out(lane, request, ask).await?;
        if names_a_build {
            let audience = if self.settings.tokens.is_some() { "private" } else { "public" };
            replies::set(&mut response, header::CACHE_CONTROL, &format!("{audience}, {FOR_GOOD}"));
        }
        Ok(response)
    }

    async fn other(self: &Arc<Self>, path: &str, request: &Arc<Request>) -> Result<Response> {
        // Probes and scrapes take no turn, so that they are answered under any load.
        let at_once = |answer: Answer| prepare(answer, request, &Limits::default()).map(|(response, _)| response);
        let ok = || Answer::whole("text/plain; charset=utf-8", "ok\n");
        match path {
            "/healthz" => at_once(ok()),
            "/readyz" => self.follower.served().and_then(|_| at_once(ok())),
            "/metrics" => self.authorize(request).and_then(|()| at_once(self.metrics.answer(&self.follower.cache))),
            "/openapi.json" => {
                let document = |server: &Self| {
                    Ok(Answer::json(format!("{:#}\n", openapi::document(server.settings.tokens.is_some()))))
                };
                self.work_out(&self.limits.quick, request, document).await
            }
            // The page's links are relative, so its address must end in a slash.
            "" => {
                let mut response = replies::empty(StatusCode::PERMANENT_REDIRECT);
                let query = if request.query.is_empty() { String::new() } else { format!("?{}", request.query) };
                replies::set(&mut response, header::LOCATION, &format!("{}/{query}", request.path));
                Ok(response)
            }
            _ => self.asset(path, request).await,
        }
    }

    async fn asset(self: &Arc<Self>, path: &str, request: &Arc<Request>) -> Result<Response> {
        let unknown = || Problem::new(StatusCode::NOT_FOUND, "no such route; /openapi.json lists them");
        let asset = path.strip_prefix('/').and_then(ssv_viewer::asset).ok_or_else(unknown)?;
        let answer = move |_: &Self| Ok(Answer::whole(asset.content_type, asset.bytes));
        let mut response = self.work_out(&self.limits.quick, request, answer).await?;
        let served = self.follower.served().ok();
        let base_map = served.as_ref().and_then(|served| served.spec.config.base_map.as_ref()?.origin());
        replies::set(&mut response, header::CONTENT_SECURITY_POLICY, &ssv_viewer::content_security_policy(base_map));
        Ok(response)
    }

    fn authorize(&self, request: &Request) -> Result<()> {
        self.settings.tokens.as_ref().map_or(Ok(()), |tokens| tokens.check(&request.headers, &request.query))
    }

    async fn work_out(
        self: &Arc<Self>,
        lane: &Lane,
        request: &Arc<Request>,
        answer: impl FnOnce(&Self) -> Result<Answer> + Send + 'static,
    ) -> Result<Response> {
        let (turn, server, own_request) = (lane.turn().await?, self.clone(), request.clone());
        let work = tokio::task::spawn_blocking(move || {
            let _turn = turn;
            prepare(answer(&server)?, &own_request, &server.limits)
        });
        let crashed = |_| Problem::new(StatusCode::INTERNAL_SERVER_ERROR, "the request crashed");
        let (mut response, write) = work.await.map_err(crashed)??;
        if let Some(write) = write {
            let write: WriteBody = if request.method == Method::HEAD { Box::new(|_| Ok(())) } else { write };
            let turn = self.limits.downloads.turn().await?;
            *response.body_mut() = download::start(write, Coding::negotiate(&request.headers), turn).into_body();
        }
        Ok(response)
    }
}

fn prepare(Answer { content_type, body }: Answer, request: &Request, limits: &Limits) -> Result<Prepared> {
    match body {
        Body::Whole(bytes) => Ok((replies::whole(content_type, bytes, request, limits)?, None)),
        Body::Download { file_name, write } => {
            let mut response = replies::empty(StatusCode::OK);
            replies::describe(&mut response, content_type, Coding::negotiate(&request.headers));
            replies::set(&mut response, header::CONTENT_DISPOSITION, &format!("attachment; filename=\"{file_name}\""));
            Ok((response, Some(write)))
        }
    }
}
