//! Writes marks and rows.

pub mod json;

pub const JSON: &str = "application/json";
