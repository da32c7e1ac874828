//! Serves a plot over HTTP.
//!
//! - `follower` keeps up with the build that the store has published, and with the spec.
//! - `plot` answers questions about one build, from cached blocks.
//! - `api` turns a request's parameters into such a question and the answer into a reply. `formats` writes marks,
//!   `wire` describes the JSON, and `export` writes a whole level. `picture` shades the density into tiles.
//! - `http` is the server: connections, limits, tokens and headers.

mod api;
mod export;
mod follower;
mod formats;
mod http;
mod picture;
mod plot;
mod problem;
pub mod wire;

pub use export::Export;
pub use follower::Follower;
pub use formats::{FlatFormat, tile::Tile};
pub use http::{Settings, Tokens, serve, serve_with_idle_timeout};
pub use problem::Problem;
