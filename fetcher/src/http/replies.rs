//! The headers of a reply.

use bytes::Bytes;
use warp::{
    http::{HeaderName, HeaderValue, Method, StatusCode, header},
    reply::Response,
};

use super::{
    Settings,
    compression::{self, Coding},
    limits::Limits,
    request::Request,
};
use crate::problem::{self, Problem, Result};

const METHODS: &str = "GET, HEAD, OPTIONS";

/// Text that cannot be a header is left out.
pub fn set(response: &mut Response, name: HeaderName, value: &str) {
    if let Ok(value) = HeaderValue::from_str(value) {
        response.headers_mut().insert(name, value);
    }
}

pub fn empty(status: StatusCode) -> Response {
    let mut response = Response::default();
    *response.status_mut() = status;
    response
}

/// Tags and compresses a body, which may take milliseconds.
pub fn whole(content_type: &str, body: Bytes, request: &Request, limits: &Limits) -> Result<Response> {
    // Weak, because it is the same under every coding.
    let tag = format!("W/\"{:016x}\"", xxhash_rust::xxh3::xxh3_64(&body));
    let mut response = empty(StatusCode::NOT_MODIFIED);
    if !request.has_tag(&tag) {
        let coding = Coding::negotiate(&request.headers).filter(|_| body.len() >= compression::LEAST_BYTES);
        let body = coding.map(|coding| coding.compress(&body)).transpose()?.map_or(body, Bytes::from);
        response = Response::new(limits.count(body)?.into());
        describe(&mut response, content_type, coding);
    }
    set(&mut response, header::ETAG, &tag);
    Ok(response)
}

pub fn describe(response: &mut Response, content_type: &str, coding: Option<Coding>) {
    set(response, header::CONTENT_TYPE, content_type);
    if let Some(coding) = coding {
        set(response, header::CONTENT_ENCODING, coding.name());
    }
}

pub fn of_problem(problem: &Problem) -> Response {
    let mut response = Response::new(serde_json::to_vec(problem).unwrap_or_default().into());
    *response.status_mut() = StatusCode::from_u16(problem.status).unwrap_or(StatusCode::INTERNAL_SERVER_ERROR);
    describe(&mut response, problem::CONTENT_TYPE, None);
    set(&mut response, header::CACHE_CONTROL, "no-store");
    match response.status() {
        StatusCode::SERVICE_UNAVAILABLE => set(&mut response, header::RETRY_AFTER, "1"),
        StatusCode::UNAUTHORIZED => set(&mut response, header::WWW_AUTHENTICATE, "Bearer"),
        StatusCode::METHOD_NOT_ALLOWED => set(&mut response, header::ALLOW, METHODS),
        _ => {}
    }
    response
}

/// Adds what every reply has.
pub fn finish(response: &mut Response, request: &Request, settings: &Settings) {
    let headers = response.headers_mut();
    let mut by_default = |name, value| _ = headers.entry(name).or_insert(HeaderValue::from_static(value));
    by_default(header::X_CONTENT_TYPE_OPTIONS, "nosniff");
    by_default(header::CONTENT_SECURITY_POLICY, "default-src 'none'");
    by_default(header::CACHE_CONTROL, if settings.tokens.is_some() { "private, no-cache" } else { "no-cache" });
    by_default(header::VARY, "Origin, Accept-Encoding");
    if request.method == Method::OPTIONS {
        by_default(header::ALLOW, METHODS);
    }
    let is_allowed = |origin: &&HeaderValue| {
        settings.allowed_origins.iter().any(|allowed| allowed == "*" || allowed.trim_end_matches('/') == *origin)
    };
    let Some(origin) = request.headers.get(header::ORIGIN).filter(is_allowed) else { return };
    by_default(header::ACCESS_CONTROL_EXPOSE_HEADERS, "ETag, Retry-After, Content-Disposition");
    if request.method == Method::OPTIONS {
        by_default(header::ACCESS_CONTROL_ALLOW_METHODS, METHODS);
        by_default(header::ACCESS_CONTROL_ALLOW_HEADERS, "Authorization, If-None-Match");
        by_default(header::ACCESS_CONTROL_MAX_AGE, "7200");
    }
    headers.insert(header::ACCESS_CONTROL_ALLOW_ORIGIN, origin.clone());
}
