//! Finds the columns of a query that are read, and how to select each.

use ssv_crds::PlotSpec;
use tokio_postgres::{Client, Config, types::Type};

use super::{
    cursor::{Cursor, CursorColumn, Shape},
    types::{Selected, Wire},
    waiting::wait,
};
use crate::{
    Bookmark, Error, Result,
    bookmark::Place,
    cells::Storage,
    change::WINDOW_COLUMNS,
    columns::{self, Column, Location},
    inventory::stamp_of,
};

/// A query that the server has examined, in the transaction that will read it.
pub struct Described<'a> {
    pub query: &'a str,
    pub url: &'a str,
    pub client: Client,
    /// All columns of the query.
    pub names: Vec<String>,
    /// Those that are read.
    pub columns: Vec<Column>,
    /// For each of `columns`: what it is called in SQL, its type, and how it is selected.
    aliases: Vec<String>,
    kinds: Vec<Type>,
    pub selected: Vec<Selected>,
    pub shape: Shape,
}

impl<'a> Described<'a> {
    pub fn new(spec: &PlotSpec, query: &'a str, url: &'a str, client: Client) -> Result<Self> {
        let statement = wait(query, client.prepare(query))?;
        let names: Vec<String> = statement.columns().iter().map(|column| column.name().to_owned()).collect();
        if names.is_empty() {
            return Err(Error::input("spec.data.query", "it returns no columns; write a SELECT"));
        }
        let columns = columns::select(spec, &names)?;
        let (mut aliases, mut kinds, mut selected) = (Vec::new(), Vec::new(), Vec::new());
        for column in &columns {
            let lost = || Error::input(&column.path, format!("the query has no column {:?}", column.name));
            let Location { index, member } = column.locate(&names, "the query")?.ok_or_else(lost)?;
            let (alias, kind) = (format!("c{index}"), statement.columns()[index].type_());
            selected.push(Selected::new(column, &alias, kind, &member));
            aliases.push(alias);
            kinds.push(kind.clone());
        }
        let typed = columns.iter().zip(&kinds).map(|(column, kind)| (column.name.clone(), kind.to_string()));
        let shape = Shape { database: database_of(url), columns: typed.collect() };
        Ok(Self { query, url, client, names, columns, aliases, kinds, selected, shape })
    }

    /// Adds the columns of a [`crate::Window`]. Returns the condition for the rows to read, and the next bookmark.
    pub fn follow(&mut self, spec: &PlotSpec, rows: &str, earlier: &Cursor) -> Result<(String, Bookmark)> {
        // The cursor is the last of the columns.
        let last = self.columns.len() - 1;
        if self.columns[last].is_member {
            let advice = "must be a column of the query, not a member of one; select it under a name of its own";
            return Err(Error::input(&self.columns[last].path, advice));
        }
        let column = CursorColumn { alias: format!("q.{}", self.aliases[last]), kind: &self.kinds[last] };
        let mut next = column.advance(&self.client, rows, spec, earlier)?;
        next.shape = self.shape.clone();
        let window: [String; WINDOW_COLUMNS] = [column.in_window(&next), column.was_reached(earlier)];
        for expression in window {
            self.columns.push(Column::new("", ""));
            self.selected.push(Selected { expression, wire: Wire::Boolean, storage: Storage::Other });
        }
        Ok((column.in_window(earlier), Bookmark { names: self.names.clone(), place: Place::Query(next) }))
    }
}

/// A hash of the server and the database in a URL. A new password or user does not change it.
fn database_of(url: &str) -> String {
    let place = |config: Config| format!("{:?}", (config.get_hosts(), config.get_ports(), config.get_dbname()));
    let without_settings = url.split('?').next().unwrap_or_default();
    stamp_of(&without_settings.parse().map(place).unwrap_or_default())
}
