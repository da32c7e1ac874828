//! Finds where the rows of a JSON file are.

use std::io::BufRead;

use ssv_crds::Text;

use super::{
    cursor::{Cursor, Position},
    outline::{Array, Outline, Part},
};
use crate::{
    columns::{self, is_among},
    files::text::record::Stop,
    inside::{CoordinateSystem, json::Object},
};

/// What APIs call the list of rows on a page.
const KEYS_OF_PAGES: [&str; 8] = ["data", "items", "results", "records", "rows", "features", "value", "hits"];

/// Where the objects are that each stand for a row.
#[derive(Default)]
pub struct Objects {
    /// The arrays that hold them. None where they are the file's own values, or the elements of those.
    pub arrays: Option<Vec<Position>>,
    /// What GeoJSON declares, unless that is degrees.
    pub coordinate_system: Option<CoordinateSystem>,
    pub note: Option<String>,
    /// Whether the first of them is an element of an array.
    pub starts_in_array: bool,
}

impl Objects {
    fn in_arrays(arrays: Vec<Position>, note: Option<String>) -> Self {
        Self { arrays: Some(arrays), coordinate_system: None, note, starts_in_array: true }
    }

    /// Where several arrays are is only known from the top of the file.
    pub fn can_be_read_in_ranges(&self) -> bool {
        self.arrays.as_ref().is_none_or(|arrays| arrays.len() == 1)
    }
}

/// A table whose rows are not objects, or not in an array.
pub enum Grid {
    /// `[[1, 2], [3, 4]]` at this position, or the file's own values `[1, 2] [3, 4]`. The names may be in another array.
    Rows { array: Option<Position>, names: Option<Position> },
    /// `{"x": [1, 3], "y": [2, 4]}`, or `{"x": {"0": 1, "1": 3}, ...}` as pandas writes by default.
    Columns,
    /// `{"first": {"x": 1, "y": 2}, "second": ...}`.
    KeyedRows,
}

pub enum Shape {
    Objects(Objects),
    Grid(Grid),
}

/// `axes` are the fields that the spec plots, if there is a spec.
pub fn find(text: impl BufRead, axes: &[&Text]) -> Result<Shape, Stop> {
    let mut cursor = Cursor::new(text);
    let plain = Shape::Objects(Objects::default());
    match cursor.peek()? {
        Some(b'{') => {}
        Some(b'[') => {
            let start = cursor.position;
            cursor.step();
            return Ok(match cursor.peek()? {
                None | Some(b'{' | b']') => Shape::Objects(Objects { starts_in_array: true, ..Objects::default() }),
                Some(b'[') => Shape::Grid(Grid::Rows { array: Some(start), names: None }),
                Some(_) => Shape::Grid(Grid::Rows { array: None, names: None }),
            });
        }
        _ => return Ok(plain),
    }
    let outline = Outline::read(&mut cursor)?;
    match outline.json_of("type") {
        Some("\"FeatureCollection\"") => feature_collections(outline, &mut cursor).map(Shape::Objects),
        Some("\"Topology\"") => Err(Stop::malformed("it is TopoJSON, which ssv does not read; convert it to GeoJSON")),
        Some("\"Feature\"") => Ok(plain),
        _ if is_one_row(&outline, axes) => Ok(plain),
        _ if cursor.peek()?.is_some() => match list_of_a_page(&outline, axes) {
            Some(path) => pages(outline, &path, &mut cursor).map(Shape::Objects),
            None => Ok(plain),
        },
        _ => Ok(within_document(&outline, axes).unwrap_or(plain)),
    }
}

/// The features of one collection, and of any that follow it.
fn feature_collections(mut outline: Outline, cursor: &mut Cursor<impl BufRead>) -> Result<Objects, Stop> {
    let (mut arrays, mut coordinate_system) = (Vec::new(), None);
    loop {
        let features =
            outline.array("features").ok_or_else(|| Stop::malformed("a FeatureCollection has no features"))?;
        arrays.push(features.position);
        let declared = outline.json_of("crs").and_then(|crs| serde_json::from_str(crs).ok());
        coordinate_system = coordinate_system.or(declared.and_then(|crs| CoordinateSystem::of_json(&crs)));
        match cursor.peek()? {
            None => return Ok(Objects { coordinate_system, ..Objects::in_arrays(arrays, None) }),
            Some(b'{') => outline = Outline::read(cursor)?,
            Some(_) => return Err(Stop::at_line(cursor.position.line, "goes on after the FeatureCollection")),
        }
    }
}

/// Where the first of several objects is a page of rows and not a row: the keys that lead to its list.
fn list_of_a_page(outline: &Outline, axes: &[&Text]) -> Option<String> {
    let could_be_a_row = outline.count_numbers() >= 2;
    let holds_the_rows = |(path, array): &(String, &Array)| match axes {
        [] => !could_be_a_row || KEYS_OF_PAGES.contains(&path.rsplit('.').next().unwrap_or_default()),
        _ => axes.iter().all(|axis| is_among(axis, &keys_of(&array.first_element))),
    };
    let lists = outline.arrays().into_iter().filter(|(_, array)| array.holds_objects()).filter(holds_the_rows);
    lists.max_by_key(|(_, array)| array.length).map(|(path, _)| path)
}

/// The lists of all pages, as an API gives them one after another.
fn pages(mut outline: Outline, path: &str, cursor: &mut Cursor<impl BufRead>) -> Result<Objects, Stop> {
    let mut arrays = Vec::new();
    loop {
        arrays.extend(outline.arrays().into_iter().find(|(own, _)| own == path).map(|(_, array)| array.position));
        match cursor.peek()? {
            None => break,
            Some(b'{') => outline = Outline::read(cursor)?,
            Some(_) => return Err(Stop::at_line(cursor.position.line, "does not start an object")),
        }
    }
    let note = format!("the rows are those of the list {path:?} in each object");
    Ok(Objects::in_arrays(arrays, Some(note)))
}

/// Whether the axes name single values of the document itself.
fn is_one_row(outline: &Outline, axes: &[&Text]) -> bool {
    let keys = outline.keys();
    let is_single_value = |axis: &&Text| match axis.matches(&keys).first() {
        Some(index) => matches!(outline.members[*index].value, Part::Other(_)),
        None => is_among(axis, &keys),
    };
    !axes.is_empty() && axes.iter().all(is_single_value)
}

/// The rows of a file that is one object.
fn within_document(outline: &Outline, axes: &[&Text]) -> Option<Shape> {
    let has_the_axes = |names: &[String]| !axes.is_empty() && axes.iter().all(|axis| is_among(axis, names));
    if let (Some(names), Some(rows)) = (outline.array("columns"), outline.array("data"))
        && names.first_element.starts_with('"')
        && rows.holds_arrays()
    {
        return Some(Shape::Grid(Grid::Rows { array: Some(rows.position), names: Some(names.position) }));
    }
    let arrays = outline.arrays();
    let tables: Vec<&(String, &Array)> = arrays.iter().filter(|(_, array)| array.holds_objects()).collect();
    let fitness = |(_, array): &&&(String, &Array)| (has_the_axes(&keys_of(&array.first_element)), array.length);
    if let Some((path, array)) = tables.iter().rev().max_by_key(fitness).filter(|_| !has_the_axes(&outline.keys())) {
        let others = tables.iter().map(|(other, _)| other).filter(|other| *other != path);
        let note =
            (tables.len() > 1).then(|| format!("the rows are those of {path:?}, and not of {}", columns::list(others)));
        return Some(Shape::Objects(Objects::in_arrays(vec![array.position], note)));
    }
    if outline.members.iter().filter(|member| matches!(member.value, Part::Array(_))).count() > 1 {
        return Some(Shape::Grid(Grid::Columns));
    }
    if let Some((_, array)) =
        arrays.iter().filter(|(_, array)| array.holds_arrays()).max_by_key(|(_, array)| array.length)
    {
        return Some(Shape::Grid(Grid::Rows { array: Some(array.position), names: None }));
    }
    let inner = |part: &Part| if let Part::Object(inner) = part { Some(inner.keys()) } else { None };
    let inner_keys = outline.members.iter().map(|member| inner(&member.value)).collect::<Option<Vec<_>>>()?;
    let (outer, inner) = (outline.keys(), inner_keys.first()?);
    let are_numbers = |keys: &[String]| keys.iter().all(|key| key.parse::<i64>().is_ok());
    let outer_are_columns = match (has_the_axes(&outer), has_the_axes(inner)) {
        (true, false) => true,
        (false, true) => false,
        _ if are_numbers(&outer) != are_numbers(inner) => are_numbers(inner),
        _ => outer.len() < inner.len(),
    };
    Some(Shape::Grid(if outer_are_columns { Grid::Columns } else { Grid::KeyedRows }))
}

fn keys_of(object: &str) -> Vec<String> {
    Object::parse(object.as_bytes()).unwrap_or_default().keys.into_iter().map(|key| key.0.into_owned()).collect()
}
