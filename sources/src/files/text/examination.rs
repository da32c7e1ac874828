//! Examines the ranges of a text file side by side, and comes to what one pass from the top would.
//!
//! A range that is read by itself does not know where its first row starts, which line that is, or which readings the
//! cells above it have ruled out. So its [`Findings`] are checked from the top down. Where they rest on a wrong start, or
//! change a column's evidence, the range is examined again with all that is known by then.

use rayon::prelude::*;

use super::{
    csv::Oddities,
    feed::Strays,
    file::{Pass, TextFile},
    ranges::{Findings, KnownRange, no_evidence},
    record::{Start, Stop},
};
use crate::{cells::Evidence, files::origin::Request};

/// What a whole file shows.
pub struct Examined {
    pub evidence: Vec<Evidence>,
    pub rows: u64,
    /// The kept columns that hold bytes which fit no encoding, where the request lets those pass.
    pub undecodable: Vec<usize>,
    pub ranges: Vec<KnownRange>,
    pub(super) notes: Vec<String>,
}

/// `found` has the findings of any ranges that were read before.
pub(super) fn examine(
    file: &TextFile,
    request: &Request,
    strays: Strays,
    found: &[Option<Findings>],
) -> Result<Examined, Stop> {
    let mut examination = Examination::new(file, request, strays);
    let found_before = |range: usize| found.get(range).and_then(Option::as_ref);
    let find = |range: &usize| match found_before(*range) {
        Some(findings) => Ok(findings.clone()),
        None => file.find(*range, request, strays),
    };
    // A few at a time, so that a fault near the top of a large file is reported soon.
    for batch in Vec::from_iter(0..file.ranges()).chunks(2 * rayon::current_num_threads()) {
        let findings: Vec<_> = batch.par_iter().map(find).collect();
        for (range, findings) in batch.iter().zip(findings) {
            let was_found_right = found_before(*range).is_some_and(|findings| examination.starts_right(findings));
            let pass = examination.add_evidence(*range, findings)?;
            examination.add_pass(*range, pass, was_found_right);
        }
    }
    Ok(examination.finish())
}

/// What the ranges from the top down to some place have shown.
struct Examination<'a> {
    file: &'a TextFile,
    request: &'a Request<'a>,
    strays: Strays,
    examined: Examined,
    /// Where the rows of the next range start.
    next: Start,
    oddities: Oddities,
    member_notes: Vec<Option<String>>,
}

impl<'a> Examination<'a> {
    fn new(file: &'a TextFile, request: &'a Request, strays: Strays) -> Self {
        let evidence = no_evidence(request);
        let examined = Examined { evidence, rows: 0, undecodable: Vec::new(), ranges: Vec::new(), notes: Vec::new() };
        let member_notes = vec![None; request.columns.len()];
        Self { file, request, strays, examined, next: Start::Top, oddities: Oddities::default(), member_notes }
    }

    /// For the findings of the next range.
    fn starts_right(&self, findings: &Findings) -> bool {
        findings.pass.start.lower_by(self.next.line()) == self.next
    }

    fn are_borne_out_by(&self, findings: &Findings) -> bool {
        self.examined.evidence.iter().zip(&findings.evidence).all(|(known, later)| known.is_borne_out_by(later))
    }

    /// Gives the pass that the evidence comes from.
    fn add_evidence(&mut self, range: usize, findings: Result<Findings, Stop>) -> Result<Pass, Stop> {
        let Self { file, request, strays, next, .. } = *self;
        match findings {
            // Nothing is above the first range, so all that it finds is so.
            _ if range == 0 => findings.map(|Findings { evidence, pass }| {
                self.examined.evidence = evidence;
                pass
            }),
            Ok(findings) if self.starts_right(&findings) && self.are_borne_out_by(&findings) => {
                let columns = self.examined.evidence.iter_mut().zip(findings.evidence);
                columns.for_each(|(known, later)| known.add_later(later, &file.input.name));
                Ok(findings.pass)
            }
            _ => file.see_cells(file.bytes_of(range), Some(next), request, strays, &mut self.examined.evidence),
        }
    }

    fn add_pass(&mut self, range: usize, pass: Pass, was_found_right: bool) {
        let uncounted_lines = self.next.line() - pass.start.line();
        let (start, next) = (self.next, pass.next.lower_by(uncounted_lines));
        let rows_before = self.examined.rows;
        self.examined.ranges.push(KnownRange { index: range, start, next, rows_before, was_found_right });
        self.next = next;
        self.examined.rows += pass.rows;
        self.examined.undecodable.extend(pass.undecodable);
        self.oddities.add(&pass.oddities, uncounted_lines);
        for (first, later) in self.member_notes.iter_mut().zip(pass.member_notes) {
            *first = first.take().or(later);
        }
    }

    fn finish(self) -> Examined {
        let notes = self.oddities.notes().chain(self.member_notes.into_iter().flatten()).collect();
        Examined { notes, ..self.examined }
    }
}
