//! The rows of a range of a CSV file: its records without header, comments and footer.

use std::{collections::VecDeque, io::BufRead};

use memchr::memchr2_iter;
use serde::{Deserialize, Serialize};
use ssv_crds::Parse;

use super::{
    dialect::Dialect,
    sample::COMMENT_SIGN,
    sorter::{Sorter, is_total},
    splitter::{self, BYTE_ORDER_MARK, Fields, Size, Snag},
};
use crate::{
    Cure,
    cells::{Cell, trimmed},
    files::text::{
        decoding::Decoded,
        record::{MAX_RECORD_BYTES, Record, RowStart, Start, Stop, TRIED_ROWS, TRIED_STARTS, Visit},
        sheet,
    },
};

/// The most that `footerRows` may be.
const MOST_FOOTER_ROWS: usize = 100;

#[derive(Default)]
struct Row {
    fields: Fields,
    /// Where it starts in the text.
    offset: u64,
    first_line: u64,
    last_line: u64,
    is_from_sheet: bool,
}

impl Record for Row {
    #[inline]
    fn cell(&self, column: usize) -> Result<Cell<'_>, Stop> {
        let field = trimmed(self.fields.get(column));
        Ok(if self.is_from_sheet { sheet::to_cell(field) } else { Cell::Untyped(field) })
    }

    fn line(&self) -> u64 {
        self.last_line
    }
}

/// The first line of the unread text that starts some good rows. Only the text before it can prove that it does.
pub fn guess_start(text: &Decoded, dialect: &Dialect, parse: &Parse) -> Start {
    let (sorter, unread) = (Sorter::new(dialect, parse), text.unread());
    let starts_rows = |offset: &usize| {
        let mut records = splitter::records(&unread[*offset..], text.has_ended(), dialect.punctuation);
        let Some((first, as_written)) = records.next() else { return false };
        // The last line of a quoted field may have as many delimiters as a row, but it has only the closing quote.
        let closes_a_field = dialect.punctuation.has_unpaired_quote(as_written);
        let is_bad_row = |fields: &Fields| sorter.is_row(fields) && sorter.has_wrong_width(fields);
        sorter.is_row(&first)
            && !(closes_a_field || is_bad_row(&first))
            && !records.take(TRIED_ROWS - 1).any(|(fields, _)| is_bad_row(&fields))
    };
    let lines = || memchr2_iter(b'\n', b'\r', unread.as_bytes()).map(|end| end + 1).take(TRIED_STARTS);
    let is_filled = |offset: &usize| !matches!(unread.as_bytes().get(*offset), None | Some(b'\n' | b'\r'));
    let offset = lines().find(starts_rows).or_else(|| lines().find(is_filled));
    offset.map_or(Start::Nowhere, |offset| Start::Row(RowStart { offset: offset as u64, line: 0, is_in_array: false }))
}

/// Visits each row of a range, and gives the start of the next one.
pub fn scan(
    mut text: Decoded,
    start: Start,
    dialect: &Dialect,
    parse: &Parse,
    oddities: &mut Oddities,
    visit: &mut impl Visit,
) -> Result<Start, Stop> {
    let (offset, line) = match start {
        Start::Top => (dialect.title_bytes, dialect.title_lines + 1),
        Start::Row(row) => (row.offset, row.line),
        Start::Nowhere => return Ok(start),
    };
    text.skip(offset)?;
    let mut rows = Rows { text, line, sorter: Sorter::new(dialect, parse), oddities };
    if start == Start::Top {
        rows.pass_header()?;
    }
    rows.visit_all(visit)
}

/// The first line on which each odd thing was met.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Oddities {
    comment: Option<u64>,
    repeated_header: Option<u64>,
    swallowed_rows: Option<u64>,
}

impl Oddities {
    /// Adds those of a later range, above which are this many more lines than it has counted.
    pub fn add(&mut self, later: &Self, lines: u64) {
        let first = |mine: Option<u64>, theirs: Option<u64>| mine.or(theirs.map(|line| line + lines));
        self.comment = first(self.comment, later.comment);
        self.repeated_header = first(self.repeated_header, later.repeated_header);
        self.swallowed_rows = first(self.swallowed_rows, later.swallowed_rows);
    }

    pub fn notes(&self) -> impl Iterator<Item = String> {
        let notes = [
            self.comment.map(|line| format!("line {line} and others like it start with {COMMENT_SIGN}, and are left out")),
            self.repeated_header.map(|line| format!("line {line} repeats the header, and is left out")),
            self.swallowed_rows.map(|line| {
                let advice = "if its quotes are ordinary characters, set spec.data.parse.quoting: none";
                format!("a quoted field that ends on line {line} holds lines that look like rows, and is one value; {advice}")
            }),
        ];
        notes.into_iter().flatten()
    }
}

struct Rows<'a> {
    text: Decoded,
    /// The line on which the unread text starts.
    line: u64,
    sorter: Sorter<'a>,
    oddities: &'a mut Oddities,
}

impl Rows<'_> {
    fn pass_header(&mut self) -> Result<(), Stop> {
        self.text.look_ahead(1)?;
        if self.text.unread().starts_with(BYTE_ORDER_MARK) {
            self.text.consume(BYTE_ORDER_MARK.len_utf8());
        }
        let Sorter { dialect, parse, .. } = self.sorter;
        let records = u32::from(dialect.header.is_some()) + parse.subheader_rows.unwrap_or(0);
        (0..records).try_for_each(|_| self.next_record(&mut Row::default()).map(drop))
    }

    fn visit_all(&mut self, visit: &mut impl Visit) -> Result<Start, Stop> {
        let footer_rows = self.sorter.parse.footer_rows;
        // The last rows are held back, because they may be a footer. So the reading goes a little beyond the range.
        let (mut held, mut row, mut next) = (VecDeque::<Box<Row>>::new(), Box::<Row>::default(), Start::Nowhere);
        while self.next_row(&mut row)? {
            if let (Some(offset), Start::Nowhere) = (self.text.in_next_range(row.offset), next) {
                next = Start::Row(RowStart { offset, line: row.first_line, is_in_array: false });
            }
            held.push_back(row);
            let is_ripe = held.len() > footer_rows.unwrap_or(1) as usize;
            row = match held.pop_front_if(|oldest| is_ripe && self.is_own(oldest)) {
                Some(oldest) => {
                    self.check_width(&oldest, &held)?;
                    visit.visit(&*oldest)?;
                    oldest
                }
                None => Box::default(),
            };
            if held.front().is_some_and(|oldest| !self.is_own(oldest)) {
                return Ok(next);
            }
        }
        let Some(last) = held.pop_front().filter(|_| footer_rows.is_none()) else { return Ok(next) };
        if is_total(&last.fields) {
            let advice = "set spec.data.parse.footerRows to 1 to leave it out, or to 0 to plot it";
            return Err(Stop::at_line(last.line(), format!("looks like a row of totals; {advice}"))
                .with_cure(Cure::FooterRows(1)));
        }
        self.check_width(&last, &held)?;
        visit.visit(&*last).map(|()| next)
    }

    fn is_own(&self, row: &Row) -> bool {
        self.text.in_next_range(row.offset).is_none()
    }

    /// Splits the record that is next. None at the end.
    #[inline]
    fn split(&mut self, fields: &mut Fields) -> Result<Option<Size>, Stop> {
        loop {
            let unread = self.text.unread();
            let is_too_long = unread.len() > MAX_RECORD_BYTES;
            let is_all = self.text.has_ended() && !is_too_long;
            let allowed = &unread[..unread.floor_char_boundary(MAX_RECORD_BYTES)];
            match splitter::split(allowed, is_all, self.sorter.dialect.punctuation, fields) {
                Ok(size) => return Ok((size.bytes > 0).then_some(size)),
                Err(Snag::Unfinished(_) | Snag::OpenQuote(_)) if !(is_all || is_too_long) => {
                    self.text.look_ahead((2 * unread.len()).min(MAX_RECORD_BYTES) + 1)?;
                }
                Err(snag) => return Err(explain(snag, self.line)),
            }
        }
    }

    /// The next record that is not empty. False at the end.
    #[inline]
    fn next_record(&mut self, row: &mut Row) -> Result<bool, Stop> {
        while let Some(Size { bytes, breaks }) = self.split(&mut row.fields)? {
            (row.offset, row.first_line, row.last_line) = (self.text.offset(), self.line, self.line + breaks);
            row.is_from_sheet = self.sorter.dialect.is_sheet;
            self.text.consume(bytes);
            self.line = row.last_line + 1;
            if breaks > 0 && row.fields.iter().any(|field| self.sorter.holds_rows(field)) {
                self.oddities.swallowed_rows.get_or_insert(row.line());
            }
            if !row.fields.are_all_empty() {
                return Ok(true);
            }
        }
        Ok(false)
    }

    #[inline]
    fn next_row(&mut self, row: &mut Row) -> Result<bool, Stop> {
        while self.next_record(row)? {
            if self.sorter.is_comment(&row.fields) {
                self.oddities.comment.get_or_insert(row.line());
            } else if self.sorter.is_header(&row.fields) {
                self.oddities.repeated_header.get_or_insert(row.line());
            } else {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// `later` are the rows read after it.
    #[inline]
    fn check_width(&mut self, row: &Row, later: &VecDeque<Box<Row>>) -> Result<(), Stop> {
        if self.sorter.has_wrong_width(&row.fields) { Err(self.explain_width(row, later)) } else { Ok(()) }
    }

    fn explain_width(&mut self, row: &Row, later: &VecDeque<Box<Row>>) -> Stop {
        let Sorter { dialect, parse, .. } = self.sorter;
        let is_short = self.sorter.is_short(&row.fields) && parse.short_rows != Some(true);
        let (advice, cure) = match self.footer_rows_from(later) {
            Some(rows) if is_short => (
                format!(
                    "if it starts notes below the table, set spec.data.parse.footerRows: {rows}; if rows may end early, \
                     set spec.data.parse.shortRows"
                ),
                Cure::FooterRows(rows),
            ),
            _ if dialect.punctuation.delimiter.is_aligned() => (
                "between aligned columns, a value cannot be left blank or hold a space without quotes".into(),
                Cure::Unknown,
            ),
            _ if is_short => ("if rows may end early, set spec.data.parse.shortRows".into(), Cure::ShortRows),
            _ => ("a value that holds the delimiter needs quotes around it".into(), Cure::Unknown),
        };
        let model = if dialect.header.is_some() { "the header" } else { "the first row" };
        let fields = if row.fields.len() == 1 { "field" } else { "fields" };
        let fault = format!("has {} {fields} where {model} has {}; {advice}", row.fields.len(), dialect.width);
        Stop::at_line(row.line(), fault).with_cure(cure)
    }

    /// How many rows are left, with the odd one before `later`, if they are few and none of them is whole.
    fn footer_rows_from(&mut self, later: &VecDeque<Box<Row>>) -> Option<u32> {
        let is_whole = |rows: &Self, row: &Row| !rows.sorter.is_short(&row.fields) && !rows.sorter.is_long(&row.fields);
        let (mut count, mut row) = (1 + later.len(), Row::default());
        if later.iter().any(|row| is_whole(self, row)) {
            return None;
        }
        while self.next_row(&mut row).ok()? {
            count += 1;
            if count > MOST_FOOTER_ROWS || is_whole(self, &row) {
                return None;
            }
        }
        Some(count as u32)
    }
}

/// The error for a record that starts on `line`.
fn explain(snag: Snag, line: u64) -> Stop {
    match snag {
        Snag::Unfinished(breaks) => {
            Stop::at_line(line + breaks, format!("is longer than {} MiB", MAX_RECORD_BYTES >> 20))
        }
        Snag::OpenQuote(breaks) | Snag::StrayQuote(breaks) => Stop::malformed(format!(
            "a quote on line {} opens a field that is not closed; within a field, write \"\", or set \
             spec.data.parse.quoting: none if quotes are ordinary characters",
            line + breaks
        ))
        .with_cure(Cure::NoQuoting),
    }
}
