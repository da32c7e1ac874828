//! Extents, skipped rows, kinds of importance, and limits.

use serde_json::{Value, json};
use ssv_testbed::Project;

use crate::{spec_of, support::project};

/// `edit` changes a spec that plots `a` against `b`.
fn with_rows(csv: &str, edit: impl FnOnce(&mut Value)) -> Project {
    let (project, mut spec) = (project(), spec_of(json!({"files": ["data.csv"]}), &[]));
    edit(&mut spec);
    project.write("data.csv", csv).write_spec("plot", &spec);
    project
}

fn positions(marks: &[Value]) -> Value {
    marks.iter().map(|mark| json!([mark["x"], mark["y"]])).collect()
}

#[test]
fn a_constant_column_is_padded_and_negative_values_work() {
    let meta = with_rows("a,b\n-5,-10\n-1,-10\n", |_| {}).serve(&[]).json("/v1/meta");
    assert_eq!((&meta["xAxis"]["extent"], &meta["yAxis"]["extent"]), (&json!([-5, -1]), &json!([-11, -9])));
}

#[test]
fn rows_on_the_edges_of_a_flipped_extent_are_kept_and_the_others_counted() {
    let project = with_rows("a,b,z\n0,1,2\n10,100,1\n11,5,0\n5,0,0\n,5,0\n5,inf,0\n", |spec| {
        spec["layout"]["xAxis"]["extent"] = json!([10, 0]);
        spec["layout"]["yAxis"]["scale"] = json!("log");
        spec["layout"]["importance"] = json!({"field": "z"});
    });
    let summary = project.build(&[]).succeeded();
    assert!(summary.contains("2 without a finite x or y, 1 outside the extent, 1 not positive"), "{summary}");
    let server = project.serve(&[]);
    assert_eq!(positions(&server.marks("/v1/marks?yMin=0")), json!([[0, 1], [10, 100]]));
    assert_eq!(server.json("/v1/meta")["skipped"], json!({"missing": 2, "outsideExtent": 1, "notPositive": 1}));
}

#[test]
fn importance_may_be_a_time_or_text_and_times_keep_every_digit() {
    let csv = "a,b,at,name\n1,1,2024-01-01T00:00:00.000000002Z,a long common prefix a\n\
               1,1,2024-01-01T00:00:00.000000001Z,a long common prefix b\n1,1,,\n";
    let first = |field: &str, order: &str| {
        let project = with_rows(csv, |spec| {
            spec["layout"]["importance"] = json!({"field": field, "order": order});
            spec["marks"]["cluster"]["fields"] = json!(["at", "name"]);
        });
        project.serve(&[]).get("/v1/marks?fields=at").text()
    };
    for (field, order, nanos) in [("at", "desc", 2), ("at", "asc", 1), ("name", "desc", 1), ("name", "asc", 2)] {
        let reply = first(field, order);
        assert!(reply.contains(&format!("\"at\":1704067200000.00000{nanos}}}")), "{field} {order}: {reply}");
    }
}

#[test]
fn automatic_depth_ends_where_only_coincident_rows_stay_merged() {
    let server = with_rows("a,b\n0,0\n0,0\n1,1\n1000,1000\n1000,1000\n", |_| {}).serve(&[]);
    let levels = server.json("/v1/meta")["levelStats"].as_array().unwrap().clone();
    let marks: Vec<&Value> = levels.iter().map(|stats| &stats["marks"]).collect();
    assert_eq!(json!(marks[marks.len() - 2..]), json!([2, 3]));
}

#[test]
fn a_map_has_the_shape_of_its_viewport_and_leaves_out_the_poles() {
    let project = with_rows("a,b\n0,0\n10,60\n5,89\n", |spec| {
        spec["layout"]["yAxis"]["scale"] = json!("mercator");
        spec["config"] =
            json!({"width": 1000, "height": 500, "baseMap": {"url": "https://tiles.example.org/{z}/{x}/{y}.png"}});
    });
    let server = project.serve(&[]);
    let meta = server.json("/v1/meta");
    let length = |axis: &str| meta[axis]["extent"][1].as_f64().unwrap() - meta[axis]["extent"][0].as_f64().unwrap();
    // 60 degrees north lie 75.456 degrees of longitude from the equator on the map.
    assert!((length("xAxis") - 2.0 * 75.456).abs() < 0.01 && (length("yAxis") - 60.0).abs() < 1e-9, "{meta}");
    assert_eq!((&meta["xAxis"]["scale"], &meta["skipped"]["outsideExtent"]), (&json!("mercator"), &json!(1)));
    assert!(server.get("/").header("content-security-policy").contains("blob: https://tiles.example.org;"));
}

#[test]
fn limits_that_only_the_data_can_break_are_named() {
    let many: String = (0..10_001).map(|row| format!("{row},1\n")).collect();
    let grouped = with_rows(&format!("a,b\n{many}"), |spec| {
        spec["marks"]["cluster"]["aggregate"]["dimensions"] = json!([{"field": "a"}])
    });
    grouped.build(&[]).refused(&["aggregate.dimensions", "more than 10000 groups"]);
    let wide = with_rows(&format!("a,b,c\n1,1,{}\n", "x".repeat(2 << 20)), |spec| {
        spec["marks"]["cluster"]["fields"] = json!(["c"])
    });
    wide.build(&[]).refused(&["spec.marks.cluster.fields[0]", "1 MiB"]);
}
