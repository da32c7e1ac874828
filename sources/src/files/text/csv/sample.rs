//! The first lines of a CSV file, from which its dialect is found.

use std::io::{self, Read};

use super::{
    punctuation::Punctuation,
    splitter::{self, BYTE_ORDER_MARK},
};
use crate::files::text::record::MAX_RECORD_BYTES;

const SAMPLE_BYTES: u64 = 1 << 20;
const SAMPLE_RECORDS: usize = 200;

pub const COMMENT_SIGN: char = '#';

/// The cells of one record, without the spaces around them.
pub type Cells = Vec<String>;

pub struct Sample {
    pub text: String,
    /// Where each line begins. Lines are counted from 0 here.
    starts: Vec<usize>,
    is_whole_file: bool,
}

impl Sample {
    /// It reaches beyond the comments at the top, of which some files have thousands of lines.
    pub fn read(mut text: impl Read) -> io::Result<Self> {
        let mut bytes = Vec::new();
        loop {
            let is_whole_file = ((&mut text).take(SAMPLE_BYTES).read_to_end(&mut bytes)? as u64) < SAMPLE_BYTES;
            // The last character may be cut short.
            let text = bytes.utf8_chunks().next().map_or("", |chunk| chunk.valid()).to_owned();
            let sample = Self { starts: line_starts(text.as_bytes()), text, is_whole_file };
            let has_enough_rows = sample.first_uncommented_line().is_some_and(|line| line + 3 < sample.starts.len());
            if sample.is_whole_file || has_enough_rows || bytes.len() >= MAX_RECORD_BYTES {
                return Ok(sample);
            }
        }
    }

    pub fn start_of(&self, line: usize) -> usize {
        self.starts.get(line).copied().unwrap_or(self.text.len())
    }

    fn line(&self, line: usize) -> &str {
        &self.text[self.start_of(line)..self.start_of(line + 1)]
    }

    pub fn is_blank(&self, line: usize) -> bool {
        self.line(line).trim_ascii().is_empty()
    }

    /// A spreadsheet puts quotes around a comment that holds a comma.
    pub fn is_comment(&self, line: usize) -> bool {
        matches!(self.line(line).as_bytes(), [b'#', ..] | [b'"', b'#', b' ', ..])
    }

    /// None where all lines start like comments, which means that none is one.
    pub fn first_uncommented_line(&self) -> Option<usize> {
        (0..self.starts.len()).find(|line| !self.is_blank(*line) && !self.is_comment(*line))
    }

    /// The record that starts on a line.
    pub fn record(&self, line: usize, punctuation: Punctuation) -> Cells {
        records_of(&self.text[self.start_of(line)..], punctuation).next().unwrap_or_default()
    }

    /// A line read as a record once its comment signs are taken off.
    pub fn uncommented_record(&self, line: usize, punctuation: Punctuation) -> Cells {
        let uncommented = self.line(line).trim_start_matches(COMMENT_SIGN).trim_ascii_start();
        records_of(uncommented, punctuation).next().unwrap_or_default()
    }

    /// The text of the first record from a line on that is not empty.
    pub fn record_as_written(&self, line: usize, punctuation: Punctuation) -> &str {
        let mut records = splitter::records(without_mark(&self.text[self.start_of(line)..]), true, punctuation);
        records.find(|(fields, _)| !fields.are_all_empty()).map_or("", |(_, text)| text)
    }

    /// The first records from a line on that are not empty.
    pub fn records(&self, line: usize, punctuation: Punctuation) -> Vec<Cells> {
        // The sample's last line may be cut short.
        let end = if self.is_whole_file { self.text.len() } else { self.start_of(self.starts.len() - 1) };
        let records = records_of(self.text.get(self.start_of(line)..end).unwrap_or_default(), punctuation);
        records.filter(|cells| filled(cells) > 0).take(SAMPLE_RECORDS).collect()
    }
}

/// How many cells are not empty.
pub fn filled(cells: &[String]) -> usize {
    cells.iter().filter(|cell| !cell.is_empty()).count()
}

fn line_starts(bytes: &[u8]) -> Vec<usize> {
    let follows_break = |at: &usize| bytes[at - 1] == b'\n' || (bytes[at - 1] == b'\r' && bytes[*at] != b'\n');
    [0].into_iter().chain((1..bytes.len()).filter(follows_break)).collect()
}

fn without_mark(text: &str) -> &str {
    text.strip_prefix(BYTE_ORDER_MARK).unwrap_or(text)
}

/// As far as they can be read.
fn records_of(text: &str, punctuation: Punctuation) -> impl Iterator<Item = Cells> {
    let records = splitter::records(without_mark(text), true, punctuation);
    records.filter(|(fields, _)| fields.len() > 0).map(move |(fields, _)| {
        let mut cells: Cells = fields.iter().map(|cell| cell.trim().to_owned()).collect();
        // Spaces at the end of an aligned line start no field.
        cells.pop_if(|last| punctuation.delimiter.is_aligned() && last.is_empty());
        cells
    })
}
