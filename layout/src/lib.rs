//! Lays points out as a hierarchy of well-spaced marks, one layer a zoom level. No I/O.
//!
//! - `geometry` maps data onto the plane and fixes the spacing; `depth` chooses the number of levels.
//! - `kdtree` cuts the plane into partitions, and `morton` orders the points within one.
//! - `settle` runs all levels over one node of that tree. On each level, `zones` cuts the plane on a fixed grid,
//!   `select` decides which clusters stay, and `greedy` is the paper's pass within one zone.
//! - `cluster` merges clusters, with `summary`, `measure` and `hull` for what they aggregate.

mod cluster;
mod depth;
mod geometry;
mod greedy;
mod hull;
mod kdtree;
mod measure;
mod morton;
mod select;
mod settle;
mod summary;
mod zones;

pub use cluster::{Cluster, Merged, Offset, prefetch};
pub use depth::{PositionSample, choose_levels};
pub use geometry::{Axis, Geometry, Point, Projection, Rect, density_theta};
pub use kdtree::{KdTree, NodeId, Region};
pub use measure::{Function, Tally};
pub use morton::{spatial_order, split_spatially};
pub use settle::{Backlog, settle};
pub use summary::{Aggregation, Boundary, Group, Points, Rank, RowId, Summary};
