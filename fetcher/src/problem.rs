//! Errors as RFC 9457 problem details.

use std::fmt::Display;

use schemars::JsonSchema;
use serde::Serialize;
use warp::http::StatusCode;

pub type Result<T, E = Problem> = std::result::Result<T, E>;

pub const CONTENT_TYPE: &str = "application/problem+json";

/// What went wrong, as RFC 9457 has it.
#[derive(Clone, Debug, Serialize, JsonSchema, thiserror::Error)]
#[error("{detail}")]
pub struct Problem {
    #[serde(rename = "type")]
    kind: &'static str,
    title: &'static str,
    pub status: u16,
    pub detail: String,
    /// The parameter to change.
    #[serde(skip_serializing_if = "Option::is_none")]
    parameter: Option<String>,
}

impl Problem {
    pub fn new(status: StatusCode, detail: impl Display) -> Self {
        let title = status.canonical_reason().unwrap_or_default();
        Self { kind: "about:blank", title, status: status.as_u16(), detail: detail.to_string(), parameter: None }
    }

    fn about(status: StatusCode, parameter: &str, detail: impl Display) -> Self {
        Self { parameter: Some(parameter.into()), ..Self::new(status, format!("{parameter}: {detail}")) }
    }

    /// For a parameter that no plot would take.
    pub fn invalid(parameter: &str, detail: impl Display) -> Self {
        Self::about(StatusCode::BAD_REQUEST, parameter, detail)
    }

    /// For a well-formed one that does not suit this plot, or another parameter.
    pub fn unsuitable(parameter: &str, detail: impl Display) -> Self {
        Self::about(StatusCode::UNPROCESSABLE_ENTITY, parameter, detail)
    }

    pub fn not_found(parameter: &str, detail: impl Display) -> Self {
        Self::about(StatusCode::NOT_FOUND, parameter, detail)
    }

    pub fn unavailable(detail: impl Display) -> Self {
        Self::new(StatusCode::SERVICE_UNAVAILABLE, detail)
    }

    pub fn is_unavailable(&self) -> bool {
        self.status == StatusCode::SERVICE_UNAVAILABLE
    }
}

impl From<std::io::Error> for Problem {
    fn from(error: std::io::Error) -> Self {
        Self::new(StatusCode::INTERNAL_SERVER_ERROR, format!("cannot write: {error}"))
    }
}

/// The cause goes to the log, because it names hosts and tables.
impl From<ssv_store::Error> for Problem {
    fn from(error: ssv_store::Error) -> Self {
        tracing::warn!("cannot read the store: {error}");
        Self::unavailable("the part of the store that holds this cannot be read now; the server's log says why")
    }
}
