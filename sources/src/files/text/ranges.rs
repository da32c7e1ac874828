//! What is made of the cells in one range of a text file: evidence, rows, or both at once.

use std::ops::Range;

use serde::{Deserialize, Serialize};
use ssv_store::format::{Row, Value};

use super::{
    decoding::{CHANGED, WHOLE_FILE},
    feed::Strays,
    file::{Pass, TextFile},
    record::{Start, Stop},
};
use crate::{
    Result, RowSink,
    cells::{Cell, Evidence, Reading, Rules},
    files::origin::Request,
};

/// What one range shows by itself.
#[derive(Clone, Serialize, Deserialize)]
pub struct Findings {
    /// One for each kept column.
    pub evidence: Vec<Evidence>,
    pub(super) pass: Pass,
}

/// What is certain of a range once the file has been examined.
#[derive(Clone, Copy)]
pub struct KnownRange {
    pub(super) index: usize,
    /// Where its rows start, and where those of the next range do.
    pub(super) start: Start,
    pub(super) next: Start,
    pub rows_before: u64,
    /// Whether findings were handed in for it, and are of the right rows.
    pub was_found_right: bool,
}

pub(super) fn no_evidence(request: &Request) -> Vec<Evidence> {
    request.columns.iter().map(|column| Evidence::new(column, request.rules)).collect()
}

impl TextFile {
    /// Adds the cells of the rows that start in some bytes to the evidence.
    pub(super) fn see_cells(
        &self,
        bytes: Range<u64>,
        start: Option<Start>,
        request: &Request,
        strays: Strays,
        evidence: &mut [Evidence],
    ) -> Result<Pass, Stop> {
        let see = |index: usize, cell: &Cell, line: u64| {
            evidence[index].see(cell, &request.columns[index], request.rules, || self.place_of(line))?;
            Ok(())
        };
        self.pass(bytes, start, request, strays, see)
    }

    pub(super) fn find(&self, range: usize, request: &Request, strays: Strays) -> Result<Findings, Stop> {
        let mut evidence = no_evidence(request);
        let pass = self.see_cells(self.bytes_of(range), None, request, strays, &mut evidence)?;
        Ok(Findings { evidence, pass })
    }

    /// What the cells of some columns show. Whatever is wrong with the file is left for the examination to report.
    pub fn glance(&self, request: &Request) -> Vec<Evidence> {
        let mut evidence = no_evidence(request);
        self.see_cells(WHOLE_FILE, None, request, Strays::AreMissing, &mut evidence).map_or(Vec::new(), |_| evidence)
    }

    /// What the first rows of a range show. None where something is wrong with them.
    pub fn sample(&self, range: usize, request: &Request) -> Option<Vec<Evidence>> {
        self.find(range, request, Strays::Stop).ok().map(|findings| findings.evidence)
    }

    /// Gives the rows of a range under readings that are a guess. None where anything went wrong.
    pub fn try_range(
        &self,
        range: usize,
        request: &Request,
        readings: &[Reading],
        sink: &mut dyn RowSink,
    ) -> Option<Findings> {
        let (mut evidence, mut writer) = (no_evidence(request), RowWriter::new(readings, request.rules, sink));
        let see_and_write = |index: usize, cell: &Cell, line: u64| {
            let agreed = evidence[index].see(cell, &request.columns[index], request.rules, || self.place_of(line))?;
            writer.write(index, cell, agreed, line)
        };
        let pass = self.pass(self.bytes_of(range), None, request, Strays::Stop, see_and_write).ok()?;
        Some(Findings { evidence, pass })
    }

    /// The examination has refused stray bytes, or was told to let them pass.
    pub fn read(
        &self,
        range: KnownRange,
        request: &Request,
        readings: &[Reading],
        sink: &mut dyn RowSink,
    ) -> Result<()> {
        let mut writer = RowWriter::new(readings, request.rules, sink);
        let write = |index: usize, cell: &Cell, line: u64| writer.write(index, cell, None, line);
        let pass = self.pass(self.bytes_of(range.index), Some(range.start), request, Strays::AreMissing, write);
        let pass = pass.map_err(|stop| stop.explain(&self.input, self.encoding, None))?;
        // Otherwise a row would be left out, or be read with the next range too.
        if pass.next == range.next { Ok(()) } else { Err(self.input.fault(CHANGED)) }
    }

    fn place_of(&self, line: u64) -> String {
        format!("{}, line {line}", self.input.name)
    }
}

/// Makes rows of cells, and gives them to a sink.
struct RowWriter<'a> {
    readings: &'a [Reading],
    rules: &'a Rules,
    sink: &'a mut dyn RowSink,
    row: Vec<u8>,
}

impl<'a> RowWriter<'a> {
    fn new(readings: &'a [Reading], rules: &'a Rules, sink: &'a mut dyn RowSink) -> Self {
        Self { readings, rules, sink, row: Vec::new() }
    }

    #[inline(always)]
    fn write(&mut self, index: usize, cell: &Cell, agreed: Option<Value>, line: u64) -> Result<(), Stop> {
        let written = self.readings[index].write(cell, agreed, self.rules, &mut self.row);
        written.ok_or_else(|| Stop::at_line(line, "changed while it was read"))?;
        if index + 1 == self.readings.len() {
            self.sink.take(Row(&self.row))?;
            self.row.clear();
        }
        Ok(())
    }
}
