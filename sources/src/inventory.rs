//! Settles once for a build what it reads, so that all its processes read the same.

use serde::{Deserialize, Serialize};
use ssv_crds::PlotSpec;

use crate::{
    Bookmark, Opened, Result, SourceSettings,
    bookmark::Place,
    files::{self, FileVersion, Trial, Versioned},
    sql,
};

/// What a build reads.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct Inventory {
    /// As [`crate::stamp`] gives it.
    pub stamp: String,
    /// In the order in which they are read. Empty for a query.
    files: Vec<FileVersion>,
}

pub enum Opening<'a> {
    Done(Opened),
    OnTrial(Box<Trial<'a>>),
}

/// One process's look at the source.
pub struct Survey<'a> {
    spec: &'a PlotSpec,
    settings: &'a SourceSettings,
    pub inventory: Inventory,
    /// None for a query.
    found: Option<Versioned>,
}

impl<'a> Survey<'a> {
    /// The files that `earlier` has read keep their order, so that a full build agrees with the updates before it.
    pub fn take(spec: &'a PlotSpec, settings: &'a SourceSettings, earlier: Option<&Bookmark>) -> Result<Self> {
        if spec.data.query.is_some() {
            let inventory = Inventory { stamp: stamp_of(sql::address(settings)?), files: Vec::new() };
            return Ok(Self { spec, settings, inventory, found: None });
        }
        let mut found = Versioned::list(&spec.data, settings)?;
        if let Some(Place::Files(read)) = earlier.map(|bookmark| &bookmark.place) {
            found.put_first(&read.files);
        }
        let inventory = Inventory { stamp: stamp_of(&found.describe()), files: found.versions() };
        Ok(Self { spec, settings, inventory, found: Some(found) })
    }

    /// Opens what the build has agreed on, which another process may have listed at another moment. A query is cut
    /// into this many `strands`, which threads read side by side, if it can be.
    pub fn open(self, agreed: &Inventory, strands: usize) -> Result<Opened> {
        match &self.spec.data.query {
            Some(query) => sql::open(self.spec, query, self.settings, strands),
            None => files::open(self.spec, self.agreed_files(agreed)?),
        }
    }

    /// The same, for a reader that can take rows back.
    pub fn open_or_try(self, agreed: &Inventory, strands: usize) -> Result<Opening<'a>> {
        match &self.spec.data.query {
            Some(_) => self.open(agreed, strands).map(Opening::Done),
            None => files::open_or_try(self.spec, self.agreed_files(agreed)?),
        }
    }

    fn agreed_files(self, agreed: &Inventory) -> Result<Versioned> {
        match self.found {
            Some(found) if self.inventory == *agreed => Ok(found),
            _ => Versioned::find_again(&agreed.files, &self.spec.data, self.settings),
        }
    }
}

pub(crate) fn stamp_of(identity: &str) -> String {
    format!("{:016x}", xxhash_rust::xxh3::xxh3_64(identity.as_bytes()))
}
