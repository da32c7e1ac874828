//! The rows of a plot with updates. After the kept columns come those that steer the update, and which are not stored:
//! `deletedField`, `cursorField`, and for a query the two answers of [`Window`].

use ssv_crds::{PlotSpec, excerpt};
use ssv_store::format::{Row, Value};

use crate::{Column, Error, Result, cells::boolean_word, columns};

/// How many columns a query gives for a [`Window`].
pub(crate) const WINDOW_COLUMNS: usize = 2;

/// One row of the source, taken apart.
pub struct Change<'a> {
    /// The kept columns.
    pub row: Row<'a>,
    pub is_deleted: bool,
    /// Missing for a row of a file.
    pub cursor: Value<'a>,
    pub window: Window,
}

/// Where a row's cursor lies. Only the database knows its order, so the query gives these with each row.
#[derive(Clone, Copy, Default)]
pub struct Window {
    /// The next update will get the row again.
    pub comes_again: bool,
    /// Its cursor is no greater than some that an earlier update saw.
    pub was_reached: bool,
}

/// Takes apart the rows of one source.
pub struct ChangeReader<'a> {
    pub kept: &'a [Column],
    deleted: Option<&'a Column>,
}

impl<'a> ChangeReader<'a> {
    /// `columns` are those of the source.
    pub fn new(spec: &PlotSpec, columns: &'a [Column]) -> Self {
        let Some(updates) = &spec.data.updates else { return Self { kept: columns, deleted: None } };
        let window = if spec.data.query.is_some() { WINDOW_COLUMNS } else { 0 };
        let (kept, steering) = columns.split_at(columns.len() - columns::steering_fields(spec).len() - window);
        Self { kept, deleted: updates.deleted_field.as_ref().and(steering.first()) }
    }

    #[inline]
    pub fn read<'row>(&self, whole: Row<'row>) -> Result<Change<'row>> {
        let (row, steering) = whole.split_at(self.kept.len());
        let mut steering = steering.values();
        let mut next = || steering.next().unwrap_or(Value::Null);
        let is_deleted = self.deleted.map(|column| is_deleted(next(), column)).transpose()?.unwrap_or(false);
        let cursor = next();
        let window =
            Window { comes_again: next() == Value::Boolean(true), was_reached: next() == Value::Boolean(true) };
        Ok(Change { row, is_deleted, cursor, window })
    }
}

#[inline]
fn is_deleted(value: Value, column: &Column) -> Result<bool> {
    let meaning = match value {
        Value::Null | Value::Integer(0) | Value::Text("") => Some(false),
        Value::Integer(1) | Value::Time { .. } => Some(true),
        Value::Boolean(boolean) => Some(boolean),
        Value::Text(word) => boolean_word(word),
        _ => None,
    };
    meaning.ok_or_else(|| {
        let (name, value) = (&column.name, excerpt(&value.to_string()));
        Error::input(
            &column.path,
            format!("column {name:?} must hold true or false, 1 or 0, or times, but has {value}"),
        )
    })
}
