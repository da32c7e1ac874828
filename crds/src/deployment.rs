//! What builds and serves a plot. None of it changes the marks.

use std::{borrow::Cow, collections::BTreeMap};

use k8s_openapi::api::core::v1::Toleration;
use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::{Deserialize, Serialize};

use crate::{SecretKeyRef, Text};

/// The database that holds the marks: one that the operator provisions, or an existing one.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, rename_all = "camelCase")]
#[schemars(extend("x-kubernetes-validations" = [
    {
        "rule": "!has(self.connectionSecretRef) || self.workers == 0",
        "message": "an existing database has its own workers; leave out workers or connectionSecretRef",
    },
    {
        "rule": "has(self.connectionSecretRef) || !has(self.readOnlySecretRef)",
        "message": "readOnlySecretRef is only used with connectionSecretRef",
    },
    {
        "rule": "has(self.connectionSecretRef) == has(oldSelf.connectionSecretRef)",
        "message": "a plot cannot move between its own database and an existing one; delete it and create it again",
    },
    {
        "rule": "has(self.storageClassName) == has(oldSelf.storageClassName) \
                 && (!has(self.storageClassName) || self.storageClassName == oldSelf.storageClassName)",
        "message": "storageClassName cannot change; delete the plot and create it again",
    },
]))]
pub struct Database {
    /// The number of Citus workers. 0 is a single PostgreSQL node. A change moves the marks between workers.
    #[schemars(range(min = 0, max = 256))]
    pub workers: u32,
    /// The size of each node's volume, such as 10Gi. It can grow if the storage class allows that.
    #[schemars(length(max = 20), extend("x-kubernetes-validations" = [{
        "rule": "isQuantity(self) && !quantity(self).isLessThan(quantity('128Mi'))",
        "message": "must be a size of at least 128Mi, such as 10Gi",
    }]))]
    pub storage: String,
    /// The volumes' storage class. Default: the cluster's.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(length(min = 1, max = 253))]
    pub storage_class_name: Option<String>,
    /// Keeps the volumes when the plot is deleted. A new plot of the same name takes them over.
    pub keep_volumes: bool,
    /// The PostgreSQL image; with workers, it must have Citus. Default: the chart's `databaseImage` at the time when
    /// the database first ran.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(length(min = 1, max = 1000))]
    pub image: Option<String>,
    /// A Secret with the postgres:// URL of an existing PostgreSQL or Citus coordinator. The operator then provisions
    /// no database. The role must own the schema `ssv` or be able to create it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub connection_secret_ref: Option<SecretKeyRef>,
    /// A Secret with a second URL of the existing database, for a role that only reads. The fetcher uses it, and so
    /// does a query that has no connection of its own. Default: `connectionSecretRef`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub read_only_secret_ref: Option<SecretKeyRef>,
    #[serde(flatten)]
    pub scheduling: Scheduling,
}

impl Default for Database {
    fn default() -> Self {
        Self {
            workers: 0,
            storage: "2Gi".into(),
            storage_class_name: None,
            keep_volumes: false,
            image: None,
            connection_secret_ref: None,
            read_only_secret_ref: None,
            scheduling: Scheduling::default(),
        }
    }
}

/// How the build's work is divided, and when it is done again.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, rename_all = "camelCase")]
pub struct BuildSettings {
    /// About how many rows are laid out at a time. Memory use follows it. Wide rows make smaller partitions.
    #[schemars(range(min = 1, max = 100000000))]
    pub partition_rows: u32,
    /// How many units of work run at once: pods on Kubernetes (default 2), otherwise threads (default: the cores).
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(range(min = 1, max = 1000))]
    pub parallelism: Option<u32>,
    /// When the operator reads the data again, as a cron schedule in UTC, such as "0 3 * * *" or "@daily".
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(length(max = 200), extend("x-kubernetes-validations" = [{
        "rule": "self.matches('^(@(hourly|daily|weekly|monthly|yearly)|[0-9*/,-]+( +[0-9*/,-]+)( +[0-9A-Za-z*/,#?-]+){3})$')",
        "message": "must be five cron fields, such as '0 3 * * *', or @hourly, @daily, @weekly, @monthly or @yearly",
    }]))]
    pub schedule: Option<String>,
    /// The names of Secrets whose keys become environment variables of the build's pods.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    #[schemars(length(max = 20), inner(length(min = 1, max = 253)))]
    pub env_from_secrets: Vec<String>,
    #[serde(flatten)]
    pub scheduling: Scheduling,
}

impl Default for BuildSettings {
    fn default() -> Self {
        Self {
            partition_rows: 500_000,
            parallelism: None,
            schedule: None,
            env_from_secrets: Vec::new(),
            scheduling: Scheduling::default(),
        }
    }
}

/// The pods that serve the plot.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, rename_all = "camelCase")]
pub struct FetcherSettings {
    /// The number of pods.
    #[schemars(range(min = 1, max = 1000))]
    pub replicas: u32,
    /// The origins whose pages may call the API, such as `https://example.org`, or "*" for all.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    #[schemars(length(max = 100), inner(length(max = 300), pattern(r"^(\*|https?://[\[\]A-Za-z0-9.:_-]+)$")))]
    pub allow_origins: Vec<String>,
    /// A Secret with bearer tokens, one a line. The API then answers only requests that carry one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub token_secret_ref: Option<TokenSecretRef>,
    /// An Ingress in front of the fetcher. Its address becomes `status.url`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub ingress: Option<IngressSettings>,
    #[serde(flatten)]
    pub scheduling: Scheduling,
}

impl Default for FetcherSettings {
    fn default() -> Self {
        Self {
            replicas: 1,
            allow_origins: Vec::new(),
            token_secret_ref: None,
            ingress: None,
            scheduling: Scheduling::default(),
        }
    }
}

/// The key of a Secret that holds tokens.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct TokenSecretRef {
    /// The Secret's name.
    #[schemars(length(min = 1, max = 253))]
    pub name: String,
    /// The key that holds the tokens.
    #[serde(default = "default_token_key")]
    #[schemars(length(min = 1, max = 253))]
    pub key: String,
}

fn default_token_key() -> String {
    "token".into()
}

/// Where a plot is reached from outside the cluster.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct IngressSettings {
    /// The host name, such as plots.example.org.
    #[schemars(length(max = 253), pattern(r"^[a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*$"))]
    pub host: String,
    /// The path that the plot is served under, such as /reddit. It needs no rewriting.
    #[serde(default = "default_ingress_path")]
    #[schemars(length(max = 200), pattern(r"^/([A-Za-z0-9_~-][A-Za-z0-9._~-]*/?)*$"))]
    pub path: String,
    /// The IngressClass. Default: the cluster's.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schemars(length(min = 1, max = 253))]
    pub class_name: Option<String>,
    /// A Secret with the host's certificate. With it, the address is https.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schemars(length(min = 1, max = 253))]
    pub tls_secret_name: Option<String>,
}

fn default_ingress_path() -> String {
    "/".into()
}

impl IngressSettings {
    /// Without a slash at its end.
    pub fn url(&self) -> String {
        let scheme = if self.tls_secret_name.is_some() { "https" } else { "http" };
        format!("{scheme}://{}{}", self.host, self.path.trim_end_matches('/'))
    }
}

/// What the plot's pods have in common.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, rename_all = "camelCase")]
pub struct PodSettings {
    /// The image of the build and fetcher pods. Default: the operator's own.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(length(min = 1, max = 1000))]
    pub image: Option<String>,
    /// The Secrets to pull images with.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    #[schemars(length(max = 20))]
    pub image_pull_secrets: Vec<SecretRef>,
    /// The pods' service account. Its API token is never mounted.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(length(min = 1, max = 253))]
    pub service_account_name: Option<String>,
    /// A Secret whose key `ca.crt` holds more certificate authorities to trust, for URLs with `sslmode=verify-full`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub ca_secret_ref: Option<SecretRef>,
}

/// A Secret in the plot's namespace.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct SecretRef {
    /// The Secret's name.
    #[schemars(length(min = 1, max = 253))]
    pub name: String,
}

// Where one kind of pod runs, and with how much. A doc comment would be merged into the sections' descriptions.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, rename_all = "camelCase")]
pub struct Scheduling {
    /// Each pod's requests and limits. They replace the defaults as a whole.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub resources: Option<Resources>,
    /// The labels that a node must have to run these pods.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub node_selector: BTreeMap<String, String>,
    /// The taints that these pods tolerate, written as in a pod.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    #[schemars(length(max = 100))]
    pub tolerations: Vec<Toleration>,
}

/// A container's requests and limits.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub struct Resources {
    /// What the scheduler sets aside, such as `{cpu: 500m, memory: 1Gi}`.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub requests: BTreeMap<String, Amount>,
    /// What the container may not exceed.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub limits: BTreeMap<String, Amount>,
}

/// A Kubernetes quantity, such as 2, 500m or 1Gi.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Amount(pub Text);

impl JsonSchema for Amount {
    fn inline_schema() -> bool {
        true
    }

    fn schema_name() -> Cow<'static, str> {
        "Amount".into()
    }

    fn json_schema(_: &mut SchemaGenerator) -> Schema {
        json_schema!({"x-kubernetes-int-or-string": true, "pattern": r"^[0-9]+(\.[0-9]+)?([mkMGTP]|[KMGTP]i)?$"})
    }
}
