//! The index of names, which finds rows by the start of a key that is text.
//!
//! A row's *name* is its key, [folded](fold). Each partition writes a *stub* of each of its rows in order of name. A
//! *directory* gives the first and last name and the best rank of each block that it lists. The partition's first
//! directory lists the others, and those list the blocks of stubs.

use rayon::prelude::*;
use ssv_layout::RowId;
use unicode_normalization::UnicodeNormalization;

use super::{
    block::BlockId,
    blueprint::Blueprint,
    compression::{Effort, compress},
    ranking::Ranking,
    row::{OwnedRow, Row, RowTable, append_row},
    value::{Kind, Value},
    wire::{Reader, write_sized, write_varint},
};
use crate::Result;

/// A name is cut off after this many characters, which keeps directories small.
pub const NAME_CHARACTERS: usize = 200;

/// Smaller than other blocks, because a search reads one of each partition.
const BLOCK_BYTES: usize = 16 << 10;

/// A search reads two directories of each partition, so both should be short.
const BLOCKS_PER_DIRECTORY: usize = 32;

/// Text without its case, its accents and the spaces before it.
pub fn fold(text: &str) -> String {
    let text = text.trim_start();
    if text.is_ascii() {
        return text[..text.len().min(NAME_CHARACTERS)].to_ascii_lowercase();
    }
    let mut folded = String::new();
    for letter in text.nfkd().flat_map(char::to_lowercase) {
        match letter {
            // The marks of other scripts, such as the vowels of Devanagari, are no accents.
            '\u{300}'..='\u{36f}' => {}
            'ß' => folded.push_str("ss"),
            'æ' => folded.push_str("ae"),
            'œ' => folded.push_str("oe"),
            'þ' => folded.push_str("th"),
            'ø' => folded.push('o'),
            'ł' => folded.push('l'),
            'đ' | 'ð' => folded.push('d'),
            'ħ' => folded.push('h'),
            'ı' => folded.push('i'),
            'ς' => folded.push('σ'),
            '’' => folded.push('\''),
            other => folded.push(other),
        }
    }
    folded.chars().take(NAME_CHARACTERS).collect()
}

/// Makes the names and stubs of one plot's rows.
pub struct Naming {
    key_column: usize,
    /// Whether a stub keeps each column.
    kept: Vec<bool>,
}

impl Naming {
    /// None unless the plot's keys are text.
    pub fn of(blueprint: &Blueprint) -> Option<Self> {
        let key_column = blueprint.key.filter(|column| blueprint.fields[*column].kind == Kind::Text)?;
        let mut columns = vec![0, 1, key_column];
        columns.extend(blueprint.importance.map(|importance| importance.column));
        columns.extend(&blueprint.dimensions);
        let last = columns.iter().copied().max().unwrap_or(key_column);
        Some(Self { key_column, kept: (0..=last).map(|column| columns.contains(&column)).collect() })
    }

    /// None for a row without a key.
    pub fn name(&self, row: Row) -> Option<String> {
        if let Value::Text(key) = row.get(self.key_column) { Some(fold(key)) } else { None }
    }

    /// The row with only what it takes to rank, filter and find it. Its other values are missing.
    pub fn stub(&self, row: Row) -> OwnedRow {
        let mut stub = Vec::with_capacity(row.0.len());
        for (column, is_kept) in self.kept.iter().enumerate() {
            if *is_kept { stub.extend(row.bytes_of(column..column + 1)) } else { Value::Null.write(&mut stub) }
        }
        OwnedRow(stub)
    }

    /// The compressed blocks, starting with the first directory.
    pub fn pack(&self, table: &RowTable, ranking: Ranking) -> Result<Vec<Vec<u8>>> {
        let with_name = |id: RowId| Some((self.name(table.get(id))?, id));
        let mut named: Vec<(String, RowId)> = (0..table.len()).into_par_iter().filter_map(with_name).collect();
        named.par_sort_unstable();

        let (mut named, mut blocks) = (named.iter().peekable(), Vec::new());
        while let Some((first, _)) = named.peek().copied() {
            let (mut run, mut range) = (Vec::new(), NameRange::starting_at(first.as_bytes()));
            while let Some((name, id)) = named.next_if(|_| run.len() < BLOCK_BYTES) {
                let row = table.get(*id);
                append_row(&mut run, self.stub(row).row());
                range.extend_to(name.as_bytes(), ranking.least_rank(row));
            }
            blocks.push(Packed { range, frames: vec![compress(&run, Effort::Quick)?] });
        }
        let directories = blocks.chunks_mut(BLOCKS_PER_DIRECTORY).map(Packed::under_directory);
        Ok(Packed::under_directory(&mut directories.collect::<Result<Vec<_>>>()?)?.frames)
    }
}

/// A block of stubs, or a directory followed by all that it leads to.
struct Packed<'a> {
    range: NameRange<'a>,
    frames: Vec<Vec<u8>>,
}

impl Packed<'_> {
    /// Takes the frames out of `listed`.
    fn under_directory(listed: &mut [Self]) -> Result<Self> {
        let mut range = NameRange::starting_at(listed.first().map_or(&[], |first| first.range.first));
        let (mut directory, mut frames) = (Vec::new(), vec![Vec::new()]);
        for each in listed {
            write_varint(&mut directory, frames.len() as u64);
            each.range.write(&mut directory);
            range.extend_to(each.range.last, each.range.best_rank);
            frames.append(&mut each.frames);
        }
        frames[0] = compress(&directory, Effort::Least)?;
        Ok(Self { range, frames })
    }
}

/// What a directory says of a block that it lists.
pub struct NameRange<'a> {
    first: &'a [u8],
    last: &'a [u8],
    /// The least [`Ranking::least_rank`] of its rows.
    pub best_rank: u128,
}

impl<'a> NameRange<'a> {
    fn starting_at(first: &'a [u8]) -> Self {
        Self { first, last: first, best_rank: u128::MAX }
    }

    fn extend_to(&mut self, last: &'a [u8], rank: u128) {
        self.last = last;
        self.best_rank = self.best_rank.min(rank);
    }

    fn write(&self, out: &mut Vec<u8>) {
        write_sized(out, self.first);
        write_sized(out, self.last);
        out.extend(self.best_rank.to_be_bytes());
    }

    /// The blocks that the directory with this id lists. It names each by how far its id is beyond its own.
    pub fn read_all(directory: &'a [u8], own_id: BlockId) -> impl Iterator<Item = (BlockId, Self)> {
        let mut reader = Reader(directory);
        std::iter::from_fn(move || {
            let id = BlockId(own_id.0 + i64::from(u32::try_from(reader.varint()?).ok()?));
            let (first, last) = (reader.sized()?, reader.sized()?);
            Some((id, Self { first, last, best_rank: u128::from_be_bytes(reader.array()?) }))
        })
    }

    /// Whether it may have a name that starts so.
    pub fn may_have(&self, prefix: &str) -> bool {
        let prefix = prefix.as_bytes();
        self.last >= prefix && (self.first <= prefix || self.first.starts_with(prefix))
    }
}
