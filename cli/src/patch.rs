//! `--patch`: any part of a spec, laid over the one that is drafted for a data file.

use serde_json::Value;

const DIMENSIONS: &str = "/marks/cluster/aggregate/dimensions";

#[derive(Clone)]
pub struct Patch(Value);

impl Patch {
    pub fn parse(text: &str) -> Result<Self, String> {
        match from_yaml(text) {
            Ok(sections @ Value::Object(_)) => Ok(Self(sections)),
            Ok(_) => Err("must hold sections of a spec, such as '{config: {title: Sales}}'".into()),
            Err(error) => Err(format!("not valid YAML: {error}")),
        }
    }

    pub fn says_how_to_parse(&self) -> bool {
        self.0["data"]["parse"].is_object()
    }

    /// The first dimension gives the colours. If the user `has_named_the_color`, it stays first in a new list.
    pub fn apply(&self, spec: &mut Value, has_named_the_color: bool) {
        let color = spec.pointer(DIMENSIONS).and_then(|list| list.get(0)).filter(|_| has_named_the_color).cloned();
        merge(spec, &self.0);
        if let (Some(color), Some(Value::Array(dimensions))) = (color, spec.pointer_mut(DIMENSIONS)) {
            let place = dimensions.iter().position(|dimension| dimension["field"] == color["field"]);
            let first = place.map_or(color, |place| dimensions.remove(place));
            dimensions.insert(0, first);
        }
    }
}

/// As in a spec, `y` and `no` are text.
pub fn from_yaml(text: &str) -> Result<Value, serde_saphyr::Error> {
    serde_saphyr::from_str_with_options(text, serde_saphyr::options! { strict_booleans: true })
}

/// A JSON merge patch, as in RFC 7396: maps are merged, null removes a key, and all else replaces what is there.
fn merge(target: &mut Value, patch: &Value) {
    let Value::Object(changes) = patch else { return target.clone_from(patch) };
    if !target.is_object() {
        *target = serde_json::json!({});
    }
    for (key, change) in changes {
        if !change.is_null() {
            merge(&mut target[key], change);
        } else if let Value::Object(entries) = target {
            entries.shift_remove(key);
        }
    }
}
