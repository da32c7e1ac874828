//! What `data.parse` says about single cells, prepared once.

use jiff::tz::TimeZone;
use ssv_crds::{DecimalMark, Parse, find_time_zone, parse_time};
use ssv_store::format::Value;

use super::{
    cell::Cell,
    numbers,
    times::{Calendar, POSIX_FIRST_YEAR},
};

/// In a column of text these are words like any other: NA may well be Namibia.
const MISSING_WORDS: [&str; 22] = [
    "NA", "N/A", "n.a.", "null", "None", "nil", "NaN", "NaT", "-", "--", "\u{2013}", "\u{2014}", ".", "..", "?",
    "#N/A", "#DIV/0!", "#VALUE!", "#NUM!", "#REF!", "#NULL!", "#NAME?",
];

#[derive(Clone)]
pub struct Rules {
    pub parse: Parse,
    pub(super) calendar: Calendar,
    /// The entries of `parse.missing` that are numbers or times.
    missing_values: Vec<Value<'static>>,
}

impl Rules {
    pub fn new(parse: Option<&Parse>) -> Self {
        let parse = parse.cloned().unwrap_or_default();
        let value_of = |word: &str| {
            let spelt = || numbers::spelt(word, parse.decimal_mark?);
            let value = spelt().or_else(|| numbers::plain(word)).or_else(|| parse_time(word).map(Value::from_nanos));
            value.filter(|value| value.number().is_some())
        };
        Self {
            calendar: Calendar {
                zone: parse.time_zone.as_deref().and_then(find_time_zone).unwrap_or(TimeZone::UTC),
                first_year: parse.two_digit_years_from.unwrap_or(POSIX_FIRST_YEAR),
            },
            missing_values: parse.missing.iter().flatten().filter_map(|word| value_of(word.0.trim())).collect(),
            parse,
        }
    }

    /// Whether a cell is missing in a column of any type.
    #[inline]
    pub fn is_missing(&self, cell: &Cell) -> bool {
        matches!(cell, Cell::Missing | Cell::Untyped("")) || self.is_listed(cell.word())
    }

    pub(super) fn is_listed(&self, word: &str) -> bool {
        match &self.parse.missing {
            Some(listed) => listed.iter().any(|missing| missing.0 == word),
            None => word == "\\N",
        }
    }

    /// Whether a cell is missing in a column that is not text.
    pub fn is_blank(&self, cell: &Cell) -> bool {
        let word = cell.word();
        match self.parse.missing {
            _ if word.is_empty() => true,
            None => is_usual_missing_word(word),
            // A column of times may mark its gaps with -9999.0 too. In one of numbers, the reading decides.
            Some(_) => {
                let is_whole = word.split_once('.').is_some_and(|(_, fraction)| fraction == "0");
                is_whole && numbers::plain(word).is_some_and(|value| self.is_missing_value(value))
            }
        }
    }

    /// A shortcut for a cell that is a number in a usual spelling. None says nothing about the cell.
    #[inline]
    pub(super) fn ordinary_number(&self, cell: &Cell, mark: DecimalMark) -> Option<Value<'static>> {
        let mark = if let Cell::Number(_) = cell { DecimalMark::Point } else { mark };
        let is_gap = || self.parse.missing.is_some() && (self.is_missing(cell) || self.is_blank(cell));
        numbers::ordinary(cell.text(), mark).filter(|_| !is_gap())
    }

    /// Whether the spec calls this number or time missing, however it is spelt.
    #[inline]
    pub(super) fn is_missing_value(&self, value: Value) -> bool {
        let is_time = |value: &Value| matches!(value, Value::Time { .. });
        let is_same = |missing: &Value| {
            let is_quantity = value.number().is_some() && !matches!(value, Value::Boolean(_));
            is_quantity && is_time(missing) == is_time(&value) && missing.order(&value).is_eq()
        };
        self.missing_values.iter().any(is_same)
    }

    /// The same for a 32-bit float, which cannot hold a number such as -9999.9 exactly.
    pub(super) fn is_missing_float(&self, value: Value) -> bool {
        let rounded = |value: &Value| value.number().map(|number| number as f32);
        self.missing_values.iter().any(|missing| rounded(missing) == rounded(&value))
    }
}

pub fn is_usual_missing_word(word: &str) -> bool {
    !word.starts_with(|first: char| first.is_ascii_digit())
        && MISSING_WORDS.iter().any(|missing| word.eq_ignore_ascii_case(missing))
}
