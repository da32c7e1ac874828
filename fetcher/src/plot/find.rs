//! Finds rows by their key, and the levels on which they show.

use std::collections::HashSet;

use ssv_crds::parse_time;
use ssv_layout::Rect;
use ssv_store::format::{
    KeyEntry, Kind, MATCHES_PER_KEY, OwnedRow, Row, Value, decompress, key_hash, key_level, key_place,
};

use super::{MarkId, Plot};
use crate::problem::{Problem, Result};

pub struct Match {
    pub row: OwnedRow,
    /// The first level on which the row is a mark, and the first on which it is in a rank list.
    pub level: Option<u8>,
    pub rank_list_level: Option<u8>,
    /// The mark of the deepest level that holds it.
    pub mark: MarkId,
}

impl Plot {
    /// The most important rows with this key, and whether there are more.
    pub fn find(&self, text: &str) -> Result<(Vec<Match>, bool)> {
        let no_index = || Problem::not_found("key", "this plot has no key field; declare one as spec.data.keyField");
        let column = self.blueprint().key.ok_or_else(no_index)?;
        let Some(key) = parse_key(text, self.blueprint().fields[column].kind) else { return Ok((Vec::new(), false)) };
        let hash = key_hash(key);
        let blocks = self.search(key_level(&self.geometry), Rect::at(key_place(hash)))?;
        let mut entries = Vec::new();
        for frame in
            self.store.read_blocks(&self.manifest.build, &blocks.iter().map(|block| block.id).collect::<Vec<_>>())?
        {
            entries.extend(KeyEntry::read_all(&decompress(&frame)?).filter(|entry| entry.hash == hash));
        }
        let mut matches = Vec::new();
        for entry in entries.iter().take(MATCHES_PER_KEY) {
            let is_it = |row: &Row| {
                KeyEntry::of_row(*row, column, self.ranking) == Some(*entry) && row.get(column).order(&key).is_eq()
            };
            if let Some(row) = self.row_of(entry, is_it)? {
                matches.push(self.trace(row)?);
            }
        }
        Ok((matches, entries.len() > MATCHES_PER_KEY))
    }

    fn row_of(&self, entry: &KeyEntry, is_it: impl Fn(&Row) -> bool) -> Result<Option<OwnedRow>> {
        let (at, below) = (self.geometry.place(entry.position), self.geometry.levels());
        if let Some(row) = self.patch(below - 1, Rect::at(at))?.marks().map(|mark| mark.stored.row).find(&is_it) {
            return Ok(Some(row.into()));
        }
        let pile = HashSet::from([self.geometry.square(at, below)]);
        for block in self.blocks_of_piles(&pile, Rect::at(at))? {
            if block.ranks.is_none_or(|[least, greatest]| (least..=greatest).contains(&entry.rank)) {
                let loaded = self.load(below, &[block])?;
                if let Some(row) = loaded.iter().flat_map(|block| block.rows()).map(|(_, row)| row).find(&is_it) {
                    return Ok(Some(row.into()));
                }
            }
        }
        Ok(None)
    }

    /// Climbs from the row through the marks that hold it, for as long as it shows.
    fn trace(&self, row: OwnedRow) -> Result<Match> {
        let mut at = self.geometry.place(row.row().position());
        let mut found = Match { mark: MarkId(row.row().position()), row, level: None, rank_list_level: None };
        for level in (0..self.geometry.levels()).rev() {
            let square = self.geometry.square(at, level + 1);
            let near = self.patch(level, Rect::at(at).grown(self.geometry.reach(level)))?;
            let holds_it = |mark: &_| self.child_squares(*mark, level).is_ok_and(|squares| squares.contains(&square));
            let Some(holder) = near.marks().find(holds_it) else { break };
            if level == self.geometry.deepest() {
                found.mark = holder.id();
            }
            let (is_mark, is_listed) =
                (holder.stored.row == found.row.row(), holder.details(self)?.top.contains(&found.row.row()));
            if !is_mark && !is_listed {
                break;
            }
            found.level = is_mark.then_some(level).or(found.level);
            found.rank_list_level = is_listed.then_some(level);
            at = holder.at;
        }
        Ok(found)
    }
}

/// None for text that no value of this kind is spelt as.
fn parse_key(text: &str, kind: Kind) -> Option<Value<'_>> {
    let word = text.trim();
    let exact = || word.parse().map(Value::Integer).or_else(|_| word.parse().map(Value::Unsigned)).ok();
    match kind {
        Kind::Text => Some(Value::Text(text)),
        Kind::Boolean => word.parse().ok().map(Value::Boolean),
        Kind::Integer | Kind::Number => exact().or_else(|| word.parse().ok().map(Value::Number)),
        Kind::Time => parse_time(word)
            .map(Value::from_nanos)
            .or_else(|| Some(Value::Time { millis: word.parse().ok()?, nanos: 0 })),
    }
}
