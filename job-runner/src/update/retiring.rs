//! Finds where the old rows of the keys are that an update replaces or deletes: in a leaf, or among the skipped rows.

use std::collections::BTreeSet;

use foldhash::HashMap;
use ssv_crds::Changes;
use ssv_layout::NodeId;
use ssv_store::format::{Skipped, range_union};

use super::Base;
use crate::{
    Job, Result, Share,
    ledger::{KeyId, Registers, Roster, read_block},
    partition::{RetiredKey, RetiredKeys},
    staging::Staged,
};

/// About this many keys are looked for at a time, so that an update of any size fits in memory.
const KEYS_PER_ROUND: usize = 4 << 20;

/// A leaf or a register. The leaves come first, under their own ids.
type Holder = usize;

/// The holders that may have a retired key. For each of them, those keys are staged.
pub struct Suspects<'a> {
    job: &'a Job<'a>,
    base: &'a Base<'a>,
    holders: BTreeSet<Holder>,
}

impl<'a> Suspects<'a> {
    pub fn find(job: &'a Job, base: &'a Base, buckets: usize) -> Result<Self> {
        let (mut suspects, mut round) = (Self { job, base, holders: BTreeSet::new() }, RetiredKeys::default());
        for bucket in 0..buckets {
            let RetiredKeys { keys, range } = job.staging().get(Staged::Retired.of(bucket))?;
            round.keys.extend(keys);
            round.range = range_union(round.range, range);
            if round.keys.len() >= KEYS_PER_ROUND || bucket + 1 == buckets {
                suspects.search(&std::mem::take(&mut round), bucket as i64)?;
            }
        }
        Ok(suspects)
    }

    pub fn leaves(&self) -> Vec<NodeId> {
        self.holders.range(..self.first_register()).map(|leaf| *leaf as NodeId).collect()
    }

    /// The retired keys that a leaf may hold, each with whether it is deleted.
    pub fn keys_in(&self, leaf: NodeId) -> Result<HashMap<KeyId, bool>> {
        Ok(self.staged_keys(leaf as Holder)?.into_iter().map(|key| (key.id, key.is_deleted)).collect())
    }

    /// Strikes the retired keys off the base's registers and off the count of skipped rows, and adds what is left to `registers`.
    pub fn revise_registers(
        &self,
        registers: &mut Registers,
        skipped: &mut Skipped,
        changes: &mut Changes,
    ) -> Result<()> {
        for (holder, register) in (self.first_register()..).zip(&self.base.ledger.carried.registers.stored) {
            if register.is_full() && !self.holders.contains(&holder) {
                registers.stored.push(register.clone());
                continue;
            }
            let retired = self.staged_keys(holder)?.into_iter().map(|key| (key.id.short(), key.is_deleted));
            let (retired, mut left) = (HashMap::from_iter(retired), Vec::new());
            for key in register.read(self.job.store, &self.base.manifest.build)? {
                match retired.get(&key.short_id) {
                    Some(is_deleted) => {
                        *key.reason.count_in(skipped) -= 1;
                        count_retired(changes, *is_deleted);
                    }
                    None => left.push(key),
                }
            }
            registers.stage(self.job.staging(), &left)?;
        }
        Ok(())
    }

    fn first_register(&self) -> Holder {
        self.base.ledger.tree.leaves().len()
    }

    fn staged_keys(&self, holder: Holder) -> Result<Vec<RetiredKey>> {
        Ok(self.job.staging().get_parts::<Vec<RetiredKey>>(Staged::Suspects, holder)?.concat())
    }

    fn search(&mut self, retired: &RetiredKeys, round: i64) -> Result<()> {
        let holders = Share::ALL.of(self.first_register() + self.base.ledger.carried.registers.stored.len());
        let if_suspect = |holder| {
            let Some(roster) = self.roster(holder, retired)? else { return Ok(None) };
            let keys = roster.suspects(&retired.keys, |key| key.id);
            if keys.is_empty() {
                return Ok(None);
            }
            self.job.staging().put(Staged::Suspects.key(holder, round), &keys)?;
            Ok(Some(holder))
        };
        let mut found = Vec::new();
        self.job.gather_units(&holders, if_suspect, |holder| {
            found.extend(holder);
            Ok(())
        })?;
        self.holders.extend(found);
        Ok(())
    }

    /// None where it need not be read. Keys that count upwards, for one, lie beyond those of every leaf.
    fn roster(&self, holder: Holder, retired: &RetiredKeys) -> Result<Option<Roster>> {
        let (store, Base { manifest, ledger, .. }) = (self.job.store, self.base);
        if let Some(register) = holder.checked_sub(self.first_register()) {
            let keys = ledger.carried.registers.stored[register].read(store, &manifest.build)?;
            return Ok(Some(Roster::of_short_ids(keys.iter().map(|key| key.short_id))));
        }
        let leaf = self.base.leaf(holder as NodeId)?;
        let own_range = manifest.blueprint.key.and_then(|column| leaf.fields.get(column)?.range);
        let lie_apart = own_range.zip(retired.range).is_some_and(|(own, other)| own[1] < other[0] || other[1] < own[0]);
        leaf.roster.filter(|_| !lie_apart).map(|block| read_block(store, &manifest.build, block)).transpose()
    }
}

pub fn count_retired(changes: &mut Changes, is_deleted: bool) {
    if is_deleted { changes.deleted += 1 } else { changes.replaced += 1 }
}
