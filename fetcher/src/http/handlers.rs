//! Answers a GET or HEAD request for each kind of route.

use std::sync::Arc;

use bytes::Bytes;
use warp::{
    http::{Method, StatusCode, header},
    reply::Response,
};

use super::{
    compression::Coding,
    download,
    limits::{Limits, Workers},
    metrics::{self, Metrics},
    replies,
    request::Request,
    routes::Route,
    settings::Settings,
};
use crate::{
    Follower,
    api::{Answer, Body, Cost, Endpoint, Parameters, PathParameter, WriteBody, openapi},
    problem::{Problem, Result},
};

const CACHE_FOR_GOOD: &str = "max-age=31536000, immutable";
const PLAIN_TEXT: &str = "text/plain; charset=utf-8";

/// What all requests share.
pub struct Handlers {
    pub follower: Arc<Follower>,
    pub settings: Settings,
    pub metrics: Metrics,
    limits: Limits,
}

/// What a worker thread makes of an answer.
enum Prepared {
    Whole(Response),
    /// The body of a download is written later, in a lane of its own.
    Download {
        head: Response,
        write: WriteBody,
    },
}

impl Handlers {
    pub fn new(follower: Arc<Follower>, settings: Settings) -> Self {
        Self { metrics: Metrics::new(&follower.cache), limits: Limits::default(), follower, settings }
    }

    pub async fn get(self: &Arc<Self>, route: &Route<'_>, request: &Arc<Request>) -> Result<Response> {
        match route {
            Route::Api(endpoint, in_path) => self.api(endpoint, in_path, request).await,
            Route::Health => at_once(PLAIN_TEXT, "ok\n", request),
            Route::Readiness => {
                self.follower.served()?;
                at_once(PLAIN_TEXT, "ok\n", request)
            }
            Route::Metrics => {
                self.authorize(request)?;
                at_once(metrics::CONTENT_TYPE, self.metrics.page(&self.follower.cache), request)
            }
            Route::OpenApi => self.openapi(request).await,
            // The viewer's links are relative, so the address of its page must end in a slash.
            Route::BareBase => Ok(replies::redirect(&request.target_with_slash())),
            Route::Asset(path) => self.asset(path, request).await,
        }
    }

    async fn api(
        self: &Arc<Self>,
        endpoint: &'static Endpoint,
        in_path: &[PathParameter<'_>],
        request: &Arc<Request>,
    ) -> Result<Response> {
        self.authorize(request)?;
        let base_url = request.base_url(self.settings.base_url.as_ref());
        let parameters = Parameters::parse(&endpoint.parameters(), in_path, &request.query, base_url)?;
        let names_a_build = parameters.text("build").is_some();
        let lane = match endpoint.cost {
            Cost::Quick => &self.limits.quick,
            Cost::Density => &self.limits.density,
            Cost::Slow => &self.limits.slow,
        };
        let ask = move |handlers: &Self| handlers.follower.answer(|served| endpoint.ask(served, &parameters));
        let mut response = self.in_lane(lane, request, ask).await?;
        if names_a_build {
            let audience = if self.settings.tokens.is_some() { "private" } else { "public" };
            replies::set(&mut response, header::CACHE_CONTROL, &format!("{audience}, {CACHE_FOR_GOOD}"));
        }
        Ok(response)
    }

    async fn openapi(self: &Arc<Self>, request: &Arc<Request>) -> Result<Response> {
        let has_tokens = self.settings.tokens.is_some();
        let document = move |_: &Self| Ok(Answer::json(format!("{:#}\n", openapi::document(has_tokens))));
        self.in_lane(&self.limits.quick, request, document).await
    }

    async fn asset(self: &Arc<Self>, path: &str, request: &Arc<Request>) -> Result<Response> {
        let unknown = || Problem::new(StatusCode::NOT_FOUND, "no such route; /openapi.json lists them");
        let asset = path.strip_prefix('/').and_then(ssv_viewer::asset).ok_or_else(unknown)?;
        let answer = move |_: &Self| Ok(Answer::whole(asset.content_type, asset.bytes));
        let mut response = self.in_lane(&self.limits.quick, request, answer).await?;
        let served = self.follower.served().ok();
        let base_map = served.as_ref().and_then(|served| served.spec.config.base_map.as_ref()?.origin());
        replies::set(&mut response, header::CONTENT_SECURITY_POLICY, &ssv_viewer::content_security_policy(base_map));
        Ok(response)
    }

    fn authorize(&self, request: &Request) -> Result<()> {
        match &self.settings.tokens {
            Some(tokens) => tokens.check(&request.headers, &request.query),
            None => Ok(()),
        }
    }

    /// Waits for a turn in the lane, and then works out and compresses the answer on a thread that may block.
    async fn in_lane(
        self: &Arc<Self>,
        lane: &Workers,
        request: &Arc<Request>,
        answer: impl FnOnce(&Self) -> Result<Answer> + Send + 'static,
    ) -> Result<Response> {
        let (handlers, own_request) = (self.clone(), request.clone());
        match lane.run(move || handlers.prepare(answer(&handlers)?, &own_request)).await? {
            Prepared::Whole(response) => Ok(response),
            Prepared::Download { head, write } => self.start_download(head, write, request).await,
        }
    }

    fn prepare(&self, Answer { content_type, body, headers }: Answer, request: &Request) -> Result<Prepared> {
        let mut prepared = match body {
            Body::Whole(bytes) => Prepared::Whole(replies::whole(content_type, bytes, request, Some(&self.limits))?),
            Body::Download { file_name, write } => {
                Prepared::Download { head: replies::download_head(content_type, &file_name, request), write }
            }
        };
        let (Prepared::Whole(head) | Prepared::Download { head, .. }) = &mut prepared;
        headers.iter().for_each(|(name, value)| replies::set(head, header::HeaderName::from_static(name), value));
        Ok(prepared)
    }

    async fn start_download(&self, mut head: Response, write: WriteBody, request: &Request) -> Result<Response> {
        let write: WriteBody = if request.method == Method::HEAD { Box::new(|_| Ok(())) } else { write };
        let turn = self.limits.downloads.turn().await?;
        *head.body_mut() = download::start(write, Coding::negotiate(&request.headers), turn).into_body();
        Ok(head)
    }
}

/// Probes and scrapes are exempt from the limits, so that they are answered under any load.
fn at_once(content_type: &str, body: impl Into<Bytes>, request: &Request) -> Result<Response> {
    replies::whole(content_type, body.into(), request, None)
}
