//! The keys of the rows that have no place in the plot. When such a row is replaced or deleted, it must no longer be
//! counted as skipped. They are kept in *registers*, so that an update writes only those again that change.

use serde::{Deserialize, Serialize};
use ssv_store::{
    BuildId, Store,
    format::{BlockId, Segment},
};

use super::{LedgerWriter, read_block};
use crate::{
    Result,
    ingest::SkipReason,
    staging::{Staged, Staging},
};

/// A register with fewer keys than this is still filled up.
const FULL_REGISTER: usize = 1 << 17;

#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct SkippedKey {
    /// See [`super::KeyId::short`].
    pub short_id: u64,
    pub reason: SkipReason,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Register {
    pub segment: Segment,
    block: BlockId,
    keys: usize,
}

impl Register {
    pub fn is_full(&self) -> bool {
        self.keys >= FULL_REGISTER
    }

    pub fn read(&self, store: &dyn Store, build: &BuildId) -> Result<Vec<SkippedKey>> {
        read_block(store, build, self.block)
    }
}

#[derive(Default, Serialize, Deserialize)]
pub struct Registers {
    pub stored: Vec<Register>,
    /// How many lists of keys wait in staging. The first are those of the buckets.
    pub staged: usize,
}

impl Registers {
    pub fn stage(&mut self, staging: Staging, keys: &[SkippedKey]) -> Result<()> {
        self.staged += 1;
        staging.put(Staged::SkippedKeys.of(self.staged - 1), &keys)
    }

    pub(super) fn write_staged(&mut self, staging: Staging, writer: &mut LedgerWriter) -> Result<()> {
        let (lists, mut keys) = (std::mem::take(&mut self.staged), Vec::new());
        for list in 0..lists {
            keys.extend(staging.get::<Vec<SkippedKey>>(Staged::SkippedKeys.of(list))?);
            if keys.len() >= FULL_REGISTER || (list + 1 == lists && !keys.is_empty()) {
                let (segment, block) = writer.write(&keys)?;
                self.stored.push(Register { segment: segment.describe(), block, keys: keys.len() });
                keys.clear();
            }
        }
        Ok(())
    }
}
