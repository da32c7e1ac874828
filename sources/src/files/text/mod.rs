//! Files whose cells are text: CSV, JSON and workbooks.
//!
//! `opening` finds how to read such a `file`. `decoding` makes UTF-8 of it, `csv` or `json` cuts that into the rows that
//! `record` describes, and `feed` takes the kept cells out of those. `ranges` makes evidence and rows of the cells in
//! one part of a file, and `examination` adds up what the parts show. A `workbook` is first written as a `sheet`, which is
//! a CSV file.

mod csv;
mod decoding;
mod examination;
mod feed;
mod file;
mod json;
mod opening;
mod ranges;
mod record;
mod sheet;
mod workbook;

pub use decoding::STRAY;
pub use examination::Examined;
pub use file::TextFile;
pub use opening::{examine, open_text, open_workbook};
pub use ranges::{Findings, KnownRange};
