//! Takes leaves of the base apart. Their rows go through the intake again, as if the source had just given them.

use std::collections::BTreeMap;

use ssv_crds::Changes;
use ssv_layout::NodeId;
use ssv_sources::Column;

use super::{
    Base,
    retiring::{Suspects, count_retired},
};
use crate::{
    Job, Result,
    ingest::{Intake, StagedRows, Weights},
    ledger::{KeyId, stored_rows},
};

/// What has come of the leaves so far.
#[derive(Default)]
pub struct Dissolved {
    /// Each leaf, with the weight of its survivors.
    pub leaves: BTreeMap<NodeId, u64>,
    pub survivors: StagedRows,
    /// The rows of retired keys.
    pub removed: StagedRows,
    /// How many of those were replaced, and how many deleted.
    pub changes: Changes,
}

impl Dissolved {
    fn add(&mut self, Self { leaves, survivors, removed, changes }: Self) -> Result<()> {
        self.leaves.extend(leaves);
        self.changes.replaced += changes.replaced;
        self.changes.deleted += changes.deleted;
        self.survivors.add(survivors)?;
        self.removed.add(removed)
    }
}

pub struct Dissolver<'a> {
    pub job: &'a Job<'a>,
    pub base: &'a Base<'a>,
    pub columns: &'a [Column],
    pub suspects: &'a Suspects<'a>,
}

impl Dissolver<'_> {
    /// Adds those of the leaves that are not dissolved yet.
    pub fn dissolve(&self, leaves: impl IntoIterator<Item = NodeId>, all: &mut Dissolved) -> Result<()> {
        let whole = leaves.into_iter().filter(|leaf| !all.leaves.contains_key(leaf));
        let whole = Vec::from_iter(whole.map(|leaf| leaf as usize));
        self.job.gather_units(&whole, |leaf| self.one(leaf as NodeId), |one| all.add(one))
    }

    fn one(&self, leaf: NodeId) -> Result<Dissolved> {
        let (job, Base { manifest, ledger, .. }) = (self.job, self.base);
        let intake = || Intake::new(job, self.columns, leaf as usize);
        let (mut survivors, mut removed) = (intake()?, intake()?);
        let (retired, weights) = (self.suspects.keys_in(leaf)?, Weights::of(job.spec()));
        let key_column = manifest.blueprint.key.filter(|_| !retired.is_empty());
        let (mut weight, mut changes) = (0, Changes::default());
        stored_rows(job.store, &manifest.build, &ledger.nodes[leaf as usize], manifest.blueprint.levels - 1, |row| {
            match key_column.and_then(|column| retired.get(&KeyId::of(row, column)?)) {
                Some(is_deleted) => {
                    count_retired(&mut changes, *is_deleted);
                    removed.take(row).map(drop)
                }
                None => {
                    weight += weights.of_row(row);
                    survivors.take(row).map(drop)
                }
            }
        })?;
        let leaves = BTreeMap::from([(leaf, weight)]);
        Ok(Dissolved { leaves, survivors: survivors.finish()?, removed: removed.finish()?, changes })
    }
}
