//! The density's parameters and formats, and the best rows in a rectangle. `every_store` checks the counts themselves.

use std::collections::BTreeMap;

use serde_json::{Value, json};
use ssv_testbed::Server;

use crate::{
    escaped, spec_of,
    support::{csv, project, sales, sales_project, spec},
    with_file,
};

fn cells(server: &Server, query: &str) -> Vec<Value> {
    server.json(&format!("/v1/density?{query}"))["cells"].as_array().unwrap().clone()
}

#[test]
fn width_and_height_pick_the_deepest_zooms_that_fit() {
    let project = with_file("data.csv", "a,b\n0,0\n64,64\n", json!({}), &[]);
    let server = project.serve(&[]);
    let cases = [
        ("width=1024&height=1023", ["10", "9"]),
        ("width=1&height=3", ["0", "1"]),
        ("width=1000&height=1000&xMin=10&xMax=11", ["15", "9"]),
        ("width=1000&height=1000&xMin=-192&yMin=3&yMax=3", ["7", "24"]),
        ("xZoom=24&yZoom=0", ["24", "0"]),
    ];
    for (query, zooms) in cases {
        let reply = server.get(&format!("/v1/density?{query}"));
        assert_eq!([reply.header("ssv-x-zoom"), reply.header("ssv-y-zoom")], zooms, "{query}");
        assert_eq!(["xZoom", "yZoom"].map(|name| reply.json()[name].to_string()), zooms);
    }
}

#[test]
fn a_window_gives_whole_cells_and_nothing_beyond_the_extent() {
    let project = with_file("data.csv", "a,b\n0,0\n3,1\n4,1\n8,8\n", json!({}), &[]);
    let server = project.serve(&[]);
    let first = [json!({"xIndex": 0, "yIndex": 0, "count": 2, "x": 2, "y": 2})];
    let last = [json!({"xIndex": 1, "yIndex": 1, "count": 1, "x": 6, "y": 6})];
    assert_eq!(cells(&server, "xZoom=1&yZoom=1&xMin=1&xMax=2"), first);
    assert_eq!(cells(&server, "xZoom=1&yZoom=1&xLast=0"), first);
    assert_eq!(cells(&server, "xZoom=1&yZoom=1&xMin=8&xMax=99&yMin=8"), last);
    assert_eq!(cells(&server, "xZoom=1&yZoom=1&yFirst=1&yLast=500"), last);
    for beyond in ["xMin=8.01", "yMax=-0.01", "xFirst=2"] {
        assert!(cells(&server, &format!("xZoom=1&yZoom=1&{beyond}")).is_empty(), "{beyond}");
    }
    assert_eq!(server.get("/v1/density?xZoom=0&yZoom=0&format=csv&fields=count,x").text(), "count,x\n4,4\n");
}

#[test]
fn a_time_axis_has_times_as_centres_and_a_dimension_keeps_a_name_of_its_own() {
    let (project, mut spec) = (project(), spec_of(json!({"files": ["data.csv"]}), &[]));
    spec["marks"]["cluster"]["aggregate"] = json!({"dimensions": [{"field": "count"}, {"field": "kind"}]});
    project.write("data.csv", "a,b,count,kind\n2024-01-01,0,few,p\n2024-01-02,2,few,q\n2024-01-03,2,many,p\n");
    let server = project.write_spec("plot", &spec).serve(&[]);
    let table = |query: &str| server.get(&format!("/v1/density?xZoom=0&yZoom=0&format=csv&{query}")).text();
    assert_eq!(
        table("by=count"),
        "xIndex,yIndex,count,x,y,row_count\n0,0,2,2024-01-02T00:00:00Z,1,few\n0,0,1,2024-01-02T00:00:00Z,1,many\n"
    );
    assert_eq!(table("by=kind&fields=kind,count"), "kind,count\np,2\nq,1\n");
    assert_eq!(table("byGroup=true&fields=row_count,kind"), "row_count,kind\nfew,p\nfew,q\nmany,p\n");
}

#[test]
fn a_window_on_a_map_goes_on_across_180_degrees() {
    let (project, mut spec) = (project(), spec_of(json!({"files": ["data.csv"]}), &[]));
    spec["layout"]["xAxis"]["scale"] = json!("mercator");
    spec["layout"]["importance"] = json!({"field": "b"});
    project.write("data.csv", "a,b\n-175,3\n-100,4\n0,5\n175,1\n178,2\n").write_spec("plot", &spec);
    let server = project.serve(&[]);
    let counts = |query: &str| Value::from_iter(cells(&server, query).iter().map(|cell| cell["count"].clone()));
    assert_eq!(counts("xZoom=4&yZoom=0&xMin=170&xMax=190"), json!([1, 2]));
    assert_eq!(counts("xZoom=20&yZoom=0&xMin=170&xMax=190"), json!([1, 1, 1]));
    assert_eq!(counts("xZoom=4&yZoom=0&xMin=170&xMax=190&wrap=false"), json!([2]));
    assert_eq!(counts("xZoom=0&yZoom=0&xMin=170&xMax=190"), json!([5]), "a cell that both sides meet comes once");
    let top = server.json("/v1/selection/top?xMin=170&xMax=190&limit=2");
    assert_eq!(top["rows"], json!([{"a": -175, "b": 3}, {"a": 178, "b": 2}]));
}

#[test]
fn a_large_table_is_streamed_whole() {
    const SIDE: usize = 512;
    let rows = (0..SIDE * SIDE).map(|row| format!("{},{}\n", row % SIDE, row / SIDE));
    let project = with_file("data.csv", format!("a,b\n{}", String::from_iter(rows)), json!({}), &[]);
    let mut spec = spec_of(json!({"files": ["data.csv"]}), &[]);
    spec["config"] = json!({"levels": 1});
    let reply = project.write_spec("plot", &spec).serve(&[]).get("/v1/density?xZoom=9&yZoom=9&format=csv&fields=count");
    assert_eq!((reply.header("content-length"), reply.header("ssv-y-zoom")), ("", "9"));
    assert!(reply.text() == format!("count\n{}", "1\n".repeat(SIDE * SIDE)));
}

#[test]
fn the_density_is_colored_by_what_the_spec_implies() {
    let aggregate =
        json!({"dimensions": [{"field": "c"}, {"field": "d"}], "measures": [{"field": "a", "function": "sum"}]});
    let cases = [
        ("points", json!({}), json!(["c", null])),
        ("pie", json!({"dimension": "D"}), json!(["d", null])),
        ("pie", json!({"colorBy": "count"}), json!([null, null])),
        ("heatmap", json!({}), json!([null, "sum(a)"])),
        ("contour", json!({"dimension": "c"}), json!(["c", null])),
    ];
    let project = with_file("data.csv", "a,b,c,d\n1,2,p,q\n", json!({}), &[]);
    let with = |mode: &str, density: Value| {
        let mut spec = spec_of(json!({"files": ["data.csv"]}), &[]);
        spec["marks"] = json!({"cluster": {"mode": mode, "aggregate": aggregate}, "density": density});
        project.write_spec("plot", &spec)
    };
    for (mode, density, expected) in cases {
        let meta = with(mode, density).serve(&[]).json("/v1/meta");
        assert_eq!(json!([meta["density"]["dimension"], meta["density"]["measure"]]), expected, "{mode}");
    }
    let of_text = json!({"field": "c", "function": "avg"});
    let faults = [
        (json!({"dimension": "a"}), "density.dimension"),
        (json!({"colorBy": "measure"}), "density.colorBy"),
        (json!({"dimension": "c", "measure": of_text}), "density.colorBy"),
        (json!({"show": false}), "density.show"),
        (json!({"measure": of_text}), "density.measure.field"),
    ];
    for (density, path) in faults {
        with("points", density).build(&[]).refused(&[path]);
    }
}

#[test]
fn a_build_without_the_measure_of_a_heatmap_is_not_reused_for_one() {
    let project = with_file("data.csv", "a,b\n1,2\n", json!({}), &[]);
    let aggregate = json!({"measures": [{"field": "a", "function": "sum"}]});
    let measure_in = |mode: &str| {
        let mut spec = spec_of(json!({"files": ["data.csv"]}), &[]);
        spec["layout"]["theta"] = json!(1);
        spec["marks"] =
            json!({"cluster": {"mode": mode, "aggregate": aggregate, "config": {"width": 80, "height": 80}}});
        project.write_spec("plot", &spec).serve(&[]).json("/v1/meta")["density"]["measure"].clone()
    };
    assert_eq!([measure_in("circle"), measure_in("heatmap")], [Value::Null, json!("sum(a)")]);
}

#[test]
fn each_refusal_names_its_parameter() {
    let project = sales_project("plot", 50);
    let server = project.serve(&[]);
    let cases = [
        ("", 400, "xZoom"),
        ("xZoom=3", 400, "yZoom"),
        ("height=3", 400, "width"),
        ("width=0&height=3", 400, "width"),
        ("xZoom=3&yZoom=25", 422, "yZoom"),
        ("xZoom=3&yZoom=3&width=9&height=9", 422, "width"),
        ("width=9&height=9&xLast=4", 422, "xLast"),
        ("xZoom=3&yZoom=3&xFirst=1&yMin=2", 422, "yMin"),
        ("xZoom=3&yZoom=3&yFirst=5&yLast=4", 422, "yFirst"),
        ("xZoom=3&yZoom=3&by=tip", 422, "by"),
        ("xZoom=3&yZoom=3&by=day&byGroup=true", 422, "by"),
        ("xZoom=3&yZoom=3&fields=day", 422, "fields"),
    ];
    for (query, status, parameter) in cases {
        let reply = server.get(&format!("/v1/density?{query}"));
        assert_eq!((reply.status, &reply.json()["parameter"]), (status, &json!(parameter)), "{query}");
    }
    assert_eq!(["1/2/0.png", "1/0/0"].map(|tile| server.get(&format!("/v1/density/{tile}")).status), [404, 404]);
}

/// Reads the packed format as `docs/density.md` describes it: the count and the measure by x index, y index and class.
fn unpack(body: &[u8]) -> BTreeMap<[u64; 3], (u64, f64)> {
    let word = |index: usize| u64::from(u32::from_le_bytes(body[index * 4..][..4].try_into().unwrap()));
    let [x_first, y_first, columns, _, classes, records, gap_bytes, count_bytes, has_measure] =
        std::array::from_fn(|index| word(index + 2));
    let base = f64::from_le_bytes(body[48..56].try_into().unwrap());
    let (values, rest) = body[56..].split_at((4 * records * has_measure) as usize);
    let (mut gaps, mut counts) = rest.split_at(gap_bytes as usize);
    assert_eq!(counts.len() as u64, count_bytes);
    let (mut next_slot, varint) = (0, |bytes: &mut &[u8]| prost::encoding::decode_varint(bytes).unwrap());
    let record = |value: &[u8]| {
        let slot = next_slot + varint(&mut gaps);
        next_slot = slot + 1;
        let key = [x_first + slot / classes % columns, y_first + slot / classes / columns, slot % classes];
        (key, (varint(&mut counts), base + f64::from(f32::from_le_bytes(value.try_into().unwrap()))))
    };
    values.chunks(4).map(record).collect()
}

#[test]
fn the_packed_format_says_what_json_does() {
    let (project, mut spec) = (project(), spec());
    spec["marks"]["density"] = json!({"measure": {"field": "tip", "function": "max"}});
    let server = project.write("sales.csv", csv(&sales(2000))).write_spec("plot", &spec).serve(&[]);
    let meta = server.json("/v1/meta");
    assert_eq!(meta["density"], json!({"cell": [1, 1], "maxZoom": 24, "dimension": null, "measure": "max(tip)"}));
    for query in ["xZoom=4&yZoom=3&xFirst=1&yFirst=2", "xZoom=22&yZoom=20&xMin=5"] {
        let packed = unpack(&server.get(&format!("/v1/density?{query}&byGroup=true&format=packed")).body);
        let expected = cells(&server, &format!("{query}&byGroup=true"));
        assert!(packed.len() == expected.len() && packed.len() > 100);
        for cell in expected {
            let group = meta["groups"].as_array().unwrap().iter().position(|group| group["key"][0] == cell["day"]);
            let [x, y] = ["xIndex", "yIndex"].map(|name| cell[name].as_u64().unwrap());
            let (count, value) = packed[&[x, y, group.unwrap() as u64]];
            assert_eq!(
                (json!(count), Some(value).filter(|value| !value.is_nan())),
                (cell["count"].clone(), cell["max(tip)"].as_f64())
            );
        }
    }
    let without_measure = server.get("/v1/density?xZoom=0&yZoom=0&format=packed&fields=count").body;
    assert_eq!(without_measure[56..], [0, 0xd0, 0x0f], "a gap of 0 and a count of 2000");
}

#[test]
fn the_top_rows_are_the_most_important_in_the_rectangle() {
    let (project, sales) = (sales_project("plot", 3000), sales(3000));
    let server = project.serve(&[]);
    let lone = ["price", "price", "quantity", "quantity"].map(|name| sales[4][name].as_f64().unwrap());
    for bounds in
        [[0.0, 100.0, 1.0, 1000.0], [40.0, 43.0, 50.0, 400.0], [10.0, 11.0, 12.0, 12.0], [0.3, 10.7, 11.0, 13.0], lone]
    {
        for (day, limit) in [(None, 1), (None, 100), (Some("Tue"), 7)] {
            let is_within = |sale: &&Value| {
                (bounds[0]..=bounds[1]).contains(&sale["price"].as_f64().unwrap())
                    && (bounds[2]..=bounds[3]).contains(&sale["quantity"].as_f64().unwrap())
                    && day.is_none_or(|day| sale["day"] == day)
            };
            let within = Vec::from_iter(sales.iter().filter(is_within));
            let mut scores = Vec::from_iter(within.iter().map(|sale| sale["score"].as_i64()));
            scores.sort_by(|a, b| b.cmp(a));
            scores.truncate(limit);
            let filter = escaped(&day.map_or(json!({}), |day| json!({"day": [day]})).to_string());
            let [x_min, x_max, y_min, y_max] = bounds;
            let path = format!(
                "/v1/selection/top?xMin={x_min}&xMax={x_max}&yMin={y_min}&yMax={y_max}&limit={limit}&filter={filter}"
            );
            let mut rows = server.json(&path)["rows"].as_array().unwrap().clone();
            assert!(rows.iter().all(|row| within.contains(&row)), "{path}");
            rows.dedup();
            assert_eq!(Vec::from_iter(rows.iter().map(|row| row["score"].as_i64())), scores, "{path}");
        }
    }
}
