//! The statistics of all rows after an update, as a full build would find them.

use super::{Base, dissolving::Dissolved};
use crate::{
    Job, Result,
    ingest::{GroupCounts, StagedRows, Statistics},
    partition::count_groups,
};

/// The sample has only positions of fresh and of dissolved rows, and no commonest values are chosen yet.
pub fn of_all_rows(base: &Base, fresh: &Statistics, dissolved: &Dissolved) -> Result<Statistics> {
    let (tree, carried) = (&base.ledger.tree, &base.ledger.carried);
    let mut all = fresh.clone();
    all.add(Statistics { groups: GroupCounts::default(), ..dissolved.survivors.statistics.clone() })?;
    for leaf in tree.leaves().filter(|leaf| !dissolved.leaves.contains_key(leaf)) {
        let whole = base.leaf(leaf)?;
        all.rows += whole.rows;
        all.fields.iter_mut().zip(&whole.fields).for_each(|(field, of_leaf)| field.add(of_leaf.clone()));
    }

    all.groups = carried.groups.clone();
    all.groups.remove(&dissolved.removed.statistics.groups);
    all.groups.add(fresh.groups.clone())?;

    let (geometry, mut distinct) = (base.manifest.geometry(), carried.distinct.clone());
    distinct.retain(|position| !dissolved.leaves.contains_key(&tree.leaf_for(geometry.place(position), 0)));
    all.distinct.merge(&distinct);
    Ok(all)
}

/// The groups once the commonest values are chosen. None if those are no longer the base's, since that changes the
/// group of rows in any leaf.
pub fn chosen_groups(
    job: &Job,
    base: &Base,
    mut groups: GroupCounts,
    fresh: &StagedRows,
    removed: &StagedRows,
) -> Result<Option<GroupCounts>> {
    let has_top = groups.choose_commonest();
    if groups.dimensions != base.manifest.dimensions {
        return Ok(None);
    }
    if has_top {
        groups.groups = base.manifest.blueprint.groups.iter().cloned().collect();
        groups.remove(&count_groups(job, &groups, &removed.chunks)?);
        groups.add(count_groups(job, &groups, &fresh.chunks)?)?;
    }
    Ok(Some(groups))
}
