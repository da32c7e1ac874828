//! Finds rows by their key, and the levels on which they show.

use ssv_crds::parse_time;
use ssv_layout::Rect;
use ssv_store::format::{
    BlockId, KeyEntry, Kind, Layer, MATCHES_PER_KEY, OwnedRow, Row, Value, decompress, key_hash, key_place,
};
use unicode_normalization::UnicodeNormalization;

use super::{MarkId, Plot, listed_values::plain, squares::Squares};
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
    ///
    /// A key that is not there as it was typed is looked for as ingest stores text, and as macOS spells accents.
    pub fn find(&self, text: &str) -> Result<(Vec<Match>, bool)> {
        let mut spellings = vec![text.to_owned(), text.nfc().collect(), plain(text), text.trim().nfd().collect()];
        spellings.dedup();
        for spelling in &spellings {
            let (matches, has_more) = self.find_exactly(spelling)?;
            if !matches.is_empty() {
                return Ok((matches, has_more));
            }
        }
        Ok((Vec::new(), false))
    }

    /// `parameter` is the one that needs it.
    pub(super) fn key_column(&self, parameter: &str) -> Result<usize> {
        let advice = "this plot has no key field; declare one as spec.data.keyField";
        self.blueprint().key.ok_or_else(|| Problem::not_found(parameter, advice))
    }

    fn find_exactly(&self, text: &str) -> Result<(Vec<Match>, bool)> {
        let column = self.key_column("key")?;
        let Some(key) = parse_key(text, self.blueprint().fields[column].kind) else { return Ok((Vec::new(), false)) };
        let mut entries = self.entries_with(key_hash(key))?;
        let has_more = entries.len() > MATCHES_PER_KEY;
        entries.truncate(MATCHES_PER_KEY);
        let mut matches = Vec::new();
        // Rows with the same key, importance and position have the same entry.
        for same in entries.chunk_by(|a, b| a == b) {
            let is_match = |row: Row| {
                KeyEntry::of_row(row, column, self.ranking) == Some(same[0]) && row.get(column).order(&key).is_eq()
            };
            for row in self.rows_of_entry(&same[0], same.len(), is_match)? {
                matches.push(self.trace(row)?);
            }
        }
        Ok((matches, has_more))
    }

    fn entries_with(&self, hash: u64) -> Result<Vec<KeyEntry>> {
        let blocks = self.snapshot.find(Layer::KEYS, Rect::at(key_place(hash)))?;
        let ids: Vec<BlockId> = blocks.iter().map(|block| block.id).collect();
        let mut entries = Vec::new();
        for frame in self.snapshot.read(&ids)? {
            entries.extend(KeyEntry::read_all(&decompress(&frame)?).filter(|entry| entry.hash == hash));
        }
        // With updates, each partition indexes its own keys.
        KeyEntry::arrange(&mut entries);
        Ok(entries)
    }

    /// The best `count` rows that an entry of the index stands for.
    pub(super) fn rows_of_entry(
        &self,
        entry: &KeyEntry,
        count: usize,
        is_match: impl Fn(Row) -> bool,
    ) -> Result<Vec<OwnedRow>> {
        let at = self.geometry.place(entry.position);
        // A mark's own row is the best on its position, and it may be in no block of rows.
        let patch = self.patch(self.geometry.deepest(), Rect::at(at))?;
        if let Some(mark) = patch.marks().find(|mark| count == 1 && is_match(mark.stored.row)) {
            return Ok(vec![mark.stored.row.into()]);
        }
        let pile = Squares::from_iter([self.geometry.square(at, self.geometry.levels())]);
        let mut blocks = self.blocks_of_piles(&pile, Rect::at(at))?;
        blocks.retain(|block| block.ranks.is_none_or(|[least, greatest]| (least..=greatest).contains(&entry.rank)));
        let best = self.best_rows(&blocks, None, count, |_, row| is_match(row))?;
        Ok(best.into_iter().map(|stored| stored.row).collect())
    }

    /// Climbs from the row through the marks that hold it, for as long as it shows.
    pub(super) fn trace(&self, row: OwnedRow) -> Result<Match> {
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
        Kind::Boolean => word.to_ascii_lowercase().parse().ok().map(Value::Boolean),
        Kind::Integer | Kind::Number => exact().or_else(|| word.parse().ok().map(Value::Number)),
        Kind::Time => parse_time(word)
            .map(Value::from_nanos)
            .or_else(|| Some(Value::Time { millis: word.parse().ok()?, nanos: 0 })),
    }
}
