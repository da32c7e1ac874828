//! Keeps hot blocks, and the lists of blocks in an area, within a fixed amount of memory.

use std::sync::{
    Arc,
    atomic::{AtomicU64, Ordering},
};

use prometheus_client::metrics::counter::Counter;
use quick_cache::{Weighter, sync::Cache};
use ssv_layout::{Geometry, Point, Rect};
use ssv_store::format::{BlockId, BlockInfo, BlockKind, Layer, Row, rows, stored_marks};

use super::Mark;

/// A decompressed block of marks or rows, with a list of its items, so that a window need not parse the others.
/// A block of another kind has only its bytes.
pub struct LoadedBlock {
    bytes: Vec<u8>,
    entries: Vec<BlockItem>,
}

struct BlockItem {
    /// On the plane.
    at: Point,
    /// Where its bytes start in the block.
    start: u32,
    last_level: u8,
}

impl LoadedBlock {
    pub fn new(bytes: Vec<u8>, kind: BlockKind, geometry: &Geometry) -> Self {
        let mut start = 0;
        let mut entry = |row: Row, size: usize, last_level: u8| {
            start += size;
            BlockItem { at: geometry.place(row.position()), start: (start - size) as u32, last_level }
        };
        let mut entries: Vec<BlockItem> = match kind {
            BlockKind::Rows | BlockKind::Highlights => {
                rows(&bytes).map(|row| entry(row, row.size_in_run(), 0)).collect()
            }
            BlockKind::Marks => stored_marks(&bytes).map(|mark| entry(mark.row, mark.size, mark.formed_on)).collect(),
            BlockKind::Keys | BlockKind::Names | BlockKind::Density | BlockKind::Ledger => Vec::new(),
        };
        entries.shrink_to_fit();
        Self { bytes, entries }
    }

    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    pub fn marks(&self, level: u8, window: Rect) -> impl Iterator<Item = Mark<'_>> {
        let visible = self.entries.iter().filter(move |entry| (entry.last_level >= level) & window.contains(entry.at));
        visible.filter_map(|entry| Some(Mark { at: entry.at, stored: stored_marks(self.bytes_from(entry)).next()? }))
    }

    pub fn rows(&self) -> impl Iterator<Item = (Point, Row<'_>)> {
        self.entries.iter().map(|entry| entry.at).zip(rows(&self.bytes))
    }

    pub fn last_row(&self) -> Option<Row<'_>> {
        rows(self.bytes_from(self.entries.last()?)).next()
    }

    fn bytes_from(&self, entry: &BlockItem) -> &[u8] {
        &self.bytes[entry.start as usize..]
    }
}

/// Weighs an entry of the cache by the memory that it takes.
#[derive(Clone)]
pub(super) struct ByMemory;

/// A guess at what the cache itself spends on an entry.
const OVERHEAD: usize = 160;

impl<K> Weighter<K, Arc<LoadedBlock>> for ByMemory {
    fn weight(&self, _: &K, block: &Arc<LoadedBlock>) -> u64 {
        (OVERHEAD + block.bytes.len() + size_of_val(&block.entries[..])) as u64
    }
}

impl<K> Weighter<K, Arc<[BlockInfo]>> for ByMemory {
    fn weight(&self, _: &K, list: &Arc<[BlockInfo]>) -> u64 {
        (OVERHEAD + size_of_val(&list[..])) as u64
    }
}

/// The caches are told how many entries to expect, from these sizes.
const TYPICAL_BLOCK_BYTES: u64 = 32 << 10;
const TYPICAL_AREA_BYTES: u64 = 2 << 10;

/// A rectangle of whole sectors in one layer of one build. A sector is half a viewport wide and high.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Area {
    pub cache_tag: u64,
    pub layer: Layer,
    pub first_sector: [i64; 2],
    pub last_sector: [i64; 2],
}

impl Area {
    /// On the plane, with a margin for the rounding of the division that found the sectors.
    pub fn bounds(&self, sector_size: Point) -> Rect {
        const MARGIN: f64 = 0.01;
        Rect {
            min: [0, 1].map(|axis| (self.first_sector[axis] as f64 - MARGIN) * sector_size[axis]),
            max: [0, 1].map(|axis| (self.last_sector[axis] as f64 + 1.0 + MARGIN) * sector_size[axis]),
        }
    }
}

/// The builds among which the id of a block has one meaning.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum BlockOwner {
    /// By its tag.
    Build(u64),
    /// A build and its updates, so that the blocks which they share stay in the cache.
    Lineage(u64),
}

/// Shared by the builds that a process serves in turn, so that a switch does not double the memory.
pub struct BlockCache {
    pub(super) blocks: Cache<(BlockOwner, BlockId), Arc<LoadedBlock>, ByMemory>,
    pub(super) areas: Cache<Area, Arc<[BlockInfo]>, ByMemory>,
    tags: AtomicU64,
    pub hits: Counter,
    pub misses: Counter,
}

impl BlockCache {
    pub fn new(bytes: u64) -> Self {
        let (for_blocks, for_areas) = (bytes / 16 * 15, bytes / 16);
        Self {
            blocks: Cache::with_weighter((for_blocks / TYPICAL_BLOCK_BYTES) as usize, for_blocks, ByMemory),
            areas: Cache::with_weighter((for_areas / TYPICAL_AREA_BYTES) as usize, for_areas, ByMemory),
            tags: AtomicU64::new(0),
            hits: Counter::default(),
            misses: Counter::default(),
        }
    }

    pub fn bytes(&self) -> u64 {
        self.blocks.weight() + self.areas.weight()
    }

    pub fn capacity(&self) -> u64 {
        self.blocks.capacity() + self.areas.capacity()
    }

    pub(super) fn new_tag(&self) -> u64 {
        self.tags.fetch_add(1, Ordering::Relaxed)
    }
}
