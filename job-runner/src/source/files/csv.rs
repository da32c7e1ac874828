//! Comma-separated files. They are read twice: a column's type is only known once all its cells have been seen.

use std::{
    fs::File,
    path::{Path, PathBuf},
};

use csv::{Reader, StringRecord};
use rayon::prelude::*;
use ssv_store::format::Row;

use super::{
    RowSink,
    files::bad_file,
    text::{TextType, is_code},
};
use crate::{
    Error, Result,
    columns::{self, Column},
};

fn open(path: &Path) -> Result<(Reader<File>, Vec<String>)> {
    let mut reader = Reader::from_path(path).map_err(|error| bad_file(path, error))?;
    let names = reader.headers().map_err(|error| bad_file(path, error))?.iter().map(String::from).collect();
    Ok((reader, names))
}

pub fn header(path: &Path) -> Result<Vec<String>> {
    Some(open(path)?.1).filter(|names| !names.is_empty()).ok_or_else(|| bad_file(path, "the file is empty"))
}

/// Calls `visit` with each record and where the kept columns are in it.
fn scan(path: &Path, columns: &[Column], mut visit: impl FnMut(&StringRecord, &[usize]) -> Result<()>) -> Result<()> {
    let (mut reader, names) = open(path)?;
    let indexes = columns::locate(columns, &names, &path.to_string_lossy())?;
    let mut record = StringRecord::new();
    while reader.read_record(&mut record).map_err(|error| bad_file(path, error))? {
        visit(&record, &indexes)?;
    }
    Ok(())
}

/// The type of each column over all files, and the number of rows.
pub fn settle_types(paths: &[PathBuf], columns: &[Column]) -> Result<(Vec<TextType>, u64)> {
    let files: Vec<_> = paths.par_iter().map(|path| possible_types(path, columns)).collect::<Result<_>>()?;
    let common = |column: usize| {
        let fits_all = |kind: &TextType| files.iter().all(|(possible, _)| possible[column].contains(kind));
        TextType::ALL.into_iter().find(fits_all).unwrap_or(TextType::Text)
    };
    Ok(((0..columns.len()).map(common).collect(), files.iter().map(|(_, rows)| rows).sum()))
}

fn possible_types(path: &Path, columns: &[Column]) -> Result<(Vec<Vec<TextType>>, u64)> {
    let (mut possible, mut rows) = (vec![TextType::ALL.to_vec(); columns.len()], 0);
    scan(path, columns, |record, indexes| {
        rows += 1;
        for ((kinds, column), index) in possible.iter_mut().zip(columns).zip(indexes) {
            let cell = &record[*index];
            let stays_text = column.numeric_at.is_none() && is_code(cell);
            kinds.retain(|kind| *kind == TextType::Text || (!stays_text && kind.read(cell).is_some()));
            if let ([TextType::Text], Some(field)) = (&kinds[..], &column.numeric_at) {
                let line = record.position().map_or(0, |position| position.line());
                let place = format!("{}, line {line}", path.display());
                let message =
                    format!("column {:?} must hold numbers or times, but has {cell:?} in {place}", column.name);
                return Err(Error::input(field, message));
            }
        }
        Ok(())
    })?;
    Ok((possible, rows))
}

pub fn read(path: &Path, columns: &[Column], types: &[TextType], sink: &mut dyn RowSink) -> Result<()> {
    let mut row = Vec::new();
    scan(path, columns, |record, indexes| {
        row.clear();
        for (kind, index) in types.iter().zip(indexes) {
            kind.read(&record[*index]).ok_or_else(|| bad_file(path, "it changed while it was read"))?.write(&mut row);
        }
        sink.take(Row(&row))
    })
}
