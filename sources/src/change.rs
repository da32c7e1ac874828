//! The rows of a plot with updates. After the kept columns come those that steer the update, and which are not stored:
//! `deletedField`, `cursorField`, and for a query the answers of [`Standing`].

use ssv_crds::{PlotSpec, excerpt, parse_time};
use ssv_store::format::{Row, Value};

use crate::{Column, Error, Result, cells::boolean_word, columns};

/// How many columns a query gives for a [`Standing`].
pub(crate) const STANDING_COLUMNS: usize = 3;

/// One row of the source, taken apart.
pub struct Change<'a> {
    /// The kept columns.
    pub row: Row<'a>,
    pub is_deleted: bool,
    /// Missing for a row of a file.
    pub cursor: Value<'a>,
    pub standing: Standing<'a>,
}

/// Where a row's cursor lies. Only the database knows its order, so the query gives these with each row.
#[derive(Clone, Copy)]
pub struct Standing<'a> {
    /// The next update will get the row again.
    pub comes_again: bool,
    /// Its cursor is no greater than some that an earlier update saw.
    pub was_reached: bool,
    /// Orders the rows of one reading as the database orders their cursors. Missing where the cursor is.
    pub order: Value<'a>,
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
        let standing = if spec.data.query.is_some() { STANDING_COLUMNS } else { 0 };
        let (kept, steering) = columns.split_at(columns.len() - columns::steering_fields(spec).len() - standing);
        Self { kept, deleted: updates.deleted_field.as_ref().and(steering.first()) }
    }

    /// `place` says where the user finds the row.
    #[inline]
    pub fn read<'row>(&self, whole: Row<'row>, place: impl Fn() -> String) -> Result<Change<'row>> {
        let (row, steering) = whole.split_at(self.kept.len());
        let mut steering = steering.values();
        let mut next = || steering.next().unwrap_or(Value::Null);
        let is_deleted = self.deleted.map(|column| is_deleted(next(), column, place)).transpose()?.unwrap_or(false);
        let (cursor, comes_again, was_reached) =
            (next(), next() == Value::Boolean(true), next() == Value::Boolean(true));
        // The database only ranks the cursors whose own values would not tell their order.
        let rank = Some(next()).filter(|rank| *rank != Value::Null && cursor != Value::Null);
        Ok(Change {
            row,
            is_deleted,
            cursor,
            standing: Standing { comes_again, was_reached, order: rank.unwrap_or(cursor) },
        })
    }
}

#[inline]
fn is_deleted(value: Value, column: &Column, place: impl Fn() -> String) -> Result<bool> {
    let meaning = match value {
        Value::Null | Value::Integer(0) | Value::Text("") => Some(false),
        Value::Integer(1) | Value::Time { .. } => Some(true),
        Value::Boolean(boolean) => Some(boolean),
        Value::Text(text) => boolean_word(text).or_else(|| parse_time(text.trim()).map(|_| true)),
        _ => None,
    };
    meaning.ok_or_else(|| {
        let (name, value, place) = (&column.name, excerpt(&value.to_string()), place());
        let message = format!("column {name:?} must hold true or false, 1 or 0, or times, but {place} has {value}");
        Error::input(&column.path, message)
    })
}
