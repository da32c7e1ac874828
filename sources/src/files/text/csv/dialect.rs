//! Finds a CSV file's punctuation and header from its first lines.

use std::{io::Read, ops::Range};

use ssv_crds::{Quoting, Text};

use super::{
    header::{self, Body, ROW_NAME, Role},
    punctuation::{Delimiter, Punctuation},
    sample::{COMMENT_SIGN, Cells, Sample, filled},
};
use crate::{cells::Rules, columns::is_among, files::text::record::Stop};

/// In order of preference: a comma may be a decimal mark or part of a sentence, but a tab hardly is.
const SIGNS: [u8; 4] = *b"\t;|,";

const MOST_TITLE_LINES: usize = 100;
const MOST_HEADINGS: usize = 10;

/// A header that is written as a comment is looked for among this many of the last ones.
const COMMENTS_NEAR_THE_TABLE: usize = 5;

const HEADER_FIELD: &str = "spec.data.parse.headerLine";

/// What wrote the file.
#[derive(Clone, Copy, PartialEq)]
pub enum Writer {
    Unknown,
    /// [`crate::files::text::sheet`], from a table that may have a title or no header.
    Sheet,
    /// The same, from a table whose first row is known to be the header.
    SheetWithHeader,
}

pub struct Dialect {
    pub punctuation: Punctuation,
    pub is_sheet: bool,
    /// What comes before the header, in bytes and in lines.
    pub title_bytes: u64,
    pub title_lines: u64,
    /// As it is written.
    pub header: Option<String>,
    pub has_comments: bool,
    /// How many fields a row has, and how many of them it needs: the last columns may have no name.
    pub width: usize,
    pub least_width: usize,
}

/// All that the first lines of a file show.
pub struct Found {
    pub dialect: Dialect,
    pub names: Vec<String>,
    pub typed_columns: usize,
    pub notes: Vec<String>,
}

/// The line on which the table starts, counted from 0.
struct Top {
    line: usize,
    punctuation: Punctuation,
    cells: Cells,
    role: Role,
}

/// `fields` are those that the spec names, x and y first.
pub fn find(text: impl Read, writer: Writer, rules: &Rules, fields: &[&Text]) -> Result<Found, Stop> {
    let sample = Sample::read(text)?;
    let search = Search::new(&sample, writer, rules, fields);
    let top = search.line_that_names_the_axes().or_else(|| search.first_line_of_the_table());
    Ok(search.conclude(top.ok_or_else(|| Stop::malformed("no line names the columns"))?))
}

struct Search<'a> {
    sample: &'a Sample,
    rules: &'a Rules,
    fields: &'a [&'a Text],
    is_sheet: bool,
    /// The spec's, counted from 1. With 0 there is no header.
    header_line: Option<u32>,
    /// The lines on which the table may start, and the comments above them.
    lines: Range<usize>,
    comments: Range<usize>,
    /// The possible ones, the likeliest first.
    punctuations: Vec<Punctuation>,
}

impl<'a> Search<'a> {
    fn new(sample: &'a Sample, writer: Writer, rules: &'a Rules, fields: &'a [&'a Text]) -> Self {
        let is_sheet = writer != Writer::Unknown;
        let header_line = if writer == Writer::SheetWithHeader { Some(1) } else { rules.parse.header_line };
        // Excel reads and writes a first line such as `sep=;`.
        let declared = sample.text.strip_prefix("sep=").and_then(|rest| rest.bytes().next());
        let first = match header_line {
            Some(line @ 1..) => line as usize - 1,
            _ if declared.is_some() => 1,
            _ => sample.first_uncommented_line().unwrap_or(0),
        };
        let lines = first..first + if header_line.is_some() { 1 } else { MOST_TITLE_LINES };
        let has_comments = !matches!(header_line, Some(1..)) && (0..first).any(|line| sample.is_comment(line));
        let written =
            rules.parse.delimiter.as_ref().and_then(|text| text.bytes().next()).or(declared).filter(u8::is_ascii);
        let delimiters = match written {
            _ if is_sheet => vec![Delimiter::Byte(b',')],
            Some(b' ') => vec![Delimiter::Byte(b' '), Delimiter::Spaces],
            Some(byte) => vec![Delimiter::Byte(byte)],
            None => {
                [&SIGNS.map(Delimiter::Byte)[..], &[Delimiter::Spaces, Delimiter::WideSpaces, Delimiter::Byte(b' ')]]
                    .concat()
            }
        };
        let quoting = match rules.parse.quoting {
            _ if is_sheet => Quoting::Doubled,
            Some(written) => written,
            None if escapes_with_backslashes(sample.text.as_bytes()) => Quoting::Backslash,
            None => Quoting::Doubled,
        };
        let punctuations = delimiters.into_iter().map(|delimiter| Punctuation { delimiter, quoting }).collect();
        let comments = 0..if has_comments { first } else { 0 };
        let mut search = Self { sample, rules, fields, is_sheet, header_line, lines, comments, punctuations };
        search.put_the_most_regular_first();
        search
    }

    fn body(&self, line: usize, punctuation: Punctuation) -> Body<'a> {
        Body::new(self.sample.records(line, punctuation), self.rules)
    }

    /// The rows that follow the record on a line.
    fn body_below(&self, line: usize, punctuation: Punctuation) -> Body<'a> {
        let mut rows = self.sample.records(line, punctuation);
        rows.drain(..rows.len().min(1 + self.rules.parse.subheader_rows.unwrap_or(0) as usize));
        rows.retain(|row| self.comments.is_empty() || !row[0].starts_with(COMMENT_SIGN));
        Body::new(rows, self.rules)
    }

    /// The best delimiter gives the most rows one width. Any text has spaces, so those must also give numbers or times.
    fn put_the_most_regular_first(&mut self) {
        let is_written = self.rules.parse.delimiter.is_some();
        let mut punctuations = std::mem::take(&mut self.punctuations);
        punctuations.sort_by_cached_key(|punctuation| {
            let body = self.body(self.lines.start, *punctuation);
            let is_doubtful = punctuation.delimiter.is_of_spaces() && !is_written && body.typed_columns() < 2;
            let usual = body.usual_width();
            // Of two that do equally well, one that leaves no text wins: `1,5 2,5` is two numbers, and not three cells.
            std::cmp::Reverse(if is_doubtful {
                (0, false)
            } else {
                (usual.rows, usual.rows > 0 && body.typed_columns() == usual.fields)
            })
        });
        self.punctuations = punctuations;
    }

    fn line_that_names_the_axes(&self) -> Option<Top> {
        if self.fields.is_empty() || self.header_line == Some(0) {
            return None;
        }
        let last_comments = self.comments.clone().rev().take(COMMENTS_NEAR_THE_TABLE);
        let lines: Vec<usize> =
            self.lines.clone().chain(last_comments).filter(|line| !self.sample.is_blank(*line)).collect();
        // A title that mentions both axes is no header, so spaces only count where they suit the rows best.
        let is_possible = |(rank, each): &(usize, &Punctuation)| *rank == 0 || !each.delimiter.is_of_spaces();
        for line in lines {
            for (_, &punctuation) in self.punctuations.iter().enumerate().filter(is_possible) {
                let cells = self.names_on(line, punctuation);
                let names = header::column_names(&cells, cells.len());
                let is_written = |field: &&Text| is_among(field, &cells) && is_among(field, &names);
                if self.fields.iter().take(2).all(is_written) && self.has_the_width_of_the_rows(&cells, punctuation) {
                    let is_clear = self.body_below(line, punctuation).role_of(&cells) == Role::Names;
                    let role = if is_clear { Role::Names } else { Role::NumericNames };
                    return Some(Top { line, punctuation, cells, role });
                }
            }
        }
        None
    }

    /// Between aligned columns, a name with a space in it would put all later names above the wrong values.
    fn has_the_width_of_the_rows(&self, cells: &Cells, punctuation: Punctuation) -> bool {
        if !punctuation.delimiter.is_aligned() {
            return true;
        }
        let usual = self.body(self.lines.start, punctuation).usual_width().fields;
        cells.len() == usual || cells.len() + 1 == usual
    }

    /// A comment sign is not part of the first name, unless it is all of it or the spec spells the name so.
    fn names_on(&self, line: usize, punctuation: Punctuation) -> Cells {
        let as_written = self.sample.record(line, punctuation);
        if !self.comments.contains(&line) {
            return as_written;
        }
        let uncommented = self.sample.uncommented_record(line, punctuation);
        let known_fields = |names: &Cells| self.fields.iter().filter(|field| is_among(field, names)).count();
        let is_a_name =
            as_written.first().is_some_and(|first| first.len() == 1) && !punctuation.delimiter.is_of_spaces();
        if is_a_name || known_fields(&as_written) > known_fields(&uncommented) { as_written } else { uncommented }
    }

    /// The first line that fills about as many cells as any, or the header that lies above it.
    fn first_line_of_the_table(&self) -> Option<Top> {
        let punctuation = self.punctuations[0];
        let rows = self.body(self.lines.start, punctuation).rows;
        let is_possible = |cells: &Cells| self.has_the_width_of_the_rows(cells, punctuation);
        let fullest = match punctuation.delimiter {
            Delimiter::Spaces | Delimiter::WideSpaces => self.body(self.lines.start, punctuation).usual_width().fields,
            Delimiter::Byte(_) => rows.iter().map(|row| filled(row)).max().unwrap_or(0),
        };
        // A table's index may have no name.
        let least = (fullest.max(3) - 1).min(fullest);
        let is_full = |line: &usize| {
            let cells = self.sample.record(*line, punctuation);
            filled(&cells) >= least && is_possible(&cells)
        };
        let mut lines = self.lines.clone().filter(|line| !self.sample.is_blank(*line));
        let line = self.fullest_heading(lines.clone().find(is_full).or_else(|| lines.next())?, punctuation);
        let (cells, body) = (self.sample.record(line, punctuation), self.body_below(line, punctuation));
        let role = match self.header_line {
            Some(0) => Role::Data,
            Some(_) => Role::Names,
            None if !self.is_sheet && body.has_row_names_under(&cells) => Role::Names,
            None => body.role_of(&cells),
        };
        let top = Top { line, punctuation, cells, role };
        Some(if role == Role::Data && self.header_line.is_none() { self.look_above(top) } else { top })
    }

    /// Remarks may fill many cells too. Of the lines of words from `first` on, the fullest is the header.
    fn fullest_heading(&self, first: usize, punctuation: Punctuation) -> usize {
        let body = self.body_below(first, punctuation);
        let (mut best, mut most_cells) = (first, 0);
        // A row of units below it must not win over a header only because that has no name for the index.
        let is_index_unnamed = self.sample.record(first, punctuation).first().is_some_and(String::is_empty);
        for line in (first..self.lines.end).take(MOST_HEADINGS).filter(|line| !self.sample.is_blank(*line)) {
            let cells = self.sample.record(line, punctuation);
            if body.role_of(&cells) == Role::Data || (line == first && !body.is_all_words(&cells)) {
                break;
            }
            if body.is_all_words(&cells) && filled(&cells) > most_cells + usize::from(is_index_unnamed) {
                (best, most_cells) = (line, filled(&cells));
            }
        }
        best
    }

    /// Above the first full row there may be rows with gaps, and a header with gaps or in a comment.
    fn look_above(&self, mut top: Top) -> Top {
        let (punctuation, body) = (top.punctuation, self.body(top.line, top.punctuation));
        let highest = self.comments.end.saturating_sub(COMMENTS_NEAR_THE_TABLE);
        for line in (highest..top.line).rev().filter(|line| !self.sample.is_blank(*line)) {
            let (cells, is_comment) = (self.names_on(line, punctuation), self.comments.contains(&line));
            let is_as_wide = self.is_sheet || cells.len() == top.cells.len();
            let has_words = cells.iter().filter(|cell| cell.chars().any(char::is_alphanumeric)).count() >= 2;
            match body.role_of(&cells) {
                Role::Data if is_as_wide && !is_comment => top = Top { line, cells, ..top },
                role @ (Role::Names | Role::NumericNames) if is_as_wide && has_words => {
                    return Top { line, punctuation, cells, role };
                }
                _ if is_comment || filled(&cells) == 0 => {}
                _ => break,
            }
        }
        top
    }

    fn conclude(&self, top: Top) -> Found {
        let Top { line, punctuation, mut cells, role } = top;
        let has_header = role != Role::Data;
        let body = if has_header { self.body_below(line, punctuation) } else { self.body(line, punctuation) };
        let mut notes = self.notes_on_top(line, role);
        if has_header && !self.is_sheet && !body.rows.is_empty() && body.has_row_names_under(&cells) {
            notes.push(format!("the header has one name too few, so the first column is called {ROW_NAME:?}"));
            cells.insert(0, ROW_NAME.into());
        }
        if punctuation.quoting == Quoting::Backslash && self.rules.parse.quoting.is_none() {
            notes.push("a backslash is taken to escape a quote (spec.data.parse.quoting)".into());
        }
        let widest = body.rows.iter().map(Vec::len).max().filter(|_| self.is_sheet).unwrap_or(0);
        let width = cells.len().max(widest);
        let named_width = cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1);
        let dialect = Dialect {
            punctuation,
            is_sheet: self.is_sheet,
            title_bytes: self.sample.start_of(line) as u64,
            title_lines: line as u64,
            header: has_header.then(|| self.sample.record_as_written(line, punctuation).into()),
            has_comments: self.comments.clone().any(|comment| comment != line && self.sample.is_comment(comment)),
            width,
            least_width: named_width,
        };
        let names = header::column_names(if has_header { &cells } else { &[] }, width);
        Found { dialect, names, typed_columns: body.typed_columns(), notes }
    }

    fn notes_on_top(&self, line: usize, role: Role) -> Vec<String> {
        let number = line + 1;
        let has_title = (self.lines.start..line).any(|above| !self.sample.is_blank(above));
        let header = match role {
            _ if self.header_line.is_some() => None,
            Role::Data => Some(format!(
                "line {number} is taken as the first row and not as a header, so the columns are column1, column2 and \
                 so on ({HEADER_FIELD})"
            )),
            Role::NumericNames => Some(format!(
                "line {number} is taken as the header although it holds numbers; if it is a row, set {HEADER_FIELD}: 0"
            )),
            Role::Names => (has_title || self.comments.contains(&line))
                .then(|| format!("line {number} is taken as the header ({HEADER_FIELD})")),
        };
        let comments = self.comments.clone().filter(|above| *above < line && self.sample.is_comment(*above)).count();
        let comments =
            (comments > 0).then(|| format!("the lines at the top that start with {COMMENT_SIGN} are left out"));
        comments.into_iter().chain(header).collect()
    }
}

/// Whether a backslash and a quote occur in the middle of a text, and the quote is never doubled there.
fn escapes_with_backslashes(text: &[u8]) -> bool {
    let is_within_text = |byte: &u8| byte.is_ascii_alphanumeric();
    let has_escape = text.windows(3).any(|bytes| matches!(bytes, [b'\\', b'"', next] if is_within_text(next)));
    let is_doubled = |bytes: &[u8]| matches!(bytes, [_, b'"', b'"', next] if is_within_text(next));
    has_escape && !text.windows(4).any(is_doubled)
}
