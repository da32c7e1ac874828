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
}

impl Default for Config {
    fn default() -> Self {
        Self { levels: None, width: 1000, height: 1000, zoom_factor: 2.0, max_marks_per_viewport: 1000, title: None }
    }
}
