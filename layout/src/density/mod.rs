//! Counts every row in a grid of cells, at any pair of zooms.
//!
//! - `cell` numbers the cells.
//! - `pyramid` turns one partition's rows into the tiers that are stored.
//! - `sums` adds the tiers of all partitions up over a window, in `counts`.

mod cell;
mod counts;
mod pyramid;
mod sums;

pub(crate) use cell::spread_bits;
pub use cell::{CellBounds, CellKey, CellRegion, CellWindow, LEAST_MAX_ZOOM, MOST_ZOOM, cell_index, max_zoom_for};
pub use pyramid::{DensityRows, Entries, Tier, for_each_tier};
pub use sums::{CellSum, Sums, SumsShape};
