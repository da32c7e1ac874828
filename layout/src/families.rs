//! A family is a cluster that did not join another, which is its head, and the clusters that joined it.

use crate::fates::Fate;

const NOBODY: u32 = u32::MAX;

/// Each family as a chain of indexes, from its head through its joiners in their order.
pub struct Families {
    next: Vec<u32>,
}

impl Families {
    pub fn of(fates: &[Fate]) -> Self {
        let mut next = vec![NOBODY; fates.len()];
        // Each joiner goes right behind its head, so the last comes first.
        for (joiner, fate) in fates.iter().enumerate().rev() {
            let Fate::Joins(mut head) = *fate else { continue };
            // The cluster that it joined may have joined another in a later pass.
            while let Fate::Joins(further) = fates[head as usize] {
                head = further;
            }
            next[joiner] = std::mem::replace(&mut next[head as usize], joiner as u32);
        }
        Self { next }
    }

    #[inline]
    pub fn is_joined(&self, head: usize) -> bool {
        self.next[head] != NOBODY
    }

    #[inline]
    pub fn joiners(&self, head: usize) -> impl Iterator<Item = usize> {
        let mut member = head;
        std::iter::from_fn(move || {
            member = Some(self.next[member]).filter(|next| *next != NOBODY)? as usize;
            Some(member)
        })
    }
}
