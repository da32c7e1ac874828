//! Serves a plot over HTTP.
//!
//! - `follower` keeps up with the build that the store has published, and with the spec.
//! - `plot` answers questions about one build, from cached blocks.
//! - `api` turns a request's parameters into such a question and the answer into a reply; `formats` writes marks.
//! - `http` is the server: connections, routes and headers.

mod api;
mod follower;
mod formats;
mod http;
mod plot;
mod problem;

pub use follower::Follower;
pub use http::{Settings, serve};
