//! The rows of a range of a JSON file in which each row is an object.

use std::fmt;

use foldhash::HashMap;
use memchr::memchr_iter;
use serde::{
    Deserializer,
    de::{IgnoredAny, MapAccess, Visitor},
};
use serde_json::value::RawValue;
use smallvec::SmallVec;
use ssv_crds::Text;

use super::{
    cursor::invalid,
    objects::{GEOMETRY_COLUMN, MOST_KEYS, Members, ObjectReader},
    pattern::Pattern,
    shape::Objects,
};
use crate::{
    cells::Cell,
    files::text::{
        decoding::Decoded,
        record::{Record, RowStart, Start, Stop, TRIED_ROWS, TRIED_STARTS, Visit},
    },
    inside::json::{self, JsonString},
};

/// Tells which column a key stands for, if its cells will be asked for.
pub struct NeededColumns<'a> {
    /// All columns of the file.
    names: &'a [String],
    needed: Vec<usize>,
    by_key: HashMap<String, Option<usize>>,
}

impl<'a> NeededColumns<'a> {
    pub fn new(names: &'a [String], needed: Vec<usize>) -> Self {
        Self { names, needed, by_key: HashMap::default() }
    }

    #[inline]
    fn column_of(&mut self, key: &str) -> Option<usize> {
        self.by_key.get(key).copied().unwrap_or_else(|| self.learn(key))
    }

    fn learn(&mut self, key: &str) -> Option<usize> {
        let column = Text::from(key).matches(self.names).first().copied().filter(|column| self.needed.contains(column));
        if self.by_key.len() < MOST_KEYS {
            self.by_key.insert(key.into(), column);
        }
        column
    }
}

/// The first brace of the unread text that starts some good rows. Only the text before it can prove that it does.
pub fn guess_start(text: &Decoded, objects: &Objects, columns: &mut NeededColumns) -> Start {
    let unread = text.unread().as_bytes();
    let row_at = |offset: usize| RowStart { offset: offset as u64, line: 0, is_in_array: objects.starts_in_array };
    let starts_rows = |offset: &usize| {
        let mut reader = ObjectReader::at_row(&unread[*offset..], objects, row_at(*offset));
        for tried in 0..TRIED_ROWS {
            let has_next = reader.find_next();
            match has_next.and_then(|has_next| has_next.then(|| reader.cut_object()).transpose()) {
                Ok(Some(object)) if object.keys.iter().any(|key| columns.column_of(&key.0).is_some()) => {}
                Ok(Some(_)) => return false,
                // The rows may end here, or the text that has been decoded.
                Ok(None) | Err(_) => return tried > 0 && !reader.cursor.text.contains(&b'{'),
            }
        }
        true
    };
    let braces = memchr_iter(b'{', unread).filter(|offset| *offset > 0);
    braces.take(TRIED_STARTS).find(starts_rows).map_or(Start::Nowhere, |offset| Start::Row(row_at(offset)))
}

/// Visits each row of a range, and gives the start of the next one.
pub fn scan(
    mut text: Decoded,
    start: Start,
    objects: &Objects,
    columns: &mut NeededColumns,
    visit: &mut impl Visit,
) -> Result<Start, Stop> {
    let mut reader = match start {
        Start::Top => ObjectReader::at_top(text, objects),
        Start::Row(row) => {
            text.skip(row.offset)?;
            ObjectReader::at_row(text, objects, row)
        }
        Start::Nowhere => return Ok(start),
    };
    let mut repetition = Repetition::default();
    while reader.find_next()? {
        let (text, line) = (&reader.cursor.text, reader.cursor.position.line);
        if let Some(offset) = text.in_next_range(text.offset()) {
            return Ok(Start::Row(RowStart { offset, line, is_in_array: reader.is_in_array }));
        }
        if let Some(pattern) = &repetition.pattern
            && let Some(length) = visit_by_pattern(text.unread(), line, pattern, visit)?
        {
            reader.cursor.pass(length, pattern.line_breaks);
            continue;
        }
        match visit_in_place(text.unread(), line, columns, visit)? {
            Some(object) => {
                repetition.see_misfit(object, columns);
                let line_breaks = memchr_iter(b'\n', object.as_bytes()).count();
                reader.cursor.pass(object.len(), line_breaks);
            }
            None => visit.visit(&Row::of_members(&reader.cut_object()?, line, columns))?,
        }
    }
    Ok(Start::Nowhere)
}

/// How the rows of a range are written, as far as they are alike.
#[derive(Default)]
struct Repetition {
    pattern: Option<Pattern>,
    misfits: u64,
}

impl Repetition {
    /// Takes the pattern from a row that did not fit the last one. It does so ever more seldom, in case few rows are alike.
    fn see_misfit(&mut self, object: &str, columns: &mut NeededColumns) {
        self.misfits += 1;
        if self.misfits.is_power_of_two() {
            let mut may_be_feature = false;
            let pattern = Pattern::of(object, |key| {
                may_be_feature |= key == GEOMETRY_COLUMN;
                columns.column_of(key)
            });
            self.pattern = pattern.filter(|_| !may_be_feature);
        }
    }
}

/// The quickest way, for a row that fits the pattern. Gives the length of its text.
#[inline]
fn visit_by_pattern(text: &str, line: u64, pattern: &Pattern, visit: &mut impl Visit) -> Result<Option<usize>, Stop> {
    let mut row = Row { values: SmallVec::new(), line };
    let length = pattern.read(text, |column, json| row.values.push(Entry { column, json }));
    length.map(|length| visit.visit(&row).map(|()| length)).transpose()
}

/// A shortcut for a row that is valid JSON, and lies whole at the start of the text. Gives the text that it takes.
#[inline]
fn visit_in_place<'a>(
    text: &'a str,
    line: u64,
    columns: &mut NeededColumns,
    visit: &mut impl Visit,
) -> Result<Option<&'a str>, Stop> {
    let (mut parser, mut row) = (serde_json::Deserializer::from_str(text), Row { values: SmallVec::new(), line });
    let Ok(may_be_feature) = parser.deserialize_map(Picker { columns, row: &mut row }) else { return Ok(None) };
    let object = &text[..parser.into_iter::<IgnoredAny>().byte_offset()];
    if may_be_feature {
        let members = Members::parse(object.as_bytes()).map_err(|error| invalid(line, &error))?;
        row = Row::of_members(&members, line, columns);
    }
    visit.visit(&row).map(|()| Some(object))
}

/// Adds the needed members of an object to a row, and tells whether the object has a geometry.
struct Picker<'a, 'names, 'text> {
    columns: &'a mut NeededColumns<'names>,
    row: &'a mut Row<'text>,
}

impl<'text> Visitor<'text> for Picker<'_, '_, 'text> {
    type Value = bool;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("an object")
    }

    #[inline]
    fn visit_map<A: MapAccess<'text>>(self, mut map: A) -> Result<bool, A::Error> {
        let mut has_geometry = false;
        while let Some(JsonString(key)) = map.next_key()? {
            has_geometry |= key == GEOMETRY_COLUMN;
            match self.columns.column_of(&key) {
                Some(column) => self.row.values.push(Entry { column, json: map.next_value::<&RawValue>()?.get() }),
                None => _ = map.next_value::<IgnoredAny>()?,
            }
        }
        Ok(has_geometry)
    }
}

struct Entry<'a> {
    column: usize,
    json: &'a str,
}

struct Row<'a> {
    values: SmallVec<[Entry<'a>; 8]>,
    line: u64,
}

impl<'a> Row<'a> {
    fn of_members(object: &Members<'a>, line: u64, columns: &mut NeededColumns) -> Self {
        let members = object.keys.iter().zip(object.values.iter().copied());
        let values = members.filter_map(|(key, json)| Some(Entry { column: columns.column_of(&key.0)?, json }));
        Self { values: values.collect(), line }
    }
}

impl Record for Row<'_> {
    /// Of two values under one key the later counts, as in most readers of JSON.
    #[inline]
    fn cell(&self, column: usize) -> Result<Cell<'_>, Stop> {
        let Some(entry) = self.values.iter().rev().find(|entry| entry.column == column) else {
            return Ok(Cell::Missing);
        };
        match entry.json.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')) {
            // The parser has checked the string, so only its escapes are left to read.
            Some(text) if !text.contains('\\') => Ok(Cell::Text(text.into())),
            _ => json::to_cell(entry.json).map_err(|error| invalid(self.line, &error)),
        }
    }

    fn line(&self) -> u64 {
        self.line
    }
}

#[cfg(test)]
mod tests {
    use proptest::{prelude::*, string::string_regex};

    use super::*;

    #[derive(Default)]
    struct Cells(Vec<Option<Cell<'static>>>);

    impl Visit for Cells {
        fn visit(&mut self, record: &impl Record) -> Result<(), Stop> {
            self.0.extend((0..2).map(|column| record.cell(column).ok().map(Cell::into_owned)));
            Ok(())
        }
    }

    const KEY: &str = r#""(a|B|\\u0061|c|geometry|properties)""#;
    const VALUE: &str = r#"(-?[01]{1,2}(\.5)?|null|true|NaN|"(x|é|\}|\\"|\\n|\\q|\t){0,2}"|\[1,?\]|\{"a": 2\})"#;

    proptest! {
        #![proptest_config(ProptestConfig::with_cases(2000))]

        #[test]
        fn the_shortcut_reads_the_row_of_the_long_way(
            members in prop::collection::vec((string_regex(KEY).unwrap(), string_regex(VALUE).unwrap()), 0..4),
            start in prop::sample::select(&["{", r#"{"type": "Feature","#][..]),
        ) {
            let members = Vec::from_iter(members.iter().map(|(key, value)| format!("{key}:\n{value}")));
            let (text, names) = (format!("{start}{}}} {{", members.join(", ")), ["a".into(), "b".into()]);
            let (mut columns, mut short) = (NeededColumns::new(&names, vec![0, 1]), Cells::default());
            if let Ok(Some(object)) = visit_in_place(&text, 1, &mut columns, &mut short) {
                prop_assert_eq!((object.len() as u64, short.0), the_long_way(&text, &mut columns));
            }
        }
    }

    const SCALAR: &str =
        r#"(-?[019]{0,11}(\.[059]{0,10})?([eE][-+]?7?)?|null|nul|true|false|NaN|"(x|é|:|\\"|\t){0,2}"|[/:é])"#;

    proptest! {
        #![proptest_config(ProptestConfig::with_cases(3000))]

        #[test]
        fn a_pattern_reads_only_valid_rows_and_as_the_shortcut_does(
            values in prop::array::uniform2(string_regex(SCALAR).unwrap()),
        ) {
            let (names, mut repetition) = (["a".into(), "b".into()], Repetition::default());
            let mut columns = NeededColumns::new(&names, vec![0, 1]);
            repetition.see_misfit("{\"b\": 1,\n\"c\":\"\\n\", \"a\":null}", &mut columns);
            let pattern = repetition.pattern.unwrap();
            let text = format!("{{\"b\": {},\n\"c\":7, \"a\":{}}}\n{{\"b\": 1234567}}", values[0], values[1]);
            let (mut by_pattern, mut short) = (Cells::default(), Cells::default());
            let length = visit_by_pattern(&text, 1, &pattern, &mut by_pattern).ok().unwrap();
            let object = visit_in_place(&text, 1, &mut columns, &mut short).ok().unwrap();
            // Only an escape keeps a valid row from fitting.
            prop_assert_eq!(length, object.filter(|object| !object.contains('\\')).map(str::len));
            prop_assert!(pattern.line_breaks == 1 && (length.is_none() || by_pattern.0 == short.0));
        }
    }

    /// The length of the first object, and its cells.
    fn the_long_way(text: &str, columns: &mut NeededColumns) -> (u64, Vec<Option<Cell<'static>>>) {
        let objects = Objects::default();
        let mut reader = ObjectReader::at_top(text.as_bytes(), &objects);
        let values = Row::of_members(&reader.cut_object().ok().unwrap(), 1, columns).values;
        let json_of = |column| values.iter().rfind(|entry| entry.column == column).map_or("null", |entry| entry.json);
        let cells = (0..2).map(|column| json::to_cell(json_of(column)).ok().map(Cell::into_owned)).collect();
        drop(values);
        (reader.cursor.position.byte, cells)
    }
}
