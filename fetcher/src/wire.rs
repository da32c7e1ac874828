//! The JSON replies as types, from which the OpenAPI document is made. A later release may add members.

use std::collections::BTreeMap;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::{Number, Value};

/// Values by column. A time is epoch milliseconds. Integers have all their digits, also beyond 2^53.
pub type Row = serde_json::Map<String, Value>;

/// By name, such as `avg(score)`. Null over no values.
pub type Measures = BTreeMap<String, Option<f64>>;

/// The spec with every default resolved, and what the build found.
#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct Meta {
    pub name: String,
    /// The id of the build that is served.
    pub build: String,
    /// The rows that have a place.
    pub rows: u64,
    /// The rows that have none, by reason: missing, outsideExtent and notPositive.
    pub skipped: BTreeMap<String, u64>,
    pub levels: u8,
    pub zoom_factor: Number,
    /// The size of the top level in pixels.
    pub width: u32,
    pub height: u32,
    pub max_marks_per_viewport: u32,
    /// The spacing in force, in mark boxes.
    pub theta: Number,
    pub mark: MarkBox,
    pub x_axis: Axis,
    pub y_axis: Axis,
    pub importance: Option<Importance>,
    /// The column that `/v1/find` searches.
    pub key_field: Option<String>,
    /// `spec.marks`.
    pub marks: serde_json::Map<String, Value>,
    /// `spec.config`.
    pub config: serde_json::Map<String, Value>,
    /// The columns of a row.
    pub fields: Vec<Field>,
    /// Each combination of dimension values that occurs.
    pub groups: Vec<Group>,
    pub level_stats: Vec<LevelStats>,
}

/// In pixels.
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct MarkBox {
    pub width: u32,
    pub height: u32,
}

#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Axis {
    pub field: String,
    /// linear, log, time or mercator.
    pub scale: String,
    /// In data units. High to low flips the axis.
    pub extent: [Number; 2],
    #[serde(skip_serializing_if = "Option::is_none")]
    pub title: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub format: Option<String>,
}

#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Importance {
    pub field: String,
    /// asc or desc.
    pub order: String,
}

#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Field {
    pub name: String,
    /// boolean, integer, number, time or text.
    #[serde(rename = "type")]
    pub kind: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub min: Option<Number>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max: Option<Number>,
    /// The distinct values, where there are at most 64.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub values: Option<Vec<Value>>,
}

/// The least and greatest values among the marks of one level.
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct LevelStats {
    /// How many marks the level has.
    pub marks: u64,
    pub count: Option<[Number; 2]>,
    pub measures: BTreeMap<String, Option<[Number; 2]>>,
}

/// The rows that share their dimension values.
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Group {
    /// One value for each dimension; null for a missing one.
    pub key: Vec<Value>,
    pub count: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub measures: Option<Measures>,
}

#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Marks {
    pub build: String,
    pub level: u8,
    /// The most important first.
    pub marks: Vec<Mark>,
}

/// A cluster of rows. It has the members that the spec calls for and `fields` keeps.
#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct Mark {
    /// Names the representative row, on every level.
    pub id: Option<String>,
    /// The representative's position in data units.
    pub x: Option<f64>,
    pub y: Option<f64>,
    pub count: Option<u64>,
    /// The first deeper level on which these rows are several marks; null if there is none.
    pub splits_at: Option<u8>,
    /// With `parents=true`: the id of the mark that holds this one on the level above.
    pub parent: Option<String>,
    /// The representative: the most important of the rows.
    pub row: Option<Row>,
    pub measures: Option<Measures>,
    pub groups: Option<Vec<Group>>,
    /// The most important rows.
    pub top_k: Option<Vec<Row>>,
    /// The corners of the hull or box in data units, counterclockwise.
    pub boundary: Option<Vec<[f64; 2]>>,
}

#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Rows {
    pub build: String,
    /// The most important first.
    pub rows: Vec<Row>,
    /// The cursor of the next page; null on the last.
    pub next: Option<String>,
}

#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Matches {
    pub build: String,
    /// Up to ten rows with the key, the most important first.
    pub matches: Vec<Match>,
    /// Whether more rows have it.
    pub more: bool,
}

#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct Match {
    pub x: f64,
    pub y: f64,
    /// The first level on which the row is a mark; null if a more important row hides it on all.
    pub level: Option<u8>,
    /// The first level on which it is in a rank list.
    pub rank_list_level: Option<u8>,
    /// The id of the mark that holds it on the deepest level.
    pub mark: String,
    pub row: Row,
}

/// The rows within a rectangle.
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Selection {
    pub build: String,
    pub count: u64,
    pub measures: Option<Measures>,
    pub groups: Option<Vec<Group>>,
}

/// TileJSON 3.0.0.
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct TileJson {
    pub tilejson: String,
    pub name: String,
    pub tiles: Vec<String>,
    pub minzoom: u8,
    pub maxzoom: u8,
    /// West, south, east and north.
    pub bounds: [f64; 4],
    pub vector_layers: Vec<VectorLayer>,
}

#[derive(Serialize, Deserialize, JsonSchema)]
pub struct VectorLayer {
    pub id: String,
    /// String, Number or Boolean, by property.
    pub fields: BTreeMap<String, String>,
}
