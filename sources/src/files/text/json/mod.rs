//! JSON files: lines, arrays, GeoJSON, and the shapes that pandas writes.
//!
//! `shape` finds the rows from an `outline` of the file. `grid` turns those that are not objects into a sheet. For the
//! others, `objects` goes from one to the next, and `rows` picks the members that are needed, where it can by the
//! `pattern` of an earlier row. All of them step through the text with a `cursor`, so a file may be larger than memory.

mod cursor;
mod grid;
mod objects;
mod outline;
mod pattern;
mod rows;
mod shape;

pub use objects::{GEOMETRY_COLUMN, keys};
pub use rows::{NeededColumns, guess_start, scan};
pub use shape::{Grid, Objects, Shape, find};
