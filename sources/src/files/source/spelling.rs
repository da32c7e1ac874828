//! Examines the cells that are text, and chooses how to read each column in all files.

use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use ssv_crds::Text;

use super::{File, Files};
use crate::{
    Column, Result,
    cells::{self, Cell, Choice, Evidence, Reading},
    files::{
        origin::{Origin, Request},
        table::Contents,
        text::{self, Examined, Findings, TextFile},
    },
};

/// The columns that a spec does not name are judged by this many rows.
const ROWS_FOR_HABITS: u64 = 10_000;

/// What the cells of some files showed and how they were read, so that later files are read as if all came together.
#[derive(Clone, Serialize, Deserialize)]
pub struct Spelling {
    pub evidence: Vec<Evidence>,
    pub readings: Vec<Reading>,
    pub(super) has_semicolons: bool,
    /// None while there has been no text file.
    pub(super) unused: Option<Vec<Evidence>>,
}

impl Files {
    /// Sees all cells of the text files, and chooses the readings. `found` has the findings of any units that were read.
    pub fn examine(&mut self, fields: &[&Text], found: &[Option<Findings>]) -> Result<()> {
        let Self { columns, rules, most_rows, lets_strays_pass, units, .. } = self;
        let examine = |(index, File { table, origins, ranges }): (usize, &mut File)| {
            let first_unit = units.partition_point(|unit| unit.file < index);
            let found = found.get(first_unit..first_unit + table.parts()).unwrap_or_default();
            let request = Request { columns, origins, rules, most_rows: *most_rows };
            match &mut table.contents {
                Contents::Text(file) => {
                    let Examined { evidence, rows, undecodable, ranges: known, .. } =
                        text::examine(file, &request, fields, *lets_strays_pass, found)?;
                    *ranges = known;
                    Ok((evidence, Some(rows), undecodable))
                }
                Contents::Typed(file) => {
                    Ok((evidence_of_folders(&table.listed.input.name, &request)?, file.rows(), Vec::new()))
                }
            }
        };
        let examined: Vec<Result<_>> = self.files.par_iter_mut().enumerate().map(examine).collect();
        for (outcome, file) in examined.into_iter().zip(&self.files) {
            let (evidence, rows, undecodable) = outcome?;
            self.rows = self.rows.zip(rows).map(|(others, own)| others + own);
            self.undecodable.extend(undecodable);
            self.evidence.iter_mut().zip(evidence).for_each(|(all, some)| all.add(some, file.table.name()));
        }
        self.list_units();
        let choice = self.choose_readings(&self.evidence)?;
        self.readings = choice.readings;
        self.notes.extend(self.notes_on_files());
        self.notes.extend(self.notes_on_absent_columns());
        self.notes.extend(choice.notes);
        Ok(())
    }

    pub fn choose_readings(&self, evidence: &[Evidence]) -> Result<Choice> {
        let unused = || self.unused_columns().unwrap_or_default();
        cells::choose_readings(evidence, &self.columns, &self.rules, self.has_semicolons(), unused)
    }

    fn has_semicolons(&self) -> bool {
        self.had_semicolons || self.texts().any(TextFile::has_semicolons)
    }

    pub fn readings(&self) -> &[Reading] {
        &self.readings
    }

    /// What the other columns of the first text file show. So a column reads the same whichever others a spec names.
    fn unused_columns(&self) -> Option<Vec<Evidence>> {
        if self.earlier_unused.is_some() {
            return self.earlier_unused.clone();
        }
        let (file, text) = self.files.iter().find_map(|file| Some((file, file.table.text()?)))?;
        let is_used = |index: &usize| file.origins.iter().filter_map(Origin::location).any(|used| used.index == *index);
        let unused: Vec<usize> = (0..text.names.len()).filter(|index| !is_used(index)).collect();
        let columns: Vec<Column> = unused.iter().map(|index| Column::new(&text.names[*index], "")).collect();
        let origins: Vec<Origin> = unused.into_iter().map(Origin::whole_column).collect();
        let request = Request { columns: &columns, origins: &origins, rules: &self.rules, most_rows: ROWS_FOR_HABITS };
        Some(text.glance(&request))
    }

    pub fn spelling(&self) -> Spelling {
        let (evidence, readings) = (self.evidence.clone(), self.readings.clone());
        Spelling { evidence, readings, has_semicolons: self.has_semicolons(), unused: self.unused_columns() }
    }
}

/// The names of folders are text, even above files that have types of their own.
fn evidence_of_folders(file_name: &str, request: &Request) -> Result<Vec<Evidence>> {
    let evidence_of = |(column, origin): (&Column, &Origin)| {
        let mut evidence = Evidence::new(column, request.rules);
        if let Origin::Folder(value) = origin {
            evidence.see(&Cell::Untyped(value), column, request.rules, || format!("the path of {file_name}"))?;
        }
        Ok(evidence)
    };
    request.columns.iter().zip(request.origins).map(evidence_of).collect()
}
