//! Collects what the cells of a column show about how to read it. A reading stands until a cell rules it out.

use std::{sync::LazyLock, time::SystemTime};

use serde::{Deserialize, Serialize};
use ssv_crds::{DecimalMark, excerpt, parse_time_in};
use ssv_store::format::Value;

use super::{
    cell::Cell,
    numbers,
    reading::Reading,
    rules::{Rules, is_usual_missing_word},
    times::Calendar,
};
use crate::{Column, Cure, Error, Result};

/// In epoch nanoseconds.
pub(super) static NOW: LazyLock<i128> =
    LazyLock::new(|| SystemTime::UNIX_EPOCH.elapsed().map_or(0, |since| since.as_nanos() as i128));

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Candidate {
    pub reading: Reading,
    /// Equal only for two readings that give every cell the same value.
    pub digest: u64,
    /// The first cell whose two-digit year this reading puts in the future.
    pub future_date: Option<String>,
}

/// The cell that ruled out the last reading.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct Misfit {
    /// The cell and where it is.
    description: String,
    advice: String,
    /// Only `ssv init` needs it, which passes no evidence between processes.
    #[serde(skip, default = "unknown_cure")]
    cure: Cure,
}

fn unknown_cure() -> Cure {
    Cure::Unknown
}

/// The signs that a column's numbers are written with.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct Signs {
    pub comma: bool,
    /// Both in one cell, as in 1.234,5. No list or version looks like that.
    pub point_and_comma: bool,
    /// A cell of digits alone.
    pub whole_number: bool,
    /// A currency or percent sign.
    pub unit: Option<char>,
}

/// What the cells of one column have shown so far.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Evidence {
    pub(super) candidates: Vec<Candidate>,
    /// The first cell that two candidates read differently, and where it is.
    pub(super) doubt: Option<String>,
    misfit: Option<Misfit>,
    /// How many cells some reading accepts, and how many none does. Counted to the end only for the importance.
    pub(super) typed_cells: u64,
    pub(super) other_cells: u64,
    /// A cell such as `NA`, which is missing unless the column is text.
    has_blank: bool,
    pub(super) signs: Signs,
    pub(super) has_json_number: bool,
    pub(super) looks_like_text: bool,
}

impl Evidence {
    pub fn new(column: &Column, rules: &Rules) -> Self {
        let candidate = |reading| Candidate { reading, digest: 0, future_date: None };
        Self {
            candidates: Reading::candidates(column, rules).into_iter().map(candidate).collect(),
            doubt: None,
            misfit: None,
            typed_cells: 0,
            other_cells: 0,
            has_blank: false,
            signs: Signs::default(),
            has_json_number: false,
            looks_like_text: false,
        }
    }

    /// Fails at once where the column cannot do without a type. `place` says where the cell is.
    ///
    /// Gives the cell's value where it turns out that all standing readings agree on one.
    #[inline]
    pub fn see<'a>(
        &mut self,
        cell: &'a Cell,
        column: &Column,
        rules: &Rules,
        place: impl Fn() -> String,
    ) -> Result<Option<Value<'a>>> {
        let counts_to_the_end = column.is_ranked && column.declared.is_none();
        if self.candidates.is_empty() && !counts_to_the_end {
            return Ok(None);
        }
        match self.see_ordinary_number(cell, rules) {
            Some(number) => Ok(Some(number)),
            None => self.see_any_cell(cell, column, rules, &place),
        }
    }

    /// A shortcut for a number that all standing readings read alike. Any other cell is left unseen.
    #[inline]
    fn see_ordinary_number(&mut self, cell: &Cell, rules: &Rules) -> Option<Value<'static>> {
        let (&Reading::Number(mark), &Reading::Number(last_mark)) =
            (&self.candidates.first()?.reading, &self.candidates.last()?.reading)
        else {
            return None;
        };
        let number = rules.ordinary_number(cell, mark)?;
        let is_json_number = matches!(cell, Cell::Number(_));
        if let Value::Integer(_) = number {
            self.signs.whole_number |= !cell.text().starts_with('-');
        } else if !is_json_number {
            if mark != last_mark {
                return None;
            }
            self.signs.comma |= mark == DecimalMark::Comma;
        }
        self.has_json_number |= is_json_number;
        self.looks_like_text |= matches!(cell, Cell::Text(_));
        self.typed_cells += 1;
        Some(number)
    }

    fn see_any_cell<'a>(
        &mut self,
        cell: &'a Cell,
        column: &Column,
        rules: &Rules,
        place: &dyn Fn() -> String,
    ) -> Result<Option<Value<'a>>> {
        if rules.is_missing(cell) {
            return Ok(None);
        }
        if rules.is_blank(cell) {
            self.has_blank = true;
            return Ok(None);
        }
        let word = cell.word();
        let describe = || format!("{} in {}", excerpt(word), place());
        let (was_open, is_first) = (!self.candidates.is_empty(), self.typed_cells + self.other_cells == 0);
        self.has_json_number |= matches!(cell, Cell::Number(_));
        self.looks_like_text |= matches!(cell, Cell::Text(_)) || numbers::is_code(word);
        let is_digits = word.bytes().all(|byte| byte.is_ascii_digit());
        self.signs.whole_number |= is_digits;
        let agreed = self.read_alike(word, is_digits, rules).or_else(|| {
            self.note_signs(word);
            self.try_candidates(cell, rules, describe)
        });
        let is_typed = !self.candidates.is_empty() || reads_somehow(cell, rules);
        self.typed_cells += u64::from(is_typed);
        self.other_cells += u64::from(!is_typed);
        if was_open && self.candidates.is_empty() {
            self.misfit = Some(Misfit::new(cell, describe(), is_typed, is_first, rules));
            if column.must_have_type() {
                return Err(self.refusal(column));
            }
        }
        Ok(agreed)
    }

    /// Spares the common cells, which all standing candidates read alike, from being tried.
    fn read_alike(&self, word: &str, is_digits: bool, rules: &Rules) -> Option<Value<'static>> {
        match (&self.candidates.first()?.reading, &self.candidates.last()?.reading) {
            (Reading::Number(_), Reading::Number(_)) if is_digits => numbers::plain(word),
            (Reading::Time(_), Reading::Time(_)) => parse_time_in(word, &rules.calendar.zone).map(Value::from_nanos),
            _ => None,
        }
    }

    fn note_signs(&mut self, word: &str) {
        let has_comma = word.contains(',');
        self.signs.comma |= has_comma;
        self.signs.point_and_comma |= has_comma && word.contains('.');
        if let Some(unit) = numbers::unit(word) {
            self.meet_unit(unit);
        }
    }

    /// Dollars and euros are not one quantity.
    fn meet_unit(&mut self, unit: char) {
        if *self.signs.unit.get_or_insert(unit) != unit {
            self.candidates.retain(|candidate| !matches!(candidate.reading, Reading::Number(_)));
        }
    }

    /// Gives the value that all candidates which are left agree on.
    fn try_candidates<'a>(
        &mut self,
        cell: &'a Cell,
        rules: &Rules,
        describe: impl Fn() -> String,
    ) -> Option<Value<'a>> {
        let bits_of = |value: Value| value.number().unwrap_or_default().to_bits();
        let (mut first, mut disagree, mut are_identical) = (None, false, true);
        self.candidates.retain_mut(|candidate| {
            let Some(value) = candidate.reading.read(cell, rules) else { return false };
            // The text counts too, or 01/02 in one row and 02/01 in another would add up alike in both orders.
            let hash = xxhash_rust::xxh3::xxh3_64_with_seed(cell.text().as_bytes(), bits_of(value));
            candidate.digest = candidate.digest.wrapping_add(hash);
            let first = *first.get_or_insert(value);
            disagree |= bits_of(first) != bits_of(value);
            are_identical &= first == value;
            if candidate.future_date.is_none() && is_future_by_default(&candidate.reading, cell, value, rules) {
                candidate.future_date = Some(format!("{}, which is read as {value}", describe()));
            }
            true
        });
        if disagree {
            self.doubt.get_or_insert_with(describe);
        }
        first.filter(|_| are_identical)
    }

    /// Whether the cells that gave `later` would leave this evidence with the same readings and the same first cases.
    ///
    /// If so, [`Self::add_later`] comes to the same as seeing those cells here.
    pub fn is_borne_out_by(&self, later: &Self) -> bool {
        let counterpart = |mine: &Candidate| {
            let theirs = later.candidates.iter().find(|theirs| theirs.reading == mine.reading)?;
            (mine.future_date.is_some() || theirs.future_date.is_none()).then_some(theirs)
        };
        let Some(theirs) = self.candidates.iter().map(counterpart).collect::<Option<Vec<_>>>() else { return false };
        let raises_doubt = self.doubt.is_none() && theirs.iter().any(|each| each.digest != theirs[0].digest);
        let may_be_numbers = self.candidates.iter().any(|mine| matches!(mine.reading, Reading::Number(_)));
        let mixes_units = self.signs.unit.zip(later.signs.unit).is_some_and(|(mine, theirs)| mine != theirs);
        !(raises_doubt || may_be_numbers && mixes_units)
    }

    /// Adds the evidence of later cells of the same file, which bear this one out.
    pub fn add_later(&mut self, later: Self, file: &str) {
        // Any doubt that they raised is about a reading that earlier cells have ruled out.
        self.add(Self { doubt: None, ..later }, file);
    }

    /// Adds the evidence of another file.
    pub fn add(&mut self, other: Self, file: &str) {
        let was_open = !self.candidates.is_empty();
        self.candidates.retain_mut(|mine| {
            let Some(theirs) = other.candidates.iter().find(|theirs| theirs.reading == mine.reading) else {
                return false;
            };
            mine.digest = mine.digest.wrapping_add(theirs.digest);
            mine.future_date = mine.future_date.take().or_else(|| theirs.future_date.clone());
            true
        });
        if let Some(unit) = other.signs.unit {
            self.meet_unit(unit);
        }
        if was_open && self.candidates.is_empty() {
            self.misfit = Some(other.misfit.unwrap_or_else(|| Misfit::of_file(file)));
        }
        self.doubt = self.doubt.take().or(other.doubt);
        self.typed_cells += other.typed_cells;
        self.other_cells += other.other_cells;
        self.has_blank |= other.has_blank;
        self.has_json_number |= other.has_json_number;
        self.looks_like_text |= other.looks_like_text;
        self.signs.comma |= other.signs.comma;
        self.signs.point_and_comma |= other.signs.point_and_comma;
        self.signs.whole_number |= other.signs.whole_number;
    }

    /// Whether two readings give every cell that was seen the same value.
    pub fn reads_alike(&self, first: &Reading, second: &Reading) -> bool {
        let digest =
            |reading: &Reading| self.candidates.iter().find(|each| each.reading == *reading).map(|each| each.digest);
        let has_no_cells = self.typed_cells + self.other_cells == 0 && !self.has_blank;
        let are_twins = first.is_akin_to(second) && digest(first).is_some() && digest(first) == digest(second);
        first == second || has_no_cells || are_twins
    }

    /// The error for a column that needs a type, and has no reading left.
    pub(super) fn refusal(&self, column: &Column) -> Error {
        let path = column.numeric_at.as_ref().unwrap_or(&column.path);
        let Some(Misfit { description, advice, cure }) = &self.misfit else {
            let message = "must hold numbers or times, but spec.data.parse.columns gives it the type text";
            return Error::input(path, format!("column {:?} {message}", column.name));
        };
        let (needs, last_resort) = match (&column.declared, &column.numeric_at) {
            (Some(declared), None) => (format!("has the type {:?}", declared.kind).to_lowercase(), ""),
            (_, Some(_)) => ("must hold numbers or times".into(), ""),
            _ => ("ranks rows by mostly numbers or times".into(), "; to rank by text, give the column type: text"),
        };
        let message = format!("column {:?} {needs}, but has {description}; {advice}{last_resort}", column.name);
        Error::input(path, message).with_cure(cure.clone())
    }
}

impl Misfit {
    /// `is_typed` says that the cell would be a number or a time by itself, and `is_first` that no value is above it.
    fn new(cell: &Cell, mut description: String, is_typed: bool, is_first: bool, rules: &Rules) -> Self {
        const IF_MISSING: &str = "if that is a missing value, list it in spec.data.parse.missing";
        const IF_TIME: &str = "for a time's spelling, give a pattern in spec.data.parse.columns";
        let word = cell.word();
        let (advice, cure) = if rules.calendar.has_unknown_zone(word) {
            advice_on_zone(word)
        } else if is_usual_missing_word(word) {
            let advice = format!("spec.data.parse.missing replaces the usual words, so add {word:?} to that list");
            (advice, Cure::Missing(word.into()))
        } else if is_typed && !is_first {
            description.push_str(", which is not spelt like the cells above it");
            (format!("mend that cell; {IF_MISSING}"), Cure::Unknown)
        } else if is_first && matches!(cell, Cell::Untyped(_)) {
            let if_units = "for a row of units, set spec.data.parse.subheaderRows";
            (format!("{IF_MISSING}; {if_units}; {IF_TIME}"), Cure::FirstWord(word.into()))
        } else {
            (format!("{IF_MISSING}; {IF_TIME}"), Cure::Missing(word.into()))
        };
        Self { description, advice, cure }
    }

    fn of_file(file: &str) -> Self {
        Self {
            description: format!("another spelling in {file} than in earlier files"),
            advice: "write its values alike in all files".into(),
            cure: Cure::Unknown,
        }
    }
}

/// For a time whose zone is written as a word that does not tell which it is.
pub(super) fn advice_on_zone(text: &str) -> (String, Cure) {
    let advice = "ssv cannot tell its zone; in spec.data.parse.timeZone, name one that uses this abbreviation";
    match Calendar::zones_for(text) {
        [] => (format!("{advice}, or give a pattern in spec.data.parse.columns"), Cure::Unknown),
        zones => (format!("{advice}, such as {}", zones.join(" or ")), Cure::TimeZone(zones)),
    }
}

fn reads_somehow(cell: &Cell, rules: &Rules) -> bool {
    let word = cell.word();
    // Without a digit, only words such as `inf` and `true` are left.
    if word.is_ascii() && !word.bytes().any(|byte| byte.is_ascii_digit()) {
        return numbers::plain(word).is_some() || Reading::Boolean { is_declared: false }.read(cell, rules).is_some();
    }
    Reading::undeclared(rules, false).iter().any(|reading| reading.read(cell, rules).is_some())
}

/// Whether a time lies in the future only because nobody said which century its two-digit year is in.
fn is_future_by_default(reading: &Reading, cell: &Cell, value: Value, rules: &Rules) -> bool {
    let Value::Time { .. } = value else { return false };
    if rules.parse.two_digit_years_from.is_some() || value.exact() <= Some(*NOW) {
        return false;
    }
    let (last_century, word) = (Calendar { first_year: 1900, ..rules.calendar.clone() }, cell.word());
    match reading {
        Reading::Time(order) => last_century.read(word, *order) != value.exact(),
        Reading::Pattern(pattern) => last_century.read_by_pattern(word, pattern) != value.exact(),
        _ => false,
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #[test]
        fn the_shortcut_leaves_the_evidence_of_the_long_way(
            cells in prop::collection::vec(("-?[0-9]{1,4}([.,][0-9]{1,4})?", 0..3), 1..6),
            has_missing_values: bool,
        ) {
            let missing = has_missing_values.then(|| vec!["1".into(), "-2.5".into()]);
            let (rules, column) = (Rules::new(Some(&ssv_crds::Parse { missing, ..Default::default() })), Column::new("a", ""));
            let (mut short, mut long) = (Evidence::new(&column, &rules), Evidence::new(&column, &rules));
            for (text, kind) in &cells {
                let cell = match kind {
                    0 if !text.contains(',') => Cell::Number(text.into()),
                    1 => Cell::Text(text.into()),
                    _ => Cell::Untyped(text),
                };
                if !long.candidates.is_empty() {
                    short.see(&cell, &column, &rules, String::new).unwrap();
                    long.see_any_cell(&cell, &column, &rules, &String::new).unwrap();
                }
            }
            // Only the differences between digests mean anything.
            for evidence in [&mut short, &mut long] {
                let first = evidence.candidates.first().map_or(0, |first| first.digest);
                evidence.candidates.iter_mut().for_each(|each| each.digest = each.digest.wrapping_sub(first));
            }
            prop_assert_eq!(short, long);
        }
    }
}
