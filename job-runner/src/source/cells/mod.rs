//! Finds the type of a column that is written as text, and reads its cells.

use ssv_crds::parse_time;
use ssv_store::format::Value;

/// In order of preference. Anything can be read as `Text`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TextType {
    Number,
    Time,
    Boolean,
    Text,
}

impl TextType {
    pub const ALL: [Self; 4] = [Self::Number, Self::Time, Self::Boolean, Self::Text];

    /// None where the cell is not of this type.
    pub fn read(self, cell: &str) -> Option<Value<'_>> {
        let word = cell.trim();
        let is_any_of = |words: &[&str]| words.iter().any(|known| word.eq_ignore_ascii_case(known));
        let value = match self {
            // In a column of text, NA may well be Namibia.
            Self::Text => return Some(if cell.is_empty() { Value::Null } else { Value::Text(cell) }),
            Self::Number => number(word),
            Self::Time => parse_time(word).map(Value::from_nanos),
            Self::Boolean => is_any_of(&["true", "false"]).then(|| Value::Boolean(is_any_of(&["true"]))),
        };
        value.or_else(|| is_any_of(&["", "NA", "N/A", "null", "\\N"]).then_some(Value::Null))
    }
}

/// Whole numbers that fit 64 bits are exact.
pub fn number(text: &str) -> Option<Value<'static>> {
    let whole = text.split_once('.').filter(|(_, fraction)| fraction.bytes().all(|digit| digit == b'0'));
    let whole = whole.map_or(text, |(whole, _)| whole);
    let exact = whole.parse().map(Value::Integer).or_else(|_| whole.parse().map(Value::Unsigned));
    exact.ok().or_else(|| text.parse().map(Value::Number).ok())
}

/// Whether a number's leading zeros or length make it a code, which would not survive being read as a number.
pub fn is_code(cell: &str) -> bool {
    let digits = cell.trim();
    digits.bytes().all(|byte| byte.is_ascii_digit())
        && digits.len() > 1
        && (digits.starts_with('0') || digits.parse::<u64>().is_err())
}
