//! Keeps some of the groups. Every mark knows its count and measures by group, so the result is exact.

use foldhash::HashSet;
use serde_json::{Map, Value as Json};
use ssv_crds::{Text, excerpt, nearest_name};
use ssv_store::format::{Details, Dimension, Grouping, Row, Value};

use super::{Mark, Plot, key_range::KeyRange, listed_values::ListedValues};
use crate::problem::{Problem, Result};

/// Whether each group is kept. None keeps them all.
#[derive(Clone, Default)]
pub struct Filter(Option<Vec<bool>>);

impl Filter {
    /// Reads a JSON object that has a list of values, or a range, for some dimensions.
    pub fn parse(json: &str, plot: &Plot) -> Result<Self> {
        let conditions: Map<String, Json> = serde_json::from_str(json).map_err(|_| malformed())?;
        let (blueprint, names) = (plot.blueprint(), plot.dimensions.names());
        let mut kept = vec![true; blueprint.groups.len()];
        for (name, written) in &conditions {
            let is_flat = |items: &Vec<Json>| !items.iter().any(|item| item.is_array() || item.is_object());
            if !written.is_object() && !written.as_array().is_some_and(is_flat) {
                return Err(malformed());
            }
            let [index] = Text(name.clone()).matches(&names)[..] else { return Err(unknown(name, &names)) };
            let dimension = &plot.dimensions[index];
            let keys = || blueprint.groups.iter().map(|(key, _)| key.row().get(index));
            check_against_the_rest(dimension, written, keys())?;
            if let Json::Object(ends) = written {
                let kind = match dimension.grouping {
                    Grouping::Top { .. } => blueprint.fields[dimension.column].kind,
                    _ => plot.dimensions.field(index, blueprint).kind,
                };
                let range = KeyRange::parse(ends, dimension, kind)?;
                kept.iter_mut().zip(keys()).for_each(|(is_kept, key)| *is_kept &= range.contains(key));
            } else if let Json::Array(items) = written {
                let listed = ListedValues::new(items, dimension, keys());
                kept.iter_mut().zip(keys()).for_each(|(is_kept, key)| *is_kept &= listed.contains(key));
            }
        }
        Ok(Self((!conditions.is_empty()).then_some(kept)))
    }

    pub fn keeps_all(&self) -> bool {
        self.0.is_none()
    }

    pub fn keeps_group(&self, group: u32) -> bool {
        self.0.as_ref().is_none_or(|kept| kept.get(group as usize) == Some(&true))
    }

    /// How many rows of the whole plot pass.
    pub fn rows_kept(&self, plot: &Plot) -> u64 {
        if self.keeps_all() {
            return plot.blueprint().rows;
        }
        let groups = (0..).zip(&plot.blueprint().groups);
        groups.filter(|(group, _)| self.keeps_group(*group)).map(|(_, (_, rows))| rows).sum()
    }

    pub fn keeps_row(&self, row: Row, plot: &Plot) -> bool {
        self.keeps_all() || self.keeps_group(plot.group_of(row))
    }

    /// A mark's details with only the kept rows in its groups and rank list. None where it has no such row.
    pub fn details<'a>(&self, mark: &Mark<'a>, plot: &Plot) -> Result<Option<Details<'a>>> {
        let mut details = mark.details(plot)?;
        if !self.keeps_all() {
            details.merged.summary.retain_groups(|group| self.keeps_group(group));
            details.top.retain(|row| self.keeps_row(*row, plot));
        }
        Ok(Some(details).filter(|details| !details.merged.summary.groups.is_empty()))
    }
}

fn malformed() -> Problem {
    let example = r#"{"day":["Mon",null],"price":{"min":10,"max":50}}"#;
    Problem::invalid("filter", format!("must be a JSON object of lists and ranges, such as {example}"))
}

/// The rarer values of a `top` dimension share one group, so a filter that asks for only some of them has no answer.
fn check_against_the_rest<'a>(
    dimension: &Dimension,
    written: &Json,
    mut keys: impl Iterator<Item = Value<'a>>,
) -> Result<()> {
    let Grouping::Top { commonest, rest } = &dimension.grouping else { return Ok(()) };
    if !keys.any(|key| key == Value::Text(rest)) {
        return Ok(());
    }
    if let Json::Array(items) = written {
        let known = || commonest.iter().map(|common| common.row().get(0)).chain([Value::Text(rest), Value::Null]);
        let listed = ListedValues::new(items, dimension, known());
        let spelling = |item: &Json| item.as_str().map_or_else(|| item.to_string(), Into::into);
        let asked_for: HashSet<String> = items.iter().map(spelling).collect();
        if known().filter(|key| listed.contains(*key)).count() >= asked_for.len() {
            return Ok(());
        }
    }
    let (name, top) = (&dimension.name, commonest.len());
    let detail = format!("{name:?} tells only its {top} commonest values apart; list some of those, or {rest:?}");
    Err(Problem::unsuitable("filter", detail))
}

fn unknown(name: &str, dimensions: &[&str]) -> Problem {
    let advice = match nearest_name(name, dimensions.iter().copied()) {
        Some(nearest) => format!("did you mean {nearest:?}?"),
        None if dimensions.is_empty() => "this plot declares none".into(),
        None => format!("they are {dimensions:?}"),
    };
    Problem::unsuitable("filter", format!("{} is not one of the dimensions; {advice}", excerpt(name)))
}
