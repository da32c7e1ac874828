//! What the readers of CSV and JSON have in common: they visit one record after another.

use std::{fmt::Display, io};

use serde::{Deserialize, Serialize};

use crate::{Cure, Error, cells::Cell};

/// The longest line or record. A stray quote would otherwise take all memory.
pub const MAX_RECORD_BYTES: usize = 16 << 20;

/// One row of a file.
pub trait Record {
    /// The cell in one of the file's columns.
    fn cell(&self, column: usize) -> Result<Cell<'_>, Stop>;

    fn line(&self) -> u64;
}

/// Is given one row after another.
pub trait Visit {
    fn visit(&mut self, record: &impl Record) -> Result<(), Stop>;
}

/// Where the rows of a range begin. A range has the rows that start in it.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Start {
    /// At the top of the file, with whatever comes before the rows.
    Top,
    Row(RowStart),
    /// The file has no more rows.
    Nowhere,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct RowStart {
    /// In the text of the range. It lies beyond the range if a long row covers all of that.
    pub offset: u64,
    /// Where the start of a range is a guess, lines count from 0 there.
    pub line: u64,
    /// Whether the row is an element of a JSON array.
    pub is_in_array: bool,
}

impl Start {
    pub fn line(self) -> u64 {
        if let Self::Row(row) = self { row.line } else { 0 }
    }

    /// The same place in a file that has this many more lines above it.
    pub fn lower_by(self, lines: u64) -> Self {
        if let Self::Row(row) = self { Self::Row(RowStart { line: row.line + lines, ..row }) } else { self }
    }
}

/// To guess where a range's first row is, this many places are tried, and this many rows after each.
pub const TRIED_STARTS: usize = 1000;
pub const TRIED_ROWS: usize = 4;

/// Why a pass over a file ended early.
pub enum Stop {
    /// As many rows were read as were wanted.
    Enough,
    /// Something that is needed, on this line, is not in the file's encoding.
    Undecodable {
        line: u64,
    },
    /// The text is not what it should be.
    Malformed {
        cause: String,
        cure: Option<Cure>,
    },
    /// The bytes cannot be had.
    Unreadable(io::Error),
    Other(Error),
}

impl Stop {
    pub fn malformed(cause: impl Into<String>) -> Self {
        Self::Malformed { cause: cause.into(), cure: None }
    }

    pub fn at_line(line: u64, cause: impl Display) -> Self {
        Self::malformed(format!("line {line} {cause}"))
    }

    pub fn with_cure(self, cure: Cure) -> Self {
        match self {
            Self::Malformed { cause, .. } => Self::Malformed { cause, cure: Some(cure) },
            other => other,
        }
    }
}

impl From<io::Error> for Stop {
    fn from(error: io::Error) -> Self {
        Self::Unreadable(error)
    }
}

impl From<Error> for Stop {
    fn from(error: Error) -> Self {
        Self::Other(error)
    }
}
