//! JSON that is taken apart one level at a time. Values stay text, so that no digit of a number is lost.

use std::{borrow::Cow, fmt};

use serde::{
    Deserialize, Deserializer,
    de::{MapAccess, Visitor},
};
use serde_json::value::RawValue;

use crate::cells::Cell;

/// A string that is only copied if it has escapes.
#[derive(Deserialize)]
pub struct JsonString<'a>(#[serde(borrow)] pub Cow<'a, str>);

impl AsRef<str> for JsonString<'_> {
    fn as_ref(&self) -> &str {
        &self.0
    }
}

/// The keys of an object and their values, in order.
#[derive(Default)]
pub struct Object<'a> {
    pub keys: Vec<JsonString<'a>>,
    pub values: Vec<&'a str>,
}

impl<'a> Object<'a> {
    pub fn parse(json: &'a [u8]) -> serde_json::Result<Self> {
        serde_json::Deserializer::from_slice(json).deserialize_map(Self::default())
    }

    pub fn get(&self, key: &str) -> Option<&'a str> {
        self.keys.iter().position(|own| own.0 == key).map(|index| self.values[index])
    }

    /// The `type` that each object of GeoJSON has.
    pub fn geojson_type(&self) -> Option<&'a str> {
        self.get("type")?.strip_prefix('"')?.strip_suffix('"')
    }
}

impl<'de> Visitor<'de> for Object<'de> {
    type Value = Self;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("an object")
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut map: A) -> Result<Self, A::Error> {
        while let Some((key, value)) = map.next_entry::<JsonString, &RawValue>()? {
            self.keys.push(key);
            self.values.push(value.get());
        }
        Ok(self)
    }
}

/// The elements of an array.
pub fn elements(json: &str) -> serde_json::Result<Vec<&str>> {
    Ok(serde_json::from_str::<Vec<&RawValue>>(json)?.into_iter().map(RawValue::get).collect())
}

/// An object or an array is kept as its text.
#[inline]
pub fn to_cell(json: &str) -> serde_json::Result<Cell<'_>> {
    Ok(match json.as_bytes().first() {
        Some(b'n') => Cell::Missing,
        Some(b't' | b'f') => Cell::Boolean(json == "true"),
        Some(b'"') => Cell::Text(serde_json::from_str::<JsonString>(json)?.0),
        Some(b'[' | b'{') => Cell::Text(json.into()),
        _ => Cell::Number(json.into()),
    })
}
