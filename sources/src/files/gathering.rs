//! Opens the files that were listed, and sets aside those that hold none of the plot's rows.

use foldhash::HashSet;
use rayon::prelude::*;
use ssv_crds::{Data, PlotSpec, Text};

use super::{
    listing::{self, ListedFile, Listing},
    table::{self, Opened, Table},
};
use crate::{
    Result, SourceSettings,
    cells::Rules,
    columns::{self, is_among},
};

/// How much of the files is read.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Amount {
    Everything,
    /// The first rows of a few files.
    Sample {
        files: usize,
        rows: u64,
    },
}

pub struct Gathered {
    /// At least one, unless the plot has updates.
    pub tables: Vec<Table>,
    pub notes: Vec<String>,
}

/// `fields` are the columns that the spec names, x and y first. Without a spec there may be none.
pub fn gather(
    data: &Data,
    settings: &SourceSettings,
    rules: &Rules,
    fields: &[&Text],
    amount: Amount,
) -> Result<Gathered> {
    gather_listed(listing::list(data, settings)?, rules, fields, amount)
}

pub fn gather_listed(listing: Listing, rules: &Rules, fields: &[&Text], amount: Amount) -> Result<Gathered> {
    let mut sorted = Sorted::open(listing, rules, fields, amount)?;
    if let (true, Some(file)) = (sorted.tables.is_empty(), sorted.empty.as_ref().or(sorted.left_out.first())) {
        return Err(file.input.fault(if sorted.empty.is_some() { "the file is empty" } else { "it holds no table" }));
    }
    match fields {
        [x, y, ..] => sorted.keep_those_that(|table| has_an_axis(table, [x, y]), [x, y], false)?,
        _ => sorted.tables = those_like_the_first(sorted.tables),
    }
    Ok(sorted.finish())
}

/// For a plot with updates. There may be no table, and a file that only deletes rows needs no axes.
pub fn gather_changes(spec: &PlotSpec, listing: Listing, rules: &Rules, has_earlier_files: bool) -> Result<Gathered> {
    let fields = columns::fields_to_read(spec);
    let deleted = spec.data.updates.as_ref().and_then(|updates| updates.deleted_field.as_ref());
    let deletes_rows = |table: &Table| {
        let names = [table.names.clone(), table.folder_names()].concat();
        [spec.data.key_field.as_ref(), deleted].iter().all(|field| field.is_some_and(|field| is_among(field, &names)))
    };
    let (mut sorted, axes) = (Sorted::open(listing, rules, &fields, Amount::Everything)?, [fields[0], fields[1]]);
    sorted.keep_those_that(|table| has_an_axis(table, axes) || deletes_rows(table), axes, has_earlier_files)?;
    Ok(sorted.finish())
}

/// The files that were opened, by what became of them.
#[derive(Default)]
struct Sorted {
    tables: Vec<Table>,
    /// The first empty file.
    empty: Option<ListedFile>,
    left_out: Vec<ListedFile>,
    notes: Vec<String>,
}

impl Sorted {
    fn open(Listing { mut files, notes }: Listing, rules: &Rules, fields: &[&Text], amount: Amount) -> Result<Self> {
        let mut sorted = Self { notes, ..Self::default() };
        // The files of a sample may all be empty, so the next ones are then tried.
        while sorted.tables.is_empty() && !files.is_empty() {
            let taken = take(&mut files, amount);
            let opened: Vec<_> = taken.into_par_iter().map(|file| table::open(file, rules, fields)).collect();
            for opened in opened.into_iter().collect::<Result<Vec<_>>>()?.into_iter().flatten() {
                match opened {
                    Opened::Table(table) => sorted.tables.push(*table),
                    Opened::Empty(file) => _ = sorted.empty.get_or_insert(file),
                    Opened::SideFile(file) => sorted.left_out.push(file),
                    Opened::Note(note) => sorted.notes.push(note),
                }
            }
        }
        Ok(sorted)
    }

    /// A folder may hold other tables too. A file that the spec names, or one without a header, is never passed over.
    fn keep_those_that(&mut self, is_data: impl Fn(&Table) -> bool, axes: [&Text; 2], has_earlier: bool) -> Result<()> {
        // If no file is data, all are kept, so that the error can list their columns.
        if !has_earlier && !self.tables.iter().any(&is_data) {
            return Ok(());
        }
        let others = Vec::from_iter(self.tables.extract_if(.., |table| !is_data(table)));
        let model = self.tables.first();
        for table in others {
            let input = &table.listed.input;
            let is_like_the_data = model.is_none_or(|model| table.names.len() == model.names.len());
            if table.text().is_some_and(|text| text.lacks_header()) && is_like_the_data {
                let model = model.map_or("the earlier files", Table::name);
                return Err(input.fault(format!("it has no header, unlike {model}; add one, or join the files")));
            }
            if table.listed.is_named {
                let ([x, y], columns) = (axes.map(|axis| &axis.0), columns::list(&table.names));
                return Err(input.fault(format!("there is no column {x:?} or {y:?}, only {columns}")));
            }
            self.left_out.push(table.listed);
        }
        Ok(())
    }

    fn finish(mut self) -> Gathered {
        if let [first, others @ ..] = &self.left_out[..] {
            let files = name_files(&first.input.name, others.len());
            self.notes.push(format!("{files}: left out, for lack of both axes' columns"));
        }
        Gathered { tables: self.tables, notes: self.notes }
    }
}

/// Takes all files off the list, or a few from all over it.
fn take(files: &mut Vec<ListedFile>, amount: Amount) -> Vec<ListedFile> {
    let Amount::Sample { files: most, .. } = amount else { return std::mem::take(files) };
    let is_data = |file: &ListedFile| file.is_named || !listing::is_side_file(&file.input.name);
    let candidates = files.iter().filter(|file| is_data(file)).count();
    let (step, mut position) = (candidates.div_ceil(most).max(1), 0);
    let is_taken = |file: &mut ListedFile| {
        let is_candidate = candidates == 0 || is_data(file);
        position += usize::from(is_candidate);
        is_candidate && (position - 1) % step == 0
    };
    files.extract_if(.., is_taken).collect()
}

fn has_an_axis(table: &Table, axes: [&Text; 2]) -> bool {
    axes.iter().any(|axis| is_among(axis, &table.names))
        || axes.iter().all(|axis| is_among(axis, &table.folder_names()))
}

/// Without a spec, the first file stands for the data, and so do those that share most of its columns.
fn those_like_the_first(mut tables: Vec<Table>) -> Vec<Table> {
    tables.sort_by_key(|table| !table.listed.is_named && listing::is_side_file(table.name()));
    let Some(first_names) = tables.first().map(|first| first.names.clone()) else { return tables };
    let shared =
        |table: &Table| first_names.iter().filter(|name| is_among(&Text::from(name.as_str()), &table.names)).count();
    tables.retain(|table| table.names == first_names || shared(table) * 2 > first_names.len());
    tables
}

/// The columns of all files together, in the order in which they first occur. Those of folders come last.
pub fn all_names(tables: &[Table]) -> Vec<String> {
    names_after(&[], tables)
}

/// The same, where files with the `earlier` columns came before these.
pub fn names_after(earlier: &[String], tables: &[Table]) -> Vec<String> {
    let (mut names, mut seen) = (earlier.to_vec(), HashSet::from_iter(earlier.iter().cloned()));
    let own = tables.iter().map(|table| table.names.clone());
    for of_one_file in own.chain(tables.iter().map(Table::folder_names)) {
        let is_new = |name: &String| !seen.contains(name) && Text::from(name.as_str()).matches(&names).is_empty();
        let new: Vec<String> = of_one_file.iter().filter(|name| is_new(name)).cloned().collect();
        names.extend(new);
        seen.extend(of_one_file);
    }
    names
}

/// Names the first of some files, and counts the others.
pub fn name_files(first: &str, others: usize) -> String {
    match others {
        0 => first.into(),
        1 => format!("{first} and 1 other file"),
        _ => format!("{first} and {others} other files"),
    }
}
