//! Goes from object to object in a JSON file in which each of them is a row.

use std::io::BufRead;

use foldhash::HashSet;
use ssv_crds::Text;

use super::{
    cursor::{Cursor, Position, invalid},
    shape::Objects,
};
use crate::{
    columns::is_among,
    files::text::record::{RowStart, Stop},
    inside::json::{JsonString, Object},
};

/// This many objects are looked at for keys, and more while one that the spec names has not turned up.
const SAMPLE_OBJECTS: usize = 1000;
pub const MOST_KEYS: usize = 10_000;

/// The column that holds the geometry of a GeoJSON feature.
pub const GEOMETRY_COLUMN: &str = "geometry";
const PROPERTIES: &str = "properties";

/// The keys of the objects, in the order in which they first occur.
pub fn keys(text: impl BufRead, objects: &Objects, fields: &[&Text]) -> Result<Vec<String>, Stop> {
    let (mut names, mut known, mut count) = (Vec::<String>::new(), HashSet::<String>::default(), 0);
    let mut missing = fields.to_vec();
    let mut reader = ObjectReader::at_top(text, objects);
    while (count < SAMPLE_OBJECTS || !missing.is_empty()) && names.len() < MOST_KEYS && reader.find_next()? {
        let object = reader.cut_object()?;
        for JsonString(key) in &object.keys {
            if known.contains(&**key) {
                continue;
            }
            // `Lat` in one object and `lat` in another are one column, unless some object has both.
            let namesake = Text(key.to_string()).matches(&names).first().map(|index| &names[*index]);
            if namesake.is_some_and(|namesake| !object.keys.iter().any(|other| other.0 == *namesake)) {
                continue;
            }
            let name = [key.to_string()];
            // The properties of a feature are columns already. Their object is only one where the spec names it.
            if !(object.is_feature && key == PROPERTIES) || fields.iter().any(|field| is_among(field, &name)) {
                known.insert(key.to_string());
                missing.retain(|field| !is_among(field, &name));
                names.extend(name);
            }
        }
        count += 1;
    }
    Ok(names)
}

/// The members of a row's object. The properties of a GeoJSON feature count as its own.
pub struct Members<'a> {
    pub keys: Vec<JsonString<'a>>,
    pub values: Vec<&'a str>,
    is_feature: bool,
}

impl<'a> Members<'a> {
    pub fn parse(json: &'a [u8]) -> serde_json::Result<Self> {
        let object = Object::parse(json)?;
        let Some(geometry) = object.get(GEOMETRY_COLUMN).filter(|_| object.geojson_type() == Some("Feature")) else {
            return Ok(Self { keys: object.keys, values: object.values, is_feature: false });
        };
        let written = object.get(PROPERTIES).filter(|json| json.starts_with('{'));
        let mut flat = written.map(|json| Object::parse(json.as_bytes())).transpose()?.unwrap_or_default();
        let id = object.get("id").filter(|_| flat.get("id").is_none());
        for (key, json) in [(GEOMETRY_COLUMN, Some(geometry)), ("id", id), (PROPERTIES, written)] {
            if let Some(json) = json {
                flat.keys.push(JsonString(key.into()));
                flat.values.push(json);
            }
        }
        Ok(Self { keys: flat.keys, values: flat.values, is_feature: true })
    }
}

pub struct ObjectReader<'a, R> {
    pub cursor: Cursor<R>,
    /// Those that it has yet to enter. None where it takes the file's own values, and the elements of those.
    arrays: Option<&'a [Position]>,
    pub is_in_array: bool,
    object: Vec<u8>,
}

impl<'a, R: BufRead> ObjectReader<'a, R> {
    pub fn at_top(text: R, objects: &'a Objects) -> Self {
        Self { cursor: Cursor::new(text), arrays: objects.arrays.as_deref(), is_in_array: false, object: Vec::new() }
    }

    /// `text` starts with the row. The objects must be such that they can be read in ranges.
    pub fn at_row(text: R, objects: &Objects, row: RowStart) -> Self {
        let cursor = Cursor { text, position: Position { byte: row.offset, line: row.line } };
        let arrays = objects.arrays.as_ref().map(|_| &[][..]);
        Self { cursor, arrays, is_in_array: row.is_in_array, object: Vec::new() }
    }

    /// Goes to the start of the next row. False at the end.
    #[inline]
    pub fn find_next(&mut self) -> Result<bool, Stop> {
        loop {
            if self.is_in_array && self.cursor.has_more()? {
                return Ok(true);
            }
            self.is_in_array = false;
            match self.arrays {
                None => match self.cursor.peek()? {
                    Some(b'[') => {}
                    other => return Ok(other.is_some()),
                },
                Some([]) => return Ok(false),
                Some([array, later @ ..]) => {
                    self.cursor.jump_ahead_to(*array)?;
                    self.arrays = Some(later);
                }
            }
            self.cursor.step();
            self.is_in_array = true;
        }
    }

    /// Passes the row that [`Self::find_next`] came to.
    pub fn cut_object(&mut self) -> Result<Members<'_>, Stop> {
        let line = self.cursor.position.line;
        if self.cursor.peek()? != Some(b'{') {
            return Err(Stop::at_line(line, "does not start an object; each row must be like {\"x\": 1}"));
        }
        self.cursor.cut_value(&mut self.object)?;
        Members::parse(&self.object).map_err(|error| invalid(line, &error))
    }
}
