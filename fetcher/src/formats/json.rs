//! The nested JSON of the API. It is written by hand, straight from the blocks, because it is most of a reply's cost.
//! `wire` has the same as types.

use std::{collections::HashMap, io::Write};

use ssv_layout::{Boundary, Point, Summary};
use ssv_store::format::{Details, Row, Value};

use super::Fields;
use crate::{
    plot::{Filter, Mark, MarkId, Match, Page, Plot},
    problem::Result,
};

/// The members of a mark that `fields` can name, besides measures and columns.
const MEMBERS: [&str; 10] = ["id", "x", "y", "count", "splitsAt", "row", "measures", "groups", "topK", "boundary"];

pub struct Writer<'a> {
    plot: &'a Plot,
    out: Vec<u8>,
    /// In the order of [`MEMBERS`].
    members: [bool; MEMBERS.len()],
    /// `"name":` for each column and measure; None for one that is left out.
    column_keys: Vec<Option<Vec<u8>>>,
    measure_keys: Vec<Option<Vec<u8>>>,
}

impl<'a> Writer<'a> {
    /// Naming some columns keeps only those in rows, and likewise for measures.
    pub fn new(plot: &'a Plot, fields: &Fields) -> Result<Self> {
        let blueprint = plot.blueprint();
        let columns: Vec<String> = blueprint.fields.iter().map(|field| field.name.clone()).collect();
        let measures: Vec<String> = blueprint.measures.iter().map(|measure| blueprint.measure_name(measure)).collect();
        fields.check(MEMBERS.into_iter().chain(columns.iter().chain(&measures).map(String::as_str)))?;
        let names_any = |names: &[String]| names.iter().any(|name| !MEMBERS.contains(&&**name) && fields.keeps(name));
        let keys = |names: &[String]| {
            let key = |(index, name): (usize, &String)| {
                let is_kept = !names[..index].contains(name) && (fields.keeps(name) || !names_any(names));
                is_kept.then(|| format!("{}:", serde_json::Value::from(&**name)).into_bytes())
            };
            names.iter().enumerate().map(key).collect()
        };
        let members = MEMBERS.map(|member| match member {
            "row" => fields.keeps(member) || names_any(&columns),
            "measures" => !measures.is_empty() && (fields.keeps(member) || names_any(&measures)),
            "groups" => !blueprint.dimensions.is_empty() && fields.keeps(member),
            "topK" => blueprint.top_k > 0 && fields.keeps(member),
            _ => fields.keeps(member),
        });
        let mut writer =
            Self { plot, out: Vec::new(), members, column_keys: keys(&columns), measure_keys: keys(&measures) };
        writer.display(format_args!(r#"{{"build":"{}","#, plot.manifest.build));
        Ok(writer)
    }

    pub fn marks(
        mut self,
        level: u8,
        marks: &[Mark],
        filter: &Filter,
        parents: Option<&HashMap<[i64; 2], MarkId>>,
    ) -> Result<Vec<u8>> {
        self.out.reserve(marks.len() * 256);
        self.display(format_args!(r#""level":{level},"marks":["#));
        for mark in marks {
            if let Some(details) = filter.details(mark, self.plot)? {
                let parent = parents.and_then(|parents| parents.get(&self.plot.geometry.square(mark.at, level)));
                self.mark(mark, details, parent);
            }
        }
        self.close("],");
        Ok(self.finish())
    }

    pub fn rows(mut self, page: &Page) -> Vec<u8> {
        self.raw(r#""rows":"#);
        self.list(&page.rows, |writer, row| writer.row(row.row()));
        let next = page.next.as_ref().map(ToString::to_string);
        self.member("next", next.as_deref().map_or(Value::Null, Value::Text));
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

    /// Every value, list and object is followed by a comma, which the closing bracket replaces.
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

    fn mark(&mut self, mark: &Mark, details: Details, parent: Option<&MarkId>) {
        let [id, x, y, count, splits_at, own_row, _, _, top_k, boundary] = self.members;
        let (row, summary, formed_on) = (mark.stored.row, &details.merged.summary, mark.stored.formed_on);
        self.raw("{");
        if id {
            self.display(format_args!(r#""id":"{}","#, mark.id()));
        }
        let splits = formed_on < self.plot.geometry.deepest();
        let plain = [
            (x, "x", row.get(0)),
            (y, "y", row.get(1)),
            (count, "count", Value::Unsigned(summary.count())),
            (splits_at, "splitsAt", if splits { Value::Integer(i64::from(formed_on) + 1) } else { Value::Null }),
        ];
        plain.into_iter().filter(|(is_kept, ..)| *is_kept).for_each(|(_, key, value)| self.member(key, value));
        if let Some(parent) = parent {
            self.display(format_args!(r#""parent":"{parent}","#));
        }
        let written_row = own_row.then(|| {
            self.raw(r#""row":"#);
            let start = self.out.len();
            self.row(row);
            start..self.out.len()
        });
        self.aggregates(summary);
        if top_k {
            self.raw(r#""topK":"#);
            self.list(details.top, |writer, other| match written_row.clone().filter(|_| other == row) {
                Some(written) => writer.out.extend_from_within(written),
                None => writer.row(other),
            });
        }
        if boundary {
            self.boundary(&summary.outline);
        }
        self.close("},");
    }

    fn aggregates(&mut self, summary: &Summary) {
        let [.., measures, groups, _, _] = self.members;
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
