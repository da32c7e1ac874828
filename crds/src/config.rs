//! `spec.config`.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::Text;

/// The zoom levels and the frame around the marks.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, rename_all = "camelCase")]
pub struct Config {
    /// The number of zoom levels. Default: as many as it takes for nearly every distinct position to stand alone.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(range(min = 1, max = 100))]
    pub levels: Option<u8>,
    /// The width in pixels of the top level, and of a viewport.
    #[schemars(range(min = 50, max = 16000))]
    pub width: u32,
    /// The height in pixels of the top level, and of a viewport.
    #[schemars(range(min = 50, max = 16000))]
    pub height: u32,
    /// How many times wider and higher each level is than the one above.
    #[schemars(range(min = 1.1, max = 16))]
    pub zoom_factor: f64,
    /// The most marks that any viewport may hold. Marks are spaced further apart if `layout.theta` would allow more.
    #[schemars(range(min = 1, max = 100000))]
    pub max_marks_per_viewport: u32,
    /// The title above the plot.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub title: Option<Text>,
    /// A line under the title, such as the data's source.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub subtitle: Option<Text>,
    /// light, dark, or auto (the default), which follows the reader's system.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub theme: Option<Theme>,
    /// Whether the axes and the grid are drawn. Default: true.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub axes: Option<bool>,
    /// Whether the legend is shown. Default: true.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub legend: Option<bool>,
    /// What the viewer shows first. With all, the default, it shows every row. With bulk, it leaves a few far outliers
    /// out of view if they would flatten the rest; `levels` must then be left out.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub open_on: Option<OpenOn>,
    /// How columns are named and formatted in tables, legends and axis titles.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    #[schemars(length(max = 200))]
    pub columns: Vec<ColumnLook>,
    /// Map tiles under the marks of a mercator plot. Readers' browsers load them from the host that this names.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub base_map: Option<BaseMap>,
    /// Whether a mercator plot without a `baseMap` has the built-in coastlines and borders. Default: true.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub coastlines: Option<bool>,
}

/// Raster tiles in Web Mercator.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct BaseMap {
    /// The tiles' address with {z}, {x} and {y} in it, such as `https://tiles.example.org/{z}/{x}/{y}.png`.
    #[schemars(length(max = 2000))]
    pub url: String,
    /// The credit that the tiles' owner asks for. It is shown as text on the map.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub attribution: Option<Text>,
    /// The deepest zoom that the server has. Default: 19.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schemars(range(min = 0, max = 30))]
    pub max_zoom: Option<u8>,
}

impl BaseMap {
    /// The scheme, host and port, unless the URL has none that is safe to put into a header.
    pub fn origin(&self) -> Option<&str> {
        let rest = self.url.strip_prefix("https://").or_else(|| self.url.strip_prefix("http://"))?;
        let (host, _) = rest.split_once('/')?;
        let is_plain = |byte: u8| byte.is_ascii_alphanumeric() || b".-:".contains(&byte);
        let scheme_length = self.url.len() - rest.len();
        (!host.is_empty() && host.bytes().all(is_plain)).then(|| &self.url[..scheme_length + host.len()])
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub enum Theme {
    Auto,
    Light,
    Dark,
}

/// How one column is shown to readers.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct ColumnLook {
    /// The column, which is kept with each row.
    pub field: Text,
    /// The name shown to readers. Default: the field's name.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub title: Option<Text>,
    /// A d3-format specifier for the values; for times and epoch numbers, a d3-time-format one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub format: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub enum OpenOn {
    All,
    Bulk,
}

impl Default for Config {
    fn default() -> Self {
        Self {
            levels: None,
            width: 1000,
            height: 1000,
            zoom_factor: 2.0,
            max_marks_per_viewport: 1000,
            title: None,
            subtitle: None,
            theme: None,
            axes: None,
            legend: None,
            open_on: None,
            columns: Vec::new(),
            base_map: None,
            coastlines: None,
        }
    }
}
