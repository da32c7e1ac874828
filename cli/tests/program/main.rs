//! The `ssv` program with the embedded store, as its users meet it.

mod api_density;
mod api_formats;
mod api_manners;
mod api_pictures;
mod api_polygons;
mod api_queries;
mod api_schema;
mod api_spellings;
mod api_suggestions;
mod api_tiles;
mod commands;
mod containers;
mod dimensions;
mod documents;
mod embedded_store;
mod exported;
mod file_server;
mod large_text_files;
mod members;
mod odd_tables;
mod placement;
mod postgres_store;
mod released;
mod released_crates;
mod remote_files;
mod sql;
mod sql_splitting;
#[path = "../support/mod.rs"]
mod support;
mod text_files;
mod ties;
mod typed_files;
mod updates_from_files;
mod updates_from_queries;
mod values;
mod without_a_spec;

use serde_json::{Value, json};
use ssv_testbed::{Project, Server};
use support::escaped;

/// Plots `a` against `b`, and keeps the other fields too.
fn spec_of(data: Value, other_fields: &[&str]) -> Value {
    json!({
        "data": data,
        "layout": {"xAxis": {"field": "a"}, "yAxis": {"field": "b"}},
        "marks": {"cluster": {"fields": other_fields}},
    })
}

/// A project whose spec reads one file.
fn with_file(name: &str, contents: impl AsRef<[u8]>, parse: Value, other_fields: &[&str]) -> Project {
    let project = support::project();
    let spec = spec_of(json!({"files": [name], "parse": parse}), other_fields);
    project.write(name, contents).write_spec("plot", &spec);
    project
}

/// Every row as a list of these fields, in order of x.
#[track_caller]
fn table(server: &Server, fields: &[&str]) -> Value {
    let meta = server.json("/v1/meta");
    let x = meta["xAxis"]["field"].as_str().unwrap();
    let mut rows = server.json("/v1/selection/rows?format=rows").as_array().unwrap().clone();
    rows.sort_by(|a, b| a[x].as_f64().partial_cmp(&b[x].as_f64()).unwrap());
    let cell = |row: &Value, field: &str| row.get(field).unwrap_or_else(|| panic!("no {field} in {row}")).clone();
    rows.iter().map(|row| fields.iter().map(|field| cell(row, field)).collect::<Value>()).collect()
}

/// Whether `whole` says all that `part` does. Its objects may have more members.
fn is_within(part: &Value, whole: &Value) -> bool {
    match (part, whole) {
        (Value::Object(members), _) => {
            members.iter().all(|(key, member)| whole.get(key).is_some_and(|other| is_within(member, other)))
        }
        (Value::Array(items), Value::Array(others)) => {
            items.len() == others.len() && items.iter().zip(others).all(|(item, other)| is_within(item, other))
        }
        (Value::Number(a), Value::Number(b)) if a.is_f64() || b.is_f64() => a.as_f64() == b.as_f64(),
        _ => part == whole,
    }
}
