//! A PostgreSQL query as a source: read-only, streamed as a binary COPY.
//!
//! `described` finds the columns to read, with their `types`. `split` cuts the query into strands, `cursor` narrows it to
//! what is new, and `copy` reads its rows.

mod copy;
mod cursor;
mod described;
mod split;
mod types;
mod waiting;

use std::{
    sync::{Mutex, PoisonError},
    time::Duration,
};

pub use cursor::Cursor;
use described::Described;
use split::Split;
use ssv_crds::{PlotSpec, Problems};
use ssv_store::postgres;
use tokio_postgres::Client;
use types::Wire;
use waiting::wait;

use crate::{
    Bookmark, Column, Error, Invitation, Opened, Result, Resumed, RowSink, Source, SourceSettings,
    bookmark::Place,
    cells::{Coercion, Rules, Storage},
    runtime::block_on,
};

const BEGIN: &str = "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY";

const JOIN_TIMEOUT: Duration = Duration::from_secs(5);

/// Pins how values that are sent as text are spelt, and lifts the timeouts that managed databases set. A limit on the
/// work that the URL itself sets stays.
const SETTINGS: &str = "SET LOCAL DateStyle = ISO; SET LOCAL extra_float_digits = 3;
    SET LOCAL idle_in_transaction_session_timeout = 0;
    SELECT set_config(name, '0', true) FROM pg_settings
    WHERE name IN ('statement_timeout', 'transaction_timeout') AND setting <> '0' AND source <> 'client'";

/// The URL of the database that a query runs on.
pub fn address(settings: &SourceSettings) -> Result<&str> {
    let message = "no database is given to run it on; pass --source URL or set SSV_SOURCE_URL";
    settings.url.as_deref().map(str::trim).ok_or_else(|| Error::input("spec.data.query", message))
}

struct Query {
    url: String,
    columns: Vec<Column>,
    rules: Rules,
    wires: Vec<Wire>,
    storage: Vec<Storage>,
    /// One SELECT for each strand. Together they give the query's rows.
    selects: Vec<String>,
    /// The connection that examined the query. The first strand reads on it, and so does any that gets none of its own.
    /// After an error it is of no more use, so the error is kept in its place, for the strands that come later.
    leader: Mutex<Result<Client, Problems>>,
    /// Lets the other strands see the same rows.
    snapshot: Option<String>,
}

/// Cuts the query into this many `strands`, if it can be cut.
pub fn open(spec: &PlotSpec, query: &str, settings: &SourceSettings, strands: usize) -> Result<Opened> {
    let described = Described::new(spec, query, address(settings)?, begin(address(settings)?)?)?;
    Query::open(spec, described, strands, &Cursor::default())
}

pub fn resume(spec: &PlotSpec, query: &str, settings: &SourceSettings, earlier: &Cursor) -> Result<Resumed> {
    let described = Described::new(spec, query, address(settings)?, begin(address(settings)?)?)?;
    if described.shape.database != earlier.shape.database {
        return Ok(Resumed::MustReadAll("the query now runs on another database".into()));
    }
    if described.shape != earlier.shape {
        return Ok(Resumed::MustReadAll("the names or types of the query's columns have changed".into()));
    }
    let opened = Query::open(spec, described, 1, earlier)?;
    if let Some(Bookmark { place: Place::Query(Cursor { has_fallen_back: true, .. }), .. }) = opened.bookmark {
        return Ok(Resumed::MustReadAll("the rows with the greatest cursors are gone".into()));
    }
    Ok(Resumed::More { opened, new_files: 0 })
}

impl Query {
    /// With updates, it gives the rows of the window that `earlier` left.
    fn open(spec: &PlotSpec, mut described: Described, strands: usize, earlier: &Cursor) -> Result<Opened> {
        // Numbered aliases need no quoting, and tell apart columns that a join gives the same name.
        let aliases: Vec<String> = (0..described.names.len()).map(|index| format!("c{index}")).collect();
        let mut rows =
            as_subquery(&described.client, described.query, |body| format!("(\n{body}\n) q ({})", aliases.join(", ")))?;
        let mut bookmark = None;
        if spec.data.updates.is_some() {
            let (condition, next) = described.follow(spec, &rows, earlier)?;
            (rows, bookmark) = (format!("{rows} WHERE {condition}"), Some(next));
        }
        let Described { url, client, columns, selected, ranks_rows, .. } = described;
        let strands = if ranks_rows { 1 } else { strands };
        let expressions: Vec<&str> = selected.iter().map(|each| each.expression.as_str()).collect();
        let select = format!("SELECT {} FROM {rows}", expressions.join(", "));
        let (selects, snapshot) = match wait("", split::by_pages(&client, &select, strands))? {
            Some(Split { selects, snapshot }) => (selects, Some(snapshot)),
            None => (vec![select], None),
        };
        let (wires, storage) = selected.into_iter().map(|each| (each.wire, each.storage)).unzip();
        let (url, rules) = (url.into(), Rules::new(spec.data.parse.as_ref()));
        let query = Self { url, columns, rules, wires, storage, selects, leader: Mutex::new(Ok(client)), snapshot };
        Ok(Opened { source: Box::new(query), bookmark })
    }

    fn copy(&self, client: &Client, select: &str, sink: &mut dyn RowSink) -> Result<()> {
        Coercion::around(&self.columns, &self.storage, &self.rules, sink, |sink| {
            copy::read(client, select, &self.wires, sink)
        })
    }

    fn copy_on_leader(&self, select: &str, sink: &mut dyn RowSink) -> Result<()> {
        let mut leader = self.leader.lock().unwrap_or_else(PoisonError::into_inner);
        let copied = self.copy(leader.as_ref().map_err(Problems::clone)?, select, sink);
        if let Err(Error::Input { problems, .. }) = &copied {
            *leader = Err(problems.clone());
        }
        copied
    }
}

impl Source for Query {
    fn columns(&self) -> &[Column] {
        &self.columns
    }

    fn units(&self) -> usize {
        1
    }

    fn strands(&self) -> usize {
        self.selects.len()
    }

    fn expected_rows(&self) -> Option<u64> {
        None
    }

    fn read(&self, _unit: usize, strand: usize, sink: &mut dyn RowSink) -> Result<()> {
        match self.snapshot.as_deref().filter(|_| strand > 0).and_then(|snapshot| join(&self.url, snapshot)) {
            Some(client) => self.copy(&client, &self.selects[strand], sink),
            None => self.copy_on_leader(&self.selects[strand], sink),
        }
    }

    fn invitation(&self) -> Option<Invitation> {
        self.snapshot.clone().map(|snapshot| Invitation { snapshot, selects: self.selects.clone() })
    }

    fn read_for(&self, invitation: &Invitation, strand: usize, sink: &mut dyn RowSink) -> Result<()> {
        let client =
            join(&self.url, &invitation.snapshot).ok_or_else(|| Error::Unavailable("the snapshot is gone".into()))?;
        self.copy(&client, &invitation.selects[strand], sink)
    }
}

fn begin(url: &str) -> Result<Client> {
    let client = block_on(postgres::connect(url))?.map_err(|error| match error {
        ssv_store::Error::Settings(message) => Error::input("spec.data.connectionSecretRef", message),
        other => Error::Unavailable(other.to_string()),
    })?;
    wait("", client.batch_execute(&format!("{BEGIN}; {SETTINGS}")))?;
    Ok(client)
}

/// Another transaction that sees the same rows. None where a pool or a limit has no connection to spare, or a
/// balancer leads to another server; the strand then waits for the first connection.
fn join(url: &str, snapshot: &str) -> Option<Client> {
    let sql = format!("{BEGIN}; SET TRANSACTION SNAPSHOT '{}'; {SETTINGS}", snapshot.replace('\'', "''"));
    let joined = async {
        let client = postgres::connect(url).await.ok()?;
        client.batch_execute(&sql).await.ok()?;
        Some(client)
    };
    block_on(async { tokio::time::timeout(JOIN_TIMEOUT, joined).await }).ok()?.ok()?
}

/// Wraps the query without its final semicolon. Only the server knows which one that is, and which are in comments.
fn as_subquery(client: &Client, query: &str, wrap: impl Fn(&str) -> String) -> Result<String> {
    wait("", client.batch_execute("SAVEPOINT wrap"))?;
    let ends = [query.len()].into_iter().chain(query.rmatch_indices(';').map(|(end, _)| end));
    for rows in ends.take(100).map(|end| wrap(&query[..end])) {
        match wait("", client.prepare(&format!("SELECT FROM {rows}"))) {
            Ok(_) => return wait("", client.batch_execute("RELEASE wrap")).map(|()| rows),
            Err(Error::Input { .. }) => wait("", client.batch_execute("ROLLBACK TO wrap"))?,
            Err(other) => return Err(other),
        }
    }
    Err(Error::input("spec.data.query", "it must be one SELECT that changes nothing"))
}
