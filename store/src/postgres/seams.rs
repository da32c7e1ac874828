//! Remembers where the blocks of the seams are. The box of a seam spans all that lies below its node, so a window meets
//! one for each step down the tree. Searching those would take a query to nearly every shard.

use std::sync::{Arc, Mutex};

use quick_cache::{Weighter, unsync::Cache};
use ssv_layout::Rect;

use super::{
    blocks::{self, ListedBlock},
    routing::{BuildLocation, Router},
    shards::ShardTable,
};
use crate::{
    BuildId, Result,
    format::{BlockInfo, Layer, SegmentId},
    locked,
};

/// That many take about 12 MB.
const MOST_BLOCKS: u64 = 100_000;

type Seam = (BuildId, SegmentId);

#[derive(Clone)]
struct ByBlocks;

impl Weighter<Seam, Arc<[ListedBlock]>> for ByBlocks {
    fn weight(&self, _: &Seam, blocks: &Arc<[ListedBlock]>) -> u64 {
        1 + blocks.len() as u64
    }
}

/// The library's cache for threads divides its room among shards, and would refuse the longest lists.
pub struct SeamLists(Mutex<Cache<Seam, Arc<[ListedBlock]>, ByBlocks>>);

impl Default for SeamLists {
    fn default() -> Self {
        Self(Mutex::new(Cache::with_weighter(MOST_BLOCKS, ByBlocks)))
    }
}

impl SeamLists {
    /// The blocks of these seams of a published build that are in a layer and meet a window.
    pub async fn search(
        &self,
        router: &Router,
        location: &BuildLocation,
        seams: &[SegmentId],
        layer: Layer,
        window: Rect,
    ) -> Result<Vec<BlockInfo>> {
        let key = |seam: SegmentId| (location.entry.build.clone(), seam);
        let (mut lists, mut unknown) = (Vec::new(), Vec::new());
        for seam in seams {
            match locked(&self.0).get(&key(*seam)).cloned() {
                Some(list) => lists.push(list),
                None => unknown.push(*seam),
            }
        }
        let list_each = async |client: &mut _, table: ShardTable<'_>, seams: &[&SegmentId]| {
            let mut lists = Vec::new();
            for seam in seams {
                lists.push((**seam, Arc::<[ListedBlock]>::from(blocks::list(client, table, **seam).await?)));
            }
            Ok(lists)
        };
        for (seam, list) in router.by_copy(location, &unknown, |seam| *seam, list_each).await?.into_iter().flatten() {
            locked(&self.0).insert(key(seam), list.clone());
            lists.push(list);
        }
        let is_wanted =
            |block: &&ListedBlock| block.layers.contains(&layer.number()) && block.info.bounds.meets(&window);
        Ok(lists.iter().flat_map(|list| list.iter()).filter(is_wanted).map(|block| block.info).collect())
    }

    pub fn forget(&self, build: &BuildId) {
        locked(&self.0).retain(|(owner, _), _| owner != build);
    }
}
