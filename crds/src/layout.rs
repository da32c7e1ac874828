//! `spec.layout`.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::{Bound, Text};

/// Where each row stands, and which rows show first.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct Layout {
    /// The horizontal axis.
    pub x_axis: Axis,
    /// The vertical axis. It grows upward.
    pub y_axis: Axis,
    /// Which rows represent their clusters, and so show on the upper levels. Left out: an arbitrary but fixed choice.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub importance: Option<Importance>,
    /// The least distance between two marks, in mark boxes. At 1, marks never overlap. At 0, only
    /// `config.maxMarksPerViewport` keeps them apart. Default: 0 for heatmap and contour, otherwise 1.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schemars(range(min = 0, max = 1))]
    pub theta: Option<f64>,
    /// With representative, a mark stands on its most important row, which suits labels and cards. With grid, a mark
    /// holds the rows of one cell and stands at its centre, so that counts can be compared. The grid needs a whole
    /// `config.zoomFactor`.
    #[serde(default)]
    pub placement: Placement,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub enum Placement {
    #[default]
    Representative,
    Grid,
}

/// Web Mercator ends at this latitude, which makes the world a square.
pub const MAX_LATITUDE: f64 = 85.051_128_779_806_6;

impl Layout {
    pub fn is_map(&self) -> bool {
        [&self.x_axis, &self.y_axis].iter().any(|axis| axis.scale == Some(Scale::Mercator))
    }
}

/// One axis of the plot.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Axis {
    /// The column that gives the position: numbers or times.
    pub field: Text,
    /// linear, log, time or mercator. Default: time for a column of times, otherwise linear. With time, numbers are
    /// epoch milliseconds. With mercator on either axis, x is longitude and y latitude, in degrees.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub scale: Option<Scale>,
    /// The two ends of the axis, as numbers or ISO 8601 times. High to low flips the axis. Rows outside are skipped
    /// and counted. Default: the column's least and greatest values.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub extent: Option<[Bound; 2]>,
    /// The axis's title. Default: the field's name.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub title: Option<Text>,
    /// A d3-format specifier for the ticks; on a time axis, a d3-time-format one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub format: Option<String>,
}

impl Axis {
    /// The written extent in data units, unless it is left out or invalid.
    pub fn extent_values(&self) -> Option<[f64; 2]> {
        let [start, end] = self.extent.as_ref()?;
        Some([start.value()?, end.value()?])
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub enum Scale {
    Linear,
    Log,
    Time,
    Mercator,
}

/// The order in which rows win a place.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Importance {
    /// The column to rank by: numbers, times or text. Rows without a value rank last.
    pub field: Text,
    /// With desc, the greatest value is the most important. With asc, the least is.
    #[serde(default)]
    pub order: Order,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub enum Order {
    Asc,
    #[default]
    Desc,
}
