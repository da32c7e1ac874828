//! All that a reader needs to know of a build besides its blocks. It is stored as JSON.

use serde::{Deserialize, Serialize};
use ssv_layout::{NodeId, Rect};

use super::{Blueprint, LevelStats};
use crate::{BuildId, Error, Result};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Manifest {
    pub build: BuildId,
    /// The resource's spec as it was built, for when the current one has moved on.
    pub spec: serde_json::Value,
    /// The spec's fingerprint.
    pub fingerprint: String,
    /// Changes when the source's files do.
    pub source_stamp: String,
    pub blueprint: Blueprint,
    pub level_stats: Vec<LevelStats>,
    /// The nodes with lower ids than this are the partitions. The others settled seams.
    pub partitions: NodeId,
    /// For each level, then for the rows and for the keys: where each node that has blocks there has them.
    pub coverage: Vec<Vec<(NodeId, Rect)>>,
}

impl Manifest {
    pub(crate) fn to_json(&self) -> Result<String> {
        serde_json::to_string(self).map_err(|error| Error::Damaged(format!("cannot write a manifest: {error}")))
    }

    pub(crate) fn from_json(format: u32, json: &str) -> Result<Self> {
        super::check_version(format)?;
        let manifest: Self =
            serde_json::from_str(json).map_err(|error| Error::Damaged(format!("cannot read a manifest: {error}")))?;
        if manifest.is_coherent() { Ok(manifest) } else { Err(Error::Damaged("a manifest contradicts itself".into())) }
    }

    /// What readers take for granted. Unlike a block, a manifest has no checksum.
    fn is_coherent(&self) -> bool {
        let Blueprint { fields, importance, key, dimensions, measures, levels, .. } = &self.blueprint;
        let measured = measures.iter().filter_map(|measure| measure.column);
        let ranked = importance.map(|importance| importance.column);
        let mut columns =
            [0, 1].into_iter().chain(ranked).chain(*key).chain(dimensions.iter().copied()).chain(measured);
        columns.all(|column| column < fields.len())
            && (1..=100).contains(levels)
            && self.level_stats.len() == usize::from(*levels)
            && self.blueprint.geometry().size().iter().all(|side| side.is_normal() && *side > 0.0)
    }
}
