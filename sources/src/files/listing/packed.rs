//! A zip archive is read like a folder.

use std::sync::Arc;

use super::{
    hive,
    listed::{ListedFile, Listing},
    sifting, table_formats,
};
use crate::{
    Result,
    files::bytes::{Input, Place, archive},
};

/// As many as `data.files` may have entries.
const MOST_FILES: usize = 10_000;

/// The data files in an archive.
pub fn unpack(file: &ListedFile) -> Result<Listing> {
    let archive = &file.input;
    if matches!(archive.place, Place::Packed(_)) {
        return Err(archive.fault("it is an archive within an archive; unpack the outer one first"));
    }
    let members = archive::members(archive.seekable()?).map_err(|error| archive.failure(&error))?;
    if let Some(refusal) = table_formats::find_among(members.iter().map(|member| &*member.path), &archive.name) {
        return Err(archive.fault(refusal));
    }
    let paths: Vec<String> = members.iter().map(|member| member.path.clone()).collect();
    let mut listing = Listing::default();
    // A lone file is the data whatever its name, as it would be outside the archive.
    let members = match members.len() {
        1 => members,
        _ => sifting::sift(members, |member| member.path.clone(), &mut listing.notes),
    };
    if paths.iter().any(|path| path.to_lowercase().ends_with(".shp")) && !paths.iter().any(|path| is_table(path)) {
        return Err(archive.fault("it holds a shapefile, which ssv does not read; convert it to GeoParquet or GeoJSON"));
    }
    if members.is_empty() {
        let found = crate::columns::list(&paths);
        return Err(archive.fault(format!("it holds no CSV, JSON, Parquet, Arrow or Excel file, only {found}")));
    }
    if members.len() > MOST_FILES {
        return Err(archive.fault(format!("it holds more than {MOST_FILES} data files; unpack it and name the folder")));
    }
    let is_named = file.is_named && members.len() == 1;
    for member in members {
        let folder_columns = [file.folder_columns.clone(), hive::columns_in(&member.path)].concat();
        let name = format!("{}/{}", archive.name, member.path);
        let input = Input { name, size: member.size, place: Place::Packed(Arc::new(member)) };
        listing.files.push(ListedFile { input, folder_columns, is_named, entry: file.entry });
    }
    listing.files.sort_by(|a, b| a.input.name.cmp(&b.input.name));
    Ok(listing)
}

fn is_table(path: &str) -> bool {
    crate::files::format::by_extension(path).is_some()
}
