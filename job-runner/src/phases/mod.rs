//! The five phases, in the order in which they run. `shared_query` is a part of ingest.

mod cluster;
mod index;
mod ingest;
mod merge;
mod partition;
mod shared_query;

pub use cluster::cluster;
pub use index::index;
pub use ingest::ingest;
pub use merge::merge;
pub use partition::partition;
