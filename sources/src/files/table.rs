//! One file that is open, whatever its format.

use ssv_crds::{Format, Text};

use super::{
    format::{FileKind, kind_of},
    listing::{self, ListedFile},
    origin::Origin,
    text::{self, TextFile},
    typed::TypedFile,
};
use crate::{
    Column, Result,
    cells::Rules,
    columns::{Location, is_among},
};

pub enum Contents {
    Typed(TypedFile),
    Text(TextFile),
}

pub struct Table {
    pub listed: ListedFile,
    pub contents: Contents,
    /// Its own columns, without those that its folders give.
    pub names: Vec<String>,
}

/// What became of a file that was listed.
pub enum Opened {
    Table(Box<Table>),
    Empty(ListedFile),
    /// A file such as `metadata.json` that came with a folder, and cannot be read as a table.
    SideFile(ListedFile),
    /// What the user should know about the contents of an archive.
    Note(String),
}

/// An archive gives all its files. `fields` are the columns that the spec names, x and y first.
pub fn open(file: ListedFile, rules: &Rules, fields: &[&Text]) -> Result<Vec<Opened>> {
    let is_side_file = !file.is_named && listing::is_side_file(&file.input.name);
    match open_any(&file, rules, fields) {
        Err(crate::Error::Input { .. }) if is_side_file => Ok(vec![Opened::SideFile(file)]),
        outcome => outcome,
    }
}

fn open_any(file: &ListedFile, rules: &Rules, fields: &[&Text]) -> Result<Vec<Opened>> {
    let input = &file.input;
    // A folder's column is in no header, so it cannot help to find one.
    let folder_names: Vec<String> = file.folder_columns.iter().map(|column| column.name.clone()).collect();
    let own_fields: Vec<&Text> = fields.iter().copied().filter(|field| !is_among(field, &folder_names)).collect();
    let contents = match kind_of(input, rules.parse.format)? {
        FileKind::Empty => return Ok(vec![Opened::Empty(file.clone())]),
        FileKind::Archive => {
            let unpacked = listing::unpack(file)?;
            let mut opened: Vec<Opened> = unpacked.notes.into_iter().map(Opened::Note).collect();
            for member in unpacked.files {
                opened.extend(open(member, rules, fields)?);
            }
            return Ok(opened);
        }
        FileKind::Workbook => Contents::Text(text::open_workbook(input, rules, &own_fields)?),
        FileKind::Table(format @ (Format::Csv | Format::Json)) => {
            Contents::Text(text::open_text(input, format, rules, &own_fields)?)
        }
        FileKind::Table(format) => Contents::Typed(TypedFile::open(input.clone(), format)?),
    };
    let names = match &contents {
        Contents::Typed(typed) => typed.names(),
        Contents::Text(text) if text.names.is_empty() => return Ok(vec![Opened::Empty(file.clone())]),
        Contents::Text(text) => text.names.clone(),
    };
    Ok(vec![Opened::Table(Box::new(Table { listed: file.clone(), contents, names }))])
}

impl Table {
    pub fn name(&self) -> &str {
        &self.listed.input.name
    }

    pub fn text(&self) -> Option<&TextFile> {
        if let Contents::Text(text) = &self.contents { Some(text) } else { None }
    }

    /// How many parts it has that can be read apart.
    pub fn parts(&self) -> usize {
        match &self.contents {
            Contents::Typed(typed) => typed.units(),
            Contents::Text(text) => text.ranges(),
        }
    }

    pub fn folder_names(&self) -> Vec<String> {
        self.listed.folder_columns.iter().map(|column| column.name.clone()).collect()
    }

    /// Where it has a column. `all_names` are the columns of all files together.
    pub fn origin_of(&self, column: &Column, all_names: &[String]) -> Result<Origin> {
        // Where some file has both `a` and `A`, this file's `a` does not stand for `A`.
        let is_another = |location: &Location| {
            let name = &self.names[location.index];
            location.member.is_empty() && *name != column.name && all_names.contains(name)
        };
        if let Some(location) = column.locate(&self.names, self.name())?.filter(|location| !is_another(location)) {
            self.check_coordinates(column, &location)?;
            return Ok(Origin::Own(location));
        }
        let in_folder = column.locate(&self.folder_names(), self.name())?.filter(|location| location.member.is_empty());
        let value = in_folder.map(|location| self.listed.folder_columns[location.index].value.clone());
        Ok(value.map_or(Origin::Absent, Origin::Folder))
    }

    fn check_coordinates(&self, column: &Column, location: &Location) -> Result<()> {
        let system = match &self.contents {
            Contents::Typed(typed) => typed.coordinate_systems[location.index].as_ref(),
            Contents::Text(text) => text.coordinate_system(location.index),
        };
        system.filter(|_| !location.member.is_empty()).map_or(Ok(()), |system| system.check(column))
    }
}
