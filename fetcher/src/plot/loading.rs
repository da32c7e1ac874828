//! Finds and loads blocks, from the cache where it has them.

use std::sync::Arc;

use ssv_layout::{Point, Rect, density::Entries};
use ssv_store::format::{BlockId, BlockInfo, BlockKind, Directory, Layer, Wanted, decompress, read_entries};

use super::{
    Plot,
    cache::{Area, BlockOwner, LoadedBlock},
    threads::side_by_side,
};
use crate::problem::Result;

const DENSITY_BLOCKS_AT_ONCE: usize = 64;
const BLOCKS_PER_THREAD: usize = 16;

impl Plot {
    /// The blocks that meet a window. The store is asked for whole sectors, so that nearby windows share its answer.
    pub(super) fn find_blocks(&self, layer: Layer, window: Rect) -> Result<Vec<BlockInfo>> {
        let level = if layer.kind == BlockKind::Marks { layer.level } else { self.geometry.deepest() };
        let sector_size = self.viewport(level).map(|side| side / 2.0);
        let sector_at = |point: Point| [0, 1].map(|axis| (point[axis] / sector_size[axis]).floor() as i64);
        let area = Area {
            cache_tag: self.cache_tag,
            layer,
            first_sector: sector_at(window.min),
            last_sector: sector_at(window.max),
        };
        let blocks = match self.cache.areas.get(&area) {
            Some(blocks) => blocks,
            None => match self.snapshot.find(layer, area.bounds(sector_size)).map(Arc::<[BlockInfo]>::from) {
                Ok(blocks) => {
                    self.cache.areas.insert(area, blocks.clone());
                    blocks
                }
                // The sectors may need a worker that is down, while the window itself does not.
                Err(_) => return Ok(self.snapshot.find(layer, window)?),
            },
        };
        Ok(blocks.iter().filter(|block| block.bounds.meets(&window)).copied().collect())
    }

    fn block_owner(&self) -> BlockOwner {
        self.manifest.ledger.map_or(BlockOwner::Build(self.cache_tag), |ledger| BlockOwner::Lineage(ledger.lineage))
    }

    /// In the order asked for.
    pub(super) fn load(&self, kind: BlockKind, blocks: &[BlockInfo]) -> Result<Vec<Arc<LoadedBlock>>> {
        self.load_by_id(kind, &Vec::from_iter(blocks.iter().map(|block| block.id)))
    }

    /// As [`Self::load_by_id`], on several threads if the request has them.
    pub(super) fn load_side_by_side(&self, kind: BlockKind, blocks: &[BlockId]) -> Result<Vec<Arc<LoadedBlock>>> {
        let shares = Vec::from_iter(blocks.chunks(BLOCKS_PER_THREAD));
        Ok(side_by_side(&shares, |share| self.load_by_id(kind, share))?.into_iter().flatten().collect())
    }

    pub(super) fn density_directories(&self, ids: &[BlockId]) -> Result<Vec<Directory>> {
        let loaded = self.load_by_id(BlockKind::Density, ids)?;
        ids.iter().zip(loaded).map(|(id, block)| Ok(Directory::read(block.bytes(), *id)?)).collect()
    }

    /// Visits the entries of each of these blocks of the density, with the block's index.
    pub(super) fn read_density(
        &self,
        blocks: &[BlockId],
        wanted: Wanted,
        mut visit: impl FnMut(usize, &mut Entries),
    ) -> Result<()> {
        let (mut indexes, mut entries) = (0.., Entries::default());
        for batch in blocks.chunks(DENSITY_BLOCKS_AT_ONCE) {
            for (loaded, index) in self.load_by_id(BlockKind::Density, batch)?.iter().zip(&mut indexes) {
                read_entries(loaded.bytes(), wanted, &mut entries)?;
                visit(index, &mut entries);
            }
        }
        Ok(())
    }

    pub(super) fn load_by_id(&self, kind: BlockKind, blocks: &[BlockId]) -> Result<Vec<Arc<LoadedBlock>>> {
        let cached = |id: &BlockId| self.cache.blocks.get(&(self.block_owner(), *id));
        let mut loaded: Vec<Option<Arc<LoadedBlock>>> = blocks.iter().map(cached).collect();
        let missing = blocks.iter().copied().zip(&mut loaded).filter(|(_, slot)| slot.is_none());
        let (ids, slots): (Vec<BlockId>, Vec<_>) = missing.unzip();
        self.cache.hits.inc_by((blocks.len() - ids.len()) as u64);
        self.cache.misses.inc_by(ids.len() as u64);
        if !ids.is_empty() {
            for ((frame, id), slot) in self.snapshot.read(&ids)?.iter().zip(ids).zip(slots) {
                let block = Arc::new(LoadedBlock::new(decompress(frame)?, kind, &self.geometry));
                self.cache.blocks.insert((self.block_owner(), id), block.clone());
                *slot = Some(block);
            }
        }
        Ok(loaded.into_iter().flatten().collect())
    }
}
