//! A text file that is open, and one pass over a range of it.

use std::ops::Range;

use encoding_rs::{Encoding, UTF_8};
use serde::{Deserialize, Serialize};
use ssv_crds::{Format, Quoting};

use super::{
    csv::{self, Delimiter, Dialect, Oddities},
    decoding::{Decoded, ENCODING_FIELD, Guess},
    feed::{Feeder, Strays, VisitCell},
    json::{self, GEOMETRY_COLUMN, NeededColumns, Objects},
    record::{Start, Stop},
};
use crate::{
    Cure, Error, Result,
    cells::Rules,
    files::{bytes::Input, origin::Request},
    inside::CoordinateSystem,
};

/// The first row of a range is looked for in this much of its text.
const SEARCHED_BYTES: usize = 512 << 10;

pub(super) enum Syntax {
    Csv(Dialect),
    Json(Objects),
}

pub struct TextFile {
    pub(super) input: Input,
    pub names: Vec<String>,
    /// The guesses that the user should hear of.
    pub notes: Vec<String>,
    pub(super) encoding: &'static Encoding,
    pub(super) syntax: Syntax,
    /// The size of its ranges. None where the file is one range.
    pub(super) range_bytes: Option<u64>,
}

/// What a pass over a range found besides the cells.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Pass {
    /// Where its rows were taken to start, and where those of the next range then do.
    pub start: Start,
    pub next: Start,
    pub rows: u64,
    /// The kept columns in which stray bytes were let pass.
    pub undecodable: Vec<usize>,
    pub oddities: Oddities,
    /// One for each kept column.
    pub member_notes: Vec<Option<String>>,
}

impl TextFile {
    pub(super) fn of_csv(input: Input, encoding: &'static Encoding, found: csv::Found) -> Self {
        let csv::Found { names, notes, dialect, .. } = found;
        Self { input, encoding, names, notes, syntax: Syntax::Csv(dialect), range_bytes: None }
    }

    /// Divides the file into ranges of this size, if it can be read from the middle.
    pub fn cut(&mut self, range_bytes: u64) -> Result<()> {
        let syntax_allows_it = match &self.syntax {
            Syntax::Csv(_) => true,
            Syntax::Json(objects) => objects.can_be_read_in_ranges(),
        };
        let can_be_cut = self.input.size > range_bytes
            && syntax_allows_it
            && self.encoding.is_ascii_compatible()
            && self.input.seekable_in_place()?.is_some();
        self.range_bytes = can_be_cut.then_some(range_bytes);
        Ok(())
    }

    /// As it is stored.
    pub fn size(&self) -> u64 {
        self.input.size
    }

    pub fn ranges(&self) -> usize {
        self.range_bytes.map_or(1, |bytes| self.input.size.div_ceil(bytes) as usize)
    }

    pub(super) fn bytes_of(&self, range: usize) -> Range<u64> {
        let start_of = |range: usize| range as u64 * self.range_bytes.unwrap_or(0);
        start_of(range)..if range + 1 < self.ranges() { start_of(range + 1) } else { u64::MAX }
    }

    pub(super) fn format(&self) -> Format {
        if self.dialect().is_some() { Format::Csv } else { Format::Json }
    }

    fn dialect(&self) -> Option<&Dialect> {
        if let Syntax::Csv(dialect) = &self.syntax { Some(dialect) } else { None }
    }

    fn has_delimiter(&self, byte: u8) -> bool {
        self.dialect().is_some_and(|dialect| dialect.punctuation.delimiter == Delimiter::Byte(byte))
    }

    pub fn has_semicolons(&self) -> bool {
        self.has_delimiter(b';')
    }

    pub fn lacks_header(&self) -> bool {
        self.dialect().is_some_and(|dialect| dialect.header.is_none())
    }

    pub(super) fn header_line(&self) -> u64 {
        self.dialect().map_or(1, |dialect| dialect.title_lines + 1)
    }

    /// The system that the geometries of a column are in, unless that is degrees.
    pub fn coordinate_system(&self, column: usize) -> Option<&CoordinateSystem> {
        let Syntax::Json(objects) = &self.syntax else { return None };
        objects.coordinate_system.as_ref().filter(|_| self.names[column] == GEOMETRY_COLUMN)
    }

    pub(super) fn may_guess_encoding(&self, rules: &Rules) -> bool {
        let is_converted = self.dialect().is_some_and(|dialect| dialect.is_sheet);
        self.encoding == UTF_8 && rules.parse.encoding.is_none() && !is_converted
    }

    pub(super) fn note_encoding(&mut self) {
        self.notes.insert(0, format!("read as {} ({ENCODING_FIELD})", self.encoding.name()));
    }

    /// Many files with tabs know no quoting. If this one does after all, the widths of its rows will show it.
    pub(super) fn stop_quoting(&mut self, rules: &Rules) -> bool {
        let is_open = rules.parse.quoting.is_none() && self.has_delimiter(b'\t');
        let has_quoted_header = self.input.first_bytes(1).is_ok_and(|start| start == b"\"");
        let Syntax::Csv(Dialect { punctuation, .. }) = &mut self.syntax else { return false };
        if !is_open || has_quoted_header || punctuation.quoting == Quoting::None {
            return false;
        }
        punctuation.quoting = Quoting::None;
        self.notes.push(
            "a quote is not closed, so all quotes are taken as ordinary characters (spec.data.parse.quoting)".into(),
        );
        true
    }

    /// Visits the kept cells of the rows that start in some bytes. Without a `start`, it guesses where the first is.
    pub(super) fn pass(
        &self,
        bytes: Range<u64>,
        start: Option<Start>,
        request: &Request,
        strays: Strays,
        visit: impl VisitCell,
    ) -> Result<Pass, Stop> {
        let start = start.or((bytes.start == 0).then_some(Start::Top));
        let mut text = Decoded::open_range(&self.input, self.encoding, bytes)?;
        // Those of a sheet were marked when it was written.
        text.has_strays.set(self.dialect().is_some_and(|dialect| dialect.is_sheet));
        let mut feeder = Feeder::new(request, strays, text.has_strays.clone(), visit);
        let (parse, mut oddities) = (&request.rules.parse, Oddities::default());
        let needed = request.origins.iter().filter_map(|origin| Some(origin.location()?.index));
        let mut needed = NeededColumns::new(&self.names, needed.collect());
        let start = match start {
            Some(known) => known,
            None => {
                text.look_ahead(SEARCHED_BYTES)?;
                match &self.syntax {
                    Syntax::Csv(dialect) => csv::guess_start(&text, dialect, parse),
                    Syntax::Json(objects) => json::guess_start(&text, objects, &mut needed),
                }
            }
        };
        let outcome = match &self.syntax {
            Syntax::Csv(dialect) => csv::scan(text, start, dialect, parse, &mut oddities, &mut feeder),
            Syntax::Json(objects) => json::scan(text, start, objects, &mut needed, &mut feeder),
        };
        let next = if let Err(Stop::Enough) = outcome { Start::Nowhere } else { outcome? };
        let member_notes = feeder.notes();
        Ok(Pass { start, next, rows: feeder.rows, undecodable: feeder.undecodable, oddities, member_notes })
    }
}

impl Stop {
    /// `guess` is what the file shows about its encoding, if that was looked into.
    pub(super) fn explain(self, input: &Input, encoding: &'static Encoding, guess: Option<Guess>) -> Error {
        match self {
            Self::Undecodable { line } => {
                let (advice, likeliest) = match guess {
                    Some(Guess::Mixed) => ("other lines are, so the file mixes encodings; mend that line".into(), None),
                    Some(Guess::Doubtful(likeliest)) => {
                        (format!("name its encoding, which may be {}", likeliest.name()), Some(likeliest))
                    }
                    _ => ("name its encoding, or mend that line".to_owned(), None),
                };
                let message = format!("{}: line {line} is not valid {}; {advice}", input.name, encoding.name());
                Error::input(ENCODING_FIELD, message)
                    .with_cure(likeliest.map_or(Cure::Unknown, |it| Cure::Encoding(it.name())))
            }
            Self::Malformed { cause, cure: Some(cure) } => input.fault(cause).with_cure(cure),
            Self::Malformed { cause, cure: None } => input.fault(cause),
            Self::Unreadable(error) => input.failure(&error),
            Self::Other(error) => error,
            Self::Enough => Error::Unavailable("a file was read only in part".into()),
        }
    }
}
