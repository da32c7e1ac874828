//! Bins, periods, cycles, the commonest values and ranges over them, against answers worked out from the rows.

use std::collections::BTreeMap;

use rand::{RngExt, SeedableRng, rngs::SmallRng};
use serde_json::{Value, json};
use ssv_testbed::{Postgres, Project};

use crate::{escaped, spec_of, support::project};

const HOUR: i64 = 3_600_000;
const DAY: i64 = 24 * HOUR;

/// The start of 2024 in Tokyo, whose clocks are always nine hours ahead. It was a Monday.
const NEW_YEAR: i64 = 1_704_067_200_000 - 9 * HOUR;
const FEBRUARY: i64 = NEW_YEAR + 31 * DAY;

struct Sale {
    cents: Option<i64>,
    created: i64,
    shop: Option<i64>,
}

impl Sale {
    fn key(&self) -> Value {
        let bin = self.cents.map(|cents| cents.div_euclid(250) as f64 * 2.5);
        let month = if self.created < FEBRUARY { NEW_YEAR } else { FEBRUARY };
        let shop = self.shop.map(|shop| if shop < 2 { json!(shop) } else { json!("(other)") });
        json!([bin, month, (self.created - NEW_YEAR) / DAY % 7 + 1, shop])
    }
}

/// The shops 0 and 1 are common. The others alone would make too many groups.
fn sales() -> Vec<Sale> {
    let mut random = SmallRng::seed_from_u64(3);
    let sale = |id: i64| Sale {
        cents: (id % 11 > 0).then(|| random.random_range(-20..20) * 25),
        created: NEW_YEAR + random.random_range(0..60 * 24) * HOUR,
        shop: (id % 13 > 0).then_some(if id % 10 < 2 { id % 10 } else { id }),
    };
    (0..15_000).map(sale).collect()
}

fn project_of(sales: &[Sale], dimensions: Value) -> Project {
    let (project, mut spec) = (project(), spec_of(json!({"files": ["*.jsonl"]}), &[]));
    spec["marks"]["cluster"]["aggregate"] = json!({"dimensions": dimensions});
    spec["config"] = json!({"levels": 3});
    spec["build"] = json!({"partitionRows": 4000});
    let mut files = [String::new(), String::new()];
    for (id, sale) in sales.iter().enumerate() {
        let created = ssv_store::format::Value::Time { millis: sale.created, nanos: 0 }.to_string();
        let price = sale.cents.map(|cents| cents as f64 / 100.0);
        let row = json!({"a": id, "b": id * 7919 % 1000, "price": price, "created": created, "shop": sale.shop});
        files[id % 2] += &format!("{row}\n");
    }
    project.write("even.jsonl", &files[0]).write("odd.jsonl", &files[1]).write_spec("plot", &spec);
    project
}

/// The rows of each key.
fn totals(counts: impl Iterator<Item = (Value, u64)>) -> BTreeMap<String, u64> {
    let mut totals = BTreeMap::new();
    for (mut key, count) in counts {
        key[0] = json!(key[0].as_f64());
        *totals.entry(key.to_string()).or_default() += count;
    }
    totals
}

fn of_groups<'a>(holders: impl IntoIterator<Item = &'a Value>) -> BTreeMap<String, u64> {
    let groups = holders.into_iter().flat_map(|holder| holder["groups"].as_array().unwrap());
    totals(groups.map(|group| (group["key"].clone(), group["count"].as_u64().unwrap())))
}

fn of_records(records: &Value) -> BTreeMap<String, u64> {
    let key = |record: &Value| json!(["price", "created", "weekday", "shop"].map(|name| &record[name]));
    totals(records.as_array().unwrap().iter().map(|record| (key(record), record["count"].as_u64().unwrap())))
}

#[test]
fn every_route_counts_and_filters_by_the_keys() {
    let sales = sales();
    let dimensions = json!([
        {"field": "price", "bin": {"step": 2.5}},
        {"field": "created", "timeUnit": "month", "timeZone": "Asia/Tokyo"},
        {"field": "created", "timeUnit": "weekday", "timeZone": "Asia/Tokyo", "as": "weekday"},
        {"field": "shop", "top": 2},
    ]);
    let project = project_of(&sales, dimensions);
    let server = project.serve(&[]);
    let meta = server.json("/v1/meta");
    assert_eq!(of_groups([&meta]), totals(sales.iter().map(|sale| (sale.key(), 1))));

    type Passes = fn(&Sale) -> bool;
    let cases: [(Value, Passes); 6] = [
        (json!({}), |_| true),
        (json!({"price": {"min": -2.5, "max": "2.5"}}), |sale| matches!(sale.cents, Some(-250..250))),
        (json!({"price": {"min": 1}, "shop": [1, null]}), |sale| {
            sale.cents >= Some(250) && sale.shop.is_none_or(|shop| shop == 1)
        }),
        (json!({"created": {"min": "2024-02-01"}}), |sale| sale.created >= FEBRUARY),
        (json!({"created": {"max": FEBRUARY}, "shop": ["(other)"]}), |sale| {
            sale.created < FEBRUARY && sale.shop > Some(1)
        }),
        (json!({"created": ["2024-01-01"], "weekday": {"min": 6}}), |sale| {
            sale.created < FEBRUARY && sale.key()[2].as_i64() >= Some(6)
        }),
    ];
    for (filter, passes) in cases {
        let expected = |sales: &[Sale]| totals(sales.iter().filter(|sale| passes(sale)).map(|sale| (sale.key(), 1)));
        let get = |path: &str| server.json(&format!("{path}&filter={}", escaped(&filter.to_string())));
        assert!(!expected(&sales).is_empty());
        assert_eq!(of_groups([&get("/v1/selection?xMin=1234&xMax=9999")]), expected(&sales[1234..10_000]), "{filter}");
        assert_eq!(of_groups(get("/v1/marks?level=1")["marks"].as_array().unwrap()), expected(&sales), "{filter}");
        for path in ["/v1/marks?level=0", "/v1/density?xZoom=1&yZoom=1"] {
            assert_eq!(of_records(&get(&format!("{path}&byGroup=true&format=rows"))), expected(&sales), "{filter}");
        }
        let rows = get("/v1/selection/rows?format=rows&xMax=499");
        assert_eq!(rows.as_array().unwrap().len() as u64, expected(&sales[..500]).values().sum::<u64>());
        for row in rows.as_array().unwrap() {
            let sale = &sales[row["a"].as_u64().unwrap() as usize];
            assert_eq!((row["created"].as_i64(), row["shop"].as_i64()), (Some(sale.created), sale.shop));
        }
    }
    for mark in server.marks("/v1/marks?level=0") {
        let own = sales[mark["x"].as_u64().unwrap() as usize].key();
        assert_eq!(totals([(mark["rowKey"].clone(), 1)].into_iter()), totals([(own, 1)].into_iter()));
    }
    for path in
        ["/v1/density/0/0/0.png", "/v1/marks?byGroup=true&format=parquet", "/v1/density?xZoom=1&yZoom=1&by=weekday"]
    {
        assert_eq!(server.get(path).status, 200, "{path}");
    }
    for (filter, status, words) in [
        (json!({"price": {"from": 1}}), 400, "min and max"),
        (json!({"price": {"min": "cheap"}}), 422, "a number"),
        (json!({"price": {"min": 2, "max": 1}}), 422, "above"),
        (json!({"shop": [0, 12]}), 422, "commonest"),
        (json!({"shop": {"min": 1}}), 422, "commonest"),
    ] {
        let reply = server.get(&format!("/v1/marks?filter={}", escaped(&filter.to_string())));
        assert!(reply.status == status && reply.text().contains(words), "{filter}: {}", reply.text());
    }
}

/// The times span the day on which New York's clocks went forward.
#[test]
fn the_groups_of_a_query_equal_the_database_s_own() {
    let (database, project) = (Postgres::start(&["timezone = 'America/New_York'"]), project());
    let table = "CREATE TABLE sales AS SELECT i AS a, i % 97 AS b, nullif(i % 41 - 20, 7) / 20.0 AS price,
                   timestamptz '2024-03-09 00:00Z' + i * interval '1 minute' AS created,
                   CASE WHEN i % 3 > 0 THEN 'shop ' || i % 3 ELSE 'stall ' || i END AS shop
                 FROM generate_series(1, 5000) i";
    database.sql("postgres", table);
    let mut spec = spec_of(json!({"query": "SELECT * FROM sales"}), &[]);
    spec["marks"]["cluster"]["aggregate"] = json!({"dimensions": [
        {"field": "price", "bin": {"step": 0.3}},
        {"field": "created", "timeUnit": "day", "timeZone": "America/New_York"},
        {"field": "created", "timeUnit": "hourOfDay", "timeZone": "America/New_York", "as": "hour"},
        {"field": "shop", "top": 2},
    ]});
    (spec["config"], spec["build"]) = (json!({"levels": 2}), json!({"parallelism": 2}));
    let server = project.write_spec("plot", &spec).serve(&["--source", &database.url("postgres")]);

    let key =
        "jsonb_build_array(floor(price / 0.3) * 0.3, (extract(epoch FROM date_trunc('day', created)) * 1000)::bigint,
                 extract(hour FROM created), CASE WHEN shop LIKE 'shop%' THEN shop ELSE '(other)' END)";
    let evenings = json!({"hour": {"min": 18}, "created": {"min": "2024-03-10"}, "price": {"max": 0.3}});
    for (filter, condition) in [
        (json!({}), "true"),
        (evenings, "extract(hour FROM created) >= 18 AND created >= '2024-03-10' AND price < 0.3"),
    ] {
        let groups = format!("SELECT {key} AS key, count(*) FROM sales WHERE a >= 100 AND {condition} GROUP BY 1");
        let expected =
            database.sql("postgres", &format!("SELECT json_build_object('groups', json_agg(g)) FROM ({groups}) g"));
        let served = server.json(&format!("/v1/selection?xMin=100&filter={}", escaped(&filter.to_string())));
        assert_eq!(of_groups([&served]), of_groups([&serde_json::from_str(&expected).unwrap()]), "{filter}");
    }
}

#[test]
fn dimensions_that_cannot_work_are_refused_with_the_cure() {
    let sales = sales();
    for (dimensions, words) in [
        (
            json!([{"field": "price"}, {"field": "shop"}]),
            &["aggregate.dimensions", "\"shop\"", "bin:", "timeUnit:", "top:"][..],
        ),
        (json!([{"field": "created", "bin": {"step": 5}}]), &["\"created\"", "use timeUnit"]),
        (json!([{"field": "shop", "timeUnit": "day"}]), &["\"shop\"", "needs times"]),
        (json!([{"field": "price", "bin": {"step": 0}, "top": 3}]), &["above zero", "at most one"]),
        (
            json!([{"field": "created", "timeUnit": "day", "timeZone": "Mars"}, {"field": "created"}]),
            &["a zone", "`as`"],
        ),
    ] {
        project_of(&sales, dimensions).build(&[]).refused(words);
    }
}
