//! `/v1/meta`: the spec with every default resolved, and what the build found.

use serde_json::{Map, Value, json};
use ssv_crds::{Axis, PlotSpec, Text};
use ssv_store::format::{self, Blueprint, Field, LevelStats, Manifest, OwnedRow};

pub fn document(name: &str, manifest: &Manifest, spec: &PlotSpec) -> Vec<u8> {
    let blueprint = &manifest.blueprint;
    let Blueprint { viewport, mark_size, fields, .. } = blueprint;
    let importance = blueprint.importance.map(|importance| {
        json!({"field": fields[importance.column].name, "order": if importance.descending { "desc" } else { "asc" }})
    });
    let group = |(key, count): &(OwnedRow, u64)| json!({"key": values(key), "count": count});
    let mut config = spec.config.clone();
    config.levels = Some(blueprint.levels);
    let document = json!({
        "name": name,
        "build": manifest.build,
        "rows": blueprint.rows,
        "skipped": blueprint.skipped,
        "levels": blueprint.levels,
        "zoomFactor": number(blueprint.zoom_factor),
        "width": viewport[0],
        "height": viewport[1],
        "maxMarksPerViewport": config.max_marks_per_viewport,
        "theta": number(blueprint.theta),
        "mark": {"width": mark_size[0], "height": mark_size[1]},
        "xAxis": axis(blueprint, 0, &spec.layout.x_axis),
        "yAxis": axis(blueprint, 1, &spec.layout.y_axis),
        "importance": importance,
        "marks": marks(blueprint, spec),
        "config": config,
        "fields": blueprint.distinct_fields().map(|(_, each)| field(each)).collect::<Value>(),
        "groups": blueprint.groups.iter().map(group).collect::<Value>(),
        "levelStats": manifest.level_stats.iter().map(|stats| level_stats(blueprint, stats)).collect::<Value>(),
    });
    document.to_string().into_bytes()
}

/// Whole numbers are written without a fraction.
fn number(number: f64) -> Value {
    json!(format::Value::Number(number))
}

fn values(row: &OwnedRow) -> Value {
    row.row().values().map(|value| json!(value)).collect()
}

fn axis(blueprint: &Blueprint, index: usize, written: &Axis) -> Value {
    let (mut axis, plan) = (json!(written), blueprint.axes[index]);
    axis["field"] = json!(blueprint.fields[index].name);
    axis["scale"] = json!(plan.scale);
    axis["extent"] = json!(plan.extent.map(number));
    axis
}

fn field(field: &Field) -> Value {
    let mut entry = json!({"name": field.name, "type": field.kind});
    if let Some([min, max]) = field.range {
        (entry["min"], entry["max"]) = (number(min), number(max));
    }
    if let Some(few) = &field.values {
        entry["values"] = values(few);
    }
    entry
}

fn level_stats(blueprint: &Blueprint, stats: &LevelStats) -> Value {
    let mut ranges = stats.ranges.iter().map(|range| json!(range.map(|range| range.map(number))));
    let count = ranges.next();
    let measures: Map<_, _> =
        blueprint.measures.iter().map(|measure| blueprint.measure_name(measure)).zip(ranges).collect();
    json!({"marks": stats.marks, "count": count, "measures": measures})
}

fn marks(blueprint: &Blueprint, spec: &PlotSpec) -> Value {
    let mut marks = spec.marks.clone();
    [marks.cluster.config.width, marks.cluster.config.height] = blueprint.mark_size.map(Some);
    let mut marks = json!(marks);
    respell_fields(&mut marks, false, &blueprint.fields.iter().map(|field| field.name.as_str()).collect::<Vec<_>>());
    marks
}

/// Spells each field as its column is, since that is its key in rows.
fn respell_fields(value: &mut Value, names_a_field: bool, columns: &[&str]) {
    match value {
        Value::String(name) if names_a_field => {
            if let Some(column) = Text(name.clone()).matches(columns).first() {
                *name = columns[*column].into();
            }
        }
        Value::Array(items) => items.iter_mut().for_each(|item| respell_fields(item, names_a_field, columns)),
        Value::Object(entries) => entries.iter_mut().for_each(|(key, entry)| {
            respell_fields(entry, key == "field" || key == "fields" || key.ends_with("Field"), columns);
        }),
        _ => {}
    }
}
