//! Lays rows out as a hierarchy of well-spaced marks, with one layer for each zoom level. It does no I/O.
//! `docs/layout.md` explains the method with pictures.
//!
//! - `points` is the input, and `cluster` the output. `summary`, `measure` and `hull` aggregate a cluster's rows.
//! - `geometry` maps data onto the plane and fixes the spacing. `depth` chooses the number of levels.
//! - `kdtree` cuts the plane into partitions, and `morton` orders the rows within one.
//! - `settle` runs all levels over one node of that tree. On each level, `zones` cuts the plane along a fixed grid,
//!   `fates` decides which clusters stay, with `greedy` inside each zone, and `families` merges the others into them.
//!   Under the grid placement, `cells` decides in place of the first three.
//! - `density` counts every row in a grid of cells, apart from the marks. `polygon` is what a lasso selects.

mod cells;
mod cluster;
pub mod density;
mod depth;
mod families;
mod fates;
mod geometry;
mod greedy;
mod hull;
mod kdtree;
mod measure;
mod morton;
mod packing;
mod points;
mod polygon;
mod settle;
mod summary;
mod zones;

pub use cluster::{Cluster, Merged, Offset, prefetch};
pub use depth::{PositionSample, choose_levels};
pub use geometry::{Axis, Geometry, Placement, Point, Projection, Rect, density_theta};
pub use kdtree::{KdTree, NodeId, Region, Regrown};
pub use measure::{Function, Tally};
pub use morton::{spatial_order, split_spatially};
pub use points::{Points, Rank, RowId};
pub use polygon::{Overlap, Polygon};
pub use settle::{Backlog, settle};
pub use summary::{Aggregation, Boundary, Group, Summary};
