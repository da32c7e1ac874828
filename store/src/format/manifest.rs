//! All that a reader needs to know of a build besides its blocks. It is stored as JSON, with a checksum.

use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;
use ssv_layout::{Geometry, NodeId, Placement, Rect};
use xxhash_rust::xxh3::xxh3_64;

use super::{
    block::BlockId,
    blueprint::Blueprint,
    density::StoredDensity,
    dimension::{Dimensions, ResolvedDimension},
    groups::GroupNumbers,
    level_stats::LevelStats,
    segment::Segment,
};
use crate::{BuildId, Error, Result};

const MOST_LEVELS: u8 = 100;

/// Start one with [`Self::new`], so that later releases can add fields.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct BuildManifest {
    pub build: BuildId,
    /// The resource's spec as it was built. The fetcher uses it while the current spec is ahead of the build.
    pub spec: serde_json::Value,
    /// The spec's fingerprint.
    pub fingerprint: String,
    /// Changes when the source's files do.
    pub source_stamp: String,
    pub blueprint: Blueprint,
    #[serde(default)]
    pub placement: Placement,
    /// Empty in format 1, whose dimensions are the blueprint's columns as they are.
    #[serde(default)]
    pub dimensions: Vec<ResolvedDimension>,
    pub level_stats: Vec<LevelStats>,
    /// The segments that make up the build. Earlier builds may have written some of them.
    pub segments: Vec<Segment>,
    pub group_numbers: GroupNumbers,
    /// None for a build in format 1.
    pub density: Option<StoredDensity>,
    /// The block id of each partition's directory of names. None in format 1, and where the keys are not text.
    #[serde(default)]
    pub names: Option<Vec<i64>>,
    /// The bounds, in data units, of all rows but a few far outliers, if those would flatten the rest.
    #[serde(default)]
    pub bulk: Option<Rect>,
    /// Set for a plot with updates.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub ledger: Option<StoredLedger>,
    /// Set for a build whose blocks are in format 1.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) format_1: Option<Format1Fields>,
}

/// Where an update finds what it needs to go on from a build.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct StoredLedger {
    pub block: BlockId,
    /// Of the ledger's bytes. They can change without the format, because a full build makes them again.
    pub version: u32,
    /// A random number that builds have in common if they share segments. Among those, a block's id has one meaning.
    pub lineage: u64,
}

/// The fields of a [`super::Manifest`] that `segments` has replaced.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Format1Fields {
    pub partitions: NodeId,
    pub coverage: Vec<Vec<(NodeId, Rect)>>,
}

#[derive(Serialize, Deserialize)]
struct Stored<'a> {
    /// Of the text of `manifest`.
    checksum: &'a str,
    #[serde(borrow)]
    manifest: &'a RawValue,
}

fn checksum(manifest: &RawValue) -> String {
    format!("{:016x}", xxh3_64(manifest.get().as_bytes()))
}

impl BuildManifest {
    /// A manifest without segments, whose other fields are empty too.
    pub fn new(build: BuildId, blueprint: Blueprint) -> Self {
        Self {
            build,
            spec: serde_json::Map::new().into(),
            fingerprint: String::new(),
            source_stamp: String::new(),
            level_stats: vec![LevelStats::default(); blueprint.levels.into()],
            blueprint,
            placement: Placement::default(),
            dimensions: Vec::new(),
            segments: Vec::new(),
            group_numbers: GroupNumbers::default(),
            density: None,
            names: None,
            bulk: None,
            ledger: None,
            format_1: None,
        }
    }

    /// The plane on which the build's marks and rows are stored.
    pub fn geometry(&self) -> Geometry {
        self.blueprint.geometry().with_placement(self.placement)
    }

    /// Whether it has a density, and no measure in it.
    pub fn lacks_density_measure(&self) -> bool {
        self.density.as_ref().is_some_and(|density| density.settings.measure.is_none())
    }

    /// What gives a row's group. A manifest that names an unknown time zone is refused when it is read.
    pub fn dimensions(&self) -> Dimensions {
        let resolved = Dimensions::new(&self.dimensions).ok().filter(|resolved| !resolved.is_empty());
        resolved.unwrap_or_else(|| Dimensions::plain(&self.blueprint))
    }

    pub(crate) fn to_stored(&self) -> Result<String> {
        let unwritable = |error| Error::Damaged(format!("cannot write a manifest: {error}"));
        let manifest = serde_json::value::to_raw_value(self).map_err(unwritable)?;
        serde_json::to_string(&Stored { checksum: &checksum(&manifest), manifest: &manifest }).map_err(unwritable)
    }

    pub(crate) fn from_stored(text: &str) -> Result<Self> {
        let unreadable = |error| Error::Damaged(format!("cannot read a manifest: {error}"));
        let stored: Stored = serde_json::from_str(text).map_err(unreadable)?;
        if stored.checksum != checksum(stored.manifest) {
            return Err(Error::Damaged("a manifest does not match its checksum".into()));
        }
        serde_json::from_str::<Self>(stored.manifest.get()).map_err(unreadable)?.checked()
    }

    /// Checks what readers take for granted, such as that every column it names exists.
    pub(crate) fn checked(self) -> Result<Self> {
        let Blueprint { fields, importance, key, dimensions, measures, levels, groups, .. } = &self.blueprint;
        let resolved = Dimensions::new(&self.dimensions)?;
        let mut columns = vec![0, 1];
        columns.extend(importance.map(|importance| importance.column));
        columns.extend(key.iter().chain(dimensions));
        columns.extend(measures.iter().filter_map(|measure| measure.column));
        columns.extend(self.density.iter().filter_map(|density| density.settings.measure?.column));
        let is_coherent = columns.iter().all(|column| *column < fields.len())
            && (resolved.is_empty() || resolved.iter().map(|dimension| &dimension.column).eq(dimensions))
            && (1..=MOST_LEVELS).contains(levels)
            && self.level_stats.len() == usize::from(*levels)
            && self.group_numbers.suit(groups.len())
            && self.blueprint.geometry().size().iter().all(|side| side.is_normal() && *side > 0.0);
        if is_coherent { Ok(self) } else { Err(Error::Damaged("a manifest contradicts itself".into())) }
    }
}
