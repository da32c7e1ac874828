//! Matches the fields that a spec names to the columns that a source has.

use ssv_crds::{Function, PlotSpec, Problems, Text, nearest_name};

use crate::Result;

/// A column that is kept.
#[derive(Clone, Debug, PartialEq)]
pub struct Column {
    /// As the source spells it.
    pub name: String,
    /// Where the spec first names it.
    pub path: String,
    /// Where the spec names it for something that text will not do for.
    pub numeric_at: Option<String>,
}

/// x, y, and then the others by name. Rows are hashed, so their columns must not follow the order of the spec.
pub fn select(spec: &PlotSpec, available: &[String]) -> Result<Vec<Column>> {
    let (mut columns, mut problems) = (Vec::<Column>::new(), Problems::default());
    let measures = spec.marks.cluster.aggregate.measures.iter().filter(|measure| measure.function != Function::Count);
    let mut numeric = vec![&spec.layout.x_axis.field, &spec.layout.y_axis.field];
    numeric.extend(measures.map(|measure| &measure.field).chain(&spec.marks.cluster.config.size_field));
    for (mention, (path, field)) in spec.named_fields().into_iter().enumerate() {
        let numeric_at = numeric.iter().any(|other| std::ptr::eq(*other, field)).then(|| path.clone());
        match find(field, available) {
            Err(message) => problems.add(path, message),
            Ok(index) => match columns.iter_mut().find(|known| mention > 1 && known.name == available[index]) {
                Some(known) => known.numeric_at = known.numeric_at.take().or(numeric_at),
                None => columns.push(Column { name: available[index].clone(), path, numeric_at }),
            },
        }
    }
    problems.into_result()?;
    columns[2..].sort_by(|a, b| a.name.cmp(&b.name));
    Ok(columns)
}

/// Where each kept column is among those of one file.
pub fn locate(columns: &[Column], available: &[String], file: &str) -> Result<Vec<usize>> {
    let locate = |column: &Column| {
        let missing = |message| crate::Error::input(&column.path, format!("{file}: {message}"));
        find(&Text(column.name.clone()), available).map_err(missing)
    };
    columns.iter().map(locate).collect()
}

fn find(field: &Text, available: &[String]) -> Result<usize, String> {
    let list = |names: &mut dyn Iterator<Item = &String>| {
        names.take(40).map(|name| format!("{name:.60?}")).collect::<Vec<_>>().join(", ")
    };
    match field.matches(available)[..] {
        [index] => Ok(index),
        [] => {
            let nearest = nearest_name(&field.0, available.iter().map(String::as_str));
            let guess = nearest.map(|name| format!("; did you mean {name:?}?")).unwrap_or_else(|| ".".into());
            Err(format!("there is no column {:?}{guess} The columns are {}", field.0, list(&mut available.iter())))
        }
        ref several => {
            let names = list(&mut several.iter().map(|index| &available[*index]));
            let advice = if field.boolean_spellings().is_empty() { "" } else { "; put the name in quotes" };
            Err(format!("{:?} could be any of the columns {names}{advice}", field.0))
        }
    }
}
