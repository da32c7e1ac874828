//! The ways to read a cell.

use serde::{Deserialize, Serialize};
use ssv_crds::{CellType, DateOrder, DecimalMark};
use ssv_store::format::{Kind, Value};
use unicode_normalization::{UnicodeNormalization, is_nfc};

use super::{cell::Cell, numbers, rules::Rules, times};
use crate::Column;

/// Each pair is false and true. Only the first makes a column boolean by itself.
const BOOLEAN_WORDS: [[&str; 2]; 5] = [["false", "true"], ["no", "yes"], ["f", "t"], ["n", "y"], ["0", "1"]];

/// What a word such as `yes` or `F` says. None for any other word.
pub fn boolean_word(word: &str) -> Option<bool> {
    let meaning = |pair: &[&str; 2]| pair.iter().position(|known| word.trim().eq_ignore_ascii_case(known));
    BOOLEAN_WORDS.iter().find_map(meaning).map(|index| index == 1)
}

/// One way to read the cells of a column.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Reading {
    Number(DecimalMark),
    Time(DateOrder),
    /// A quarter, month or week such as `2024-Q1`, as its start.
    Period,
    /// A time of day, as that time on 1970-01-01.
    Clock,
    Pattern(String),
    Boolean {
        is_declared: bool,
    },
    Text,
}

impl Reading {
    /// The readings that the spec leaves open for a column, apart from text.
    pub(super) fn candidates(column: &Column, rules: &Rules) -> Vec<Self> {
        match column.declared.as_ref().map(|declared| (declared.kind, &declared.pattern)) {
            None => Self::undeclared(rules, column.must_have_type()),
            Some((CellType::Number, _)) => Self::of_numbers(rules),
            Some((CellType::Time, None)) => Self::of_times(rules, true),
            Some((CellType::Time, Some(pattern))) => vec![Self::Pattern(pattern.clone())],
            Some((CellType::Boolean, _)) => vec![Self::Boolean { is_declared: true }],
            Some((CellType::Text, _)) => Vec::new(),
        }
    }

    pub(super) fn undeclared(rules: &Rules, must_have_type: bool) -> Vec<Self> {
        let boolean = vec![Self::Boolean { is_declared: false }];
        [Self::of_numbers(rules), Self::of_times(rules, must_have_type), boolean].concat()
    }

    fn of_numbers(rules: &Rules) -> Vec<Self> {
        let marks = rules.parse.decimal_mark.map_or(vec![DecimalMark::Point, DecimalMark::Comma], |mark| vec![mark]);
        marks.into_iter().map(Self::Number).collect()
    }

    /// Periods and clocks are good labels, so they only become times where text will not do.
    fn of_times(rules: &Rules, must_have_type: bool) -> Vec<Self> {
        let all_orders = vec![DateOrder::Dmy, DateOrder::Mdy, DateOrder::Ymd];
        let orders = rules.parse.date_order.map_or(all_orders, |order| vec![order]);
        let labels = if must_have_type { vec![Self::Period, Self::Clock] } else { Vec::new() };
        orders.into_iter().map(Self::Time).chain(labels).collect()
    }

    /// Only readings of one kind are rivals: what reads as a number is one, although `10.2024` could be a month too.
    pub(super) fn is_akin_to(&self, other: &Self) -> bool {
        std::mem::discriminant(self) == std::mem::discriminant(other)
    }

    /// None where the cell is not spelt this way.
    pub(super) fn read<'a>(&self, cell: &'a Cell, rules: &Rules) -> Option<Value<'a>> {
        let word = cell.word();
        match (self, cell) {
            (Self::Number(_), Cell::Number(_)) => numbers::plain(word),
            (Self::Number(mark), _) => numbers::spelt(word, *mark),
            (Self::Time(order), _) => rules.calendar.read(word, *order).map(Value::from_nanos),
            (Self::Period, _) => rules.calendar.read_period(word).map(Value::from_nanos),
            (Self::Clock, _) => times::time_of_day(word).map(Value::from_nanos),
            (Self::Pattern(pattern), _) => rules.calendar.read_by_pattern(word, pattern).map(Value::from_nanos),
            (Self::Boolean { is_declared }, _) => read_boolean(word, *is_declared).map(Value::Boolean),
            (Self::Text, _) => Some(Value::Text(cell.text())),
        }
    }

    /// Appends the cell's value to a row. None where it has none in this reading.
    ///
    /// `agreed` is what [`super::Evidence::see`] gave for the cell, which need not be read again then.
    #[inline]
    pub fn write(&self, cell: &Cell, agreed: Option<Value>, rules: &Rules, row: &mut Vec<u8>) -> Option<()> {
        let known = match self {
            Self::Text => None,
            Self::Number(mark) => agreed.or_else(|| rules.ordinary_number(cell, *mark)),
            _ => agreed,
        };
        let Some(value) = known else { return self.read_and_write(cell, rules, row) };
        if rules.is_missing_value(value) { Value::Null } else { value }.write(row);
        Some(())
    }

    fn read_and_write(&self, cell: &Cell, rules: &Rules, row: &mut Vec<u8>) -> Option<()> {
        if rules.is_missing(cell) {
            Value::Null.write(row);
            return Some(());
        }
        match self.read(cell, rules).or_else(|| rules.is_blank(cell).then_some(Value::Null))? {
            // macOS writes an accent as a character of its own, which would make two groups of one name.
            Value::Text(text) if !text.is_ascii() && !is_nfc(text) => {
                Value::Text(&text.nfc().collect::<String>()).write(row);
            }
            value if rules.is_missing_value(value) => Value::Null.write(row),
            value => value.write(row),
        }
        Some(())
    }
}

fn read_boolean(word: &str, is_declared: bool) -> Option<bool> {
    let pairs = if is_declared { &BOOLEAN_WORDS[..] } else { &BOOLEAN_WORDS[..1] };
    let is_word = |side: usize| pairs.iter().any(|pair| word.eq_ignore_ascii_case(pair[side]));
    if is_word(1) { Some(true) } else { is_word(0).then_some(false) }
}

/// What a cell could be read as by itself: a number, a time, a boolean or only text. None for a missing value.
pub fn kind_of_text(text: &str, rules: &Rules) -> Option<Kind> {
    let cell = Cell::Untyped(text);
    if rules.is_missing(&cell) || rules.is_blank(&cell) {
        return None;
    }
    let value = Reading::undeclared(rules, true).iter().find_map(|reading| reading.read(&cell, rules));
    Some(match value.and_then(|value| value.kind()) {
        Some(Kind::Integer) => Kind::Number,
        Some(kind) => kind,
        None if rules.calendar.has_unknown_zone(text) => Kind::Time,
        None => Kind::Text,
    })
}
