//! A small plot of synthetic sales that uses most of the grammar.

use rand::{RngExt, SeedableRng, rngs::SmallRng};
use serde_json::{Value, json};
use ssv_testbed::Project;

pub const COLUMNS: [&str; 7] = ["id", "price", "quantity", "score", "day", "tip", "note"];

pub fn project() -> Project {
    Project::new(env!("CARGO_BIN_EXE_ssv"))
}

/// A third of the rows are stacked on three positions; scores tie; some values are missing.
pub fn sales(count: usize) -> Vec<Value> {
    let mut random = SmallRng::seed_from_u64(1);
    let sale = |id: usize| {
        let (price, quantity) = match id % 9 {
            stack @ 0..3 => (10.5 * stack as f64 + 0.25, 12),
            _ => (
                f64::from(random.random_range(0..40_000) * 2 + 1) / 800.0,
                1 + random.random_range(0..1000i32).pow(2) / 1000,
            ),
        };
        let day = ["Mon", "Tue", "Wed"][random.random_range(0..3)];
        let (score, tip) = (random.random_range(-50..50), f64::from(random.random_range(0..500) * 2 + 1) / 8.0);
        let mut sometimes = |value: Value| if random.random_bool(0.1) { Value::Null } else { value };
        json!({
            "id": id, "price": price, "quantity": quantity, "score": sometimes(score.into()), "day": sometimes(day.into()),
            "tip": sometimes(tip.into()), "note": format!("<b>\"{id}\",\n'é'</b>"),
        })
    };
    (0..count).map(sale).collect()
}

pub fn csv(rows: &[Value]) -> String {
    let cell = |value: &Value| match value {
        Value::Null => String::new(),
        Value::String(text) => format!("\"{}\"", text.replace('"', "\"\"")),
        other => other.to_string(),
    };
    let lines = rows.iter().map(|row| COLUMNS.map(|column| cell(&row[column])).join(","));
    [COLUMNS.join(",")].into_iter().chain(lines).map(|line| line + "\n").collect()
}

pub fn spec() -> Value {
    let measures =
        ["count", "sum", "avg", "min", "max", "sqrsum"].map(|function| json!({"field": "tip", "function": function}));
    json!({
        "data": {"files": ["sales*.csv"], "keyField": "id"},
        "layout": {
            "xAxis": {"field": "price"}, "yAxis": {"field": "quantity", "scale": "log"}, "importance": {"field": "score"},
        },
        "marks": {
            "cluster": {"aggregate": {"dimensions": [{"field": "day"}], "measures": measures}},
            "hover": {"rankList": {"topK": 3, "fields": ["id", "note"]}, "boundary": "convexHull"},
        },
        "config": {"levels": 5},
        "build": {"partitionRows": 800},
    })
}

/// A project with this many sales in `sales.csv`.
pub fn sales_project(name: &str, count: usize) -> Project {
    let project = project();
    project.write("sales.csv", csv(&sales(count))).write_spec(name, &spec());
    project
}

/// As the value of a parameter.
pub fn escaped(text: &str) -> String {
    url::form_urlencoded::byte_serialize(text.as_bytes()).collect()
}
