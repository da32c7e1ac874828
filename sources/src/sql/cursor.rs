//! Which rows of a query an update reads.
//!
//! The *window* is the rows whose cursor is missing, or at least the greatest value seen less the overlap. Each update
//! reads the window that the one before it left, so it also gets the rows that came late or share that value.

use serde::{Deserialize, Serialize};
use ssv_crds::{Overlap, PlotSpec};
use tokio_postgres::{Client, SimpleQueryMessage, types::Type};

use super::waiting::wait;
use crate::{Error, Result};

/// The part of a bookmark that is about a query. Its values are spelt as the database spells them.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Cursor {
    /// Where the window starts. None while no row has had a cursor, so that the window is all rows.
    window_start: Option<String>,
    /// The greatest value seen.
    reached: Option<String>,
    /// Whether no row was left from the earlier start on, as when a table is emptied and its sequence begins again.
    pub has_fallen_back: bool,
    /// The name and type of each column that is read, and the database. Rows of another shape do not fit the stored ones.
    pub shape: Shape,
}

#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Shape {
    pub database: String,
    pub columns: Vec<(String, String)>,
}

/// The column of a query that `cursorField` names.
pub struct CursorColumn<'a> {
    /// What it is called in SQL.
    pub alias: String,
    pub kind: &'a Type,
}

impl CursorColumn<'_> {
    /// The condition for the rows of a window. It compares the bare column with a constant, so an index can serve it.
    pub fn in_window(&self, cursor: &Cursor) -> String {
        let alias = &self.alias;
        let from = |start: &String| format!("({alias} >= {} OR {alias} IS NULL)", self.literal(start));
        cursor.window_start.as_ref().map_or("true".into(), from)
    }

    pub fn was_reached(&self, cursor: &Cursor) -> String {
        let up_to = cursor.reached.as_ref().map(|reached| format!(" OR {} <= {}", self.alias, self.literal(reached)));
        format!("({} IS NULL{})", self.alias, up_to.unwrap_or_default())
    }

    /// An expression that grows with the cursor. None where the values that ssv reads have that order themselves. Those
    /// of other types are rounded, or are text that the database sorts in a way of its own.
    pub fn rank(&self) -> Option<String> {
        let exact = [Type::FLOAT4, Type::FLOAT8, Type::TIMESTAMP, Type::TIMESTAMPTZ, Type::DATE];
        (!self.is_integer() && !exact.contains(self.kind))
            .then(|| format!("dense_rank() OVER (ORDER BY {})", self.alias))
    }

    /// Where the cursor will stand once the window of `earlier` is read. `rows` is the query as a FROM clause.
    pub fn advance(&self, client: &Client, rows: &str, spec: &PlotSpec, earlier: &Cursor) -> Result<Cursor> {
        let (alias, is_believable) = (&self.alias, self.is_believable());
        let mut start = self.less_overlap(spec)?;
        // The rows before the earlier window are no longer remembered, so the window must never start further back.
        if let Some(earlier) = &earlier.window_start {
            start = format!("greatest({start}, {})", self.literal(earlier));
        }
        let reached =
            earlier.reached.iter().fold(alias.clone(), |own, old| format!("greatest({own}, {})", self.literal(old)));
        let from = earlier.window_start.iter().map(|start| format!(" AND {alias} >= {}", self.literal(start)));
        let rows = format!("{rows} WHERE {alias} IS NOT NULL{}", String::from_iter(from));
        let of_last_row = |select: &str, condition: &str| {
            first_row(client, &format!("SELECT {select} FROM {rows} AND {condition} ORDER BY {alias} DESC LIMIT 1"))
        };
        let last = of_last_row(&format!("{reached}::text, CASE WHEN {is_believable} THEN {start}::text END"), "true")?;
        let [reached, mut window_start] = last;
        if reached.is_some() && window_start.is_none() {
            [window_start, _] = of_last_row(&format!("{start}::text, NULL"), &is_believable)?;
        }
        Ok(Cursor {
            window_start: window_start.or(earlier.window_start.clone()),
            has_fallen_back: reached.is_none() && earlier.window_start.is_some(),
            reached: reached.or(earlier.reached.clone()),
            shape: Shape::default(),
        })
    }

    /// One row from the year 2099, or with an infinite cursor, must not make the updates skip all that follow.
    fn is_believable(&self) -> String {
        match *self.kind {
            Type::TIMESTAMP | Type::TIMESTAMPTZ | Type::DATE => format!("{} <= now()", self.alias),
            Type::FLOAT4 | Type::FLOAT8 | Type::NUMERIC => format!("{}::float8 < 'infinity'", self.alias),
            _ => "true".into(),
        }
    }

    fn less_overlap(&self, spec: &PlotSpec) -> Result<String> {
        let (alias, kind) = (&self.alias, self.kind);
        let refuse = |advice: &str| {
            Err(Error::input("spec.data.updates.overlap", format!("the cursor has the type {kind}, so {advice}")))
        };
        let Some(overlap) = spec.data.updates.as_ref().and_then(|updates| updates.parsed_overlap()) else {
            return Ok(alias.clone());
        };
        match (kind, overlap) {
            (&Type::TIMESTAMP | &Type::TIMESTAMPTZ | &Type::DATE, Overlap::Duration(duration)) => {
                Ok(format!("({alias} - interval '{} microseconds')::{kind}", duration.as_micros()))
            }
            (&Type::TIMESTAMP | &Type::TIMESTAMPTZ | &Type::DATE, _) => refuse("write a duration, such as 5m"),
            (_, Overlap::Number(number)) if self.is_integer() => Ok(format!("({alias}::bigint - {})", number.ceil())),
            (&Type::FLOAT4 | &Type::FLOAT8 | &Type::NUMERIC, Overlap::Number(number)) => {
                Ok(format!("({alias} - {number})::{kind}"))
            }
            (&Type::FLOAT4 | &Type::FLOAT8 | &Type::NUMERIC | &Type::INT2 | &Type::INT4 | &Type::INT8, _) => {
                refuse("write a number")
            }
            _ => refuse("it can have no overlap; use a column of times or numbers"),
        }
    }

    fn is_integer(&self) -> bool {
        matches!(*self.kind, Type::INT2 | Type::INT4 | Type::INT8)
    }

    /// A constant without a type takes that of the column. An overlap may lead out of the range of a small integer.
    fn literal(&self, value: &str) -> String {
        let cast = if self.is_integer() { "::bigint" } else { "" };
        format!("E'{}'{cast}", value.replace('\\', "\\\\").replace('\'', "''"))
    }
}

/// Two values as text, or none where there is no row.
pub fn first_row(client: &Client, select: &str) -> Result<[Option<String>; 2]> {
    let values = |message| match message {
        SimpleQueryMessage::Row(row) => Some([0, 1].map(|column| row.get(column).map(str::to_owned))),
        _ => None,
    };
    Ok(wait("", client.simple_query(select))?.into_iter().find_map(values).unwrap_or_default())
}
