//! Reads files.
//!
//! 1. `listing` expands the spec's entries into files, whose `bytes` may be on disk, behind a URL or in an archive.
//! 2. `gathering` opens each as a `table`. `format` says whether that is `typed` (Parquet, Arrow) or `text` (CSV, JSON,
//!    workbooks). `damage` guards the libraries that read them.
//! 3. `source` finds the `origin` of each kept column in each table, and gives the rows of all of them. A `trial`
//!    spares large text files their first pass, and the tests in `agreement` check that this changes nothing.
//!
//! `identity` tells whether files have changed, and `resume` reads only those that are new.
//!
//! docs/architecture.md lists the steps to add a format.

#[cfg(test)]
mod agreement;
mod bytes;
mod damage;
mod format;
mod gathering;
mod identity;
mod listing;
mod origin;
mod resume;
mod source;
mod table;
mod text;
mod trial;
mod typed;

pub use bytes::spool::{STANDARD_INPUT, is_stream};
pub use gathering::{Amount, Gathered, all_names, gather};
pub use identity::{FileVersion, Versioned, first_bytes_of, hash_of};
pub use listing::list;
pub use resume::{FilesRead, open, open_or_try, resume};
pub use source::{Files, Wanted};
pub use table::{Contents, Table};
pub use text::STRAY;
pub use trial::{Attempt, Trial, Verdict};
