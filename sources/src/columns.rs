//! Matches the fields that a spec names to the columns that a source has.

use ssv_crds::{CellType, ColumnType, Function, PlotSpec, Problems, Scale, Text, excerpt, nearest_name};

use crate::Result;

/// A message lists this many of a source's columns.
const LISTED_COLUMNS: usize = 40;

/// A column that is kept, or a member of one, such as `umap.x`.
#[derive(Clone, Debug, PartialEq)]
pub struct Column {
    /// As the source spells it.
    pub name: String,
    /// Where the spec first names it.
    pub path: String,
    /// Where the spec names it for something that text will not do for.
    pub numeric_at: Option<String>,
    /// Whether it is the importance.
    pub is_ranked: bool,
    pub is_member: bool,
    /// Whether it is an axis on which a geometry must be in degrees of longitude and latitude.
    pub needs_degrees: bool,
    pub declared: Option<ColumnType>,
}

impl Column {
    pub(crate) fn new(name: &str, path: &str) -> Self {
        Self {
            name: name.into(),
            path: path.into(),
            numeric_at: None,
            is_ranked: false,
            is_member: false,
            needs_degrees: false,
            declared: None,
        }
    }

    /// Whether it cannot fall back to being text.
    pub(crate) fn must_have_type(&self) -> bool {
        self.numeric_at.is_some() || self.declared.as_ref().is_some_and(|declared| declared.kind != CellType::Text)
    }

    /// Where it is among the columns of one file or query. None where it is not there.
    pub(crate) fn locate(&self, available: &[String], source_name: &str) -> Result<Option<Location>> {
        match find(&Text(self.name.clone()), available) {
            Ok(location) => Ok(Some(location)),
            Err(NotFound::Absent) => Ok(None),
            Err(NotFound::Ambiguous(message)) => {
                Err(crate::Error::input(&self.path, format!("{source_name}: {message}")))
            }
        }
    }
}

/// Where a field is among the columns of a source.
#[derive(Clone, Debug, PartialEq)]
pub struct Location {
    pub index: usize,
    /// The way into that column's values, such as `.x` or `[0]`. Empty for the column itself.
    pub member: String,
}

enum NotFound {
    Absent,
    Ambiguous(String),
}

/// Whether a field names one of these columns, or a member of one.
pub fn is_among(field: &Text, available: &[String]) -> bool {
    !matches!(find(field, available), Err(NotFound::Absent))
}

/// The columns that a spec needs: x, y, and then the others by name. Rows are hashed, so their columns must not follow
/// the order of the spec. After those come the [`steering_fields`].
pub fn select(spec: &PlotSpec, available: &[String]) -> Result<Vec<Column>> {
    let mut problems = Problems::default();
    let mut column_for = |field: &Text, path: &str| match find(field, available) {
        Ok(Location { index, member }) => {
            let name = format!("{}{member}", available[index]);
            Some(Column { is_member: !member.is_empty(), ..Column::new(&name, path) })
        }
        Err(reason) => {
            problems.add(path, explain(reason, field, available));
            None
        }
    };
    let mut columns = Vec::<Column>::new();
    for (mention, (path, field)) in spec.named_fields().into_iter().enumerate() {
        let Some(mut column) = column_for(field, &path) else { continue };
        column.numeric_at = needs_numbers(spec, field).then_some(path);
        column.is_ranked = spec.layout.importance.as_ref().is_some_and(|ranked| std::ptr::eq(&ranked.field, field));
        // x and y get a column each, even if they name the same one.
        if let Some(axis) = [&spec.layout.x_axis, &spec.layout.y_axis].get(mention) {
            columns.push(Column { needs_degrees: matches!(axis.scale, None | Some(Scale::Mercator)), ..column });
        } else if let Some(known) = columns.iter_mut().find(|known| known.name == column.name) {
            known.numeric_at = known.numeric_at.take().or(column.numeric_at);
            known.is_ranked |= column.is_ranked;
        } else {
            columns.push(column);
        }
    }
    let kept = columns.len();
    columns.extend(steering_fields(spec).into_iter().filter_map(|(path, field)| column_for(field, path)));
    for (index, declared) in spec.data.parse.iter().flat_map(|parse| &parse.columns).enumerate() {
        let Some(named) = column_for(&declared.field, &format!("spec.data.parse.columns[{index}].field")) else {
            continue;
        };
        for column in columns.iter_mut().filter(|column| column.name == named.name) {
            column.declared = Some(declared.clone());
        }
    }
    problems.into_result()?;
    columns[2..kept].sort_by(|a, b| a.name.cmp(&b.name));
    Ok(columns)
}

/// As [`select`]. Where nothing is available yet, the columns are taken to be spelt as the spec spells them. So is
/// the `deletedField`, which files may lack until the first row is deleted.
pub fn select_or_assume(spec: &PlotSpec, available: &[String]) -> Result<Vec<Column>> {
    if !available.is_empty() {
        let deleted = spec.data.updates.iter().filter_map(|updates| updates.deleted_field.as_ref());
        let awaited = deleted.filter(|field| !is_among(field, available)).map(|field| field.0.clone());
        return select(spec, &Vec::from_iter(available.iter().cloned().chain(awaited)));
    }
    let declared = spec.data.parse.iter().flat_map(|parse| &parse.columns).map(|column| &column.field);
    let mut names = Vec::from_iter(fields_to_read(spec).into_iter().chain(declared).map(|field| field.0.clone()));
    names.sort_unstable();
    names.dedup();
    select(spec, &names)
}

/// The fields that steer an update and are not kept, with their paths.
pub fn steering_fields(spec: &PlotSpec) -> Vec<(&'static str, &Text)> {
    let Some(updates) = &spec.data.updates else { return Vec::new() };
    let fields = [
        ("spec.data.updates.deletedField", &updates.deleted_field),
        ("spec.data.updates.cursorField", &updates.cursor_field),
    ];
    fields.into_iter().filter_map(|(path, field)| Some((path, field.as_ref()?))).collect()
}

/// Every mention of a column that is read, x and y first.
pub fn fields_to_read(spec: &PlotSpec) -> Vec<&Text> {
    let kept = spec.named_fields().into_iter().map(|(_, field)| field);
    kept.chain(steering_fields(spec).into_iter().map(|(_, field)| field)).collect()
}

/// `field` is one of the spec's own mentions of a column.
fn needs_numbers(spec: &PlotSpec, field: &Text) -> bool {
    let cluster = &spec.marks.cluster;
    let measures = cluster.aggregate.measures.iter().chain(&spec.marks.density.measure);
    let measures = measures.filter(|measure| measure.function != Function::Count);
    let mut mentions = vec![&spec.layout.x_axis.field, &spec.layout.y_axis.field];
    mentions.extend(measures.map(|measure| &measure.field));
    mentions.extend(&cluster.config.size_field);
    let binned = cluster.aggregate.dimensions.iter().filter(|each| each.bin.is_some() || each.time_unit.is_some());
    mentions.extend(binned.map(|dimension| &dimension.field));
    mentions.into_iter().any(|mention| std::ptr::eq(mention, field))
}

/// A column that has the whole name wins. Otherwise the longest start of the name that is a column's does.
fn find(field: &Text, available: &[String]) -> Result<Location, NotFound> {
    let member_starts = field.0.rmatch_indices(['.', '[']).map(|(start, _)| start);
    for start in [field.0.len()].into_iter().chain(member_starts) {
        let (name, member) = field.0.split_at(start);
        let name = Text::from(name);
        let mut matches = name.matches(available);
        if matches.is_empty() {
            matches = numbered_twins(&name, available);
        }
        match matches[..] {
            [] => {}
            [index] => return Ok(Location { index, member: member.into() }),
            ref several => {
                let names = list(several.iter().map(|index| &available[*index]));
                let advice = if name.boolean_spellings().is_empty() { "" } else { "; put the name in quotes" };
                return Err(NotFound::Ambiguous(format!("{:?} could be any of the columns {names}{advice}", name.0)));
            }
        }
    }
    Err(NotFound::Absent)
}

/// The columns of a header that repeats a name are called `name (1)`, `name (2)` and so on.
pub fn numbered_name(name: &str, number: usize) -> String {
    format!("{name} ({number})")
}

fn numbered_twins(name: &Text, available: &[String]) -> Vec<usize> {
    let twin = |number| available.iter().position(|column| *column == numbered_name(&name.0, number));
    let twins: Vec<usize> = (1..).map_while(twin).collect();
    if twins.len() > 1 { twins } else { Vec::new() }
}

fn explain(reason: NotFound, field: &Text, available: &[String]) -> String {
    match reason {
        NotFound::Ambiguous(message) => message,
        NotFound::Absent => {
            let nearest = nearest_name(&field.0, available.iter().map(String::as_str));
            let guess = nearest.map_or(".".into(), |name| format!("; did you mean {name:?}?"));
            format!("there is no column {:?}{guess} The columns are {}", field.0, list(available))
        }
    }
}

pub fn list<'a>(names: impl IntoIterator<Item = &'a String>) -> String {
    names.into_iter().take(LISTED_COLUMNS).map(|name| excerpt(name)).collect::<Vec<_>>().join(", ")
}
