//! The questions, each as a request and as SQL. The same seed always gives the same one.

use std::f64::consts::TAU;

use rand::{RngExt, SeedableRng, rngs::SmallRng};
use serde_json::{Value, json};
use ssv_testbed::Server;
use url::form_urlencoded;

use crate::{
    serving::{self, VIEWS_PER_LEVEL},
    syn::{self, DENSE_SIDE, DENSE_START},
};

const CORNERS: usize = 100;

/// The dense square has four fifths of the rows, so an eighth of it has a tenth.
const LASSO_AREA: f64 = DENSE_SIDE * DENSE_SIDE / 8.0;

/// Views below these levels hold few rows, and would flatter the percentiles.
const CHART_LEVELS: u64 = 4;

pub struct Question {
    pub path: String,
    pub sql: String,
    /// Turns a reply into the rows that the SQL gives.
    pub rows_of: fn(&Value) -> Vec<Value>,
}

pub fn query(parameters: &[(&str, &str)]) -> String {
    form_urlencoded::Serializer::new(String::new()).extend_pairs(parameters).finish()
}

fn path(route: &str, parameters: &[(&str, &str)]) -> String {
    format!("{route}?{}", query(parameters))
}

/// Two classes in half a year, which is a tenth of the rows.
struct Brush {
    filter: String,
    sql: String,
}

impl Brush {
    fn new(random: &mut SmallRng) -> Self {
        let (class, first) = (random.random_range(0..4), random.random_range(0..18));
        let [min, max] = [first, first + 6].map(|month| format!("{}-{:02}-01", 2023 + month / 12, month % 12 + 1));
        Self {
            filter: json!({"class": [class, class + 1], "created": {"min": min, "max": max}}).to_string(),
            sql: format!("class IN ({class}, {class} + 1) AND created >= '{min}' AND created < '{max}'"),
        }
    }
}

/// A concave outline with the tremble of a hand, within the dense square.
struct Lasso(Vec<[f64; 2]>);

impl Lasso {
    fn new(random: &mut SmallRng) -> Self {
        let (phase, centre): (f64, [f64; 2]) = (random.random_range(0.0..TAU), random.random());
        let corner = |index: usize| {
            let angle = TAU * index as f64 / CORNERS as f64;
            let radius = 1.0 + 0.3 * (3.0 * angle + phase).sin() + random.random_range(-0.03..0.03);
            [radius * angle.cos(), radius * angle.sin()]
        };
        let unscaled = Self((0..CORNERS).map(corner).collect());
        let area: f64 = unscaled.edges().map(|(a, b)| (a[0] * b[1] - a[1] * b[0]) / 2.0).sum();
        let scale = (LASSO_AREA / area).sqrt();
        let centre = centre.map(|share| DENSE_START + DENSE_SIDE * (0.3 + 0.4 * share));
        Self(unscaled.0.iter().map(|corner| [0, 1].map(|axis| centre[axis] + scale * corner[axis])).collect())
    }

    fn edges(&self) -> impl Iterator<Item = ([f64; 2], [f64; 2])> {
        self.0.iter().copied().zip(self.0.iter().copied().cycle().skip(1))
    }

    fn polygon(&self) -> String {
        Vec::from_iter(self.0.as_flattened().iter().map(f64::to_string)).join(",")
    }

    /// Within its box, a ray to the right crosses an odd number of edges.
    fn sql(&self) -> String {
        let crossing = |([x, y], [next_x, next_y]): ([f64; 2], [f64; 2])| {
            let (slope, low, high) = ((next_x - x) / (next_y - y), y.min(next_y), y.max(next_y));
            format!("if(y >= {low:e} AND y < {high:e} AND x < {x:e} + (y - {y:e}) * {slope:e}, 1, 0)")
        };
        let on_axis = |axis: usize| self.0.iter().map(move |corner| corner[axis]);
        let min = [0, 1].map(|axis| on_axis(axis).fold(1.0, f64::min));
        let max = [0, 1].map(|axis| on_axis(axis).fold(0.0, f64::max));
        format!("{} AND ({}) % 2 = 1", within(min, max), Vec::from_iter(self.edges().map(crossing)).join(" + "))
    }
}

fn within(min: [f64; 2], max: [f64; 2]) -> String {
    format!("x BETWEEN {:e} AND {:e} AND y BETWEEN {:e} AND {:e}", min[0], max[0], min[1], max[1])
}

fn items<'a>(reply: &'a Value, member: &str) -> impl Iterator<Item = &'a Value> {
    reply[member].as_array().unwrap().iter()
}

fn counts_by_group(path: String, condition: &str) -> Question {
    let columns = "class, epoch_ms(date_trunc('month', created)), count(*)";
    Question {
        path,
        sql: format!("SELECT {columns} FROM syn WHERE {condition} GROUP BY ALL ORDER BY ALL"),
        rows_of: |reply| {
            items(reply, "groups").map(|each| json!([each["key"][0], each["key"][1], each["count"]])).collect()
        },
    }
}

/// The counts by class and month in a view. The viewer works out every chart under any brush from these.
pub fn charts(seed: u64) -> Question {
    let view = &serving::trace(seed)[(seed % CHART_LEVELS) as usize * VIEWS_PER_LEVEL];
    let [min, max] = view.corners();
    counts_by_group(format!("/v1/selection?fields=count,groups&{}", view.bounds()), &within(min, max))
}

pub fn lasso(seed: u64) -> Question {
    let lasso = Lasso::new(&mut SmallRng::seed_from_u64(seed));
    counts_by_group(path("/v1/selection", &[("polygon", &lasso.polygon()), ("fields", "count,groups")]), &lasso.sql())
}

pub fn lasso_with_measure(seed: u64) -> Question {
    let lasso = Lasso::new(&mut SmallRng::seed_from_u64(seed));
    Question {
        path: path("/v1/selection", &[("polygon", &lasso.polygon())]),
        sql: format!("SELECT count(*), max(z) FROM syn WHERE {}", lasso.sql()),
        rows_of: |reply| vec![json!([reply["count"], reply["measures"]["max(z)"]])],
    }
}

/// The first hundred rows in a lasso. Every other one is under a brush.
pub fn page(seed: u64) -> Question {
    let mut random = SmallRng::seed_from_u64(seed);
    let (lasso, brush) = (Lasso::new(&mut random), sometimes_a_brush(seed, &mut random));
    Question {
        path: path("/v1/selection/top", &[("polygon", &lasso.polygon()), ("filter", &brush.filter), ("limit", "100")]),
        sql: format!("SELECT name, z FROM syn WHERE {} AND {} ORDER BY z DESC LIMIT 100", brush.sql, lasso.sql()),
        rows_of: |reply| items(reply, "rows").map(|row| json!([row["name"], row["z"]])).collect(),
    }
}

/// The first hundred rows of the largest mark in a view. Every other one is under a brush.
pub fn rows_of_a_mark(server: &Server, seed: u64) -> String {
    let view = &serving::trace(seed)[(seed / 2 % CHART_LEVELS) as usize * VIEWS_PER_LEVEL];
    let largest = server.marks(&view.path()).into_iter().max_by_key(|mark| mark["count"].as_u64()).unwrap();
    let brush = sometimes_a_brush(seed, &mut SmallRng::seed_from_u64(seed));
    let route = format!("/v1/marks/{}/rows", largest["id"].as_str().unwrap());
    path(&route, &[("level", &view.level.to_string()), ("filter", &brush.filter), ("limit", "100")])
}

/// The first one to nine letters of a name, in lower case. Every other one is under a brush.
pub fn suggestion(seed: u64) -> Question {
    let mut random = SmallRng::seed_from_u64(seed);
    let typed = String::from_iter(syn::name(&mut random).to_lowercase().chars().take(1 + seed as usize % 9));
    let brush = sometimes_a_brush(seed, &mut random);
    let starts_so = format!("starts_with(lower(strip_accents(name)), strip_accents('{typed}'))");
    Question {
        path: path("/v1/find", &[("q", &typed), ("filter", &brush.filter)]),
        sql: format!("SELECT name, z FROM syn WHERE {} AND {starts_so} ORDER BY z DESC LIMIT 10", brush.sql),
        rows_of: |reply| items(reply, "matches").map(|each| json!([each["row"]["name"], each["row"]["z"]])).collect(),
    }
}

fn sometimes_a_brush(seed: u64, random: &mut SmallRng) -> Brush {
    if seed.is_multiple_of(2) { Brush { filter: "{}".into(), sql: "true".into() } } else { Brush::new(random) }
}
