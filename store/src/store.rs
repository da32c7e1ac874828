//! What every kind of store offers.

use std::collections::BTreeMap;

use ssv_layout::{NodeId, Rect};

use crate::{
    BuildId, Error, Result,
    format::{BlockId, BlockInfo, BuildManifest, Layer, NewSegment, SegmentId, SegmentRole},
    format_1::{self, Block, Manifest},
};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct BuildRecord {
    pub id: BuildId,
    pub published: bool,
}

/// Names something that one phase of a build leaves for a later one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct StageKey {
    pub kind: i16,
    /// On Citus, the entries of one owner are on the worker that holds the segment with the same number.
    pub owner: u32,
    pub part: i64,
}

/// Keeps other processes from building the plot until it is dropped.
pub type BuildLock = Box<dyn Send>;

/// Keeps a build from being freed until it is dropped, or until its process ends.
pub type Hold = Box<dyn Send + Sync>;

/// Where plots are kept. All calls block. To read a build, open a [`crate::Snapshot`].
///
/// A unit of work may be killed or run twice, even at the same time. So each write is atomic, and of two writes to
/// one key the first wins.
///
/// A store must implement `put_segment`, `publish_build`, `build_manifest` and `search`, or else the deprecated
/// methods that they replace. The defaults of each set call the other.
pub trait Store: Send + Sync {
    /// None while another process holds the lock.
    fn try_lock(&self, plot: &str) -> Result<Option<BuildLock>>;

    /// False for a read-only folder or database role, from which builds can only be served.
    fn is_writable(&self) -> Result<bool> {
        Ok(true)
    }

    /// A plot's builds, oldest first.
    fn builds(&self, plot: &str) -> Result<Vec<BuildRecord>>;

    /// The build that readers should serve.
    fn published(&self, plot: &str) -> Result<Option<BuildId>> {
        Ok(self.builds(plot)?.into_iter().rfind(|build| build.published).map(|build| build.id))
    }

    // Writing a build.

    /// Does nothing if the build exists, unless it was left unfinished in an older format: then it starts again.
    fn create_build(&self, plot: &str, build: &BuildId) -> Result<()>;

    /// Starts a build, or joins it. Unfinished builds that were started earlier are dropped.
    fn begin(&self, plot: &str, build: &BuildId) -> Result<()> {
        self.create_build(plot, build)?;
        let earlier = self.builds(plot)?.into_iter().take_while(|other| other.id != *build);
        earlier.filter(|other| !other.published).try_for_each(|other| self.drop_build(&other.id))
    }

    /// Starts or joins a build that may list segments of the published build `base` beside its own. Returns the least
    /// id that it may give to a segment of its own. It fails while another build that shares with
    /// `base` is unfinished.
    fn begin_sharing(&self, _plot: &str, _build: &BuildId, _base: &BuildId) -> Result<SegmentId> {
        Err(Error::Settings("this store cannot share segments between builds".into()))
    }

    /// Says that no other process needs what is staged for the build from now on, so that it may stay on this machine.
    /// Calling it again drops what has stayed.
    fn stage_alone(&self, _build: &BuildId) {}

    fn stage(&self, build: &BuildId, entries: &[(StageKey, Vec<u8>)]) -> Result<()>;
    fn staged(&self, build: &BuildId, key: StageKey) -> Result<Option<Vec<u8>>>;
    /// Every part of one owner, in order.
    fn staged_parts(&self, build: &BuildId, kind: i16, owner: u32) -> Result<Vec<(i64, Vec<u8>)>>;
    /// Says that these entries will soon be read. It does not wait for them, and passes over those that are missing.
    fn read_staged_ahead(&self, _build: &BuildId, _keys: &[StageKey]) {}
    fn unstage(&self, build: &BuildId, keys: &[StageKey]) -> Result<()>;
    fn drop_staging(&self, build: &BuildId) -> Result<()>;

    #[expect(deprecated)]
    fn put_segment(&self, build: &BuildId, segment: &NewSegment) -> Result<()> {
        let blocks = format_1::blocks_of(segment);
        match segment.role {
            SegmentRole::Partition | SegmentRole::Ledger => self.put_blocks(build, segment.id, &blocks),
            SegmentRole::Seam => self.put_seam_blocks(build, segment.id, &blocks),
        }
    }

    /// How many blocks each segment has. Empty segments are left out.
    fn block_counts(&self, build: &BuildId) -> Result<BTreeMap<SegmentId, u64>>;
    fn create_index(&self, build: &BuildId) -> Result<()>;

    /// Makes the build the one that readers see.
    #[expect(deprecated)]
    fn publish_build(&self, manifest: &BuildManifest) -> Result<()> {
        self.publish(&manifest.try_into()?)
    }

    // Reading a build.

    /// Keeps [`Self::tidy`], in any process, from freeing a build. It needs no right to write.
    fn hold(&self, _build: &BuildId) -> Result<Hold> {
        Ok(Box::new(()))
    }

    /// The manifest of a published build.
    #[expect(deprecated)]
    fn build_manifest(&self, build: &BuildId) -> Result<BuildManifest> {
        self.manifest(build)?.try_into()
    }

    /// The blocks of `segments` that are in a layer and meet a window, in order of id. The result may also have blocks
    /// of other segments that are stored beside them.
    #[expect(deprecated)]
    fn search(&self, build: &BuildId, segments: &[SegmentId], layer: Layer, window: Rect) -> Result<Vec<BlockInfo>> {
        self.find_blocks(build, segments, format_1::level_code(layer), window)
    }

    /// The data of these blocks, in the order asked for.
    fn read_blocks(&self, build: &BuildId, ids: &[BlockId]) -> Result<Vec<Vec<u8>>>;

    // Freeing builds.

    /// Drops a build even if it is held, with its staging and the segments that no other build lists.
    fn drop_build(&self, build: &BuildId) -> Result<()>;

    fn drop_unless_held(&self, build: &BuildId) -> Result<()> {
        self.drop_build(build)
    }

    /// Gives the room of dropped builds back to the file system, where dropping them has not done so.
    fn shrink(&self) -> Result<()> {
        Ok(())
    }

    /// The builds that the published one has replaced, and that are not freed yet.
    fn replaced(&self, plot: &str) -> Result<Vec<BuildId>> {
        let mut builds = self.builds(plot)?;
        builds.truncate(builds.iter().rposition(|build| build.published).unwrap_or(0));
        Ok(builds.into_iter().map(|build| build.id).collect())
    }

    /// Frees the staging of the published build, and the replaced builds that nobody holds.
    fn tidy(&self, plot: &str) -> Result<()> {
        if !self.is_writable()? {
            return Ok(());
        }
        if let Some(published) = self.published(plot)? {
            self.drop_staging(&published)?;
        }
        self.replaced(plot)?.iter().try_for_each(|build| self.drop_unless_held(build))?;
        self.shrink()
    }

    // The methods of format 1.

    #[deprecated(note = "use put_segment")]
    fn put_blocks(&self, build: &BuildId, node: NodeId, blocks: &[Block]) -> Result<()> {
        self.put_segment(build, &format_1::segment_of(node, SegmentRole::Partition, blocks))
    }

    #[deprecated(note = "use put_segment")]
    #[expect(deprecated)]
    fn put_seam_blocks(&self, build: &BuildId, node: NodeId, blocks: &[Block]) -> Result<()> {
        self.put_blocks(build, node, blocks)
    }

    #[deprecated(note = "use publish_build")]
    fn publish(&self, manifest: &Manifest) -> Result<()> {
        self.publish_build(&manifest.clone().try_into()?)
    }

    #[deprecated(note = "use build_manifest")]
    fn manifest(&self, build: &BuildId) -> Result<Manifest> {
        Manifest::try_from(&self.build_manifest(build)?)
    }

    #[deprecated(note = "use Snapshot::find")]
    fn find_blocks(&self, build: &BuildId, nodes: &[NodeId], level: u8, window: Rect) -> Result<Vec<BlockInfo>> {
        let found = self.search(build, nodes, format_1::layer_of_code(level), window)?;
        if !found.is_empty() {
            return Ok(found);
        }
        // The caller may be asking for rows or keys by the levels that they had in format 1.
        match self.build_manifest(build) {
            Ok(manifest) => match format_1::layer_below_marks(level, manifest.blueprint.levels) {
                Some(layer) => self.search(build, nodes, layer, window),
                None => Ok(found),
            },
            Err(Error::NoSuchBuild(_)) => Ok(found),
            Err(error) => Err(error),
        }
    }
}
