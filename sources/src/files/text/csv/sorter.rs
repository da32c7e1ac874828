//! Tells the rows of a CSV file from its comments, its repeated headers and its records of the wrong width.

use ssv_crds::Parse;

use super::{
    dialect::Dialect,
    sample::COMMENT_SIGN,
    splitter::{self, Fields},
};
use crate::files::text::sheet;

const WORDS_FOR_TOTAL: [&str; 7] = ["total", "totals", "grand total", "sum", "summe", "gesamt", "totale"];

pub struct Sorter<'a> {
    pub dialect: &'a Dialect,
    pub parse: &'a Parse,
    /// The names, one after another. None where one is a number, since such a header could be a row as well.
    header: Option<String>,
}

impl<'a> Sorter<'a> {
    pub fn new(dialect: &'a Dialect, parse: &'a Parse) -> Self {
        let is_word = |field: &str| sheet::untagged(field).parse::<f64>().is_err();
        let header = dialect.header.as_ref().and_then(|text| splitter::records(text, true, dialect.punctuation).next());
        let header = header.filter(|(names, _)| names.iter().all(is_word)).map(|(names, _)| names.iter().collect());
        Self { dialect, parse, header }
    }

    pub fn is_row(&self, fields: &Fields) -> bool {
        !(fields.are_all_empty() || self.is_comment(fields) || self.is_header(fields))
    }

    /// A row may start with a colour or a rank such as `#1`, so the sign alone does not make a comment.
    #[inline]
    pub fn is_comment(&self, fields: &Fields) -> bool {
        let Some(rest) = fields.get(0).strip_prefix(COMMENT_SIGN) else { return false };
        let is_set_off = rest.is_empty() || rest.starts_with([' ', COMMENT_SIGN]);
        let may_be_short = self.dialect.is_sheet || self.parse.short_rows == Some(true);
        let is_no_row = if may_be_short { fields.len() == 1 } else { self.is_short(fields) || self.is_long(fields) };
        let is_prose = || !rest.is_empty() && !fields.iter().any(|field| sheet::untagged(field).parse::<f64>().is_ok());
        (is_set_off && (self.dialect.has_comments || is_prose())) || (is_no_row && (is_set_off || fields.len() == 1))
    }

    /// Files that were joined end to end repeat their header.
    #[inline]
    pub fn is_header(&self, fields: &Fields) -> bool {
        let rest_of = |header| fields.iter().try_fold(header, |rest: &str, field| rest.strip_prefix(field));
        self.header.as_deref().and_then(rest_of) == Some("")
    }

    /// Two stray quotes in one column make a valid field of all the rows between them.
    pub fn holds_rows(&self, field: &str) -> bool {
        let delimiter = char::from(self.dialect.punctuation.delimiter.byte());
        let (breaks, delimiters) = (field.matches('\n').count(), field.matches(delimiter).count());
        let is_number = |piece: &str| piece.trim().parse::<f64>().is_ok();
        breaks > 0 && delimiters == breaks * (self.dialect.width - 1) && field.split([delimiter, '\n']).any(is_number)
    }

    #[inline]
    pub fn is_short(&self, fields: &Fields) -> bool {
        let is_aligned = self.dialect.punctuation.delimiter.is_aligned();
        let ends_in_spaces = is_aligned && fields.iter().next_back() == Some("");
        fields.len() - usize::from(ends_in_spaces) < self.dialect.least_width
    }

    /// Empty fields at the end do no harm, and neither does a comment.
    #[inline]
    pub fn is_long(&self, fields: &Fields) -> bool {
        let first_extra = || fields.iter().skip(self.dialect.width).map(str::trim).find(|field| !field.is_empty());
        let is_comment = |field: &str| field == "#" || field.starts_with("# ");
        fields.len() > self.dialect.width && first_extra().is_some_and(|field| !is_comment(field))
    }

    /// A delimiter too many or too few would put values under the wrong names.
    #[inline]
    pub fn has_wrong_width(&self, fields: &Fields) -> bool {
        let is_too_short = self.is_short(fields) && self.parse.short_rows != Some(true);
        !self.dialect.is_sheet && (is_too_short || self.is_long(fields))
    }
}

pub fn is_total(fields: &Fields) -> bool {
    let first = fields.iter().map(str::trim).find(|cell| !cell.is_empty()).unwrap_or_default();
    WORDS_FOR_TOTAL.iter().any(|word| first.trim_end_matches(':').eq_ignore_ascii_case(word))
}
