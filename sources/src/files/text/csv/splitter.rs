//! Cuts CSV text into records and fields.
//!
//! A library's parser would let a stray quote swallow the rows after it without a word, and knows neither columns that
//! are aligned with spaces nor a quote that opens a field after spaces.

use std::ops::Range;

use memchr::{memchr_iter, memchr3};
use ssv_crds::Quoting;

use super::punctuation::{Delimiter, Punctuation};

/// Files that were joined, or given a first line by hand, may have one above the header.
pub const BYTE_ORDER_MARK: char = '\u{feff}';

/// The fields of one record, without their quotes and the spaces before them. A blank line has none.
#[derive(Default)]
pub struct Fields {
    text: String,
    spans: Vec<Range<usize>>,
}

impl Fields {
    #[inline]
    pub fn len(&self) -> usize {
        self.spans.len()
    }

    /// Empty for a field that the record lacks.
    #[inline]
    pub fn get(&self, column: usize) -> &str {
        self.spans.get(column).map_or("", |span| &self.text[span.clone()])
    }

    #[inline]
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = &str> {
        self.spans.iter().map(|span| &self.text[span.clone()])
    }

    #[inline]
    pub fn are_all_empty(&self) -> bool {
        self.iter().all(|field| crate::cells::trimmed(field).is_empty())
    }
}

/// How much text a record takes.
#[derive(Clone, Copy)]
pub struct Size {
    /// With the line break that ends it.
    pub bytes: usize,
    /// The line breaks within its fields.
    pub breaks: u64,
}

/// Why some text does not start with a record. Each has the number of line breaks before the place.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Snag {
    /// The record may go on after the text.
    Unfinished(u64),
    /// The text ends in the field that this quote opens.
    OpenQuote(u64),
    /// This quote opens a field of several lines that goes on after its closing quote.
    StrayQuote(u64),
}

/// Reads the record at the start of `text`. `is_all` says that the file ends where the text does.
#[inline]
pub fn split(text: &str, is_all: bool, punctuation: Punctuation, fields: &mut Fields) -> Result<Size, Snag> {
    fields.text.clear();
    fields.spans.clear();
    let size = match split_plain_line(text, punctuation.delimiter, fields) {
        Some(size) => size,
        None => Splitter { text, is_all, punctuation, fields, at: 0, breaks: 0 }.split()?,
    };
    if fields.len() == 1 && fields.get(0).is_empty() && !text[..size.bytes].contains('"') {
        fields.spans.clear();
    }
    Ok(size)
}

/// The records of a text, as far as they can be read, each with the text that it takes.
pub fn records(mut text: &str, is_all: bool, punctuation: Punctuation) -> impl Iterator<Item = (Fields, &str)> {
    std::iter::from_fn(move || {
        let mut fields = Fields::default();
        let size = split(text, is_all, punctuation, &mut fields).ok().filter(|size| size.bytes > 0)?;
        let own;
        (own, text) = text.split_at(size.bytes);
        Some((fields, own))
    })
}

/// A shortcut for a whole line without quotes.
#[inline]
fn split_plain_line(text: &str, delimiter: Delimiter, fields: &mut Fields) -> Option<Size> {
    let (Delimiter::Byte(delimiter), bytes) = (delimiter, text.as_bytes()) else { return None };
    let end = memchr3(b'\n', b'\r', b'"', bytes)?;
    let size = Size { bytes: end + line_break(&bytes[end..])?, breaks: 0 };
    fields.text.push_str(&text[..end]);
    let mut start = 0;
    let mut end_field = |stop: usize| {
        let spaces = bytes[start..stop].iter().take_while(|byte| **byte == b' ').count();
        fields.spans.push(start + spaces..stop);
        start = stop + 1;
    };
    memchr_iter(delimiter, &bytes[..end]).for_each(&mut end_field);
    end_field(end);
    Some(size)
}

/// The length of the line break at the start. None too where only the next byte would tell.
#[inline]
fn line_break(bytes: &[u8]) -> Option<usize> {
    match bytes {
        [b'\r', b'\n', ..] => Some(2),
        [b'\n', ..] | [b'\r', _, ..] => Some(1),
        _ => None,
    }
}

struct Splitter<'a> {
    text: &'a str,
    is_all: bool,
    punctuation: Punctuation,
    fields: &'a mut Fields,
    /// How far it has come, and past how many line breaks.
    at: usize,
    breaks: u64,
}

impl<'a> Splitter<'a> {
    fn rest(&self) -> &'a [u8] {
        &self.text.as_bytes()[self.at..]
    }

    fn copy(&mut self, length: usize) {
        self.fields.text.push_str(&self.text[self.at..self.at + length]);
        self.at += length;
    }

    fn split(mut self) -> Result<Size, Snag> {
        loop {
            self.read_field()?;
            let end = match (line_break(self.rest()), self.rest()) {
                (Some(length), _) => self.at + length,
                (None, [] | [b'\r']) if self.is_all => self.text.len(),
                (None, [] | [b'\r']) => return Err(Snag::Unfinished(self.breaks)),
                (None, _) => {
                    self.at += 1;
                    continue;
                }
            };
            return Ok(Size { bytes: end, breaks: self.breaks });
        }
    }

    /// Stops at the delimiter or line break after the field.
    fn read_field(&mut self) -> Result<(), Snag> {
        let Punctuation { delimiter, quoting } = self.punctuation;
        let start = self.fields.text.len();
        self.at += self.rest().iter().take_while(|byte| delimiter.pads_a_field(**byte)).count();
        if quoting != Quoting::None && self.rest().first() == Some(&b'"') {
            let breaks_before = self.breaks;
            self.read_quoted().ok_or(Snag::OpenQuote(breaks_before))?;
            if self.breaks > breaks_before && self.bare_length() > 0 && self.rest()[0] != b' ' {
                return Err(Snag::StrayQuote(breaks_before));
            }
        }
        self.copy(self.bare_length());
        self.fields.spans.push(start..self.fields.text.len());
        Ok(())
    }

    /// How far it is to the end of the field, if quotes mean nothing.
    fn bare_length(&self) -> usize {
        let rest = self.rest();
        let is_end = |index: &usize| {
            let previous = index.checked_sub(1).map_or(0, |previous| rest[previous]);
            matches!(rest[*index], b'\n' | b'\r') || self.punctuation.delimiter.ends_a_field(previous, rest[*index])
        };
        let end = match self.punctuation.delimiter {
            Delimiter::Byte(delimiter) if rest.first() == Some(&delimiter) => Some(0),
            Delimiter::Byte(delimiter) => memchr3(delimiter, b'\n', b'\r', rest),
            _ => (0..rest.len()).find(is_end),
        };
        end.unwrap_or(rest.len())
    }

    /// Goes from an opening quote to just after the closing one. None where the text ends first.
    fn read_quoted(&mut self) -> Option<()> {
        let escape = if self.punctuation.quoting == Quoting::Backslash { b'\\' } else { b'"' };
        self.at += 1;
        loop {
            self.copy(memchr3(b'"', b'\n', escape, self.rest())?);
            match self.rest() {
                [b'"', b'"', ..] | [b'\\', ..] => self.at += 1,
                [b'"', ..] => {
                    self.at += 1;
                    return Some(());
                }
                _ => {}
            }
            let literal = self.text[self.at..].chars().next()?;
            self.breaks += u64::from(literal == '\n');
            self.copy(literal.len_utf8());
        }
    }
}
