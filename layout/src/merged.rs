//! What a cluster of several rows adds to its representative.

use smallvec::SmallVec;

use crate::{Function, Group, Point, RowId, Summary, Tally};

/// How many columns and rows one square of a level is from another. See [`crate::Geometry::square`].
pub type Offset = [i8; 2];

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Merged {
    /// The marks of the level below `formed_on` that the cluster is made of, as offsets from the representative's
    /// square, which is itself left out. For a cluster that was formed on the deepest level, these are piles.
    pub children: SmallVec<[Offset; 8]>,
    pub summary: Summary,
}

/// The parts of a [`Merged`] and of its [`Summary`], borrowed.
#[derive(Clone, Copy, Debug)]
pub struct MergedRef<'a> {
    pub children: &'a [Offset],
    pub groups: &'a [Group],
    pub tallies: &'a [Tally],
    pub top: &'a [RowId],
    pub outline: &'a [Point],
}

impl Merged {
    pub fn borrowed(&self) -> MergedRef<'_> {
        let Summary { groups, tallies, top, outline } = &self.summary;
        MergedRef { children: &self.children, groups, tallies, top, outline }
    }
}

impl MergedRef<'_> {
    #[inline]
    pub fn count(&self) -> u64 {
        self.groups.iter().map(|group| group.count).sum()
    }

    /// One measure over all groups.
    #[inline]
    pub fn total(&self, functions: &[Function], measure: usize) -> Option<f64> {
        crate::summary::total(self.tallies, functions, measure)
    }
}

impl From<MergedRef<'_>> for Merged {
    fn from(MergedRef { children, groups, tallies, top, outline }: MergedRef) -> Self {
        let summary =
            Summary { groups: groups.into(), tallies: tallies.into(), top: top.into(), outline: outline.into() };
        Self { children: children.into(), summary }
    }
}
