//! Pages through the rows of a shape, or of a mark on any level. Each page searches for all rows up to its own last.

use ssv_store::format::OwnedRow;

use super::{Budget, Filter, Page, Plot, Scope, threads::on_own_threads};
use crate::problem::{Problem, Result};

/// The marks and rows that one page may look at. It may look at as many highlights before.
const MOST_SEEN: usize = 2_000_000;

/// A search holds all rows up to its page in memory.
const MOST_ROWS: usize = 100_000;

impl Plot {
    /// `cursor` is the `next` of the page before.
    pub fn page(&self, scope: Scope, filter: &Filter, cursor: Option<&str>, limit: usize) -> Result<Page> {
        let build = self.manifest.build.as_str();
        let rows_before = |cursor: &str| cursor.strip_prefix(build)?.strip_prefix('-')?.parse::<usize>().ok();
        let foreign = || Problem::unsuitable("cursor", "it is not from the build now served; start again without it");
        let start = cursor.map_or(Some(0), rows_before).ok_or_else(foreign)?;
        if start >= MOST_ROWS {
            let detail = format!("pages end after {MOST_ROWS} rows; /v1/selection/rows downloads any number");
            return Err(Problem::unsuitable("cursor", detail));
        }
        let too_much = || {
            let (parameter, advice) = match scope {
                Scope::Shape(_) => ("xMin", "narrow the window"),
                Scope::Mark { .. } => ("level", "ask for a mark of a deeper level"),
            };
            let detail = format!("finding these rows takes more than {MOST_SEEN} marks and rows; {advice}");
            Problem::unsuitable(parameter, detail)
        };
        // One row more than the page tells whether another page follows.
        let end = start + limit;
        let rows = on_own_threads(|| self.first_rows(scope, filter, end + 1))?.ok_or_else(too_much)?;
        let next = (rows.len() > end).then(|| format!("{build}-{end}"));
        Ok(Page { rows: rows.into_iter().skip(start).take(limit).collect(), next })
    }

    /// None if that takes too much.
    fn first_rows(&self, scope: Scope, filter: &Filter, count: usize) -> Result<Option<Vec<OwnedRow>>> {
        if let Scope::Shape(shape) = scope
            && let Some(rows) = self.top_highlights(shape, filter, count, &mut Budget(MOST_SEEN))?
        {
            return Ok(Some(rows));
        }
        self.top_rows(scope, filter, count, &mut Budget(MOST_SEEN))
    }
}
