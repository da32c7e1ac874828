//! What all the objects of a plot have in common: their kind, name, labels and owner.
//!
//! Bodies are written as JSON, which reads like the YAML that Kubernetes documents. A test reads each one into its
//! typed struct, and fails if that drops a field.

use std::marker::PhantomData;

use k8s_openapi::api::core::v1::ConfigMap;
use kube::Resource;
use serde::Serialize;
use serde_json::{Value, json};
use ssv_crds::ScalableScatterplot;

use crate::{
    names::{Component, PLOT_ANNOTATION},
    plot::{ValidPlot, hash},
    settings::OperatorSettings,
};

pub const SPEC_FILE: &str = "plot.json";
/// A hash of the manifest that was last applied. It tells when a field is no longer sent.
const MANIFEST_ANNOTATION: &str = "scatterplot.dev/manifest";

/// An object of kind `K`, with only the fields that the operator has an opinion on.
pub struct KubeManifest<K> {
    pub name: String,
    pub body: Value,
    kind: PhantomData<K>,
}

impl<K: Serialize> KubeManifest<K> {
    /// The body to apply. None if the object already is as it says, so that a plot at rest costs no writes.
    pub fn change_to(mut self, existing: Option<&K>) -> Option<Value> {
        self.body["metadata"]["annotations"][MANIFEST_ANNOTATION] = json!(hash(&self.body));
        existing.is_none_or(|existing| !is_part_of(&self.body, &json!(existing))).then_some(self.body)
    }
}

/// The API server adds defaults to what it is sent, and leaves out what is false or empty.
fn is_part_of(part: &Value, whole: &Value) -> bool {
    match (part, whole) {
        (Value::Object(fields), _) => fields.iter().all(|(name, value)| is_part_of(value, &whole[name])),
        (Value::Array(items), _) => items.iter().enumerate().all(|(index, item)| is_part_of(item, &whole[index])),
        (Value::Bool(false), Value::Null) => true,
        _ => part == whole,
    }
}

/// Makes the objects of one plot. Each file of this folder adds the methods for one part.
pub struct Manifests<'a> {
    pub plot: &'a ValidPlot,
    pub settings: &'a OperatorSettings,
    /// OpenShift gives each pod a user id from its namespace's range, and refuses a pod that asks for another.
    pub cluster_assigns_users: bool,
}

impl<'a> Manifests<'a> {
    pub fn new(plot: &'a ValidPlot, settings: &'a OperatorSettings) -> Self {
        Self { plot, settings, cluster_assigns_users: false }
    }

    pub(super) fn object<K: Resource<DynamicType = ()>>(
        &self,
        name: String,
        component: Component,
        mut body: Value,
    ) -> KubeManifest<K> {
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
        KubeManifest { name, body, kind: PhantomData }
    }

    pub(super) fn metadata(&self, component: Component) -> Value {
        json!({"labels": self.plot.names.labels_of(component), "annotations": {PLOT_ANNOTATION: self.plot.names.plot}})
    }

    pub(super) fn spec_file(&self, name: String, component: Component) -> KubeManifest<ConfigMap> {
        self.object(name, component, json!({"data": {SPEC_FILE: self.plot.document()}}))
    }
}

/// In a server-side apply, a null would make the operator the owner of that field.
pub(super) fn drop_nulls(value: &mut Value) {
    match value {
        Value::Object(entries) => {
            entries.retain(|_, value| !value.is_null());
            entries.values_mut().for_each(drop_nulls);
        }
        Value::Array(items) => items.iter_mut().for_each(drop_nulls),
        _ => {}
    }
}
