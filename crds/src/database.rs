//! `spec.database`.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::{Scheduling, SecretKeyRef};

/// The database that holds the marks: one that the operator provisions, or an existing one.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, rename_all = "camelCase")]
#[schemars(extend("x-kubernetes-validations" = [
    {
        "rule": "!has(self.connectionSecretRef) || self.workers == 0",
        "message": "an existing database has its own workers; leave out workers or connectionSecretRef",
    },
    {
        "rule": "self.copies == 1 || self.workers >= 2",
        "message": "two copies need at least two workers",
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
    /// On how many workers each block is kept. With 2, every worker needs a node of its own, and no request fails while
    /// one is lost. A change starts a build.
    #[schemars(range(min = 1, max = 2))]
    pub copies: u32,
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
            copies: 1,
            storage: "10Gi".into(),
            storage_class_name: None,
            keep_volumes: false,
            image: None,
            connection_secret_ref: None,
            read_only_secret_ref: None,
            scheduling: Scheduling::default(),
        }
    }
}

/// The size that a Kubernetes quantity such as 10Gi stands for.
pub fn quantity_bytes(quantity: &str) -> Option<f64> {
    let number = quantity.trim_end_matches(char::is_alphabetic);
    let unit = &quantity[number.len()..];
    let factor = match unit {
        "" => 1.0,
        "m" => 0.001,
        _ => {
            let power = |units: [&str; 6]| Some(units.iter().position(|known| *known == unit)? as i32 + 1);
            let binary = power(["Ki", "Mi", "Gi", "Ti", "Pi", "Ei"]).map(|power| 1024f64.powi(power));
            binary.or(power(["k", "M", "G", "T", "P", "E"]).map(|power| 1000f64.powi(power)))?
        }
    };
    Some(number.parse::<f64>().ok()? * factor)
}
