//! Questions about one build. All of them block.

mod cache;
mod family;
mod filter;
mod find;
mod mark;
mod rows;
mod scan;
mod selection;
mod window;

use std::sync::Arc;

pub use cache::BlockCache;
use cache::Loaded;
pub use filter::Filter;
pub use find::Match;
pub use mark::{Mark, MarkId};
pub use rows::{Cursor, Page};
use rstar::{
    AABB, RTree,
    primitives::{GeomWithData, Rectangle},
};
use ssv_layout::{Aggregation, Geometry, NodeId, Point, Rect};
use ssv_store::{
    Store,
    format::{BlockInfo, Blueprint, Manifest, Ranking},
};

use crate::problem::Result;

pub struct Plot {
    pub manifest: Manifest,
    pub geometry: Geometry,
    pub aggregation: Aggregation,
    pub ranking: Ranking,
    /// For each level, and then the rows and the keys: which nodes have blocks where.
    routes: Vec<RTree<GeomWithData<Rectangle<Point>, NodeId>>>,
    store: Arc<dyn Store>,
    cache: Arc<BlockCache>,
    cache_tag: u64,
}

/// The blocks that hold the marks of one level in one window.
pub struct Patch {
    level: u8,
    window: Rect,
    blocks: Vec<Arc<Loaded>>,
}

impl Patch {
    pub fn marks(&self) -> impl Iterator<Item = Mark<'_>> {
        self.blocks.iter().flat_map(|block| block.marks(self.level, self.window))
    }
}

impl Plot {
    pub fn new(manifest: Manifest, store: Arc<dyn Store>, cache: Arc<BlockCache>) -> Self {
        let route =
            |(node, rect): &(NodeId, Rect)| GeomWithData::new(Rectangle::from_corners(rect.min, rect.max), *node);
        Self {
            geometry: manifest.blueprint.geometry(),
            aggregation: manifest.blueprint.aggregation(),
            ranking: manifest.blueprint.ranking(),
            routes: manifest.coverage.iter().map(|nodes| RTree::bulk_load(nodes.iter().map(route).collect())).collect(),
            cache_tag: cache.new_tag(),
            manifest,
            store,
            cache,
        }
    }

    /// Connects to the store's nodes, so that the first viewports do not wait for that. A node may be down.
    pub fn connect(&self) {
        let nodes: Vec<NodeId> = (0..self.manifest.partitions.min(64)).collect();
        self.store.find_blocks(&self.manifest.build, &nodes, 0, Rect::at([-1.0; 2])).ok();
    }

    pub fn blueprint(&self) -> &Blueprint {
        &self.manifest.blueprint
    }

    /// Loads the marks of a level that stand in a window of the plane.
    pub fn patch(&self, level: u8, window: Rect) -> Result<Patch> {
        Ok(Patch { level, window, blocks: self.load(level, &self.find_blocks(level, window)?)? })
    }

    /// The marks of a patch, the most important first.
    pub fn by_importance<'a>(&self, marks: impl Iterator<Item = Mark<'a>>) -> Vec<Mark<'a>> {
        let mut marks: Vec<Mark> = marks.collect();
        marks.sort_by_cached_key(|mark| self.ranking.key(mark.stored.row));
        marks
    }

    fn search(&self, level: u8, window: Rect) -> Result<Vec<BlockInfo>> {
        let envelope = AABB::from_corners(window.min, window.max);
        let routes = self.routes.get(usize::from(level)).into_iter();
        let nodes: Vec<NodeId> =
            routes.flat_map(|routes| routes.locate_in_envelope_intersecting(envelope)).map(|node| node.data).collect();
        if nodes.is_empty() {
            return Ok(Vec::new());
        }
        Ok(self.store.find_blocks(&self.manifest.build, &nodes, level, window)?)
    }
}
