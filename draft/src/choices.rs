//! All that a first spec says about the columns.

use ssv_crds::{Mode, Problems, Scale};
use ssv_sources::ColumnProfile;

use crate::{
    axes::{self, Axes},
    colors::{self, Color},
    column::{is_named, is_quantity, is_unnamed, words},
    scales,
    wishes::Wishes,
};

/// A mark's card lists this many columns besides the axes.
const LISTED_COLUMNS: usize = 6;

/// A value as long as a country's outline is no use on a card, and a row may take 1 MiB in all.
const LONGEST_LISTED_BYTES: usize = 100_000;

const SHORT_LABEL_CHARACTERS: usize = 24;

/// A column with one of these words in its name decides which labels show first.
const WORDS_FOR_IMPORTANCE: [&str; 12] = [
    "population",
    "pop",
    "importance",
    "score",
    "size",
    "count",
    "cnt",
    "total",
    "votes",
    "magnitude",
    "mag",
    "weight",
];

#[derive(Clone)]
pub struct Choices {
    pub axes: Axes,
    /// None for a linear or a time scale, whichever the column's type calls for.
    pub scales: [Option<Scale>; 2],
    pub importance: Option<String>,
    pub color: Option<Color>,
    pub label: Option<String>,
    /// Whether the labels are names, of which more fit on the screen than of sentences.
    pub has_short_labels: bool,
    pub key: Option<String>,
    pub mode: Mode,
    pub opens_on_the_bulk: bool,
    /// The columns on a mark's card, besides the axes.
    pub listed: Vec<String>,
    /// What the columns call for. It is chosen, or only suggested where the user has named both axes.
    pub fitting: Fitting,
    pub notes: Vec<String>,
}

#[derive(Clone)]
pub struct Fitting {
    pub scales: [Option<Scale>; 2],
    pub color: Option<Color>,
}

impl Choices {
    pub fn new(columns: &[ColumnProfile], wishes: &Wishes) -> Result<Self, Problems> {
        Ok(Self::with_axes(axes::choose(columns, wishes.x.as_deref(), wishes.y.as_deref())?, columns, wishes))
    }

    /// For a file in which no two columns are known to do. It has at least one.
    pub fn of_first_columns(columns: &[ColumnProfile], wishes: &Wishes) -> Self {
        let [x, y] = [0, 1].map(|place: usize| columns[place.min(columns.len() - 1)].name.clone());
        let axes = Axes { x: wishes.x.clone().unwrap_or(x), y: wishes.y.clone().unwrap_or(y), are_degrees: false };
        Self::with_axes(axes, columns, wishes)
    }

    fn with_axes(axes: Axes, columns: &[ColumnProfile], wishes: &Wishes) -> Self {
        let find = |field: &str| columns.iter().find(|column| is_named(field, column));
        let others = || columns.iter().filter(|column| !axes.uses(column));
        let on_axes = [find(&axes.x), find(&axes.y)];
        let fitting = Fitting {
            scales: fitting_scales(&axes, on_axes, wishes),
            color: colors::fittest(on_axes, &others().collect::<Vec<_>>()),
        };
        let is_free = !wishes.name_both_axes();
        let [x_scale, y_scale] = fitting.scales.map(|scale| scale.filter(|_| is_free));
        let color = match wishes.color.as_deref() {
            Some("") => None,
            Some(field) => Some(Color::wished(field, find(field))),
            None => fitting.color.clone().filter(|_| is_free),
        };
        let is_important = |column: &&ColumnProfile| {
            is_quantity(column) && words(&column.name).iter().any(|word| WORDS_FOR_IMPORTANCE.contains(&&**word))
        };
        let for_labels = others().find(is_important).filter(|_| wishes.label.is_some());
        let label = wishes.label.as_deref().and_then(find);
        let (listed, notes) = listed_columns(&axes, columns);
        Self {
            scales: [wishes.x_scale.or(x_scale), wishes.y_scale.or(y_scale)],
            importance: wishes.importance.clone().or(for_labels.map(|column| column.name.clone())),
            color,
            label: wishes.label.clone(),
            has_short_labels: label.is_some_and(|label| label.example.chars().count() <= SHORT_LABEL_CHARACTERS),
            key: wishes.key.clone(),
            mode: wishes.mode.unwrap_or(if wishes.label.is_some() { Mode::Text } else { Mode::Points }),
            opens_on_the_bulk: is_free,
            listed,
            fitting,
            notes,
            axes,
        }
    }

    pub fn without_extras(mut self, wishes: &Wishes) -> Self {
        self.notes.push("the cards list only the axes, because some other column cannot be read".into());
        Self { listed: Vec::new(), color: self.color.filter(|_| wishes.color.is_some()), ..self }
    }
}

fn fitting_scales(axes: &Axes, columns: [Option<&ColumnProfile>; 2], wishes: &Wishes) -> [Option<Scale>; 2] {
    let wished = [wishes.x_scale, wishes.y_scale];
    if wished.contains(&Some(Scale::Mercator)) {
        return [Some(Scale::Mercator); 2];
    }
    match columns {
        [Some(x), Some(y)] if axes.are_degrees => {
            [(wished == [None; 2] && scales::fit_a_map(x, y)).then_some(Scale::Mercator); 2]
        }
        _ => columns.map(|column| scales::of_column(column?)),
    }
}

/// Also gives a note for each column that is left out because it cannot be read.
fn listed_columns(axes: &Axes, columns: &[ColumnProfile]) -> (Vec<String>, Vec<String>) {
    let has_header = !columns.iter().filter(|column| !column.is_member).take(2).all(is_unnamed);
    let is_listable = |column: &&ColumnProfile| {
        let is_of_no_use =
            column.is_member || (has_header && is_unnamed(column)) || column.longest_text_bytes > LONGEST_LISTED_BYTES;
        !axes.uses(column) && !is_of_no_use && (column.kind.is_some() || column.is_undecodable)
    };
    let (undecodable, listable): (Vec<_>, Vec<_>) =
        columns.iter().filter(is_listable).partition(|column| column.is_undecodable);
    let note = |column: &ColumnProfile| {
        let name = column.name.replace('\u{ffff}', "\u{fffd}");
        format!("column {name:?} is left out, because its encoding is unclear (spec.data.parse.encoding)")
    };
    let names = listable.iter().take(LISTED_COLUMNS).map(|column| column.name.clone());
    (names.collect(), undecodable.into_iter().map(note).collect())
}
