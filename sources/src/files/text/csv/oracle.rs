//! Checks the splitter against the `csv` crate, behind a guard that takes one byte at a time.
//!
//! The guard finds stray quotes, drops the spaces before a field, and ends each record with one `\n`. Columns that are
//! aligned with spaces are left with one delimiter between them.

use proptest::{prelude::*, string::string_regex};
use ssv_crds::Quoting;

use super::{
    punctuation::{Delimiter, Punctuation},
    splitter::{Fields, Snag, split},
};

/// The records with the lines on which they end, and the line of the stray quote that stopped the reading.
#[derive(Debug, Default, PartialEq)]
struct Outcome {
    records: Vec<(u64, Vec<String>)>,
    stray_quote: Option<u64>,
}

#[derive(Clone, Copy, PartialEq)]
enum State {
    FieldStart,
    Bare,
    Quoted,
    /// After a quote within a quoted field, which either ends it or is the first of two.
    Closing,
    /// After a backslash within a quoted field, where backslashes escape.
    Escaped,
}

/// The whole records before any stray quote, and the line of that quote.
fn guard(text: &str, Punctuation { delimiter, quoting }: Punctuation) -> (Vec<u8>, Option<u64>) {
    let (mut passed, mut whole_length) = (Vec::new(), 0);
    let (mut state, mut last_byte, mut line, mut opened_on) = (State::FieldStart, b'\n', 1, 0);
    for mut byte in text.bytes() {
        let previous = std::mem::replace(&mut last_byte, byte);
        state = match (state, byte) {
            (State::Quoted, b'"') => State::Closing,
            (State::Quoted, b'\\') if quoting == Quoting::Backslash => State::Escaped,
            (State::Quoted | State::Escaped, _) | (State::Closing, b'"') => State::Quoted,
            (_, b'\n') if previous == b'\r' => continue,
            (_, b'\r' | b'\n') => {
                (byte, whole_length) = (b'\n', passed.len() + 1);
                State::FieldStart
            }
            (State::FieldStart, b' ' | b'\t') if delimiter.is_aligned() => continue,
            _ if delimiter.ends_a_field(previous, byte) => {
                byte = delimiter.byte();
                State::FieldStart
            }
            (State::FieldStart, b' ') => continue,
            (State::FieldStart, b'"') if quoting != Quoting::None => {
                opened_on = line;
                State::Quoted
            }
            (State::Closing, _) if byte != b' ' && opened_on < line => {
                return (passed[..whole_length].into(), Some(opened_on));
            }
            _ => State::Bare,
        };
        line += u64::from(byte == b'\n');
        passed.push(byte);
    }
    if matches!(state, State::Quoted | State::Escaped) {
        return (passed[..whole_length].into(), Some(opened_on));
    }
    passed.push(b'\n');
    (passed, None)
}

fn by_the_library(text: &str, punctuation: Punctuation) -> Outcome {
    let (guarded, stray_quote) = guard(text, punctuation);
    let mut builder = csv::ReaderBuilder::new();
    builder.delimiter(punctuation.delimiter.byte()).has_headers(false).flexible(true);
    builder.quoting(punctuation.quoting != Quoting::None);
    builder.escape((punctuation.quoting == Quoting::Backslash).then_some(b'\\'));
    let (mut reader, mut record, mut records) =
        (builder.from_reader(&guarded[..]), csv::StringRecord::new(), Vec::new());
    while reader.read_record(&mut record).unwrap() {
        records.push((reader.position().line() - 1, record.iter().map(String::from).collect()));
    }
    Outcome { records, stray_quote }
}

/// Each record is tried on ever longer starts of the text, as when a buffer ends within it.
fn by_the_splitter(mut text: &str, punctuation: Punctuation, step: usize) -> Outcome {
    let (mut outcome, mut fields, mut line, mut length) = (Outcome::default(), Fields::default(), 0, 0);
    while !text.is_empty() {
        let is_all = length > text.len();
        match split(&text[..text.floor_char_boundary(length)], is_all, punctuation, &mut fields) {
            Ok(size) => {
                (line, text, length) = (line + size.breaks + 1, &text[size.bytes..], 0);
                outcome.records.extend((fields.len() > 0).then(|| (line, fields.iter().map(String::from).collect())));
            }
            Err(Snag::Unfinished(_) | Snag::OpenQuote(_)) if !is_all => length += step,
            Err(Snag::Unfinished(_)) => panic!("the last record is unfinished"),
            Err(Snag::OpenQuote(breaks) | Snag::StrayQuote(breaks)) => {
                return Outcome { stray_quote: Some(line + breaks + 1), ..outcome };
            }
        }
    }
    outcome
}

const DELIMITERS: [Delimiter; 5] =
    [Delimiter::Byte(b','), Delimiter::Byte(b'\t'), Delimiter::Byte(b' '), Delimiter::Spaces, Delimiter::WideSpaces];

proptest! {
    #![proptest_config(ProptestConfig::with_cases(3000))]

    #[test]
    fn the_splitter_reads_what_the_library_does(
        text in string_regex(r#"(a|é|,|,| |  |\t|\n|\r|\r\n|"|""|\\|,"|"\n){0,24}"#).unwrap(),
        delimiter in prop::sample::select(&DELIMITERS),
        quoting in prop::sample::select(&[Quoting::Doubled, Quoting::Backslash, Quoting::None]),
        step in prop::sample::select(&[1, 100]),
    ) {
        let punctuation = Punctuation { delimiter, quoting };
        prop_assert_eq!(by_the_splitter(&text, punctuation, step), by_the_library(&text, punctuation));
    }
}
