//! A key is found by its bytes, so the text "1" would never replace or delete the number 1. With updates, all keys must
//! therefore be of one type, also those of deletions and of skipped rows, which no statistics show.

use serde::{Deserialize, Serialize};
use ssv_store::format::{Kind, Value};

use crate::{Error, Result};

/// The type of the keys so far, and where the user finds the first of them.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct KeyType(Option<(Kind, String)>);

impl KeyType {
    #[inline]
    pub fn see(&mut self, key: Value, place: impl Fn() -> String) -> Result<()> {
        // A whole number has the same bytes whichever of the two it was read as.
        let kind = key.kind().map(|kind| if kind == Kind::Integer { Kind::Number } else { kind });
        match (kind, &self.0) {
            (Some(kind), Some((known, _))) if kind == *known => Ok(()),
            _ => self.add(Self(kind.map(|kind| (kind, place())))),
        }
    }

    pub fn add(&mut self, other: Self) -> Result<()> {
        match (&self.0, other.0) {
            (None, first) => self.0 = first,
            (Some(known), Some(other)) if known.0 != other.0 => {
                let [known, other] = [known, &other].map(|(kind, place)| format!("{} in {place}", name_of(*kind)));
                let advice = "give its type in spec.data.parse.columns";
                return Err(Error::input("spec.data.keyField", format!("the key is {known}, but {other}; {advice}")));
            }
            _ => {}
        }
        Ok(())
    }
}

fn name_of(kind: Kind) -> &'static str {
    match kind {
        Kind::Boolean => "true or false",
        Kind::Integer | Kind::Number => "a number",
        Kind::Time => "a time",
        Kind::Text => "text",
    }
}
