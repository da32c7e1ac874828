//! What the phases leave for each other.

use serde::{Serialize, de::DeserializeOwned};
use ssv_store::{
    BuildId, StageKey, Store,
    format::{self, Effort, compress, decompress},
};

use crate::{Error, Result};

/// Each format numbers its kinds apart, so that what an older ssv has staged is never misread.
const FIRST_KIND: isize = 100 * format::VERSION as isize;

/// The kinds of staged entry.
#[derive(Clone, Copy, Debug)]
pub enum Staged {
    /// Rows as they were read.
    Chunk = FIRST_KIND,
    /// The receipt of a unit of ingest. It names the unit's chunks.
    Ingested,
    Partitioning,
    /// Rows and keys for one partition.
    Parcels,
    /// The receipt of a unit of the partition phase.
    Moved,
    /// What a node hands to its parent.
    Backlog,
    /// The receipt of a node.
    NodeReport,
    /// Rows and keys for a batch of partitions.
    Bundle,
    /// The receipt for sorting a batch's bundles into parcels.
    Sorted,
    /// How other processes can join the reading of a query.
    Invitation,
    /// Which process reads a strand of a shared query.
    Claim,
    /// What was read of that strand.
    Strand,
    /// Says that the build's process has the store's build lock. Whoever else gets that lock knows that it has died.
    UnderLock,
    /// The files that the build reads.
    Inventory,
    /// The parcels, bundles and receipts with which changes travel to the buckets of their keys.
    ChangeParcels,
    ChangeBundle,
    ChangesSorted,
    ChangesMoved,
    /// The receipt of a bucket of keys.
    Winners,
    /// The keys of a bucket whose stored rows must go.
    Retired,
    /// Those of them that one leaf or register may hold.
    Suspects,
    /// Keys of skipped rows, on their way into a register.
    SkippedKeys,
    /// What goes into the ledger beside the reports of the nodes.
    Carried,
    /// The receipt for reading a unit of ingest under a guess.
    Attempted,
}

impl Staged {
    pub fn key(self, owner: usize, part: i64) -> StageKey {
        StageKey { kind: self as i16, owner: owner as u32, part }
    }

    /// For the kinds of which an owner has only one.
    pub fn of(self, owner: usize) -> StageKey {
        self.key(owner, 0)
    }
}

#[derive(Clone, Copy)]
pub struct Staging<'a> {
    pub store: &'a dyn Store,
    pub build: &'a BuildId,
}

impl Staging<'_> {
    pub fn put_bytes(self, key: StageKey, bytes: &[u8]) -> Result<()> {
        Ok(self.store.stage(self.build, &[(key, compress(bytes, Effort::Quick.if_worthwhile(bytes))?)])?)
    }

    pub fn put(self, key: StageKey, value: &impl Serialize) -> Result<()> {
        self.put_bytes(key, &postcard::to_stdvec(value).map_err(|error| unreadable(key, error))?)
    }

    pub fn has(self, key: StageKey) -> Result<bool> {
        Ok(self.store.staged(self.build, key)?.is_some())
    }

    pub fn read_ahead(self, keys: impl Iterator<Item = StageKey>) {
        self.store.read_staged_ahead(self.build, &Vec::from_iter(keys));
    }

    /// An entry that was staged without [`Self::put_bytes`], and so is not to be decompressed.
    pub fn get_as_stored(self, key: StageKey) -> Result<Vec<u8>> {
        let missing = || {
            let advice = "if an older ssv began this build, run it again from ingest";
            Error::Inconsistent(format!("an earlier phase has not finished: {key:?} is missing; {advice}"))
        };
        self.store.staged(self.build, key)?.ok_or_else(missing)
    }

    pub fn get_bytes(self, key: StageKey) -> Result<Vec<u8>> {
        Ok(decompress(&self.get_as_stored(key)?)?)
    }

    pub fn get<T: DeserializeOwned>(self, key: StageKey) -> Result<T> {
        postcard::from_bytes(&self.get_bytes(key)?).map_err(|error| unreadable(key, error))
    }

    /// Every part of one owner, in order.
    pub fn get_parts<T: DeserializeOwned>(self, kind: Staged, owner: usize) -> Result<Vec<T>> {
        let read = |(part, frame): (i64, Vec<u8>)| {
            postcard::from_bytes(&decompress(&frame)?).map_err(|error| unreadable(kind.key(owner, part), error))
        };
        self.store.staged_parts(self.build, kind as i16, owner as u32)?.into_iter().map(read).collect()
    }

    /// Does a unit of work unless its receipt is there. `work` returns the receipt, and the inputs that it used up.
    pub fn once<T: Serialize>(
        self,
        receipt: StageKey,
        work: impl FnOnce() -> Result<(T, Vec<StageKey>)>,
    ) -> Result<()> {
        if self.has(receipt)? {
            return Ok(());
        }
        match work() {
            Ok((result, used_up)) => {
                self.put(receipt, &result)?;
                Ok(self.store.unstage(self.build, &used_up)?)
            }
            // Another process did the same unit, finished first, and removed the inputs.
            Err(_) if self.has(receipt).unwrap_or(false) => Ok(()),
            Err(error) => Err(error),
        }
    }
}

fn unreadable(key: StageKey, error: postcard::Error) -> Error {
    Error::Inconsistent(format!("{key:?}: {error}"))
}
