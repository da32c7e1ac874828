use std::{collections::BTreeMap, fmt, str::FromStr};

use serde::{Deserialize, Serialize};
use ssv_layout::{NodeId, Rect};

use crate::{
    Error, Result,
    format::{Block, BlockId, BlockInfo, Manifest},
};

/// The name of a build. It becomes part of table and folder names, so it is 1 to 32 characters of `[a-z0-9]`.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(try_from = "String")]
pub struct BuildId(String);

impl TryFrom<String> for BuildId {
    type Error = Error;

    fn try_from(id: String) -> Result<Self> {
        if (1..=32).contains(&id.len()) && id.bytes().all(|byte| matches!(byte, b'a'..=b'z' | b'0'..=b'9')) {
            Ok(Self(id))
        } else {
            Err(Error::Settings(format!("a build id is 1 to 32 lower-case letters and digits, not {id:?}")))
        }
    }
}

impl FromStr for BuildId {
    type Err = Error;

    fn from_str(id: &str) -> Result<Self> {
        id.to_owned().try_into()
    }
}

impl From<u32> for BuildId {
    fn from(number: u32) -> Self {
        Self(format!("{number:08x}"))
    }
}

impl BuildId {
    pub fn as_str(&self) -> &str {
        &self.0
    }
}

impl fmt::Display for BuildId {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(formatter)
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct BuildRecord {
    pub id: BuildId,
    pub published: bool,
}

/// Names something that one phase of a build leaves for a later one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct StageKey {
    pub kind: i16,
    /// Entries with one owner live together, on the worker that holds the blocks of the node with that id.
    pub owner: u32,
    pub part: i64,
}

/// Held while a process builds a plot.
pub type BuildLock = Box<dyn Send>;

/// A home for plots. Calls block.
///
/// A unit of work may be killed or run twice, even at the same time. So each write is atomic, and of two writes to
/// one key the first wins.
pub trait Store: Send + Sync {
    /// None while another process holds the lock.
    fn try_lock(&self, plot: &str) -> Result<Option<BuildLock>>;

    /// A plot's builds, oldest first.
    fn builds(&self, plot: &str) -> Result<Vec<BuildRecord>>;
    fn create_build(&self, plot: &str, build: &BuildId) -> Result<()>;
    fn drop_build(&self, build: &BuildId) -> Result<()>;

    fn stage(&self, build: &BuildId, entries: &[(StageKey, Vec<u8>)]) -> Result<()>;
    fn staged(&self, build: &BuildId, key: StageKey) -> Result<Option<Vec<u8>>>;
    /// Every part of one owner, in order.
    fn staged_parts(&self, build: &BuildId, kind: i16, owner: u32) -> Result<Vec<(i64, Vec<u8>)>>;
    fn unstage(&self, build: &BuildId, keys: &[StageKey]) -> Result<()>;
    fn drop_staging(&self, build: &BuildId) -> Result<()>;

    /// Writes all the blocks of one node of the KD-tree.
    fn put_blocks(&self, build: &BuildId, node: NodeId, blocks: &[Block]) -> Result<()>;
    /// The same for a node that settled seams. Most windows need some of its blocks, so a store on several machines
    /// keeps them on two.
    fn put_seam_blocks(&self, build: &BuildId, node: NodeId, blocks: &[Block]) -> Result<()> {
        self.put_blocks(build, node, blocks)
    }
    /// How many blocks each node has, if any.
    fn block_counts(&self, build: &BuildId) -> Result<BTreeMap<NodeId, u64>>;
    fn create_index(&self, build: &BuildId) -> Result<()>;
    /// Makes the build the one that readers see.
    fn publish(&self, manifest: &Manifest) -> Result<()>;

    /// The manifest of a published build.
    fn manifest(&self, build: &BuildId) -> Result<Manifest>;
    /// The blocks of a level that meet a window, in order of id. Only the homes of `nodes` need be searched.
    fn find_blocks(&self, build: &BuildId, nodes: &[NodeId], level: u8, window: Rect) -> Result<Vec<BlockInfo>>;
    /// The data of these blocks, in the order asked for.
    fn read_blocks(&self, build: &BuildId, ids: &[BlockId]) -> Result<Vec<Vec<u8>>>;

    /// The build that readers should serve.
    fn published(&self, plot: &str) -> Result<Option<BuildId>> {
        Ok(self.builds(plot)?.into_iter().rfind(|build| build.published).map(|build| build.id))
    }

    /// Starts a build, or joins it. Unfinished builds that were started earlier are dropped.
    fn begin(&self, plot: &str, build: &BuildId) -> Result<()> {
        self.create_build(plot, build)?;
        let earlier = self.builds(plot)?.into_iter().take_while(|other| other.id != *build);
        earlier.filter(|other| !other.published).try_for_each(|other| self.drop_build(&other.id))
    }

    /// Drops what the published build has made needless: its staging, and all builds before it.
    fn tidy(&self, plot: &str) -> Result<()> {
        let builds = self.builds(plot)?;
        let Some(current) = builds.iter().rposition(|build| build.published) else { return Ok(()) };
        self.drop_staging(&builds[current].id)?;
        builds[..current].iter().try_for_each(|old| self.drop_build(&old.id))
    }
}
