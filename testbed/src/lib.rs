//! What tests and benchmarks start. Everything here panics on failure and cleans up when dropped.
//!
//! - `postgres`, `citus` and `pgbouncer` start databases on loopback; `homes` runs one test on each kind of store.
//! - `project` runs the `ssv` program in a temporary folder, and `server` talks to its fetcher.

mod citus;
mod homes;
mod pgbouncer;
mod postgres;
mod project;
mod server;

pub use citus::Citus;
pub use homes::{Home, HomeTest, run_on_every_home};
pub use pgbouncer::PgBouncer;
pub use postgres::Postgres;
pub use project::{Project, Run};
pub use server::{Reply, Server};
