//! Turns what is spelt as text into values.
//!
//! - A `cell` is read in one `reading`, under the spec's `rules`. `numbers`, `times` and `zones` know the spellings.
//! - `evidence` collects which readings fit all cells of a column, and `choice` picks one for each column.
//! - `coercion` applies the spec to sources that have types of their own.

mod cell;
mod choice;
mod coercion;
mod evidence;
mod numbers;
mod reading;
mod rules;
mod times;
mod zones;

pub use cell::{Cell, trimmed};
pub use choice::{Choice, choose_readings};
pub use coercion::{Coercion, Storage};
pub use evidence::Evidence;
pub use numbers::plain as plain_number;
pub use reading::{Reading, boolean_word, kind_of_text};
pub use rules::Rules;
