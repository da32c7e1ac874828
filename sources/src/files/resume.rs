//! Opens the files of a build, or only those that are new since a bookmark.

use foldhash::{HashMap, HashSet};
use serde::{Deserialize, Serialize};
use ssv_crds::PlotSpec;

use super::{
    gathering::{self, Amount, name_files},
    identity::{FileVersion, Versioned},
    source::{Files, Spelling, Wanted},
    trial::{self, Trial},
};
use crate::{
    Bookmark, Column, Opened, Opening, Result, Resumed, RowSink, Source, SourceSettings, bookmark::Place, cells::Rules,
    columns,
};

/// The part of a bookmark that is about files.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct FilesRead {
    /// In the order in which they were read.
    pub files: Vec<FileVersion>,
    /// None while no file has had columns.
    spelling: Option<Spelling>,
}

pub fn open(spec: &PlotSpec, found: Versioned) -> Result<Opened> {
    if spec.data.updates.is_some() {
        return open_after(spec, found, &[], &FilesRead::default());
    }
    Ok(Opened { source: Box::new(Files::for_spec(spec, found.into_listing(), Amount::Everything)?), bookmark: None })
}

/// The same, but large text files are not examined first if their readings can be guessed.
pub fn open_or_try(spec: &PlotSpec, found: Versioned) -> Result<Opening<'_>> {
    if spec.data.updates.is_some() {
        return open(spec, found).map(Opening::Done);
    }
    let mut files = Files::unexamined_for_spec(spec, found.into_listing(), Amount::Everything)?;
    let fields = columns::fields_to_read(spec);
    if let Some(guess) = files.are_large_texts().then(|| trial::guess_readings(&files)).flatten() {
        return Ok(Opening::OnTrial(Box::new(Trial::new(files, fields, guess))));
    }
    files.examine(&fields, &[])?;
    Ok(Opening::Done(Opened { source: Box::new(files), bookmark: None }))
}

/// `names` are the columns of the files that were read.
pub fn resume(spec: &PlotSpec, settings: &SourceSettings, names: &[String], read: &FilesRead) -> Result<Resumed> {
    let mut found = Versioned::list(&spec.data, settings)?;
    if let Some(reason) = what_has_changed(&read.files, &found) {
        return Ok(Resumed::MustReadAll(reason));
    }
    let order_note = note_on_order(&read.files, &found).filter(|_| spec.data.key_field.is_some());
    found.put_first(&read.files);
    found.files.drain(..read.files.len());
    // A file without bytes is most likely about to be written.
    found.files.retain(|(version, _)| version.size > 0);
    let new_files = found.files.len();
    if new_files == 0 {
        return Ok(Resumed::NothingNew);
    }
    found.notes.extend(order_note);
    let opened = open_after(spec, found, names, read)?;
    Ok(match what_reads_otherwise(spec, names, read, &opened)? {
        Some(column) => Resumed::MustReadAll(format!("the new files change how column {column:?} is read")),
        None => Resumed::More { opened, new_files },
    })
}

fn what_has_changed(read: &[FileVersion], found: &Versioned) -> Option<String> {
    let now: HashMap<&str, &FileVersion> = found.files.iter().map(|(file, _)| (file.name.as_str(), file)).collect();
    let mut vanished = read.iter().filter(|file| !now.contains_key(file.name.as_str()));
    if let Some(first) = vanished.next() {
        return Some(format!("{} vanished", name_files(&first.name, vanished.count())));
    }
    let mut changed = read.iter().filter(|file| now.get(file.name.as_str()) != Some(file));
    Some(format!("{} changed", name_files(&changed.next()?.name, changed.count())))
}

/// Of two rows with one key the later is kept, so the order matters, and a new store would only know the names.
fn note_on_order(read: &[FileVersion], found: &Versioned) -> Option<String> {
    let read = HashSet::from_iter(read.iter().map(|file| &file.name));
    let mut names = found.files.iter().filter(|(file, _)| file.size > 0).map(|(file, _)| &file.name);
    let (new, old) = (names.find(|name| !read.contains(name))?, names.rfind(|name| read.contains(name))?);
    let effect = "its rows replace those with their keys, but a build in a new store would go by the names";
    Some(format!("{new} arrived after {old}, so {effect}"))
}

/// The name of a column whose stored values are not what a full build would now read.
fn what_reads_otherwise(
    spec: &PlotSpec,
    names: &[String],
    read: &FilesRead,
    opened: &Opened,
) -> Result<Option<String>> {
    let Some(Bookmark { place: Place::Files(now), .. }) = &opened.bookmark else { return Ok(None) };
    let (Some(before), Some(now)) = (&read.spelling, &now.spelling) else { return Ok(None) };
    let (old_columns, new_columns) = (columns::select_or_assume(spec, names)?, opened.source.columns());
    let differs = |index: &usize| {
        let (old, new) = (&before.readings[*index], &now.readings[*index]);
        new_columns.get(*index) != Some(&old_columns[*index]) || !before.evidence[*index].reads_alike(old, new)
    };
    Ok((0..old_columns.len()).find(differs).map(|index| old_columns[index].name.clone()))
}

/// Opens files as if those that were `read` came before them.
fn open_after(spec: &PlotSpec, found: Versioned, names: &[String], read: &FilesRead) -> Result<Opened> {
    let mut now = read.clone();
    now.files.extend(found.versions().into_iter().filter(|file| file.size > 0));
    let listing = found.into_listing();
    let (rules, fields) = (Rules::new(spec.data.parse.as_ref()), columns::fields_to_read(spec));
    let gathered = gathering::gather_changes(spec, listing, &rules, !names.is_empty())?;
    let names = gathering::names_after(names, &gathered.tables);
    let columns = columns::select_or_assume(spec, &names)?;
    let source: Box<dyn Source> = if gathered.tables.is_empty() {
        Box::new(NoRows { columns, notes: gathered.notes })
    } else {
        let wanted = Wanted { columns, fields: &fields, most_rows: u64::MAX, lets_strays_pass: false };
        let files = Files::after(gathered, rules, wanted, &names, read.spelling.as_ref())?;
        now.spelling = Some(files.spelling());
        Box::new(files)
    };
    Ok(Opened { source, bookmark: Some(Bookmark { names, place: Place::Files(now) }) })
}

/// The source of a plot that waits for its first file.
struct NoRows {
    columns: Vec<Column>,
    notes: Vec<String>,
}

impl Source for NoRows {
    fn columns(&self) -> &[Column] {
        &self.columns
    }

    fn units(&self) -> usize {
        1
    }

    fn expected_rows(&self) -> Option<u64> {
        Some(0)
    }

    fn notes(&self) -> Vec<String> {
        self.notes.clone()
    }

    fn read(&self, _unit: usize, _strand: usize, _sink: &mut dyn RowSink) -> Result<()> {
        Ok(())
    }
}
