//! Lays rows out as a hierarchy of well-spaced marks, with one layer for each zoom level. It does no I/O.
//! `docs/layout.md` explains the method with pictures.
//!
//! - `points` is the input, and `list` the output, with `merged` and `summary` for what a cluster's rows add up to.
//!   `cluster` offers the same as values that own their contents.
//! - `geometry` maps each `axis` onto the plane and fixes the spacing. `depth` chooses the number of levels.
//! - `kdtree` cuts the plane into partitions, each with a `region`, and `morton` orders the rows within one.
//! - `settle` runs all levels over one node of that tree, with `islands` as a shortcut through the deep ones.
//! - On each level, `zones` cuts the plane along a fixed grid, and `fates` decides which clusters stay: with `greedy`
//!   inside each zone, or with `doubt` where it sees only a part. Under the grid placement, `cells` decides instead.
//! - `merger` then makes one cluster of each of the `families`, with `measure` and `hull`.
//! - `density` counts every row in a grid of cells, apart from the marks. `polygon` is what a lasso selects.

mod axis;
mod cells;
mod cluster;
pub mod density;
mod depth;
mod doubt;
mod families;
mod fates;
mod geometry;
mod greedy;
mod hull;
mod islands;
mod kdtree;
mod list;
mod measure;
mod merged;
mod merger;
mod morton;
mod packing;
mod points;
mod polygon;
mod rect;
mod region;
mod settle;
mod sieving;
mod sorting;
mod summary;
mod zones;

pub use axis::{Axis, Projection};
pub use cluster::{Backlog, Cluster, prefetch, settle};
pub use depth::{PositionSample, choose_levels};
pub use geometry::{Geometry, Placement, Point, density_theta};
pub use kdtree::{KdTree, NodeId, Regrown, Signposts};
pub use list::{ClusterList, ListedCluster};
pub use measure::{Function, Tally};
pub use merged::{Merged, MergedRef, Offset};
pub use morton::{spatial_order, split_spatially};
pub use points::{Points, Rank, RowId};
pub use polygon::{Overlap, Polygon};
pub use rect::Rect;
pub use region::Region;
pub use settle::{settle_lists, settle_rows};
pub use summary::{Aggregation, Boundary, Group, Summary};
