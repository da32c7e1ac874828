//! What files and queries have in common.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};
use ssv_store::format::Row;

use crate::{Column, Error, Result};

/// What the spec leaves to the place where it runs.
#[derive(Clone, Default)]
pub struct SourceSettings {
    /// What relative paths in `data.files` start from.
    pub folder: PathBuf,
    /// The database that `data.query` runs on.
    pub url: Option<String>,
}

/// Lets another process help to read a query: the SELECT of each strand, and the snapshot to run them under.
#[derive(Default, Serialize, Deserialize)]
pub struct Invitation {
    pub(crate) snapshot: String,
    pub selects: Vec<String>,
}

/// Receives the rows of a source.
pub trait RowSink {
    fn take(&mut self, row: Row) -> Result<()>;

    /// Hears of something that only showed while the rows were read.
    fn note(&mut self, _note: &str) {}
}

pub trait Source: Sync {
    /// The columns of the rows that it gives.
    fn columns(&self) -> &[Column];

    /// How many parts it has that can be read at different times, by different processes.
    fn units(&self) -> usize;

    /// How many strands each unit has. Threads read them side by side, and if one fails, the whole unit is read again.
    fn strands(&self) -> usize {
        1
    }

    fn expected_rows(&self) -> Option<u64>;

    /// The guesses that the user should hear of.
    fn notes(&self) -> Vec<String> {
        Vec::new()
    }

    /// Says where the user finds a row, given how many rows of its unit came before it.
    fn describe_row(&self, _unit: usize, _rows_before: u64) -> String {
        "a row".into()
    }

    /// Says that a unit will soon be read. It does not wait for the rows, and leaves any fault to the reading.
    fn read_ahead(&self, _unit: usize) {}

    fn read(&self, unit: usize, strand: usize, sink: &mut dyn RowSink) -> Result<()>;

    /// None where only this process can read its strands.
    fn invitation(&self) -> Option<Invitation> {
        None
    }

    /// Reads a strand for the process that sent the invitation.
    fn read_for(&self, _invitation: &Invitation, _strand: usize, _sink: &mut dyn RowSink) -> Result<()> {
        Err(Error::Unavailable("only a query can be shared".into()))
    }
}
