//! The files of a plot, as one source.

use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use ssv_crds::{PlotSpec, Text};

use super::{
    gathering::{self, Amount, Gathered, name_files},
    listing::Listing,
    origin::{Origin, Request},
    table::{Contents, Table},
    text::{self, Examined},
};
use crate::{
    Column, Result, RowSink, Source,
    cells::{self, Cell, Evidence, Reading, Rules},
    columns,
};

/// The columns that a spec does not name are judged by this many rows.
const ROWS_FOR_HABITS: u64 = 10_000;

/// A table, and where it has each kept column.
struct File {
    table: Table,
    origins: Vec<Origin>,
}

/// One part of one file.
struct Unit {
    file: usize,
    part: usize,
}

pub struct Files {
    columns: Vec<Column>,
    rules: Rules,
    files: Vec<File>,
    units: Vec<Unit>,
    /// For the cells that are text. They are chosen for all files together.
    readings: Vec<Reading>,
    evidence: Vec<Evidence>,
    has_semicolons: bool,
    /// What [`Self::unused_columns`] gave for files that were read before these.
    earlier_unused: Option<Vec<Evidence>>,
    rows: Option<u64>,
    most_rows: u64,
    notes: Vec<String>,
    /// The columns with bytes that fit no encoding, where those were let pass.
    pub undecodable: Vec<usize>,
}

/// What the cells of some files showed and how they were read, so that later files are read as if all came together.
#[derive(Clone, Serialize, Deserialize)]
pub struct Spelling {
    pub evidence: Vec<Evidence>,
    pub readings: Vec<Reading>,
    has_semicolons: bool,
    /// None while there has been no text file.
    unused: Option<Vec<Evidence>>,
}

/// What is read of the tables.
pub struct Wanted<'a> {
    pub columns: Vec<Column>,
    /// The columns that the spec names, x and y first.
    pub fields: &'a [&'a Text],
    pub most_rows: u64,
    pub lets_strays_pass: bool,
}

impl Files {
    pub fn for_spec(spec: &PlotSpec, listing: Listing, amount: Amount) -> Result<Self> {
        let rules = Rules::new(spec.data.parse.as_ref());
        let fields = columns::fields_to_read(spec);
        let gathered = gathering::gather_listed(listing, &rules, &fields, amount)?;
        let columns = columns::select(spec, &gathering::all_names(&gathered.tables))?;
        let most_rows = if let Amount::Sample { rows, .. } = amount { rows } else { u64::MAX };
        Self::new(gathered, rules, Wanted { columns, fields: &fields, most_rows, lets_strays_pass: false })
    }

    pub fn new(gathered: Gathered, rules: Rules, wanted: Wanted) -> Result<Self> {
        let all_names = gathering::all_names(&gathered.tables);
        Self::after(gathered, rules, wanted, &all_names, None)
    }

    /// `all_names` and `earlier` take in the files that were read before these.
    pub fn after(
        Gathered { tables, notes }: Gathered,
        rules: Rules,
        wanted: Wanted,
        all_names: &[String],
        earlier: Option<&Spelling>,
    ) -> Result<Self> {
        let Wanted { columns, fields, most_rows, lets_strays_pass } = wanted;
        let (mut files, mut units) = (Vec::new(), Vec::new());
        for table in tables {
            let origins =
                columns.iter().map(|column| table.origin_of(column, all_names)).collect::<Result<Vec<_>>>()?;
            let parts = match &table.contents {
                Contents::Typed(typed) => typed.storage(&columns, &origins).map(|_| typed.units())?,
                Contents::Text(_) => 1,
            };
            units.extend((0..parts).map(|part| Unit { file: files.len(), part }));
            files.push(File { table, origins });
        }
        let blank = || columns.iter().map(|column| Evidence::new(column, &rules)).collect();
        let mut source = Self {
            evidence: earlier.map_or_else(blank, |earlier| earlier.evidence.clone()),
            has_semicolons: earlier.is_some_and(|earlier| earlier.has_semicolons),
            earlier_unused: earlier.and_then(|earlier| earlier.unused.clone()),
            readings: Vec::new(),
            undecodable: Vec::new(),
            rows: Some(0),
            columns,
            rules,
            files,
            units,
            most_rows,
            notes,
        };
        source.choose_readings(fields, lets_strays_pass)?;
        Ok(source)
    }

    /// Makes the first pass over all text files.
    fn choose_readings(&mut self, fields: &[&Text], lets_strays_pass: bool) -> Result<()> {
        let Self { columns, rules, most_rows, .. } = self;
        let examine = |File { table, origins }: &mut File| {
            let request = Request { columns, origins, rules, most_rows: *most_rows };
            match &mut table.contents {
                Contents::Text(file) => {
                    let Examined { evidence, rows, undecodable, .. } =
                        text::examine(file, &request, fields, lets_strays_pass)?;
                    Ok((evidence, Some(rows), undecodable))
                }
                Contents::Typed(file) => {
                    Ok((evidence_of_folders(&table.listed.input.name, &request)?, file.rows(), Vec::new()))
                }
            }
        };
        let examined: Vec<Result<_>> = self.files.par_iter_mut().map(examine).collect();
        for (outcome, file) in examined.into_iter().zip(&self.files) {
            let (evidence, rows, undecodable) = outcome?;
            self.rows = self.rows.zip(rows).map(|(others, own)| others + own);
            self.undecodable.extend(undecodable);
            self.evidence.iter_mut().zip(evidence).for_each(|(all, some)| all.add(some, file.table.name()));
        }
        self.has_semicolons |= self.files.iter().filter_map(|file| file.table.text()).any(|text| text.has_semicolons());
        let unused = || self.unused_columns().unwrap_or_default();
        let choice = cells::choose_readings(&self.evidence, &self.columns, &self.rules, self.has_semicolons, unused)?;
        self.readings = choice.readings;
        self.notes.extend(self.notes_on_files());
        self.notes.extend(self.notes_on_absent_columns());
        self.notes.extend(choice.notes);
        Ok(())
    }

    /// What the other columns of the first text file show. So a column reads the same whichever others a spec names.
    fn unused_columns(&self) -> Option<Vec<Evidence>> {
        if self.earlier_unused.is_some() {
            return self.earlier_unused.clone();
        }
        let (file, text) = self.files.iter().find_map(|file| Some((file, file.table.text()?)))?;
        let is_used = |index: &usize| file.origins.iter().filter_map(Origin::location).any(|used| used.index == *index);
        let unused: Vec<usize> = (0..text.names.len()).filter(|index| !is_used(index)).collect();
        let columns: Vec<Column> = unused.iter().map(|index| Column::new(&text.names[*index], "")).collect();
        let origins: Vec<Origin> = unused.into_iter().map(Origin::whole_column).collect();
        let request = Request { columns: &columns, origins: &origins, rules: &self.rules, most_rows: ROWS_FOR_HABITS };
        Some(text.glance(&request))
    }

    pub fn spelling(&self) -> Spelling {
        let (evidence, readings) = (self.evidence.clone(), self.readings.clone());
        Spelling { evidence, readings, has_semicolons: self.has_semicolons, unused: self.unused_columns() }
    }

    /// A note that many files share is given once.
    fn notes_on_files(&self) -> Vec<String> {
        let mut files_by_note = Vec::<(&String, Vec<&str>)>::new();
        for table in self.files.iter().map(|file| &file.table) {
            for note in table.text().into_iter().flat_map(|text| &text.notes) {
                match files_by_note.iter_mut().find(|(known, _)| *known == note) {
                    Some((_, files)) => files.push(table.name()),
                    None => files_by_note.push((note, vec![table.name()])),
                }
            }
        }
        files_by_note
            .into_iter()
            .map(|(note, files)| format!("{}: {note}", name_files(files[0], files.len() - 1)))
            .collect()
    }

    fn notes_on_absent_columns(&self) -> Vec<String> {
        let note = |(index, column): (usize, &Column)| {
            let mut lacking = self.files.iter().filter(|file| matches!(file.origins[index], Origin::Absent));
            let files = name_files(lacking.next()?.table.name(), lacking.count());
            Some(format!("{files}: there is no column {:?}, so its values are missing there", column.name))
        };
        self.columns.iter().enumerate().filter_map(note).collect()
    }

    /// The first unit of each file.
    pub fn first_units(&self) -> Vec<usize> {
        (0..self.units.len()).filter(|unit| self.units[*unit].part == 0).collect()
    }
}

/// The names of folders are text, even above files that have types of their own.
fn evidence_of_folders(file_name: &str, request: &Request) -> Result<Vec<Evidence>> {
    let evidence_of = |(column, origin): (&Column, &Origin)| {
        let mut evidence = Evidence::new(column, request.rules);
        if let Origin::Folder(value) = origin {
            evidence.see(&Cell::Untyped(value), column, request.rules, || format!("the path of {file_name}"))?;
        }
        Ok(evidence)
    };
    request.columns.iter().zip(request.origins).map(evidence_of).collect()
}

impl Source for Files {
    fn columns(&self) -> &[Column] {
        &self.columns
    }

    fn units(&self) -> usize {
        self.units.len()
    }

    fn expected_rows(&self) -> Option<u64> {
        self.rows
    }

    fn notes(&self) -> Vec<String> {
        self.notes.clone()
    }

    fn describe_row(&self, unit: usize, rows_before: u64) -> String {
        let Unit { file, part } = self.units[unit];
        let table = &self.files[file].table;
        let above = if let Contents::Typed(typed) = &table.contents { typed.rows_before(part) } else { 0 };
        format!("row {} of {}", above + rows_before + 1, table.name())
    }

    fn read(&self, unit: usize, _strand: usize, sink: &mut dyn RowSink) -> Result<()> {
        let Unit { file, part } = self.units[unit];
        let File { table, origins } = &self.files[file];
        let request = Request { columns: &self.columns, origins, rules: &self.rules, most_rows: self.most_rows };
        match &table.contents {
            Contents::Typed(typed) => typed.read(part, &request, &self.readings, sink),
            Contents::Text(text) => text.read(&request, &self.readings, sink),
        }
    }
}
