//! The density as it is stored. Each partition writes its own tiers as blocks, after a block that lists them.

mod block;
mod columns;
mod directory;

pub use block::{Wanted, read_entries};
pub use directory::{Directory, ListedBlock, ListedTier, PackedDensity};
use serde::{Deserialize, Serialize};
use ssv_layout::density::{CellBounds, max_zoom_for};

use super::{
    block::BlockId,
    blueprint::{Blueprint, ResolvedMeasure},
};

/// What a manifest says of the build's density.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct StoredDensity {
    pub settings: DensitySettings,
    /// One for each partition that has rows.
    pub parts: Vec<DensityPart>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct DensitySettings {
    /// The zoom at which the rows' positions are kept.
    pub max_zoom: u8,
    pub measure: Option<ResolvedMeasure>,
}

impl DensitySettings {
    /// Deep enough for the pixels of the deepest level.
    pub fn new(blueprint: &Blueprint, measure: Option<ResolvedMeasure>) -> Self {
        let top = f64::from(blueprint.viewport[0].max(blueprint.viewport[1]));
        Self { max_zoom: max_zoom_for(top * blueprint.zoom_factor.powi(i32::from(blueprint.levels) - 1)), measure }
    }
}

/// Where the density of one partition is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct DensityPart {
    directory: i64,
    /// Around its rows, at the deepest zoom.
    pub bounds: CellBounds,
}

impl DensityPart {
    pub(super) fn new(directory: BlockId, bounds: CellBounds) -> Self {
        Self { directory: directory.0, bounds }
    }

    pub fn directory(&self) -> BlockId {
        BlockId(self.directory)
    }
}
