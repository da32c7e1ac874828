//! The headers of a reply.

use warp::{
    http::{HeaderMap, HeaderValue, StatusCode, header},
    reply::Response,
};

use super::Settings;
use crate::{api::Answer, problem::Result};

pub fn respond(answer: Result<Answer>, request: &HeaderMap, settings: &Settings) -> Response {
    let (status, answer) = match answer {
        Ok(answer) => (StatusCode::OK, answer),
        Err(problem) => {
            let body = serde_json::to_vec(&problem).unwrap_or_default().into();
            (
                StatusCode::from_u16(problem.status).unwrap_or_default(),
                Answer { content_type: "application/problem+json", body },
            )
        }
    };
    let mut response = Response::new(answer.body.into());
    *response.status_mut() = status;
    let headers = response.headers_mut();
    let mut set = |name, value| headers.insert(name, HeaderValue::from_static(value));
    set(header::CONTENT_TYPE, answer.content_type);
    set(header::X_CONTENT_TYPE_OPTIONS, "nosniff");
    set(header::CONTENT_SECURITY_POLICY, ssv_viewer::CONTENT_SECURITY_POLICY);
    set(header::CACHE_CONTROL, "no-cache");
    set(header::VARY, "Origin");
    match status {
        StatusCode::SERVICE_UNAVAILABLE => set(header::RETRY_AFTER, "1"),
        StatusCode::METHOD_NOT_ALLOWED => set(header::ALLOW, "GET, HEAD"),
        _ => None,
    };
    let is_allowed =
        |origin: &&HeaderValue| settings.allowed_origins.iter().any(|allowed| allowed == "*" || allowed == *origin);
    if let Some(origin) = request.get(header::ORIGIN).filter(is_allowed) {
        headers.insert(header::ACCESS_CONTROL_ALLOW_ORIGIN, origin.clone());
    }
    response
}
