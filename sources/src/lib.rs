//! Reads a plot's rows from files or from a SQL query.
//!
//! - `source` is what both kinds offer. `inventory` settles what a build reads, and chooses between `files` and `sql`.
//! - For a plot with updates, `bookmark` says how far the source has been read, and `change` takes its rows apart.
//! - `columns` matches the fields of a spec to the columns of a source, and `inside` finds members within values.
//! - `cells` turns what is spelt as text into numbers, times and booleans.
//! - `profile` describes the columns of files that have no spec yet.

mod bookmark;
mod cells;
mod change;
mod columns;
mod error;
mod files;
mod inside;
mod inventory;
mod profile;
mod runtime;
mod source;
mod sql;

pub use bookmark::{Bookmark, Opened, Resumed};
pub use change::{Change, ChangeReader, Standing};
pub use columns::Column;
pub use error::{Cure, Error, Result};
pub use files::{Attempt, STANDARD_INPUT, Trial, Verdict, first_bytes_of, hash_of, is_stream};
pub use inventory::{Inventory, Opening, Survey};
pub use profile::{ColumnProfile, column_names, profile, rehearse};
pub use source::{Invitation, RowSink, Source, SourceSettings};
use ssv_crds::PlotSpec;

/// A query is cut into this many `strands`, which threads read side by side, if it can be.
pub fn open(spec: &PlotSpec, settings: &SourceSettings, strands: usize) -> Result<Box<dyn Source>> {
    let survey = Survey::take(spec, settings, None)?;
    let inventory = survey.inventory.clone();
    Ok(survey.open(&inventory, strands)?.source)
}

/// Changes when the files do, or when the query runs on another database.
pub fn stamp(spec: &PlotSpec, settings: &SourceSettings) -> Result<String> {
    Ok(Survey::take(spec, settings, None)?.inventory.stamp)
}
