//! Chooses the column that colours the rows.

use ssv_sources::ColumnProfile;
use ssv_store::format::Kind;

use crate::column::{Fitness, fitness, is_quantity, words};

/// As many as the viewer has distinct colours for, and as many as are still easy to tell apart.
const MOST_CLASSES: usize = 30;
const FEW_CLASSES: usize = 10;

/// A class should have this many rows on average.
const ROWS_PER_CLASS: usize = 5;

const LEAST_RASTER_SIDE: usize = 8;

/// A class's name has to fit the legend.
const LONGEST_CLASS_BYTES: usize = 60;

/// A column with one of these words in its name holds classes, even if they are numbers.
const WORDS_FOR_CLASSES: [&str; 16] = [
    "class",
    "label",
    "labels",
    "cluster",
    "clusters",
    "category",
    "species",
    "group",
    "type",
    "kind",
    "leiden",
    "louvain",
    "target",
    "digit",
    "continent",
    "region",
];

/// A ramp would draw an edge where an angle passes north.
const WORDS_FOR_ANGLES: [&str; 6] = ["dir", "direction", "angle", "bearing", "heading", "azimuth"];

#[derive(Clone, Debug, PartialEq)]
pub enum Color {
    /// By the classes of a dimension.
    Classes(String),
    /// By the average of a quantity.
    Average(String),
}

impl Color {
    /// For the column that the user named.
    pub fn wished(field: &str, column: Option<&ColumnProfile>) -> Self {
        let has_classes =
            |column: &ColumnProfile| column.kind == Some(Kind::Integer) && column.distinct <= MOST_CLASSES;
        let is_continuous = column.is_some_and(|column| is_quantity(column) && !has_classes(column));
        if is_continuous { Self::Average(field.into()) } else { Self::Classes(field.into()) }
    }

    pub fn field(&self) -> &str {
        let (Self::Classes(field) | Self::Average(field)) = self;
        field
    }
}

/// The colours that would tell the most, if any would. `others` are the columns that are not on an axis.
pub fn fittest(axes: [Option<&ColumnProfile>; 2], others: &[&ColumnProfile]) -> Option<Color> {
    if let Some(column) = fittest_classes(others.iter().copied()) {
        return Some(Color::Classes(column.name.clone()));
    }
    let measured = others.iter().find(|column| suits_a_ramp(column)).filter(|_| is_raster(axes))?;
    Some(Color::Average(measured.name.clone()))
}

fn suits_a_ramp(column: &ColumnProfile) -> bool {
    let is_angle = words(&column.name).iter().any(|word| WORDS_FOR_ANGLES.contains(&&**word));
    !is_angle && fitness(column).is_some_and(|fitness| fitness <= Fitness::Gappy)
}

/// Whether there is one row for each pair of an x and a y. The density is then the same everywhere, and says nothing.
fn is_raster(axes: [Option<&ColumnProfile>; 2]) -> bool {
    let [Some(x), Some(y)] = axes else { return false };
    let cells = x.distinct * y.distinct;
    // The first rows of a large file may end in the middle of a line.
    let lacks_under_a_line = x.rows <= cells && cells < x.rows + x.distinct.max(y.distinct);
    lacks_under_a_line && x.distinct.min(y.distinct) >= LEAST_RASTER_SIDE
}

fn fittest_classes<'a>(columns: impl Iterator<Item = &'a ColumnProfile>) -> Option<&'a ColumnProfile> {
    let is_named_so =
        |column: &ColumnProfile| words(&column.name).iter().any(|word| WORDS_FOR_CLASSES.contains(&&**word));
    let has_classes = |column: &&ColumnProfile| {
        let is_category = match column.kind {
            Some(Kind::Text) => column.hidden_kind.is_none() && column.longest_text_bytes <= LONGEST_CLASS_BYTES,
            Some(Kind::Boolean) => true,
            Some(Kind::Integer) => is_named_so(column),
            _ => false,
        };
        let most = if is_named_so(column) { MOST_CLASSES } else { 2 * FEW_CLASSES };
        let is_complete = column.values * 10 >= column.rows * 8 && !column.is_undecodable;
        let is_varied = column.commonest * 10 <= column.values * 9;
        is_category
            && is_complete
            && is_varied
            && (2..=most.min(column.values / ROWS_PER_CLASS)).contains(&column.distinct)
    };
    // Of equals, the first in the file wins.
    columns
        .filter(has_classes)
        .min_by_key(|column| (!is_named_so(column), !(3..=FEW_CLASSES).contains(&column.distinct)))
}
