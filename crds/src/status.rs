use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// What the operator last saw.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, rename_all = "camelCase")]
pub struct PlotStatus {
    /// Where the fetcher answers.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub url: Option<String>,
}
