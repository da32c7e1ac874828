//! The files of a plot, as one source.
//!
//! `units` divides them into the parts that are read apart, `spelling` chooses how their texts are read, and `notes` says
//! what the user should know about them.

mod notes;
mod spelling;
mod units;

pub use spelling::Spelling;
use ssv_crds::{PlotSpec, Text};
use units::Unit;

use super::{
    gathering::{self, Amount, Gathered},
    listing::Listing,
    origin::{Origin, Request},
    table::{Contents, Table},
    text::{KnownRange, TextFile},
};
use crate::{
    Column, Result, RowSink, Source,
    cells::{Evidence, Reading, Rules},
    columns,
};

/// A table, and where it has each kept column.
struct File {
    table: Table,
    origins: Vec<Origin>,
    /// Those of a text file, once it has been examined.
    ranges: Vec<KnownRange>,
}

pub struct Files {
    columns: Vec<Column>,
    rules: Rules,
    files: Vec<File>,
    units: Vec<Unit>,
    /// For the cells that are text. They are chosen for all files together.
    readings: Vec<Reading>,
    evidence: Vec<Evidence>,
    /// Whether any file had them that was read before these.
    had_semicolons: bool,
    /// What [`Self::unused_columns`] gave for files that were read before these.
    earlier_unused: Option<Vec<Evidence>>,
    rows: Option<u64>,
    most_rows: u64,
    lets_strays_pass: bool,
    notes: Vec<String>,
    /// The columns with bytes that fit no encoding, where those were let pass.
    pub undecodable: Vec<usize>,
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
        let mut files = Self::unexamined_for_spec(spec, listing, amount)?;
        files.examine(&columns::fields_to_read(spec), &[])?;
        Ok(files)
    }

    pub(super) fn unexamined_for_spec(spec: &PlotSpec, listing: Listing, amount: Amount) -> Result<Self> {
        let rules = Rules::new(spec.data.parse.as_ref());
        let fields = columns::fields_to_read(spec);
        let gathered = gathering::gather_listed(listing, &rules, &fields, amount)?;
        let all_names = gathering::all_names(&gathered.tables);
        let columns = columns::select(spec, &all_names)?;
        let most_rows = if let Amount::Sample { rows, .. } = amount { rows } else { u64::MAX };
        let wanted = Wanted { columns, fields: &fields, most_rows, lets_strays_pass: false };
        Self::unexamined(gathered, rules, wanted, &all_names, None)
    }

    pub fn new(gathered: Gathered, rules: Rules, wanted: Wanted) -> Result<Self> {
        let all_names = gathering::all_names(&gathered.tables);
        Self::after(gathered, rules, wanted, &all_names, None)
    }

    /// `all_names` and `earlier` take in the files that were read before these.
    pub fn after(
        gathered: Gathered,
        rules: Rules,
        wanted: Wanted,
        all_names: &[String],
        earlier: Option<&Spelling>,
    ) -> Result<Self> {
        let fields = wanted.fields;
        let mut files = Self::unexamined(gathered, rules, wanted, all_names, earlier)?;
        files.examine(fields, &[])?;
        Ok(files)
    }

    /// Until they are examined, the files have columns and units, but cannot be read.
    fn unexamined(
        Gathered { tables, notes }: Gathered,
        rules: Rules,
        wanted: Wanted,
        all_names: &[String],
        earlier: Option<&Spelling>,
    ) -> Result<Self> {
        let Wanted { columns, most_rows, lets_strays_pass, .. } = wanted;
        let mut files = Vec::new();
        for table in tables {
            let origins =
                columns.iter().map(|column| table.origin_of(column, all_names)).collect::<Result<Vec<_>>>()?;
            if let Contents::Typed(typed) = &table.contents {
                typed.storage(&columns, &origins)?;
            }
            files.push(File { table, origins, ranges: Vec::new() });
        }
        let blank = || columns.iter().map(|column| Evidence::new(column, &rules)).collect();
        let mut source = Self {
            evidence: earlier.map_or_else(blank, |earlier| earlier.evidence.clone()),
            had_semicolons: earlier.is_some_and(|earlier| earlier.has_semicolons),
            earlier_unused: earlier.and_then(|earlier| earlier.unused.clone()),
            readings: Vec::new(),
            undecodable: Vec::new(),
            rows: Some(0),
            units: Vec::new(),
            columns,
            rules,
            files,
            most_rows,
            lets_strays_pass,
            notes,
        };
        source.cut(source.range_bytes())?;
        Ok(source)
    }

    fn texts(&self) -> impl Iterator<Item = &TextFile> {
        self.files.iter().filter_map(|file| file.table.text())
    }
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
        let File { table, ranges, .. } = &self.files[file];
        let above = match &table.contents {
            Contents::Typed(typed) => typed.rows_before(part),
            Contents::Text(_) => ranges[part].rows_before,
        };
        format!("row {} of {}", above + rows_before + 1, table.name())
    }

    /// Text is read in order, which the system notices by itself.
    fn read_ahead(&self, unit: usize) {
        let Unit { file, part } = self.units[unit];
        let File { table, origins, .. } = &self.files[file];
        if let Contents::Typed(typed) = &table.contents {
            typed.read_ahead(part, origins).ok();
        }
    }

    fn read(&self, unit: usize, _strand: usize, sink: &mut dyn RowSink) -> Result<()> {
        let Unit { file, part } = self.units[unit];
        let File { table, origins, ranges } = &self.files[file];
        let request = Request { columns: &self.columns, origins, rules: &self.rules, most_rows: self.most_rows };
        match &table.contents {
            Contents::Typed(typed) => typed.read(part, &request, &self.readings, sink),
            Contents::Text(text) => text.read(ranges[part], &request, &self.readings, sink),
        }
    }
}
