//! Writes marks and rows.
//!
//! `json` is the API's nested form. `table` flattens marks or rows into records, which `flat`, `arrow` and `tile`
//! encode. `fields` trims either.

mod arrow;
mod fields;
mod flat;
pub mod json;
mod table;
pub mod tile;

pub use fields::Fields;
pub use flat::{Encoder, FlatFormat};
pub use table::{Record, Table};

pub const JSON: &str = "application/json";
