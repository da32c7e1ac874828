//! The nested JSON of the API. It is written by hand, straight from the blocks, because it is most of a reply's cost.

use std::{collections::HashMap, io::Write};

use ssv_layout::{Boundary, Point, Summary};
use ssv_store::format::{OwnedRow, Row, Value};

use crate::{
    plot::{Cursor, Mark, MarkId, Plot},
    problem::Result,
};

pub fn marks(plot: &Plot, level: u8, marks: &[Mark], parents: Option<&HashMap<[i64; 2], MarkId>>) -> Result<Vec<u8>> {
    let mut writer = Writer::new(plot, marks.len() * 256);
    writer.display(format_args!(r#"{{"build":"{}","level":{level},"marks":"#, plot.manifest.build));
    let mut result = Ok(());
    writer.list(marks, |writer, mark| {
        let parent = parents.and_then(|parents| parents.get(&plot.geometry.square(mark.at, level)));
        result = std::mem::replace(&mut result, Ok(())).and_then(|()| writer.mark(mark, parent));
    });
    writer.raw("}");
    result.map(|()| writer.out)
}

pub fn rows(plot: &Plot, rows: &[OwnedRow], next: Option<Cursor>) -> Vec<u8> {
    let mut writer = Writer::new(plot, rows.len() * 128);
    writer.raw(r#"{"rows":"#);
    writer.list(rows, |writer, row| writer.row(row.row()));
    writer.raw(r#","next":"#);
    next.map(|cursor| cursor.to_string()).as_deref().map_or(Value::Null, Value::Text).write_json(&mut writer.out);
    writer.raw("}");
    writer.out
}

struct Writer<'a> {
    plot: &'a Plot,
    out: Vec<u8>,
    /// `"name":` for each column; None for one that is left out.
    column_keys: Vec<Option<Vec<u8>>>,
    measure_keys: Vec<Vec<u8>>,
}

impl<'a> Writer<'a> {
    fn new(plot: &'a Plot, capacity: usize) -> Self {
        let blueprint = plot.blueprint();
        let key = |name: &str| format!("{}:", serde_json::Value::from(name)).into_bytes();
        let mut column_keys = vec![None; blueprint.fields.len()];
        blueprint.distinct_fields().for_each(|(column, field)| column_keys[column] = Some(key(&field.name)));
        let measure_keys = blueprint.measures.iter().map(|measure| key(&blueprint.measure_name(measure))).collect();
        Self { plot, out: Vec::with_capacity(capacity), column_keys, measure_keys }
    }

    fn raw(&mut self, text: &str) {
        self.out.extend_from_slice(text.as_bytes());
    }

    fn display(&mut self, text: std::fmt::Arguments) {
        // Writing to a vector cannot fail.
        drop(self.out.write_fmt(text));
    }

    fn value(&mut self, value: Value) {
        value.write_json(&mut self.out);
    }

    /// Ends a list or object whose every item was followed by a comma.
    fn close(&mut self, bracket: u8) {
        self.out.pop_if(|last| *last == b',');
        self.out.push(bracket);
    }

    fn list<T>(&mut self, items: impl IntoIterator<Item = T>, mut write: impl FnMut(&mut Self, T)) {
        self.raw("[");
        for item in items {
            write(self, item);
            self.raw(",");
        }
        self.close(b']');
    }

    fn row(&mut self, row: Row) {
        self.raw("{");
        for (key, value) in self.column_keys.iter().zip(row.values()) {
            let Some(key) = key else { continue };
            self.out.extend_from_slice(key);
            value.write_json(&mut self.out);
            self.out.push(b',');
        }
        self.close(b'}');
    }

    fn mark(&mut self, mark: &Mark, parent: Option<&MarkId>) -> Result<()> {
        let (plot, row) = (self.plot, mark.stored.row);
        let details = mark.details(plot)?;
        let summary = &details.merged.summary;
        self.display(format_args!(r#"{{"id":"{}","x":"#, mark.id()));
        self.value(row.get(0));
        self.raw(r#","y":"#);
        self.value(row.get(1));
        self.raw(r#","count":"#);
        self.value(Value::Unsigned(summary.count()));
        self.raw(r#","splitsAt":"#);
        let splits = mark.stored.formed_on < plot.geometry.deepest();
        self.value(if splits { Value::Integer(i64::from(mark.stored.formed_on) + 1) } else { Value::Null });
        if let Some(parent) = parent {
            self.display(format_args!(r#","parent":"{parent}""#));
        }
        self.raw(r#","row":"#);
        let row_start = self.out.len();
        self.row(row);
        let own_row = row_start..self.out.len();
        self.aggregates(summary);
        if plot.aggregation.top_k > 0 {
            self.raw(r#","topK":"#);
            self.list(details.top, |writer, other| {
                if other == row { writer.out.extend_from_within(own_row.clone()) } else { writer.row(other) }
            });
        }
        self.boundary(&summary.outline);
        self.raw("}");
        Ok(())
    }

    fn aggregates(&mut self, summary: &Summary) {
        let (blueprint, functions) = (self.plot.blueprint(), &self.plot.aggregation.functions);
        self.measures(|measure| summary.total(functions, measure));
        if blueprint.dimensions.is_empty() {
            return;
        }
        self.raw(r#","groups":"#);
        self.list(summary.groups.iter().enumerate(), |writer, (index, group)| {
            writer.raw(r#"{"key":"#);
            let key = blueprint.groups.get(group.id as usize).into_iter().flat_map(|(key, _)| key.row().values());
            writer.list(key, Self::value);
            writer.raw(r#","count":"#);
            writer.value(Value::Unsigned(group.count));
            writer.measures(|measure| {
                functions[measure].result(*summary.tallies.get(index * functions.len() + measure)?)
            });
            writer.raw("}");
        });
    }

    fn measures(&mut self, value: impl Fn(usize) -> Option<f64>) {
        if self.measure_keys.is_empty() {
            return;
        }
        self.raw(r#","measures":{"#);
        for (measure, key) in self.measure_keys.iter().enumerate() {
            self.out.extend_from_slice(key);
            value(measure).map_or(Value::Null, Value::Number).write_json(&mut self.out);
            self.out.push(b',');
        }
        self.close(b'}');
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
        self.raw(r#","boundary":"#);
        self.list(ring, |writer, corner| writer.list(corner.map(Value::Number), Self::value));
    }
}
