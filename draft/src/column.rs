//! What a column is good for, judged by its name and its first values.

use std::ops::RangeInclusive;

use ssv_crds::Text;
use ssv_sources::ColumnProfile;
use ssv_store::format::Kind;

/// A name that ends in one of these words is a row's or a thing's number, and no quantity.
const WORDS_FOR_CODES: [&str; 14] = [
    "id", "index", "idx", "key", "code", "zip", "zipcode", "postcode", "fips", "rowname", "rownames", "uid", "geoid",
    "no",
];

/// A column that counts up is still a quantity under one of these names.
const WORDS_FOR_STEPS: [&str; 14] =
    ["x", "y", "t", "time", "year", "month", "week", "day", "hour", "minute", "age", "step", "epoch", "period"];

/// In fewer rows, a quantity may well have only two values.
const ROWS_THAT_SHOW_A_FLAG: usize = 10;

/// A quantity is coarse if this many rows have no more than a few values.
const ROWS_THAT_SHOW_STEPS: usize = 50;
const FEW_STEPS: usize = 12;

/// Somewhat more values still make stripes, if each has this many rows on average.
const SOME_STEPS: usize = 24;
const ROWS_PER_STRIPE: usize = 100;

/// A column is patchy, or sparse, if more than this share of the rows lack it.
const PATCHY: f64 = 0.05;
const SPARSE: f64 = 0.2;

/// A whole number under a name with one of these words is a time, if it is large enough.
const WORDS_FOR_TIMES: [&str; 9] =
    ["time", "timestamp", "ts", "date", "datetime", "epoch", "created", "updated", "modified"];

/// From 1973 to 2096.
const EPOCH_SECONDS: RangeInclusive<f64> = 1e8..=4e9;

/// How well a column would do as an axis, the best first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Fitness {
    Quantity,
    /// A few rows lack it, and would be left out.
    Gappy,
    /// It has only a few values, or one in most rows, so the rows would lie on a few lines.
    Coarse,
    /// More than a few rows lack it.
    Patchy,
    /// Two times of one row, such as its start and its end, would only draw a diagonal.
    SecondTime,
    /// Many rows lack it.
    Sparse,
    /// An element of a list, which may be one of hundreds.
    Element,
    Flag,
    Code,
    /// Text that an axis reads as numbers or times, perhaps with help from `data.parse`.
    Text,
    Constant,
}

/// None where it cannot be an axis.
pub fn fitness(column: &ColumnProfile) -> Option<Fitness> {
    if column.is_undecodable {
        return None;
    }
    if !is_quantity(column) {
        return column.hidden_kind.map(|_| Fitness::Text);
    }
    let missing_share = 1.0 - column.values as f64 / column.rows as f64;
    Some(match column.distinct {
        1 if column.values > 1 => Fitness::Constant,
        _ if is_code(column) => Fitness::Code,
        2 if column.values >= ROWS_THAT_SHOW_A_FLAG => Fitness::Flag,
        _ if column.is_member && column.name.ends_with(']') => Fitness::Element,
        _ if missing_share > SPARSE => Fitness::Sparse,
        _ if missing_share > PATCHY => Fitness::Patchy,
        _ if is_coarse(column) => Fitness::Coarse,
        _ if column.values < column.rows => Fitness::Gappy,
        _ => Fitness::Quantity,
    })
}

fn is_coarse(column: &ColumnProfile) -> bool {
    let ColumnProfile { values, distinct, commonest, .. } = *column;
    let makes_stripes = distinct <= FEW_STEPS || distinct <= SOME_STEPS.min(values / ROWS_PER_STRIPE);
    values >= ROWS_THAT_SHOW_STEPS && (makes_stripes || commonest * 2 > values)
}

/// Whether it says when, be it as a time or as a number such as a year.
pub fn tells_time(column: &ColumnProfile) -> bool {
    let is_named_so = matches!(&words(&column.name)[..], [word] if ["year", "month", "date"].contains(&&**word));
    column.kind == Some(Kind::Time) || is_named_so || epoch_unit(column).is_some()
}

#[derive(Clone, Copy, PartialEq)]
pub enum EpochUnit {
    Seconds,
    Milliseconds,
}

/// Set for a column of whole numbers that are times since 1970, by its name and its range.
pub fn epoch_unit(column: &ColumnProfile) -> Option<EpochUnit> {
    let is_named_so = words(&column.name).iter().any(|word| WORDS_FOR_TIMES.contains(&&**word));
    let range = column.range.filter(|_| is_named_so && column.kind == Some(Kind::Integer))?;
    let fits = |per_second: f64| range.iter().all(|end| EPOCH_SECONDS.contains(&(end / per_second)));
    if fits(1000.0) { Some(EpochUnit::Milliseconds) } else { fits(1.0).then_some(EpochUnit::Seconds) }
}

pub fn is_quantity(column: &ColumnProfile) -> bool {
    matches!(column.kind, Some(Kind::Integer | Kind::Number | Kind::Time))
}

/// Whether it numbers rows or things.
pub fn is_code(column: &ColumnProfile) -> bool {
    let words = words(&column.name);
    let ends_in = |list: &[&str]| words.last().is_some_and(|last| list.contains(&&**last));
    let counts_rows = column.is_counter && column.range.is_some_and(|[first, _]| first <= 1.0);
    let is_whole = column.kind != Some(Kind::Number) && column.kind != Some(Kind::Time);
    let is_index = words.first().is_some_and(|first| first == "unnamed") || column.name.starts_with("__index_level");
    // `PID` is a code and `paid` is none, which only their values tell.
    let is_identifier = column.name.to_lowercase().ends_with("id")
        && column.values >= ROWS_THAT_SHOW_STEPS
        && column.distinct == column.values;
    is_whole && (ends_in(&WORDS_FOR_CODES) || is_index || is_identifier || (counts_rows && !ends_in(&WORDS_FOR_STEPS)))
}

/// Whether the file gave it no name, so that it is called `column1` or the like.
pub fn is_unnamed(column: &ColumnProfile) -> bool {
    column.name.strip_prefix("column").is_some_and(|number| number.parse::<usize>().is_ok())
}

pub fn is_named(field: &str, column: &ColumnProfile) -> bool {
    !Text::from(field).matches(&[&column.name]).is_empty()
}

/// The words and numbers of a name in lower case: `pickupLon_2` has `pickup`, `lon` and `2`.
pub fn words(name: &str) -> Vec<String> {
    let (mut words, mut previous) = (Vec::<String>::new(), ' ');
    for character in name.chars() {
        let is_same_word = previous.is_alphanumeric()
            && previous.is_numeric() == character.is_numeric()
            && !(previous.is_lowercase() && character.is_uppercase());
        match words.last_mut() {
            _ if !character.is_alphanumeric() => {}
            Some(word) if is_same_word => word.extend(character.to_lowercase()),
            _ => words.push(character.to_lowercase().collect()),
        }
        previous = character;
    }
    words
}

pub fn kind_name(column: &ColumnProfile) -> String {
    column.kind.map_or("empty".into(), |kind| format!("{kind:?}").to_lowercase())
}
