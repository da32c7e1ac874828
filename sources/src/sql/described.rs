//! Finds the columns of a query that are read, and how to select each.

use ssv_crds::PlotSpec;
use tokio_postgres::{Client, types::Type};

use super::{
    cursor::{Cursor, CursorColumn, Shape, first_row},
    types::{Selected, Wire},
    waiting::wait,
};
use crate::{
    Bookmark, Error, Result,
    bookmark::Place,
    cells::Storage,
    change::STANDING_COLUMNS,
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
    /// Whether one of `selected` ranks each row among all others, so that the query cannot be cut into strands.
    pub ranks_rows: bool,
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
        let shape = Shape { database: database_of(url, &client)?, columns: typed.collect() };
        Ok(Self { query, url, client, names, columns, aliases, kinds, selected, shape, ranks_rows: false })
    }

    /// Adds the columns of a [`crate::Standing`]. Returns the condition for the rows to read, and the next bookmark.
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
        let rank = column.rank().filter(|_| spec.data.key_field.is_some());
        self.ranks_rows = rank.is_some();
        let standing: [_; STANDING_COLUMNS] = [
            (column.in_window(&next), Wire::Boolean),
            (column.was_reached(earlier), Wire::Boolean),
            (rank.unwrap_or("NULL::bigint".into()), Wire::Integer),
        ];
        for (expression, wire) in standing {
            self.columns.push(Column::new("", ""));
            self.selected.push(Selected { expression, wire, storage: Storage::Other });
        }
        Ok((column.in_window(earlier), Bookmark { names: self.names.clone(), place: Place::Query(next) }))
    }
}

/// A hash of the server, the database and the schemas in which tables are looked for. A new password does not change it.
fn database_of(url: &str, client: &Client) -> Result<String> {
    let names_the_server = |name: &str| ["host", "hostaddr", "port"].contains(&name);
    let (address, settings) = url.split_once('?').unwrap_or((url, ""));
    let without_user = address.rsplit('@').next().filter(|_| url.contains("://"));
    let settings = if without_user.is_some() { settings } else { url };
    let settings = settings.split(['&', ' ']).filter(|setting| setting.split('=').next().is_some_and(names_the_server));
    let select = "SELECT current_database()::text, current_schemas(false)::text";
    Ok(stamp_of(&format!("{:?}", (without_user, Vec::from_iter(settings), first_row(client, select)?))))
}
