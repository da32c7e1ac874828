//! Expands a path, a folder or a glob on this machine.

use std::{
    collections::HashSet,
    path::{Path, PathBuf},
};

use super::{
    listed::{ListedFile, Listing},
    sifting,
    table_formats::{TABLE_FORMATS, may_be_inner_folder, may_be_part_of_table},
};
use crate::{
    Error, Result,
    files::bytes::{
        Input,
        spool::{self, STANDARD_INPUT},
    },
};

/// The files that one entry of the spec, at `field`, names. `base` is where its path starts.
pub fn list(entry: &str, base: &Path, field: &str, may_be_empty: bool) -> Result<Listing> {
    let literal = if entry == STANDARD_INPUT { PathBuf::from(entry) } else { base.join(entry) };
    let is_named = literal.is_file() || spool::is_stream(&literal);
    let mut listing = Listing::default();
    let paths = match is_named {
        true => vec![literal.clone()],
        false => expand(entry, base, &mut listing.notes).map_err(|message| Error::input(field, message))?,
    };
    if paths.is_empty() && !(may_be_empty && folder_exists(&literal)) {
        return Err(Error::input(field, nothing_in(&literal)));
    }
    for path in paths {
        let as_written = path.strip_prefix(base).unwrap_or(&path).to_string_lossy();
        listing.files.push(ListedFile::new(Input::local(&path)?, &as_written, is_named));
    }
    Ok(listing)
}

fn expand(entry: &str, base: &Path, notes: &mut Vec<String>) -> Result<Vec<PathBuf>, String> {
    let literal = base.join(entry);
    let (mut files, mut tables) = (Vec::new(), TableCheck::default());
    for path in if literal.exists() { vec![literal.clone()] } else { search(base, entry)? } {
        let as_written = path.strip_prefix(base).unwrap_or(&path).to_string_lossy().into_owned();
        if path != literal && sifting::is_stray_match(&as_written) {
            continue;
        }
        if path.is_dir() {
            tables.check_folder(&path)?;
            let below: Vec<PathBuf> = search(&path, "**/*")?.into_iter().filter(|file| file.is_file()).collect();
            let path_below = |file: &PathBuf| file.strip_prefix(&path).unwrap_or(file).to_string_lossy().into_owned();
            files.extend(sifting::sift(below, path_below, notes));
        } else if path.is_file() {
            files.push(path);
        } else {
            return Err(format!("{} is a device or a pipe; save its data to a file first", path.display()));
        }
    }
    let fixed_part = literal.ancestors().find(|folder| folder.is_dir()).unwrap_or(Path::new(""));
    for file in files.iter().filter(|file| may_be_part_of_table(&file.to_string_lossy())) {
        tables.check_folders_of(file, fixed_part)?;
    }
    Ok(files)
}

fn nothing_in(literal: &Path) -> String {
    match literal.is_dir() {
        true => format!("{} holds no CSV, JSON, Parquet, Arrow or Excel file", literal.display()),
        false => format!("no file matches {}", literal.display()),
    }
}

/// Whether a path is a folder, up to its first wildcard. One that is not has more likely been misspelt.
fn folder_exists(literal: &Path) -> bool {
    let fixed = literal.iter().take_while(|part| !part.to_string_lossy().contains(['*', '?', '[']));
    literal.is_dir() || Path::new(".").join(PathBuf::from_iter(fixed)).is_dir()
}

fn search(folder: &Path, pattern: &str) -> Result<Vec<PathBuf>, String> {
    let pattern = Path::new(&glob::Pattern::escape(&folder.to_string_lossy())).join(pattern);
    let options = glob::MatchOptions { require_literal_leading_dot: true, ..glob::MatchOptions::new() };
    let matches = glob::glob_with(&pattern.to_string_lossy(), options).map_err(|error| error.to_string())?;
    matches.collect::<Result<_, _>>().map_err(|error| error.to_string())
}

/// Looks for the logs of table formats, once in each folder.
#[derive(Default)]
struct TableCheck {
    checked: HashSet<PathBuf>,
}

impl TableCheck {
    /// Checks the folders from a file up to the one that was searched, and further up while that may be within a table.
    fn check_folders_of(&mut self, file: &Path, searched: &Path) -> Result<(), String> {
        let absolute = |path: &Path| std::path::absolute(Path::new(".").join(path)).map_err(|error| error.to_string());
        let (file, searched) = (absolute(file)?, absolute(searched)?);
        for folder in file.ancestors().skip(1) {
            self.check_folder(folder)?;
            let is_inner = folder.file_name().is_some_and(|name| may_be_inner_folder(&name.to_string_lossy()));
            if searched.starts_with(folder) && !is_inner {
                break;
            }
        }
        Ok(())
    }

    fn check_folder(&mut self, folder: &Path) -> Result<(), String> {
        if !self.checked.insert(folder.into()) {
            return Ok(());
        }
        for format in &TABLE_FORMATS {
            let mut files = folder.join(format.folder).read_dir().into_iter().flatten().flatten();
            if files.any(|file| format.is_shown_by(&file.file_name().to_string_lossy())) {
                return Err(format.refusal(&folder.display().to_string()));
            }
        }
        Ok(())
    }
}
