//! Selections, pages of rows, filtered rank lists and suggestions equal a scan of the source.

use std::collections::BTreeMap;

use rand::{RngExt, SeedableRng, rngs::SmallRng};
use serde_json::{Value, json};
use ssv_testbed::{Home, Server};

use crate::support::{escaped, project};

/// Enough for the highlights of three partitions to fill a page.
const ROWS: usize = 24_000;

/// Each with its folded spelling.
const NAMES: [(&str, &str); 3] = [("São Paulo", "sao paulo"), ("San José", "san jose"), ("PARIS", "paris")];

/// A five-pointed star, whose outline crosses itself, and a concave arrow. No row is on an edge of either.
const STAR: &[[f64; 2]] = &[[500.3, 990.1], [210.7, 80.9], [970.1, 640.3], [30.9, 650.7], [790.3, 90.1]];
const ARROW: &[[f64; 2]] = &[[100.1, 100.7], [900.3, 480.1], [120.9, 900.3], [450.7, 500.9]];

/// A box whose edges have rows on them.
const BOX: [[f64; 2]; 2] = [[250.0, 100.0], [750.0, 500.0]];

/// The greater its id, the more important it is.
struct Row {
    id: usize,
    position: [f64; 2],
    price: u32,
    /// In January or February 2024, by the clocks of Tokyo.
    month: u32,
}

type Passes = fn(&Row) -> bool;

fn filters() -> [(String, Passes); 3] {
    let filters: [(Value, Passes); 3] = [
        (json!({}), |_| true),
        (json!({"created": {"min": "2024-02-01"}}), |row| row.month == 2),
        (json!({"price": {"min": 20, "max": 30}, "created": ["2024-01-01"]}), |row| {
            (20..30).contains(&row.price) && row.month == 1
        }),
    ];
    filters.map(|(filter, passes)| (format!("filter={}", escaped(&filter.to_string())), passes))
}

/// The most important first.
fn rows() -> Vec<Row> {
    let mut random = SmallRng::seed_from_u64(6);
    let row = |id: usize| Row {
        id,
        position: if id % 10 == 3 { [500.0; 2] } else { [0; 2].map(|_| random.random_range(0..=1000).into()) },
        price: random.random_range(0..100),
        month: random.random_range(1..=2),
    };
    (0..ROWS).rev().map(row).collect()
}

fn csv(rows: &[Row]) -> String {
    let line = |Row { id, position: [a, b], price, month }: &Row| {
        format!("{id},{a},{b},{price},2024-0{month}-01T03:00:00+09:00,{} {id}\n", NAMES[id % NAMES.len()].0)
    };
    format!("id,a,b,price,created,name\n{}", String::from_iter(rows.iter().map(line)))
}

fn spec() -> Value {
    let aggregate = json!({
        "dimensions": [
            {"field": "price", "bin": {"step": 10}}, {"field": "created", "timeUnit": "month", "timeZone": "Asia/Tokyo"},
        ],
        "measures": [{"field": "price", "function": "sum"}],
    });
    json!({
        "data": {"files": ["rows.csv"], "keyField": "name"},
        "layout": {"xAxis": {"field": "a"}, "yAxis": {"field": "b"}, "importance": {"field": "id"}},
        "marks": {
            "cluster": {"aggregate": aggregate, "config": {"width": 500, "height": 500}},
            "hover": {"rankList": {"topK": 2, "fields": ["id"]}},
        },
        "config": {"levels": 7},
        "build": {"partitionRows": ROWS / 3},
    })
}

fn is_inside(corners: &[[f64; 2]], [x, y]: [f64; 2]) -> bool {
    let is_crossed = |(a, b): &(&[f64; 2], &[f64; 2])| {
        (a[1] > y) != (b[1] > y) && x < a[0] + (y - a[1]) * (b[0] - a[0]) / (b[1] - a[1])
    };
    corners.iter().zip(corners.iter().cycle().skip(1)).filter(is_crossed).count() % 2 == 1
}

fn ids(rows: &Value) -> Vec<usize> {
    rows.as_array().unwrap().iter().map(|row| row["id"].as_u64().unwrap() as usize).collect()
}

fn first_ids<'a>(rows: impl IntoIterator<Item = &'a Row>, count: usize) -> Vec<usize> {
    rows.into_iter().take(count).map(|row| row.id).collect()
}

pub fn the_answers_equal_a_scan(home: &Home) {
    let (project, rows) = (project(), rows());
    let server =
        project.write("rows.csv", csv(&rows)).write_spec(&home.name, &spec()).serve(&["--store", &home.location]);
    for (filter, passes) in filters() {
        let passing = || rows.iter().filter(|row| passes(row));
        for corners in [STAR, ARROW] {
            let polygon = Vec::from_iter(corners.as_flattened().iter().map(f64::to_string)).join(",");
            let inside = Vec::from_iter(passing().filter(|row| is_inside(corners, row.position)));
            check_selection(&server, &format!("polygon={polygon}&{filter}"), &inside);
        }
        let [min, max] = BOX;
        let is_in_box = |row: &&Row| (0..2).all(|axis| (min[axis]..=max[axis]).contains(&row.position[axis]));
        let query = format!("xMin={}&yMin={}&xMax={}&yMax={}&{filter}", min[0], min[1], max[0], max[1]);
        check_selection(&server, &query, &Vec::from_iter(passing().filter(is_in_box)));
        check_suggestions(&server, &filter, &Vec::from_iter(passing()));
    }
    let mut marks = server.marks("/v1/marks?level=0");
    marks.sort_by_key(|mark| mark["count"].as_u64());
    marks.iter().rev().take(2).for_each(|mark| check_mark(&server, mark, &rows));
}

fn check_selection(server: &Server, query: &str, expected: &[&Row]) {
    let mut by_key = BTreeMap::<_, usize>::new();
    expected.iter().for_each(|row| *by_key.entry((row.price / 10 * 10, row.month)).or_default() += 1);
    let expected_counts = Vec::from_iter(by_key.into_iter().map(|((bin, _), count)| json!([bin, count])));
    let [summary, counted] =
        ["", "&fields=count,groups"].map(|fields| server.json(&format!("/v1/selection?{query}{fields}")));
    for reply in [&summary, &counted] {
        let counts = reply["groups"].as_array().unwrap().iter().map(|group| json!([group["key"][0], group["count"]]));
        assert_eq!(Vec::from_iter(counts), expected_counts, "{query}");
        assert_eq!(reply["count"], expected.len(), "{query}");
    }
    assert_eq!(summary["measures"]["sum(price)"], expected.iter().map(|row| row.price).sum::<u32>(), "{query}");
    assert_eq!(counted.get("measures"), None);

    let mut downloaded = ids(&server.json(&format!("/v1/selection/rows?format=rows&fields=id&{query}")));
    downloaded.sort_by(|a, b| b.cmp(a));
    assert!(downloaded == first_ids(expected.iter().copied(), ROWS), "{query}");

    // The first page is among the highlights, and the last is not.
    let (mut paged, mut cursor) = (Vec::new(), String::new());
    for limit in [3, 20, 40, 80] {
        let page = server.json(&format!("/v1/selection/top?{query}&limit={limit}{cursor}"));
        paged.extend(ids(&page["rows"]));
        cursor = format!("&cursor={}", page["next"].as_str().unwrap());
    }
    assert_eq!(paged, downloaded[..143], "{query}");
}

fn check_suggestions(server: &Server, filter: &str, passing: &[&Row]) {
    for (typed, prefix) in [("S", "s"), ("SAN JOSÉ 2", "san jose 2"), ("Sao pa", "sao pa"), ("paris 101", "paris 101")]
    {
        let starts_so = |row: &&Row| format!("{} {}", NAMES[row.id % NAMES.len()].1, row.id).starts_with(prefix);
        let reply = server.json(&format!("/v1/find?q={}&{filter}", escaped(typed)));
        let found: Value = reply["matches"].as_array().unwrap().iter().map(|each| each["row"].clone()).collect();
        assert_eq!(ids(&found), first_ids(passing.iter().copied().filter(starts_so), 10), "{typed} {filter}");
    }
}

/// A page of 1,000 goes far beyond the highlights, so it is found without them. Shorter pages must agree with it.
fn check_mark(server: &Server, mark: &Value, rows: &[Row]) {
    let path = format!("/v1/marks/{}/rows?level=0&fields=id", mark["id"].as_str().unwrap());
    let best = ids(&server.json(&format!("{path}&limit=1000"))["rows"]);
    assert!(best.len() == 1000 && best.is_sorted_by(|a, b| a > b));
    for (filter, passes) in filters() {
        let passing = || best.iter().map(|id| &rows[ROWS - 1 - id]).filter(|row| passes(row));
        for limit in [3, 15, 25] {
            let page = server.json(&format!("{path}&limit={limit}&{filter}"));
            assert_eq!(ids(&page["rows"]), first_ids(passing(), limit), "{filter}");
        }
        let marks = server.marks(&format!("/v1/marks?level=0&{filter}"));
        let filtered = marks.iter().find(|other| other["id"] == mark["id"]).unwrap();
        assert_eq!(ids(&filtered["topK"]), first_ids(passing(), 2), "{filter}");
    }
}
