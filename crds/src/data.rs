use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::{Parse, Text, Updates};

/// Where the rows come from. Give exactly one of `query` and `files`.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
#[schemars(extend("x-kubernetes-validations" = [
    {"rule": "has(self.query) != has(self.files)", "message": "give exactly one of query and files"},
    {"rule": "has(self.query) || !has(self.connectionSecretRef)", "message": "connectionSecretRef is only used with query"},
    {"rule": "has(self.files) || !has(self.volume)", "message": "volume is only used with files"},
]))]
pub struct Data {
    /// A PostgreSQL query. It runs in a read-only transaction, once for each build or update.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schemars(length(min = 1, max = 262144))]
    pub query: Option<String>,
    /// A Secret with the postgres:// URL of the database that `query` runs on. Left out: the plot's own database.
    /// Outside Kubernetes, `--source` or SSV_SOURCE_URL gives the URL.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub connection_secret_ref: Option<SecretKeyRef>,
    /// CSV, JSON, GeoJSON, Parquet, Arrow, Excel or zip files, as paths, folders, globs, or http(s):// and s3:// URLs.
    /// Paths are relative to `volume`; outside Kubernetes, to the spec's file.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schemars(length(min = 1, max = 10000))]
    pub files: Option<Vec<String>>,
    /// The volume that holds `files`. The pods that read them mount it read-only. Not used outside Kubernetes.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub volume: Option<DataVolume>,
    /// How to read the data. ssv detects every setting that is left out. If the data allows two readings, the build
    /// stops and names the setting to write.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub parse: Option<Parse>,
    /// A column that identifies rows, such as an id or a name. It is indexed, so that a row can be searched for.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub key_field: Option<Text>,
    /// Keeps the plot up to date from what is new. With `keyField`, a row then replaces the one that has its key.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub updates: Option<Updates>,
}

/// A volume of input files in the plot's namespace.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, rename_all = "camelCase")]
#[schemars(extend("x-kubernetes-validations" = [
    {"rule": "has(self.claimName) != has(self.configMapName)", "message": "give exactly one of claimName and configMapName"},
]))]
pub struct DataVolume {
    /// A PersistentVolumeClaim. Unless several nodes can mount it at once, the pods that read it share a node.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(length(min = 1, max = 253))]
    pub claim_name: Option<String>,
    /// A ConfigMap, for files of up to 1 MiB in all.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(length(min = 1, max = 253))]
    pub config_map_name: Option<String>,
}

/// One key of a Secret in the plot's namespace.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct SecretKeyRef {
    /// The Secret's name.
    #[schemars(length(min = 1, max = 253))]
    pub name: String,
    /// The key that holds the value.
    #[serde(default = "default_secret_key")]
    #[schemars(length(min = 1, max = 253))]
    pub key: String,
}

fn default_secret_key() -> String {
    "uri".into()
}
