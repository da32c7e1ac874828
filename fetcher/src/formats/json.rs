//! The nested JSON of the API. It is written by hand, straight from the blocks, because it is most of a reply's cost.
//! `wire` defines the shapes, and the test `api_schema` holds this writer to them.

use std::{collections::HashMap, io::Write};

use ssv_layout::{Boundary, Point, Summary};
use ssv_store::format::{Details, OwnedRow, Row, Value};

use super::Fields;
use crate::{
    plot::{Filter, Mark, MarkId, Match, Page, Plot, RankLists},
    problem::Result,
};

/// The members of a mark that `fields` can name, besides measures and columns.
const MEMBERS: [&str; 10] = ["id", "x", "y", "count", "splitsAt", "row", "measures", "groups", "topK", "boundary"];

/// Which members of a mark are written.
#[derive(Clone, Copy)]
struct KeptMembers {
    id: bool,
    x: bool,
    y: bool,
    count: bool,
    splits_at: bool,
    row: bool,
    measures: bool,
    groups: bool,
    row_key: bool,
    top_k: bool,
    boundary: bool,
}

/// The text `"name":` for each column or measure, or None for one that is left out.
type Keys = Vec<Option<Vec<u8>>>;

/// Writes one reply. It puts a comma after every value, list and object, and takes the last one back at a closing
/// bracket.
pub struct Writer<'a> {
    plot: &'a Plot,
    out: Vec<u8>,
    members: KeptMembers,
    column_keys: Keys,
    measure_keys: Keys,
}

impl<'a> Writer<'a> {
    /// Starts a reply. If `fields` names some columns, rows have only those. The same goes for measures.
    pub fn new(plot: &'a Plot, fields: &Fields) -> Result<Self> {
        let blueprint = plot.blueprint();
        let columns: Vec<String> = blueprint.fields.iter().map(|field| field.name.clone()).collect();
        let measures: Vec<String> = blueprint.measures.iter().map(|measure| blueprint.measure_name(measure)).collect();
        fields.check(MEMBERS.into_iter().chain(columns.iter().chain(&measures).map(String::as_str)))?;
        let members = KeptMembers {
            id: fields.keeps("id"),
            x: fields.keeps("x"),
            y: fields.keeps("y"),
            count: fields.keeps("count"),
            splits_at: fields.keeps("splitsAt"),
            row: fields.keeps("row") || names_any(fields, &columns),
            measures: !measures.is_empty() && (fields.keeps("measures") || names_any(fields, &measures)),
            groups: !blueprint.dimensions.is_empty() && fields.keeps("groups"),
            row_key: fields.keeps("groups") && !plot.dimensions.iter().all(|each| each.is_plain(blueprint)),
            top_k: blueprint.top_k > 0 && fields.keeps("topK"),
            boundary: fields.keeps("boundary"),
        };
        let (column_keys, measure_keys) = (keys(fields, &columns), keys(fields, &measures));
        let mut writer = Self { plot, out: Vec::new(), members, column_keys, measure_keys };
        writer.display(format_args!(r#"{{"build":"{}","#, plot.manifest.build));
        Ok(writer)
    }

    /// A selection has fewer members than a mark, and no row.
    pub fn for_selection(plot: &'a Plot, fields: &Fields) -> Result<Self> {
        let blueprint = plot.blueprint();
        let measures = Vec::from_iter(blueprint.measures.iter().map(|measure| blueprint.measure_name(measure)));
        fields.check(["count", "measures", "groups"].into_iter().chain(measures.iter().map(String::as_str)))?;
        Self::new(plot, fields)
    }

    pub fn has_measures(&self) -> bool {
        self.members.measures
    }

    pub fn marks(
        mut self,
        level: u8,
        marks: &[Mark],
        filter: &Filter,
        parents: Option<&HashMap<[i64; 2], MarkId>>,
    ) -> Result<Vec<u8>> {
        // A group takes about six times its stored bytes as JSON.
        let growth = if self.members.groups { 6 } else { 0 };
        self.out.reserve(marks.iter().map(|mark| 256 + growth * mark.stored.size).sum());
        self.display(format_args!(r#""level":{level},"marks":["#));
        let mut rank_lists = RankLists::new(self.plot, filter);
        for mark in marks {
            if let Some(mut details) = filter.details(mark, self.plot)? {
                let refilled = if self.members.top_k { rank_lists.refill(*mark, level, &details)? } else { None };
                if let Some(rows) = &refilled {
                    details.top = rows.iter().map(OwnedRow::row).collect();
                }
                let parent = parents.and_then(|parents| parents.get(&self.plot.geometry.square(mark.at, level)));
                self.mark(mark, level, details, parent);
            }
        }
        self.close("],");
        Ok(self.finish())
    }

    pub fn rows(mut self, page: &Page) -> Vec<u8> {
        self.raw(r#""rows":"#);
        self.list(&page.rows, |writer, row| writer.row(row.row()));
        self.member("next", page.next.as_deref().map_or(Value::Null, Value::Text));
        self.finish()
    }

    pub fn matches(mut self, matches: &[Match], has_more: bool) -> Vec<u8> {
        self.raw(r#""matches":"#);
        self.list(matches, |writer, found| {
            let level = |level: Option<u8>| level.map_or(Value::Null, |level| Value::Integer(level.into()));
            writer.raw("{");
            writer.member("x", found.row.row().get(0));
            writer.member("y", found.row.row().get(1));
            writer.member("level", level(found.level));
            writer.member("rankListLevel", level(found.rank_list_level));
            writer.display(format_args!(r#""mark":"{}","row":"#, found.mark));
            writer.row(found.row.row());
            writer.close("},");
        });
        self.member("more", Value::Boolean(has_more));
        self.finish()
    }

    pub fn selection(mut self, summary: &Summary) -> Vec<u8> {
        self.member("count", Value::Unsigned(summary.count()));
        self.aggregates(summary);
        self.finish()
    }

    fn finish(mut self) -> Vec<u8> {
        self.close("}");
        self.out
    }

    fn raw(&mut self, text: &str) {
        self.out.extend_from_slice(text.as_bytes());
    }

    fn display(&mut self, text: std::fmt::Arguments) {
        // Writing to a vector cannot fail.
        drop(self.out.write_fmt(text));
    }

    fn close(&mut self, bracket: &str) {
        self.out.pop_if(|last| *last == b',');
        self.raw(bracket);
    }

    fn value(&mut self, value: Value) {
        value.write_json(&mut self.out);
        self.raw(",");
    }

    #[inline]
    fn member(&mut self, key: &str, value: Value) {
        ["\"", key, "\":"].into_iter().for_each(|part| self.raw(part));
        self.value(value);
    }

    fn list<T>(&mut self, items: impl IntoIterator<Item = T>, mut write: impl FnMut(&mut Self, T)) {
        self.raw("[");
        items.into_iter().for_each(|item| write(self, item));
        self.close("],");
    }

    fn row(&mut self, row: Row) {
        write_object(&mut self.out, &self.column_keys, row.values());
    }

    fn mark(&mut self, mark: &Mark, level: u8, details: Details, parent: Option<&MarkId>) {
        let members = self.members;
        let (row, summary, formed_on) = (mark.stored.row, &details.merged.summary, mark.stored.formed_on);
        self.raw("{");
        if members.id {
            self.display(format_args!(r#""id":"{}","#, mark.id()));
        }
        let [x, y] = mark.position(self.plot, level);
        if members.x {
            self.member("x", x);
        }
        if members.y {
            self.member("y", y);
        }
        if members.count {
            self.member("count", Value::Unsigned(summary.count()));
        }
        if members.splits_at {
            let splits = formed_on < self.plot.geometry.deepest();
            self.member("splitsAt", if splits { Value::Integer(i64::from(formed_on) + 1) } else { Value::Null });
        }
        if let Some(parent) = parent {
            self.display(format_args!(r#""parent":"{parent}","#));
        }
        let written_row = members.row.then(|| {
            self.raw(r#""row":"#);
            let start = self.out.len();
            self.row(row);
            start..self.out.len()
        });
        if members.row_key {
            let plot = self.plot;
            self.raw(r#""rowKey":"#);
            self.list(plot.dimensions.iter().map(|dimension| dimension.key(row)), Self::value);
        }
        self.aggregates(summary);
        if members.top_k {
            self.raw(r#""topK":"#);
            // The representative is usually in the list, and copying its text is faster than writing it again.
            self.list(details.top, |writer, other| match written_row.clone().filter(|_| other == row) {
                Some(written) => writer.out.extend_from_within(written),
                None => writer.row(other),
            });
        }
        if members.boundary {
            self.boundary(&summary.outline);
        }
        self.close("},");
    }

    fn aggregates(&mut self, summary: &Summary) {
        let KeptMembers { measures, groups, .. } = self.members;
        let (blueprint, functions) = (self.plot.blueprint(), &self.plot.aggregation.functions);
        if measures {
            self.measures(|measure| summary.total(functions, measure));
        }
        if groups {
            self.raw(r#""groups":"#);
            self.list(summary.groups.iter().enumerate(), |writer, (index, group)| {
                writer.raw(r#"{"key":"#);
                let key = blueprint.groups.get(group.id as usize).into_iter().flat_map(|(key, _)| key.row().values());
                writer.list(key, Self::value);
                writer.member("count", Value::Unsigned(group.count));
                if measures {
                    writer.measures(|measure| summary.of_group(functions, index, measure));
                }
                writer.close("},");
            });
        }
    }

    fn measures(&mut self, value: impl Fn(usize) -> Option<f64>) {
        self.raw(r#""measures":"#);
        let values = (0..self.measure_keys.len()).map(|measure| value(measure).map_or(Value::Null, Value::Number));
        write_object(&mut self.out, &self.measure_keys, values);
    }

    fn boundary(&mut self, outline: &[Point]) {
        let Some(kind) = self.plot.aggregation.boundary else { return };
        // A box is stored as two corners. It is written with four, unless it is only a point or a line.
        let corners;
        let ring = match (kind, outline) {
            (Boundary::Bbox, [min, max]) if min == max => &outline[..1],
            (Boundary::Bbox, [min, max]) if min[0] != max[0] && min[1] != max[1] => {
                corners = [*min, [max[0], min[1]], *max, [min[0], max[1]]];
                &corners
            }
            _ => outline,
        };
        self.raw(r#""boundary":"#);
        self.list(ring, |writer, corner| writer.list(corner.map(Value::Number), Self::value));
    }
}

/// Whether `fields` picks out some of these columns or measures. A name that is also a member's means the member.
fn names_any(fields: &Fields, names: &[String]) -> bool {
    names.iter().any(|name| !MEMBERS.contains(&name.as_str()) && fields.keeps(name))
}

fn keys(fields: &Fields, names: &[String]) -> Keys {
    let keeps_all = !names_any(fields, names);
    let key = |(index, name): (usize, &String)| {
        let is_repeated = names[..index].contains(name);
        let is_kept = !is_repeated && (keeps_all || fields.keeps(name));
        is_kept.then(|| format!("{}:", serde_json::Value::from(name.as_str())).into_bytes())
    };
    names.iter().enumerate().map(key).collect()
}

fn write_object<'a>(out: &mut Vec<u8>, keys: &[Option<Vec<u8>>], values: impl Iterator<Item = Value<'a>>) {
    out.push(b'{');
    for (key, value) in keys.iter().zip(values) {
        let Some(key) = key else { continue };
        out.extend_from_slice(key);
        value.write_json(out);
        out.push(b',');
    }
    out.pop_if(|last| *last == b',');
    out.extend_from_slice(b"},");
}
