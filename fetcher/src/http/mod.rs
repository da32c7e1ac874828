//! The HTTP server. A request passes through these files:
//!
//! 1. `connections` accepts it, and `service` gathers its parts into a `request`.
//! 2. `routes` says what its path names, and `handlers` answers that, once `tokens` and `limits` allow it.
//! 3. `replies` makes a reply of the answer, with `compression`. `download` streams a body of any size.
//! 4. `service` adds the headers that every reply has, those of `cors` among them, and tells `metrics`.
//!
//! Meanwhile `refresh` looks for a new build and new tokens.

mod compression;
mod connections;
mod cors;
mod download;
mod handlers;
mod limits;
mod metrics;
mod refresh;
mod replies;
mod request;
mod routes;
mod service;
mod settings;
mod tokens;

pub use connections::{serve, serve_with_idle_timeout};
pub use settings::Settings;
pub use tokens::Tokens;
