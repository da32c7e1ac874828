//! `spec.data.updates`.

use std::time::Duration;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::{Data, Problems, Text, parse_duration};

/// Keeps the plot up to date from what is new, without reading the whole source again. For files, `{}` is enough.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, rename_all = "camelCase")]
pub struct Updates {
    /// For a query: a column that grows whenever a row is added or changed, such as updated_at. An update reads only
    /// the rows from the greatest value that it has seen.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cursor_field: Option<Text>,
    /// How far before that value an update starts to read, to catch rows that committed late. For a cursor of times
    /// it is a duration such as 5m, and for one of numbers a number.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub overlap: Option<Text>,
    /// A column that removes the row with the same `keyField` where it is true, or where it holds a time.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub deleted_field: Option<Text>,
}

/// [`Updates::overlap`], once it is read.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Overlap {
    Number(f64),
    Duration(Duration),
}

impl Updates {
    /// None where it is left out, and for text that validation refuses.
    pub fn parsed_overlap(&self) -> Option<Overlap> {
        let text = self.overlap.as_ref()?.0.trim();
        match text.parse::<f64>() {
            Ok(number) => (number.is_finite() && number >= 0.0).then_some(Overlap::Number(number)),
            Err(_) => parse_duration(text).map(Overlap::Duration),
        }
    }

    pub(crate) fn check(&self, data: &Data, problems: &mut Problems) {
        let mut refuse = |key: &str, message: &str| problems.add(format!("spec.data.updates.{key}"), message);
        match (&self.cursor_field, &data.query) {
            (None, Some(_)) => refuse("cursorField", "a query needs a column that tells which rows are new"),
            (Some(_), None) => refuse("cursorField", "is only used with query; of files, the new ones are read"),
            _ => {}
        }
        if self.overlap.is_some() && self.cursor_field.is_none() {
            refuse("overlap", "is only used with cursorField");
        }
        if self.overlap.is_some() && self.parsed_overlap().is_none() {
            refuse("overlap", "must be a duration such as 30s, 5m or 2h, or a number that is not negative");
        }
        if self.deleted_field.is_some() && data.key_field.is_none() {
            refuse("deletedField", "needs spec.data.keyField, which tells what row to remove");
        }
        for (key, field) in [("cursorField", &self.cursor_field), ("deletedField", &self.deleted_field)] {
            if field.as_ref().is_some_and(|field| field.0.trim().is_empty()) {
                refuse(key, "must name a column");
            }
        }
    }
}
