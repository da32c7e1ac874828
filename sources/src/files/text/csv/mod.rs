//! CSV files, with any delimiter.
//!
//! `dialect` finds a file's `punctuation` and its `header` in a `sample`. `splitter` cuts text into records, `sorter`
//! tells which of them are rows, and `rows` reads those of a range. The `oracle` is a second splitter, for tests.

mod dialect;
mod header;
#[cfg(test)]
mod oracle;
mod punctuation;
mod rows;
mod sample;
mod sorter;
mod splitter;

pub use dialect::{Dialect, Found, Writer, find};
pub use punctuation::Delimiter;
pub use rows::{Oddities, guess_start, scan};
