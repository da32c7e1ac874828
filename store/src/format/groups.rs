//! The numbers by which blocks name groups.
//!
//! A group's *index* is its place in [`Blueprint::groups`], which is sorted, so a new category moves the indexes after
//! it. A segment must not change, so blocks hold a *number* instead, which a group keeps from one build to the next.

use std::collections::{HashMap, HashSet};

use serde::{Deserialize, Serialize};
use ssv_layout::{Group, Summary};

use super::{blueprint::Blueprint, row::OwnedRow};

/// The default numbers each group by its index, as a build does that shares no segments.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(from = "Vec<u32>", into = "Vec<u32>")]
pub struct GroupNumbers {
    /// Both are empty when every number is the same as its index.
    number_by_index: Vec<u32>,
    index_by_number: HashMap<u32, u32>,
}

impl From<Vec<u32>> for GroupNumbers {
    fn from(number_by_index: Vec<u32>) -> Self {
        Self { index_by_number: number_by_index.iter().copied().zip(0..).collect(), number_by_index }
    }
}

impl From<GroupNumbers> for Vec<u32> {
    fn from(numbers: GroupNumbers) -> Self {
        numbers.number_by_index
    }
}

impl GroupNumbers {
    /// The numbers for a build of `new` that shares segments with the build of `old` that has these numbers. Each old
    /// group keeps its number, and each new group gets one that no shared segment uses.
    pub fn carried_over(&self, old: &Blueprint, new: &Blueprint) -> Self {
        let old_groups = old.groups.iter().zip(0..);
        let kept: HashMap<&OwnedRow, u32> = old_groups.map(|((key, _), index)| (key, self.number_of(index))).collect();
        let taken: HashSet<u32> = kept.values().copied().collect();
        let mut free = (0..).filter(|number| !taken.contains(number));
        let numbers = new.groups.iter().filter_map(|(key, _)| kept.get(key).copied().or_else(|| free.next()));
        let numbers: Vec<u32> = numbers.collect();
        let is_by_index = numbers.iter().zip(0..).all(|(number, index)| *number == index);
        if is_by_index { Self::default() } else { numbers.into() }
    }

    #[inline]
    pub fn number_of(&self, index: u32) -> u32 {
        self.number_by_index.get(index as usize).copied().unwrap_or(index)
    }

    /// A number that the build does not have gives an index beyond its groups.
    #[inline]
    pub fn index_of(&self, number: u32) -> u32 {
        if self.number_by_index.is_empty() {
            return number;
        }
        self.index_by_number.get(&number).copied().unwrap_or(u32::MAX)
    }

    /// Turns the group numbers of a stored summary into indexes, and puts its groups in their order.
    #[inline]
    pub fn replace_by_indexes(&self, summary: &mut Summary) {
        if self.number_by_index.is_empty() {
            return;
        }
        let (groups, tallies) = (std::mem::take(&mut summary.groups), std::mem::take(&mut summary.tallies));
        let measures = tallies.len() / groups.len().max(1);
        let mut order: Vec<usize> = (0..groups.len()).collect();
        order.sort_by_cached_key(|place| self.index_of(groups[*place].id));
        for place in order {
            summary.groups.push(Group { id: self.index_of(groups[place].id), count: groups[place].count });
            summary.tallies.extend_from_slice(&tallies[place * measures..][..measures]);
        }
    }

    /// Whether each of this many groups has a number of its own.
    pub(super) fn suit(&self, groups: usize) -> bool {
        self.number_by_index.is_empty()
            || (self.number_by_index.len() == groups && self.index_by_number.len() == groups)
    }
}
