//! Divides the files into units: some row groups of a typed file, or a range of a text file.

use super::{File, Files};
use crate::{
    Result,
    files::{origin::Request, table::Contents, text::TextFile},
};

/// Text is cut into about this many ranges, within these sizes. Each has a receipt, so small ones cost more.
const USUAL_RANGES: u64 = 32;
const LEAST_RANGE_BYTES: u64 = 4 << 20;
const MOST_RANGE_BYTES: u64 = 64 << 20;

/// One part of one file.
#[derive(Clone, Copy, PartialEq)]
pub struct Unit {
    pub file: usize,
    pub part: usize,
}

impl Files {
    /// A sample is the first rows of whole files.
    pub fn range_bytes(&self) -> u64 {
        let usual = self.text_bytes().div_ceil(USUAL_RANGES).clamp(LEAST_RANGE_BYTES, MOST_RANGE_BYTES);
        if self.most_rows == u64::MAX { usual } else { u64::MAX }
    }

    fn text_bytes(&self) -> u64 {
        self.texts().map(TextFile::size).sum()
    }

    /// Whether all files are text, and there is so much of it that reading it only once is worth a guess.
    pub fn are_large_texts(&self) -> bool {
        self.texts().count() == self.files.len() && self.text_bytes() > LEAST_RANGE_BYTES
    }

    /// Divides the text files into ranges of this size.
    pub fn cut(&mut self, range_bytes: u64) -> Result<()> {
        for file in &mut self.files {
            if let Contents::Text(text) = &mut file.table.contents {
                text.cut(range_bytes)?;
            }
        }
        self.list_units();
        Ok(())
    }

    pub(super) fn list_units(&mut self) {
        let units_of =
            |(file, File { table, .. }): (usize, &File)| (0..table.parts()).map(move |part| Unit { file, part });
        self.units = self.files.iter().enumerate().flat_map(units_of).collect();
    }

    pub fn unit_list(&self) -> &[Unit] {
        &self.units
    }

    /// The file of a unit, if that is text, with the unit's range in it and what is read of it.
    pub fn text_of(&self, unit: usize, most_rows: u64) -> Option<(&TextFile, usize, Request<'_>)> {
        let Unit { file, part } = self.units[unit];
        let File { table, origins, .. } = &self.files[file];
        Some((table.text()?, part, Request { columns: &self.columns, origins, rules: &self.rules, most_rows }))
    }

    /// Whether the findings that were handed in for a unit are of the rows that it has.
    pub fn was_found_right(&self, unit: usize) -> bool {
        let Unit { file, part } = self.units[unit];
        self.files[file].ranges.get(part).is_some_and(|range| range.was_found_right)
    }

    /// The first unit of each file.
    pub fn first_units(&self) -> Vec<usize> {
        (0..self.units.len()).filter(|unit| self.units[*unit].part == 0).collect()
    }
}
