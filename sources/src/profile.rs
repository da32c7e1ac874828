//! Looks at the first rows of files that have no spec yet.

use foldhash::{HashMap, HashSet};
use ssv_crds::{Data, PlotSpec, Text};
use ssv_store::format::{Kind, Row, Value, range_union};

use crate::{
    Column, Result, RowSink, Source, SourceSettings,
    cells::{Rules, kind_of_text},
    files::{self, Amount, Contents, Files, Gathered, Table, Wanted},
    inside::{self, ListedMember},
};

const SAMPLED_FILES: usize = 8;

/// The rows are as many as give this number of cells, within the bounds below.
const SAMPLED_CELLS: u64 = 500_000;
const LEAST_ROWS: u64 = 2_000;

/// Members are looked for in this many values of each column, and this many of them are described.
const SEARCHED_VALUES: usize = 20;
const MOST_MEMBERS: usize = 100;

/// This many values of a column of text are tried as numbers and times.
const TRIED_TEXTS: usize = 500;

/// What the first rows show about one column, or about one member of a column.
#[derive(Clone, Debug, Default)]
pub struct ColumnProfile {
    pub name: String,
    pub is_member: bool,
    /// Whether it is the x or the y of a geometry.
    pub is_of_geometry: bool,
    /// None where no row has a value.
    pub kind: Option<Kind>,
    /// For text: the kind that it would have on an axis, and the share of its values that are of that kind.
    pub hidden_kind: Option<(Kind, f64)>,
    /// How many rows were read, how many of them have a value, and how many different values they have.
    pub rows: usize,
    pub values: usize,
    pub distinct: usize,
    /// How many rows have the commonest value.
    pub commonest: usize,
    /// From the least value to the greatest, and the same without the lowest and the highest tenth of the values.
    pub range: Option<[f64; 2]>,
    pub inner_range: Option<[f64; 2]>,
    /// Whether each value is one more than the one before it.
    pub is_counter: bool,
    /// Whether it holds bytes that fit no encoding.
    pub is_undecodable: bool,
    pub longest_text_bytes: usize,
    pub example: String,
}

/// The columns of some files, and then the members that their values have. `axes` help to find the header, if known.
pub fn profile(data: &Data, axes: &[&Text], settings: &SourceSettings) -> Result<Vec<ColumnProfile>> {
    let rules = Rules::new(data.parse.as_ref());
    let gather = || files::gather(data, settings, &rules, axes, Amount::Sample { files: SAMPLED_FILES, rows: 0 });
    let gathered = gather()?;
    let names = nameable(files::all_names(&gathered.tables));
    let mut members = members_in_schemas(&gathered.tables);
    let (mut columns, documents) = describe(gathered, &rules, axes, &names, false)?;
    for (name, document) in documents {
        members.extend(
            inside::members_of(&document)
                .into_iter()
                .map(|member| ListedMember { way: format!("{name}{}", member.way), ..member }),
        );
    }
    let mut known: HashSet<String> = names.into_iter().collect();
    members.retain(|member| known.insert(member.way.clone()));
    members.truncate(MOST_MEMBERS);
    let of_geometries: HashSet<String> =
        members.iter().filter(|member| member.is_of_geometry).map(|member| member.way.clone()).collect();
    let members: Vec<String> = members.into_iter().map(|member| member.way).collect();
    if !members.is_empty() {
        // A column may be mere text in its later rows. Its members are then no use, but the others' may be.
        match describe(gather()?, &rules, axes, &members, true) {
            Ok((described, _)) => columns.extend(described),
            Err(_) => {
                for member in members.chunks(1) {
                    columns
                        .extend(describe(gather()?, &rules, axes, member, true).into_iter().flat_map(|(one, _)| one));
                }
            }
        }
    }
    columns.iter_mut().for_each(|column| column.is_of_geometry = of_geometries.contains(&column.name));
    Ok(columns)
}

/// The names alone, for files whose rows cannot be read yet.
pub fn column_names(data: &Data, settings: &SourceSettings) -> Result<Vec<String>> {
    let rules = Rules::new(data.parse.as_ref());
    let gathered = files::gather(data, settings, &rules, &[], Amount::Sample { files: SAMPLED_FILES, rows: 0 })?;
    Ok(nameable(files::all_names(&gathered.tables)))
}

/// Reads the start of a spec's files as a build would, to meet the errors that it would meet. Gives the ranges of x and y.
pub fn rehearse(spec: &PlotSpec, settings: &SourceSettings, most_rows: u64) -> Result<[Option<[f64; 2]>; 2]> {
    struct Ranges([Option<[f64; 2]>; 2]);
    impl RowSink for Ranges {
        fn take(&mut self, row: Row) -> Result<()> {
            for (range, value) in self.0.iter_mut().zip(row.values()) {
                *range = range_union(*range, value.number().map(|number| [number; 2]));
            }
            Ok(())
        }
    }
    let files = Files::for_spec(
        spec,
        files::list(&spec.data, settings)?,
        Amount::Sample { files: SAMPLED_FILES, rows: most_rows },
    )?;
    let mut ranges = Ranges([None; 2]);
    files.first_units().into_iter().try_for_each(|unit| files.read(unit, 0, &mut ranges))?;
    Ok(ranges.0)
}

/// The columns that a spec can name: typed files may have several of one name, or one without.
fn nameable(names: Vec<String>) -> Vec<String> {
    let is_unique = |name: &&String| names.iter().filter(|other| other == name).count() == 1;
    names.iter().filter(|name| !name.trim().is_empty()).filter(is_unique).cloned().collect()
}

fn members_in_schemas(tables: &[Table]) -> Vec<ListedMember> {
    let members =
        |table: &Table| if let Contents::Typed(typed) = &table.contents { typed.member_names() } else { Vec::new() };
    tables.iter().flat_map(members).collect()
}

/// A column's name, and one of its values that may have members.
type Document = (String, String);

fn describe(
    gathered: Gathered,
    rules: &Rules,
    axes: &[&Text],
    names: &[String],
    is_member: bool,
) -> Result<(Vec<ColumnProfile>, Vec<Document>)> {
    let columns: Vec<Column> = names.iter().map(|name| Column::new(name, "spec.data.files")).collect();
    let most_rows = (SAMPLED_CELLS / (columns.len() * gathered.tables.len()).max(1) as u64).max(LEAST_ROWS);
    let files =
        Files::new(gathered, rules.clone(), Wanted { columns, fields: axes, most_rows, lets_strays_pass: true })?;
    let mut profiler = Profiler { tallies: names.iter().map(|_| Tally::default()).collect(), rules };
    for unit in files.first_units().into_iter().take(SAMPLED_FILES) {
        profiler.tallies.iter_mut().for_each(|tally| tally.previous = None);
        files.read(unit, 0, &mut profiler)?;
    }
    let (mut profiles, mut documents) = (Vec::new(), Vec::new());
    for (index, (name, mut tally)) in names.iter().zip(profiler.tallies).enumerate() {
        documents.extend(tally.first_texts.drain(..).map(|text| (name.clone(), text)));
        let is_undecodable = files.undecodable.contains(&index) || name.contains(files::STRAY);
        profiles.push(ColumnProfile { name: name.clone(), is_member, is_undecodable, ..tally.finish() });
    }
    Ok((profiles, documents))
}

struct Profiler<'a> {
    tallies: Vec<Tally>,
    rules: &'a Rules,
}

impl RowSink for Profiler<'_> {
    fn take(&mut self, row: Row) -> Result<()> {
        row.values().zip(&mut self.tallies).for_each(|(value, tally)| tally.see(value, self.rules));
        Ok(())
    }
}

/// What is counted of one column's values.
#[derive(Default)]
struct Tally {
    profile: ColumnProfile,
    rows_by_hash: HashMap<u64, usize>,
    bytes: Vec<u8>,
    previous: Option<f64>,
    uneven_steps: usize,
    numbers: Vec<f64>,
    first_texts: Vec<String>,
    kinds_of_texts: Vec<Kind>,
}

impl Tally {
    fn see(&mut self, value: Value, rules: &Rules) {
        let profile = &mut self.profile;
        profile.rows += 1;
        let Some(kind) = value.kind() else { return };
        if profile.values == 0 {
            profile.example = value.to_string().chars().take(100).collect();
        }
        profile.values += 1;
        if profile.kind != Some(Kind::Number) {
            profile.kind = Some(kind);
        }
        self.bytes.clear();
        value.write(&mut self.bytes);
        let rows = self.rows_by_hash.entry(xxhash_rust::xxh3::xxh3_64(&self.bytes)).or_default();
        *rows += 1;
        profile.commonest = profile.commonest.max(*rows);
        if let Some(number) = value.number() {
            self.numbers.push(number);
            let previous = self.previous.replace(number);
            self.uneven_steps += usize::from(previous.is_some_and(|previous| number != previous + 1.0));
        }
        if let Value::Text(text) = value {
            profile.longest_text_bytes = profile.longest_text_bytes.max(text.len());
            if self.first_texts.len() < SEARCHED_VALUES {
                self.first_texts.push(text.into());
            }
            if self.kinds_of_texts.len() < TRIED_TEXTS && profile.values <= 2 * TRIED_TEXTS {
                self.kinds_of_texts.extend(kind_of_text(text, rules));
            }
        }
    }

    fn finish(mut self) -> ColumnProfile {
        let share = |kind: Kind| {
            let texts = self.kinds_of_texts.iter().filter(|own| **own == kind).count();
            (kind, texts as f64 / self.kinds_of_texts.len().max(1) as f64)
        };
        let hidden_kind = [Kind::Number, Kind::Time].map(share).into_iter().find(|(_, share)| *share >= 0.5);
        let is_counter = self.profile.kind == Some(Kind::Integer) && self.profile.values > 2 && self.uneven_steps == 0;
        self.numbers.sort_by(f64::total_cmp);
        let without = |ends: usize| Some([*self.numbers.get(ends)?, self.numbers[self.numbers.len() - 1 - ends]]);
        let (range, inner_range) = (without(0), without(self.numbers.len() / 10));
        ColumnProfile { range, inner_range, distinct: self.rows_by_hash.len(), hidden_kind, is_counter, ..self.profile }
    }
}
