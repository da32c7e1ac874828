//! Answers questions about one build. All calls block.
//!
//! - `window` chooses a level and its marks, `family` follows them up and down, and `filter` narrows them to some groups.
//! - `rows` lists the rows of a mark and `find` those of a key, both through `best_rows`.
//! - `suggestions` finds rows by the start of their key.
//! - `selection` sums up a `shape` and `top` finds its best rows, both through `descent` and its `squares`.
//! - `counting` gives a shape's counts alone, more quickly. The larger questions run on several `threads`.
//! - `paging` and `rank_lists` use `top`, which keeps its rows in a `shortlist`.
//! - `highlights` finds the best rows of a large shape at once, and names the `contenders` for those of a large mark.
//! - `scan` reads a whole level or shape.
//! - `density` sums cells, divided into `classes`.
//! - `loading` reads blocks, and `cache` keeps those that are read most. `mark` and `details` are what they hold.

mod best_rows;
mod cache;
mod classes;
mod contenders;
mod counting;
mod density;
mod descent;
mod details;
mod family;
mod filter;
mod find;
mod highlights;
mod key_range;
mod listed_values;
mod loading;
mod mark;
mod paging;
mod rank_lists;
mod rows;
mod scan;
mod selection;
mod shape;
mod shortlist;
mod squares;
mod suggestions;
mod threads;
mod top;
mod window;
mod wrapping;

use std::sync::Arc;

pub use cache::BlockCache;
use cache::LoadedBlock;
pub use classes::Classes;
pub use density::{Density, DensityQuery, Reading};
pub use filter::Filter;
pub use find::Match;
use foldhash::HashMap;
pub use mark::{Mark, MarkId};
pub use rank_lists::RankLists;
pub use rows::{Cursor, Page};
pub use shape::Shape;
use ssv_layout::{Aggregation, Geometry, Rect};
use ssv_store::{
    Snapshot,
    format::{BlockKind, Blueprint, BuildManifest, Dimensions, Layer, Ranking, Row},
};
pub use threads::CORES;
pub use top::{Budget, Scope};
pub use wrapping::{TURN_DEGREES, WORLD_CORNERS, in_the_world};

use crate::problem::Result;

const TYPICAL_KEY_BYTES: usize = 64;

/// One build. It stays in the store for as long as a request or a download still has its `Plot`.
pub struct Plot {
    pub manifest: Arc<BuildManifest>,
    pub geometry: Geometry,
    pub aggregation: Aggregation,
    pub ranking: Ranking,
    pub dimensions: Dimensions,
    /// By the bytes of its key, the index of each group.
    group_by_key: HashMap<Vec<u8>, u32>,
    snapshot: Snapshot,
    cache: Arc<BlockCache>,
    /// Tells this build's entries in the cache from those of other builds.
    cache_tag: u64,
}

/// The blocks that hold the marks of one level in one window.
pub struct Patch {
    level: u8,
    window: Rect,
    blocks: Vec<Arc<LoadedBlock>>,
}

impl Patch {
    pub fn marks(&self) -> impl Iterator<Item = Mark<'_>> {
        self.blocks.iter().flat_map(|block| block.marks(self.level, self.window))
    }
}

impl Plot {
    pub fn new(snapshot: Snapshot, cache: Arc<BlockCache>) -> Self {
        let manifest = snapshot.manifest().clone();
        Self {
            geometry: manifest.geometry(),
            aggregation: manifest.blueprint.aggregation(),
            ranking: snapshot.ranking(),
            dimensions: manifest.dimensions(),
            group_by_key: manifest.blueprint.groups.iter().map(|(key, _)| key.0.clone()).zip(0..).collect(),
            cache_tag: cache.new_tag(),
            manifest,
            snapshot,
            cache,
        }
    }

    pub fn blueprint(&self) -> &Blueprint {
        &self.manifest.blueprint
    }

    /// The index of a row's group in the blueprint.
    pub fn group_of(&self, row: Row) -> u32 {
        let mut key = Vec::with_capacity(TYPICAL_KEY_BYTES);
        self.dimensions.write_key(row, &mut key);
        // The search by value is several times slower, but also finds a key that is spelt in other bytes.
        self.group_by_key.get(&key).copied().unwrap_or_else(|| self.dimensions.group_of(row, self.blueprint()))
    }

    /// Loads the marks of a level whose representatives are in a window of the plane.
    pub fn patch(&self, level: u8, window: Rect) -> Result<Patch> {
        Ok(Patch {
            level,
            window,
            blocks: self.load(BlockKind::Marks, &self.find_blocks(Layer::marks(level), window)?)?,
        })
    }

    /// The marks of a patch, the most important first.
    pub fn by_importance<'a>(&self, marks: impl Iterator<Item = Mark<'a>>) -> Vec<Mark<'a>> {
        let mut marks: Vec<Mark> = marks.collect();
        marks.sort_by_cached_key(|mark| self.ranking.key(mark.stored.row));
        marks
    }

    /// The marks of patches that may overlap, each once and the most important first.
    pub fn marks_of<'a>(&self, patches: &'a [Patch]) -> Vec<Mark<'a>> {
        let mut marks = self.by_importance(patches.iter().flat_map(Patch::marks));
        if patches.len() > 1 {
            marks.dedup_by_key(|mark| mark.stored.row);
        }
        marks
    }
}
