//! The five phases, in the order in which they run.

mod cluster;
mod index;
mod ingest;
mod merge;
mod partition;

pub use cluster::cluster;
pub use index::index;
pub use ingest::ingest;
pub use merge::merge;
pub use partition::partition;
