//! Applies the spec to rows that came with types: members of documents, missing values, and declared types.

use ssv_crds::{DecimalMark, excerpt};
use ssv_store::format::{Row, Value};

use super::{cell::Cell, evidence::advice_on_zone, numbers, reading::Reading, rules::Rules};
use crate::{Column, Cure, Error, Result, RowSink, inside::MemberReader};

/// How a typed source holds a column, where that matters here.
#[derive(Clone, Debug, PartialEq)]
pub enum Storage {
    Float32,
    Text,
    /// As text that holds JSON or a geometry, of which this member is wanted.
    Document {
        member: String,
    },
    Other,
}

/// What is done to the values of one column.
struct Step<'a> {
    column: &'a Column,
    is_float32: bool,
    member: Option<MemberReader<'a>>,
    /// The readings that must agree on a cell. Empty where the value keeps its type.
    readings: Vec<Reading>,
}

pub struct Coercion<'a> {
    steps: Vec<Step<'a>>,
    rules: &'a Rules,
    sink: &'a mut dyn RowSink,
    row: Vec<u8>,
}

impl<'a> Coercion<'a> {
    /// Lets `read` send its rows to `sink`, by way of a coercion if any is needed.
    pub fn around(
        columns: &'a [Column],
        storage: &'a [Storage],
        rules: &'a Rules,
        sink: &'a mut dyn RowSink,
        read: impl FnOnce(&mut dyn RowSink) -> Result<()>,
    ) -> Result<()> {
        let steps: Vec<Step> =
            columns.iter().zip(storage).map(|(column, held)| Step::new(column, held, rules)).collect();
        if rules.parse.missing.is_none() && steps.iter().all(|step| step.member.is_none() && step.readings.is_empty()) {
            return read(sink);
        }
        let mut coercion = Self { steps, rules, sink, row: Vec::new() };
        let outcome = read(&mut coercion);
        for note in coercion.steps.iter().filter_map(|step| step.member.as_ref()?.note()) {
            coercion.sink.note(&note);
        }
        outcome
    }
}

impl RowSink for Coercion<'_> {
    fn take(&mut self, row: Row) -> Result<()> {
        self.row.clear();
        for (value, step) in row.values().zip(&mut self.steps) {
            match (&mut step.member, value) {
                (Some(member), Value::Text(document)) => {
                    let cell = member.read(document)?;
                    step.write(typed(&cell), self.rules, &mut self.row)?;
                }
                _ => step.write(value, self.rules, &mut self.row)?,
            }
        }
        self.sink.take(Row(&self.row))
    }

    fn note(&mut self, note: &str) {
        self.sink.note(note);
    }
}

fn typed<'a>(cell: &'a Cell) -> Value<'a> {
    match cell {
        Cell::Missing => Value::Null,
        Cell::Boolean(boolean) => Value::Boolean(*boolean),
        Cell::Number(digits) => numbers::plain(digits).unwrap_or(Value::Null),
        Cell::Untyped(_) | Cell::Text(_) => Value::Text(cell.text()),
    }
}

impl<'a> Step<'a> {
    fn new(column: &'a Column, storage: &'a Storage, rules: &Rules) -> Self {
        let may_be_text = matches!(storage, Storage::Text | Storage::Document { .. });
        let mut readings = Vec::new();
        if column.declared.is_some() || (may_be_text && column.must_have_type()) {
            readings = Reading::candidates(column, rules);
            if readings.is_empty() {
                readings.push(Reading::Text);
            }
        }
        let member = match storage {
            Storage::Document { member } => Some(MemberReader::new(column, member)),
            _ => None,
        };
        Self { column, is_float32: *storage == Storage::Float32, member, readings }
    }

    fn write(&self, value: Value, rules: &Rules, row: &mut Vec<u8>) -> Result<()> {
        let is_missing = match value {
            Value::Null => true,
            Value::Text(text) => rules.parse.missing.is_some() && rules.is_listed(text.trim()),
            _ if self.is_float32 => rules.is_missing_float(value),
            _ => rules.is_missing_value(value),
        };
        let is_text = matches!(value, Value::Text(_));
        let keeps_its_type = match (value, self.readings.first()) {
            (_, None) | (Value::Time { .. }, Some(Reading::Time(_) | Reading::Pattern(_))) => true,
            _ => !is_text && self.column.declared.is_none(),
        };
        if is_missing || keeps_its_type {
            if is_missing { Value::Null } else { value }.write(row);
            return Ok(());
        }
        let text = value.to_string();
        let cell = if is_text { Cell::Text(text.into()) } else { Cell::Number(text.into()) };
        self.reading_of(&cell, rules)?.write(&cell, None, rules, row).ok_or_else(|| self.misfit(&cell, rules))
    }

    /// There is no first pass over a typed source, so each cell must settle its own reading.
    fn reading_of(&self, cell: &Cell, rules: &Rules) -> Result<&Reading> {
        // Without a word from the spec, the point is the decimal mark. Only a comma raises the question.
        let is_comma_unasked =
            rules.parse.decimal_mark.is_none() && (self.column.declared.is_some() || !cell.text().contains(','));
        let readings = self
            .readings
            .iter()
            .filter(|reading| !(is_comma_unasked && **reading == Reading::Number(DecimalMark::Comma)));
        let mut fitting = readings.filter_map(|reading| Some((reading, reading.read(cell, rules)?)));
        let Some((reading, value)) = fitting.next() else { return Ok(&self.readings[0]) };
        if fitting.filter(|(other, _)| other.is_akin_to(reading)).all(|(_, other)| other == value) {
            return Ok(reading);
        }
        let (key, cure) = match reading {
            Reading::Number(_) => ("decimalMark", Cure::DecimalMark),
            _ => ("dateOrder", Cure::DateOrder),
        };
        let (name, text) = (&self.column.name, excerpt(cell.text()));
        let message =
            format!("column {name:?} has {text}, which can be read in several ways; set spec.data.parse.{key}");
        Err(Error::input(format!("spec.data.parse.{key}"), message).with_cure(cure))
    }

    fn misfit(&self, cell: &Cell, rules: &Rules) -> Error {
        let (name, text) = (&self.column.name, excerpt(cell.text()));
        let (advice, cure) = match rules.calendar.has_unknown_zone(cell.text()) {
            true => advice_on_zone(cell.text()),
            false => (
                "if that is a missing value, list it in spec.data.parse.missing; for another spelling, set \
                 spec.data.parse.decimalMark or give a pattern in spec.data.parse.columns"
                    .into(),
                Cure::Missing(cell.text().trim().into()),
            ),
        };
        let (path, fault) = match (&self.column.declared, &self.column.numeric_at) {
            (None, Some(path)) => (&**path, format!("must hold numbers or times, but holds text such as {text}")),
            _ => ("spec.data.parse.columns", format!("has {text}, which is not of its type")),
        };
        Error::input(path, format!("column {name:?} {fault}; {advice}")).with_cure(cure)
    }
}
