//! Keeps hot blocks, and the lists of blocks in an area, within a fixed amount of memory.

use std::sync::{
    Arc,
    atomic::{AtomicU64, Ordering},
};

use prometheus_client::metrics::counter::Counter;
use quick_cache::{Weighter, sync::Cache};
use ssv_layout::{Geometry, Point, Rect};
use ssv_store::format::{BlockId, BlockInfo, Row, decompress, rows, stored_marks};

use super::{Mark, Plot};
use crate::problem::Result;

/// A decompressed block, with what is needed to pick from it without parsing it all.
pub struct Loaded {
    bytes: Vec<u8>,
    entries: Vec<Entry>,
}

struct Entry {
    at: Point,
    start: u32,
    last_level: u8,
}

impl Loaded {
    pub fn new(bytes: Vec<u8>, level: u8, geometry: &Geometry) -> Self {
        let mut start = 0;
        let mut entry = |row: Row, size: usize, last_level: u8| {
            start += size;
            Entry { at: geometry.place(row.position()), start: (start - size) as u32, last_level }
        };
        let mut entries: Vec<Entry> = if level == geometry.levels() {
            rows(&bytes).map(|row| entry(row, row.size_in_run(), level)).collect()
        } else {
            stored_marks(&bytes).map(|mark| entry(mark.row, mark.size, mark.formed_on)).collect()
        };
        entries.shrink_to_fit();
        Self { bytes, entries }
    }

    pub fn marks(&self, level: u8, window: Rect) -> impl Iterator<Item = Mark<'_>> {
        let visible = self.entries.iter().filter(move |entry| (entry.last_level >= level) & window.contains(entry.at));
        visible.filter_map(|entry| Some(Mark { at: entry.at, stored: stored_marks(self.bytes_from(entry)).next()? }))
    }

    pub fn rows(&self) -> impl Iterator<Item = (Point, Row<'_>)> {
        self.entries.iter().map(|entry| entry.at).zip(rows(&self.bytes))
    }

    fn bytes_from(&self, entry: &Entry) -> &[u8] {
        &self.bytes[entry.start as usize..]
    }
}

#[derive(Clone)]
struct Bytes;

/// A guess at what the cache itself spends on an entry.
const OVERHEAD: usize = 160;

impl<K> Weighter<K, Arc<Loaded>> for Bytes {
    fn weight(&self, _: &K, block: &Arc<Loaded>) -> u64 {
        (OVERHEAD + block.bytes.len() + size_of_val(&block.entries[..])) as u64
    }
}

impl<K> Weighter<K, Arc<[BlockInfo]>> for Bytes {
    fn weight(&self, _: &K, list: &Arc<[BlockInfo]>) -> u64 {
        (OVERHEAD + size_of_val(&list[..])) as u64
    }
}

/// A plot's tag, a level, and the first and last tile of an area.
type AreaKey = (u64, u8, [[i64; 2]; 2]);

/// Shared by the builds that a process serves in turn, so that a switch does not double the memory.
pub struct BlockCache {
    blocks: Cache<(u64, BlockId), Arc<Loaded>, Bytes>,
    areas: Cache<AreaKey, Arc<[BlockInfo]>, Bytes>,
    tags: AtomicU64,
    pub hits: Counter,
    pub misses: Counter,
}

impl BlockCache {
    pub fn new(bytes: u64) -> Self {
        let (for_blocks, for_areas) = (bytes / 16 * 15, bytes / 16);
        Self {
            blocks: Cache::with_weighter((for_blocks >> 15) as usize, for_blocks, Bytes),
            areas: Cache::with_weighter((for_areas >> 11) as usize, for_areas, Bytes),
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

impl Plot {
    /// The blocks that meet a window. The store is asked for whole tiles, so that nearby windows share its answer.
    pub(super) fn find_blocks(&self, level: u8, window: Rect) -> Result<Vec<BlockInfo>> {
        let tile = self.viewport(level.min(self.geometry.deepest())).map(|side| side / 2.0);
        let tiles =
            [window.min, window.max].map(|corner| [0, 1].map(|axis| (corner[axis] / tile[axis]).floor() as i64));
        let key = (self.cache_tag, level, tiles);
        let area = match self.cache.areas.get(&key) {
            Some(area) => area,
            None => {
                // The margin covers the rounding of the division above.
                let corner =
                    |end: usize, margin: f64| [0, 1].map(|axis| (tiles[end][axis] as f64 + margin) * tile[axis]);
                let found = self.search(level, Rect { min: corner(0, -0.01), max: corner(1, 1.01) });
                // A worker that is down must not fail a window that only lies near its blocks.
                let Ok(area) = found.map(Arc::<[BlockInfo]>::from) else { return self.search(level, window) };
                self.cache.areas.insert(key, area.clone());
                area
            }
        };
        Ok(area.iter().filter(|block| block.bounds.meets(&window)).copied().collect())
    }

    pub(super) fn load(&self, level: u8, blocks: &[BlockInfo]) -> Result<Vec<Arc<Loaded>>> {
        let cached = |block: &BlockInfo| self.cache.blocks.get(&(self.cache_tag, block.id));
        let mut loaded: Vec<Option<Arc<Loaded>>> = blocks.iter().map(cached).collect();
        let missing = blocks.iter().zip(&mut loaded).filter(|(_, slot)| slot.is_none());
        let (ids, slots): (Vec<BlockId>, Vec<_>) = missing.map(|(block, slot)| (block.id, slot)).unzip();
        self.cache.hits.inc_by((blocks.len() - ids.len()) as u64);
        self.cache.misses.inc_by(ids.len() as u64);
        if !ids.is_empty() {
            for ((frame, id), slot) in self.store.read_blocks(&self.manifest.build, &ids)?.iter().zip(ids).zip(slots) {
                let block = Arc::new(Loaded::new(decompress(frame)?, level, &self.geometry));
                self.cache.blocks.insert((self.cache_tag, id), block.clone());
                *slot = Some(block);
            }
        }
        Ok(loaded.into_iter().flatten().collect())
    }
}
