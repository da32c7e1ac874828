use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::{Dimension, Text};

/// How clusters of rows are drawn, and what hovering over one shows.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
#[schemars(rename = "MarksSpec")]
pub struct Marks {
    /// The mark that stands for each cluster.
    pub cluster: ClusterMark,
    /// The picture of every row that lies under the marks.
    pub density: Density,
    /// What the pointer reveals about a mark.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub hover: Option<Hover>,
}

impl Marks {
    /// What colours the density, with the default resolved.
    pub fn density_color_by(&self) -> ColorBy {
        match self.density.color_by {
            Some(written) => written,
            None if self.density.dimension.is_some() => ColorBy::Dimension,
            None if self.density_measure().is_some() => ColorBy::Measure,
            None if self.cluster.mode.is_smoothed() || self.cluster.aggregate.dimensions.is_empty() => ColorBy::Count,
            None => ColorBy::Dimension,
        }
    }

    /// The measure that a build keeps for each cell of the density.
    pub fn density_measure(&self) -> Option<&Measure> {
        let smoothed = self.cluster.aggregate.measures.first().filter(|_| self.cluster.mode.is_smoothed());
        self.density.measure.as_ref().or(smoothed.filter(|measure| measure.field.0 != "*"))
    }

    /// The index of the dimension that `density.dimension` names, or of the first if it names none.
    pub fn density_dimension(&self) -> Option<usize> {
        let names: Vec<&str> = self.cluster.aggregate.dimensions.iter().map(|each| each.name().0.as_str()).collect();
        match &self.density.dimension {
            Some(name) => name.matches(&names).first().copied(),
            None => (!names.is_empty()).then_some(0),
        }
    }
}

/// The mark that stands for each cluster.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub struct ClusterMark {
    /// The kind of mark: circle, dot, heatmap, contour, radar, pie, text, custom or points. With points, only the
    /// density is drawn, and hovering shows its rows.
    pub mode: Mode,
    /// What is computed over each cluster's rows, besides their count.
    pub aggregate: Aggregate,
    /// The mark's size and look.
    pub config: MarkConfig,
    /// More columns to keep with each row, for custom renderers and API clients. Columns that the spec names
    /// elsewhere are always kept.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    #[schemars(length(max = 200))]
    pub fields: Vec<Text>,
    /// For the custom mode: a JavaScript function `(context, mark) => …` that draws one mark on a canvas.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(length(min = 1, max = 262144))]
    pub custom: Option<String>,
}

impl ClusterMark {
    /// The width and height of the mark's box in pixels, with defaults resolved.
    pub fn size(&self) -> [u32; 2] {
        let [width, height] = self.mode.default_size();
        [self.config.width.unwrap_or(width), self.config.height.unwrap_or(height)]
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub enum Mode {
    #[default]
    Circle,
    Dot,
    Heatmap,
    Contour,
    Radar,
    Pie,
    Text,
    Custom,
    Points,
}

impl Mode {
    pub fn default_size(self) -> [u32; 2] {
        match self {
            Self::Circle => [64, 64],
            Self::Dot | Self::Points => [24, 24],
            Self::Heatmap | Self::Contour => [80, 80],
            Self::Radar => [150, 150],
            Self::Pie => [80, 80],
            Self::Text => [180, 64],
            Self::Custom => [120, 80],
        }
    }

    pub fn default_theta(self) -> f64 {
        if self.is_smoothed() { 0.0 } else { 1.0 }
    }

    /// Whether it draws a smoothed density in place of single marks.
    pub fn is_smoothed(self) -> bool {
        matches!(self, Self::Heatmap | Self::Contour)
    }
}

/// What is computed over each cluster's rows.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub struct Aggregate {
    /// Columns that divide a cluster's rows into groups, such as a pie's slices.
    #[schemars(length(max = 8))]
    pub dimensions: Vec<Dimension>,
    /// Statistics of the whole cluster and of each group.
    #[schemars(length(max = 64))]
    pub measures: Vec<Measure>,
}

/// A statistic of one column. It ignores missing values, as SQL does.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Measure {
    /// A column of numbers or times. For count: any column, or "*" for all rows.
    pub field: Text,
    /// count, sum, avg, min, max, or sqrsum (the sum of squares).
    pub function: Function,
    /// The range of the measure's scale, such as a radar's spoke. Default: its range on the level shown.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub extent: Option<[f64; 2]>,
    /// The name shown to readers. Default: made from the function and the field.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub title: Option<Text>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub enum Function {
    Count,
    Sum,
    Avg,
    Min,
    Max,
    Sqrsum,
}

/// The mark's size and look.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, rename_all = "camelCase")]
pub struct MarkConfig {
    /// The width of the mark's box in pixels. Every mode has a default.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(range(min = 1, max = 4000))]
    pub width: Option<u32>,
    /// The height of the mark's box in pixels. Every mode has a default.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(range(min = 1, max = 4000))]
    pub height: Option<u32>,
    /// For the text mode: the column whose value labels a mark.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub label_field: Option<Text>,
    /// For the dot mode: the column of numbers that sizes a dot.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub size_field: Option<Text>,
    /// For the dot mode: the column that colours a dot.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub color_field: Option<Text>,
    /// CSS colours for the categories, in the legend's order. The first is also the colour of plain marks. Default: 40
    /// colours, of which the first eight are safe for colour-blind readers. If there are more categories than colours,
    /// the smallest are shown as "Other".
    #[serde(skip_serializing_if = "Vec::is_empty")]
    #[schemars(length(max = 64))]
    pub colors: Vec<String>,
    /// The colours for quantities: ocean, ember, viridis, magma or cividis. Default: ember for heatmap, otherwise
    /// ocean.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub color_scheme: Option<ColorScheme>,
    /// The opacity of the marks. Default: 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(range(min = 0.05, max = 1))]
    pub opacity: Option<f64>,
    /// For heatmap and contour: the standard deviation of the smoothing, in pixels. Default: from 4 to 18, and less the
    /// more rows are in view.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(range(min = 2, max = 200))]
    pub bandwidth: Option<f64>,
    /// For the pie mode: the radius of the hole, as a fraction of the pie's. Below 0.4 the pie has no number. Default:
    /// 0.62, or more where a small pie needs room for its number.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(range(min = 0, max = 0.95))]
    pub inner_radius: Option<f64>,
    /// Whether a mark is labelled with its number of rows. Default: true, except for dot, heatmap and contour, which
    /// have no label.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub show_count: Option<bool>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub enum ColorScheme {
    Ocean,
    Ember,
    Viridis,
    Magma,
    Cividis,
}

/// The picture of every row, which lies under the marks.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, rename_all = "camelCase")]
pub struct Density {
    /// Whether the viewer draws it. The API serves it either way.
    pub show: bool,
    /// The opacity of the density. Default: 0.7 under solid marks, otherwise 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(range(min = 0.05, max = 1))]
    pub opacity: Option<f64>,
    /// What colours the density: count, dimension or measure. Default: the dimension or the measure, if one is written
    /// here. Otherwise heatmap and contour use their measure and other modes their first dimension, and without one it
    /// is the count.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub color_by: Option<ColorBy>,
    /// The dimension whose classes colour it, one of `cluster.aggregate.dimensions`. Default: the first.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub dimension: Option<Text>,
    /// The statistic that the build keeps for each cell. It need not be one of `cluster.aggregate.measures`.
    /// Default: for heatmap and contour the first of those, otherwise none.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub measure: Option<Measure>,
    /// The colours for counts and the measure. Default: `cluster.config.colorScheme`. A count under solid marks is grey
    /// unless this is set.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub color_scheme: Option<ColorScheme>,
    /// CSS colours for the classes, in the legend's order. Default: `cluster.config.colors`.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    #[schemars(length(max = 64))]
    pub colors: Vec<String>,
}

impl Default for Density {
    fn default() -> Self {
        Self {
            show: true,
            opacity: None,
            color_by: None,
            dimension: None,
            measure: None,
            color_scheme: None,
            colors: Vec::new(),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub enum ColorBy {
    Count,
    Dimension,
    Measure,
}

/// What the pointer reveals about a mark.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, rename_all = "camelCase")]
pub struct Hover {
    /// The cluster's most important rows.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rank_list: Option<RankList>,
    /// The outline of the cluster's rows: convexHull or bbox.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub boundary: Option<Boundary>,
}

/// The cluster's most important rows.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, rename_all = "camelCase")]
pub struct RankList {
    /// How many rows are listed.
    #[schemars(range(min = 1, max = 100))]
    pub top_k: u32,
    /// The columns to show. Default: those that the spec names elsewhere.
    #[schemars(length(max = 200))]
    pub fields: Vec<Text>,
    /// A JavaScript function `(context, mark) => …` that draws one row on a canvas, in place of the table.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(length(min = 1, max = 262144))]
    pub custom: Option<String>,
    /// The width in pixels of a row drawn by `custom`. Default: 200.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(range(min = 1, max = 1000))]
    pub width: Option<u32>,
    /// The height in pixels of a row drawn by `custom`. Default: 80.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(range(min = 1, max = 1000))]
    pub height: Option<u32>,
    /// How the rows drawn by `custom` line up: vertical (the default) or horizontal.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub orientation: Option<Orientation>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub enum Orientation {
    Vertical,
    Horizontal,
}

impl Default for RankList {
    fn default() -> Self {
        Self { top_k: 3, fields: Vec::new(), custom: None, width: None, height: None, orientation: None }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub enum Boundary {
    ConvexHull,
    Bbox,
}
