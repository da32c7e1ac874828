//! Reads more than fits in memory: a node at a time, a few blocks at a time, and past the cache.

use ssv_layout::{NodeId, Rect};
use ssv_store::format::{Row, decompress};

use super::{Filter, Loaded, Mark, Plot};
use crate::problem::Result;

const BLOCKS_AT_ONCE: usize = 32;

impl Plot {
    /// Visits all marks of a level, in batches of neighbours.
    pub fn scan_marks(&self, level: u8, mut visit: impl FnMut(Vec<Mark>) -> Result<()>) -> Result<()> {
        let everywhere = Rect { min: [0.0; 2], max: self.geometry.size() }.grown(1.0);
        self.scan(level, NodeId::MAX, everywhere, |block| visit(block.marks(level, everywhere).collect()))
    }

    /// Visits the rows within bounds in data units, in batches of neighbours.
    pub fn scan_rows(
        &self,
        bounds: Rect,
        filter: &Filter,
        mut visit: impl FnMut(Vec<Row>) -> Result<()>,
    ) -> Result<()> {
        let (window, deepest) = (self.clipped(self.window(bounds).grown(1.0)), self.geometry.deepest());
        let is_wanted = |row: &Row| bounds.contains(row.position()) && filter.keeps_row(*row, self);
        // A partition lists all its rows but those that it has itself stored as marks of one row.
        let partitions = self.manifest.partitions;
        self.scan(deepest, partitions, window, |block| {
            let single = block.marks(deepest, window).filter(|mark| mark.stored.is_single());
            visit(single.map(|mark| mark.stored.row).filter(is_wanted).collect())
        })?;
        self.scan(deepest + 1, partitions, window, |block| {
            visit(block.rows().map(|(_, row)| row).filter(is_wanted).collect())
        })
    }

    /// Visits the blocks of the first `nodes` nodes.
    fn scan(&self, level: u8, nodes: NodeId, window: Rect, mut visit: impl FnMut(&Loaded) -> Result<()>) -> Result<()> {
        let build = &self.manifest.build;
        for (node, covered) in self.manifest.coverage.get(usize::from(level)).into_iter().flatten() {
            let Some(window) = covered.intersection(&window).filter(|_| *node < nodes) else { continue };
            let found = self.store.find_blocks(build, &[*node], level, window)?;
            let ids: Vec<_> = found.iter().map(|block| block.id).filter(|id| id.node() == *node).collect();
            for batch in ids.chunks(BLOCKS_AT_ONCE) {
                for frame in self.store.read_blocks(build, batch)? {
                    visit(&Loaded::new(decompress(&frame)?, level, &self.geometry))?;
                }
            }
        }
        Ok(())
    }
}
