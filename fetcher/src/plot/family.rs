//! Follows the hierarchy. A mark names its children by their squares on the next level down.

use std::collections::HashMap;

use ssv_layout::Rect;

use super::{
    Mark, MarkId, Patch, Plot,
    squares::{Square, Squares},
};
use crate::problem::{Problem, Result};

impl Plot {
    /// Calls `use_mark` with the mark of a level that has this id.
    pub fn with_mark<T>(&self, id: MarkId, level: u8, use_mark: impl FnOnce(Mark) -> Result<T>) -> Result<T> {
        let missing = || Problem::not_found("id", format!("no mark of level {level} has this id"));
        let at = self.geometry.place(id.0);
        if !(Rect { min: [0.0; 2], max: self.geometry.size() }).contains(at) {
            return Err(missing());
        }
        let patch = self.patch(level, Rect::at(at))?;
        let mark = patch.marks().find(|mark| mark.id() == id).ok_or_else(missing)?;
        use_mark(mark)
    }

    /// The squares of a mark's children on the next level down, its own included. On the deepest level, its piles.
    pub fn child_squares(&self, mark: Mark, level: u8) -> Result<Vec<Square>> {
        let own = self.geometry.square(mark.at, level + 1);
        let others = if mark.stored.formed_on == level { mark.stored.children()? } else { &[] };
        let others = others.iter().map(|offset| [0, 1].map(|axis| own[axis] + i64::from(offset[axis].cast_signed())));
        Ok(others.chain([own]).collect())
    }

    /// Calls `use_marks` with the children of a mark that is above the deepest level, the most important first.
    pub fn with_children<T>(
        &self,
        parent: Mark,
        level: u8,
        use_marks: impl FnOnce(Vec<Mark>) -> Result<T>,
    ) -> Result<T> {
        let squares: Squares = self.child_squares(parent, level)?.into_iter().collect();
        let patch = self.patch_of_squares(&squares, level + 1)?;
        let children = patch.marks().filter(|mark| squares.contains(&self.geometry.square(mark.at, level + 1)));
        use_marks(self.by_importance(children))
    }

    /// The parent of each mark of a patch, by the mark's square. Empty on the top level.
    pub fn parents(&self, patches: &[Patch]) -> Result<HashMap<Square, MarkId>> {
        let mut parents = HashMap::new();
        for patch in patches {
            let Some(above) = patch.level.checked_sub(1) else { continue };
            for parent in self.patch(above, patch.window.grown(self.geometry.reach(above)))?.marks() {
                let id = parent.id();
                parents.extend(self.child_squares(parent, above)?.into_iter().map(|square| (square, id)));
            }
        }
        Ok(parents)
    }
}
