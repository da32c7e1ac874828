//! How far the source of a plot with updates has been read, and how to read on from there.

use serde::{Deserialize, Serialize};
use ssv_crds::PlotSpec;

use crate::{Column, Result, Source, SourceSettings, columns, files, sql};

/// A build keeps it, so that the next update knows what is new.
#[derive(Clone, Serialize, Deserialize)]
pub struct Bookmark {
    /// All columns that the source has had. Empty while it has had no file.
    pub(crate) names: Vec<String>,
    pub(crate) place: Place,
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) enum Place {
    Files(files::FilesRead),
    Query(sql::Cursor),
}

/// A source that is ready to be read.
pub struct Opened {
    pub source: Box<dyn Source>,
    /// Where the source stands once all its rows are read. None for a plot without updates.
    pub bookmark: Option<Bookmark>,
}

/// What came of looking beyond a bookmark.
pub enum Resumed {
    NothingNew,
    /// The new files, or a query's rows from the start of its window. Some of those rows may have been read before.
    More {
        opened: Opened,
        new_files: usize,
    },
    /// What has been read is no longer true, for this reason.
    MustReadAll(String),
}

impl Bookmark {
    pub fn resume(&self, spec: &PlotSpec, settings: &SourceSettings) -> Result<Resumed> {
        match (&self.place, &spec.data.query) {
            (Place::Files(read), None) => files::resume(spec, settings, &self.names, read),
            (Place::Query(cursor), Some(query)) => sql::resume(spec, query, settings, cursor),
            _ => Ok(Resumed::MustReadAll("the spec has changed".into())),
        }
    }

    /// The columns that the plot's rows keep.
    pub fn kept_columns(&self, spec: &PlotSpec) -> Result<Vec<Column>> {
        let mut columns = columns::select_or_assume(spec, &self.names)?;
        columns.truncate(columns.len() - columns::steering_fields(spec).len());
        Ok(columns)
    }
}
