//! The routes under `/v1/marks`.

use super::{Answer, Parameters};
use crate::{
    formats::json,
    plot::{Cursor, MarkId, Plot},
    problem::{Problem, Result},
};

const DEFAULT_PAGE: usize = 100;
const LARGEST_PAGE: usize = 1000;

pub fn window(plot: &Plot, parameters: &Parameters) -> Result<Answer> {
    let window = parameters.window(plot)?;
    let level = parameters.level(plot)?.unwrap_or_else(|| plot.level_for(window));
    let wants_parents = parameters.flag("parents")?;
    let patch = plot.view(level, window)?;
    let parents = wants_parents.then(|| plot.parents(&patch)).transpose()?;
    json::marks(plot, level, &plot.by_importance(patch.marks()), parents.as_ref()).map(Answer::json)
}

pub fn children(plot: &Plot, id: MarkId, parameters: &Parameters) -> Result<Answer> {
    let level =
        parameters.level(plot)?.ok_or_else(|| Problem::invalid("level", "is required: the level of the mark"))?;
    if level == plot.geometry.deepest() {
        return Err(Problem::invalid("level", "marks of the deepest level have rows, not children; ask for /rows"));
    }
    plot.with_mark(id, level, |mark| {
        plot.with_children(mark, level, |children| json::marks(plot, level + 1, &children, None).map(Answer::json))
    })
}

pub fn rows(plot: &Plot, id: MarkId, parameters: &Parameters) -> Result<Answer> {
    let cursor: Option<Cursor> = parameters.text("cursor").map(str::parse).transpose()?;
    let limit = parameters.whole("limit", 1..=LARGEST_PAGE)?.unwrap_or(DEFAULT_PAGE);
    let page = plot.with_mark(id, plot.geometry.deepest(), |mark| plot.rows(mark, cursor.as_ref(), limit, |_| true))?;
    Ok(Answer::json(json::rows(plot, &page.rows, page.next)))
}
