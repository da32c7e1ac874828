//! The objects that a plot is made of, as pure functions of its spec.

mod database;
mod fetcher;
mod job;
mod pod;
#[cfg(test)]
mod tests;

use std::marker::PhantomData;

pub use database::{DATABASE_NAME, DATABASE_PORT};
pub use fetcher::SPEC_VERSION_ANNOTATION;
pub use job::DISCARD;
use k8s_openapi::api::core::v1::ConfigMap;
use kube::Resource;
use serde_json::{Value, json};
use ssv_crds::ScalableScatterplot;

use crate::{
    Settings,
    names::{Component, PLOT_ANNOTATION},
    plot::Plot,
};

const SPEC_FILE: &str = "plot.json";

/// An object of kind `K`, with only the fields that the operator has an opinion on.
pub struct Manifest<K> {
    pub name: String,
    pub body: Value,
    kind: PhantomData<K>,
}

pub struct Manifests<'a> {
    pub plot: &'a Plot,
    pub settings: &'a Settings,
}

impl Manifests<'_> {
    fn object<K: Resource<DynamicType = ()>>(
        &self,
        name: String,
        component: Component,
        mut body: Value,
    ) -> Manifest<K> {
        body["apiVersion"] = json!(K::api_version(&()));
        body["kind"] = json!(K::kind(&()));
        body["metadata"] = self.metadata(component);
        body["metadata"]["name"] = json!(name);
        body["metadata"]["ownerReferences"] = json!([{
            "apiVersion": ScalableScatterplot::api_version(&()),
            "kind": ScalableScatterplot::kind(&()),
            "name": self.plot.names.plot,
            "uid": self.plot.uid,
            "controller": true,
            "blockOwnerDeletion": true,
        }]);
        drop_nulls(&mut body);
        Manifest { name, body, kind: PhantomData }
    }

    fn metadata(&self, component: Component) -> Value {
        json!({"labels": self.plot.names.labels_of(component), "annotations": {PLOT_ANNOTATION: self.plot.names.plot}})
    }

    fn spec_file(&self, name: String, component: Component) -> Manifest<ConfigMap> {
        self.object(name, component, json!({"data": {SPEC_FILE: self.plot.document()}}))
    }
}

/// In an apply, a null is a claim on the field.
fn drop_nulls(value: &mut Value) {
    match value {
        Value::Object(entries) => {
            entries.retain(|_, value| !value.is_null());
            entries.values_mut().for_each(drop_nulls);
        }
        Value::Array(items) => items.iter_mut().for_each(drop_nulls),
        _ => {}
    }
}
