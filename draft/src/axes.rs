//! Chooses the two columns to plot: a pair that their names make, or else the two fittest quantities.

use std::cmp::Reverse;

use ssv_crds::Problems;
use ssv_sources::ColumnProfile;
use ssv_store::format::Kind;

use crate::column::{self, Fitness, fitness, is_named, kind_name, tells_time, words};

/// The words for x and for y in the names of a pair. The rest of the two names must be the same.
const DEGREES: [&[&str]; 2] = [&["longitude", "lon", "lng", "long", "longitud"], &["latitude", "lat", "latitud"]];
const LETTERS: [&[&str]; 2] = [&["x"], &["y"]];
const FROM_ZERO: [&[&str]; 2] = [&["0"], &["1"]];
const FROM_ONE: [&[&str]; 2] = [&["1"], &["2"]];

/// Numbered columns are only a pair if their names have one of these words.
const WORDS_FOR_EMBEDDINGS: [&str; 19] = [
    "umap",
    "tsne",
    "sne",
    "pc",
    "pca",
    "mds",
    "dim",
    "component",
    "embedding",
    "emb",
    "projection",
    "phate",
    "coordinates",
    "coords",
    "coord",
    "position",
    "pos",
    "point",
    "xy",
];

#[derive(Clone)]
pub struct Axes {
    pub x: String,
    pub y: String,
    /// Whether they are longitude and latitude, by their names or as the members of a geometry.
    pub are_degrees: bool,
}

impl Axes {
    /// Whether a column is an axis, or has one as a member.
    pub fn uses(&self, column: &ColumnProfile) -> bool {
        let holds = |axis: &str| axis.strip_prefix(&column.name).is_some_and(|member| member.starts_with(['.', '[']));
        let may_hold = !column::is_quantity(column);
        [&self.x, &self.y].into_iter().any(|axis| is_named(axis, column) || (may_hold && holds(axis)))
    }
}

/// `x` and `y` are what the user asked for. Names that are not columns are left for the build to refuse.
pub fn choose(columns: &[ColumnProfile], x: Option<&str>, y: Option<&str>) -> Result<Axes, Problems> {
    let agrees = |wish: Option<&str>, column: &ColumnProfile| wish.is_none_or(|wish| is_named(wish, column));
    let pair = pairs(columns).into_iter().find(|pair| agrees(x, pair.x) && agrees(y, pair.y));
    let is_taken = |column: &ColumnProfile| [x, y].into_iter().flatten().any(|wish| is_named(wish, column));
    let wanted = usize::from(x.is_none()) + usize::from(y.is_none());
    let mut fittest = fittest(columns.iter().filter(|column| !is_taken(column)), wanted).into_iter();
    let mut pick = |wish: Option<&str>, paired: Option<&ColumnProfile>| match wish {
        Some(wish) => Some(wish.to_owned()),
        None => paired.or_else(|| fittest.next()).map(|column| column.name.clone()),
    };
    let (x, y) = (pick(x, pair.as_ref().map(|pair| pair.x)), pick(y, pair.as_ref().map(|pair| pair.y)));
    let are_degrees = pair.is_some_and(|pair| pair.are_degrees);
    x.zip(y).map(|(x, y)| Axes { x, y, are_degrees }).ok_or_else(|| too_few(columns))
}

/// The best few: a time first, and otherwise in the order of the file.
fn fittest<'a>(columns: impl Iterator<Item = &'a ColumnProfile>, count: usize) -> Vec<&'a ColumnProfile> {
    let mut ranked: Vec<_> =
        columns.enumerate().filter_map(|(place, column)| Some((fitness(column)?, place, column))).collect();
    ranked.sort_by_key(|(fitness, place, _)| (*fitness, *place));
    for (fitness, ..) in ranked.iter_mut().filter(|(.., column)| tells_time(column)).skip(1) {
        *fitness = Fitness::SecondTime.max(*fitness);
    }
    // Of columns with the same fault, the one that has the least of it wins.
    let merit = |fitness: Fitness, column: &ColumnProfile| match fitness {
        Fitness::Coarse => column.distinct,
        Fitness::Patchy | Fitness::Sparse => column.values,
        _ => 0,
    };
    ranked.sort_by_key(|(fitness, place, column)| (*fitness, Reverse(merit(*fitness, column)), *place));
    ranked.truncate(count);
    ranked.sort_by_key(|(_, place, column)| (!tells_time(column), *place));
    ranked.into_iter().map(|(.., column)| column).collect()
}

pub struct Pair<'a> {
    pub x: &'a ColumnProfile,
    pub y: &'a ColumnProfile,
    are_degrees: bool,
}

/// All pairs, the likeliest first.
pub fn pairs(columns: &[ColumnProfile]) -> Vec<Pair<'_>> {
    let is_coordinate = |column: &&ColumnProfile| {
        let is_number = column::is_quantity(column) && column.kind != Some(Kind::Time);
        let reads_as_number = matches!(column.hidden_kind, Some((Kind::Number, 1.0)));
        (is_number || reads_as_number) && fitness(column).is_some_and(|fitness| fitness != Fitness::Constant)
    };
    let named: Vec<Named> =
        columns.iter().filter(is_coordinate).map(|column| Named { words: words(&column.name), column }).collect();
    let is_embedding = |pair: &Pair| words(&pair.x.name).iter().any(|word| WORDS_FOR_EMBEDDINGS.contains(&&**word));
    let numbered = [FROM_ZERO, FROM_ONE].into_iter().flat_map(|signs| pairs_by(&named, signs));
    let mut pairs = pairs_by(&named, DEGREES);
    pairs.extend(pairs_by(&named, LETTERS).into_iter().filter(|pair| !is_from_a_join(pair)));
    pairs.extend(numbered.filter(is_embedding));
    // A pair that most rows lack is no picture of them.
    pairs.retain(|pair| pair.x.values * 10 >= pair.x.rows);
    pairs
}

/// pandas and R put `_x` and `.x` after the names that both sides of a join have. Members are never named so.
fn is_from_a_join(pair: &Pair) -> bool {
    let words = words(&pair.x.name);
    let is_place = |word: &String| {
        WORDS_FOR_EMBEDDINGS.contains(&&**word) || ["loc", "location", "center", "centroid"].contains(&&**word)
    };
    !pair.x.is_member && words.len() > 1 && words.last().is_some_and(|last| last == "x") && !words.iter().any(is_place)
}

struct Named<'a> {
    column: &'a ColumnProfile,
    words: Vec<String>,
}

impl Named<'_> {
    /// The rest of its name, if that has one of these words.
    fn without(&self, signs: &[&str]) -> Option<Vec<&String>> {
        let place = self.words.iter().rposition(|word| signs.contains(&&**word))?;
        Some(self.words[..place].iter().chain(&self.words[place + 1..]).collect())
    }
}

fn pairs_by<'a>(columns: &[Named<'a>], [for_x, for_y]: [&[&str]; 2]) -> Vec<Pair<'a>> {
    let pair_of = |x: &Named<'a>| {
        let rest = x.without(for_x)?;
        let y = columns.iter().find(|y| y.without(for_y).as_ref() == Some(&rest))?;
        Some(Pair { x: x.column, y: y.column, are_degrees: for_x == DEGREES[0] || x.column.is_of_geometry })
    };
    columns.iter().filter_map(pair_of).collect()
}

fn too_few(columns: &[ColumnProfile]) -> Problems {
    let found: Vec<String> =
        columns.iter().take(40).map(|column| format!("{:?} ({})", column.name, kind_name(column))).collect();
    let advice = "name them with --x and --y to see why they are not";
    Problems::one("", format!("a plot needs two columns of numbers or times; {advice}. Found {}", found.join(", ")))
}
