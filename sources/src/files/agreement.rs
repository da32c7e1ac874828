//! Checks that reading text in ranges, with or without a trial, comes to what two passes from the top do: the same rows,
//! notes and evidence, or the same error.

use proptest::{prelude::*, sample::select};
use serde_json::{Value, json};
use ssv_crds::PlotSpec;
use ssv_store::format::Row;
use tempfile::TempDir;

use super::{
    Amount, Files, list,
    trial::{Trial, guess_readings},
};
use crate::{Result, RowSink, Source, SourceSettings, columns};

const UNCUT: u64 = u64::MAX;

#[derive(Default)]
struct Rows(Vec<String>);

impl RowSink for Rows {
    fn take(&mut self, row: Row) -> Result<()> {
        self.0.push(format!("{:?}", Vec::from_iter(row.values())));
        Ok(())
    }
}

#[derive(Debug, PartialEq)]
struct Outcome {
    /// Each after where the user finds it.
    rows: Vec<String>,
    notes: Vec<String>,
}

struct Case {
    spec: PlotSpec,
    folder: TempDir,
}

impl Case {
    /// Plots `a` against `b`, and keeps `c` and `d`.
    fn new(files: &[impl AsRef<[u8]>], parse: Value, importance: &str) -> Self {
        let (folder, names) = (TempDir::new().unwrap(), Vec::from_iter((0..files.len()).map(|at| format!("part{at}"))));
        names.iter().zip(files).for_each(|(name, bytes)| std::fs::write(folder.path().join(name), bytes).unwrap());
        let spec = json!({
            "data": {"files": names, "parse": parse},
            "layout": {"xAxis": {"field": "a"}, "yAxis": {"field": "b"}, "importance": {"field": importance}},
            "marks": {"cluster": {"fields": ["c", "d"]}},
        });
        Self { spec: serde_json::from_value(spec).unwrap(), folder }
    }

    fn unexamined(&self, range_bytes: u64) -> Result<Files> {
        let settings = SourceSettings { folder: self.folder.path().into(), url: None };
        let mut files = Files::unexamined_for_spec(&self.spec, list(&self.spec.data, &settings)?, Amount::Everything)?;
        files.cut(range_bytes).map(|()| files)
    }

    fn examined(&self, range_bytes: u64) -> Result<Files> {
        let mut files = self.unexamined(range_bytes)?;
        files.examine(&columns::fields_to_read(&self.spec), &[]).map(|()| files)
    }

    fn in_two_passes(&self, range_bytes: u64) -> Result<Outcome, String> {
        self.examined(range_bytes).map(|files| outcome(&files, Vec::new())).map_err(|error| error.to_string())
    }

    /// Only the readings that are left, and the first cases, mean anything to later files.
    fn evidence(&self, range_bytes: u64) -> Option<Vec<Value>> {
        let meaning = |evidence| {
            let all = serde_json::to_value(evidence).unwrap();
            let candidates = all["candidates"].as_array().unwrap();
            let describe = |each: &Value| json!([each["reading"], each["digest"] == candidates[0]["digest"]]);
            json!([Vec::from_iter(candidates.iter().map(describe)), all["doubt"], all["misfit"]])
        };
        Some(self.examined(range_bytes).ok()?.spelling().evidence.iter().map(meaning).collect())
    }

    /// The guess is made from the files of `model`. Also gives how many units were read again.
    fn on_trial(&self, range_bytes: u64, model: &Self) -> Option<Result<(Outcome, usize), String>> {
        let guess = guess_readings(&model.unexamined(UNCUT).ok()?)?;
        let trial = Trial::new(self.unexamined(range_bytes).ok()?, columns::fields_to_read(&self.spec), guess);
        let mut tried = Vec::from_iter((0..trial.units()).map(|_| Rows::default()));
        let attempts: Vec<_> = tried.iter_mut().enumerate().map(|(unit, rows)| trial.attempt(unit, rows)).collect();
        Some(trial.judge(&attempts).map_err(|error| error.to_string()).map(|verdict| {
            let kept = tried.into_iter().zip(&verdict.attempt_stands).map(|(rows, stands)| stands.then_some(rows));
            let read_again = verdict.attempt_stands.iter().filter(|stands| !**stands).count();
            (outcome(&*verdict.source, kept.collect()), read_again)
        }))
    }

    /// The files are tried under their own guess, and under those that other files lead to.
    fn check(&self, range_bytes: u64, other: &Self) -> Result<(), TestCaseError> {
        let expected = self.in_two_passes(UNCUT);
        prop_assert_eq!(&self.in_two_passes(range_bytes), &expected);
        prop_assert_eq!(self.evidence(range_bytes), self.evidence(UNCUT));
        for tried in [self, other].into_iter().filter_map(|model| self.on_trial(range_bytes, model)) {
            prop_assert_eq!(&tried.map(|(outcome, _)| outcome), &expected);
        }
        Ok(())
    }
}

/// Reads the units whose rows were not `kept`.
fn outcome(source: &dyn Source, mut kept: Vec<Option<Rows>>) -> Outcome {
    kept.resize_with(source.units(), || None);
    let mut all = Vec::new();
    for (unit, kept) in kept.into_iter().enumerate() {
        let Rows(rows) = kept.unwrap_or_else(|| {
            let mut rows = Rows::default();
            source.read(unit, 0, &mut rows).unwrap();
            rows
        });
        all.extend(rows.iter().zip(0..).map(|(row, before)| format!("{}: {row}", source.describe_row(unit, before))));
    }
    assert_eq!(source.expected_rows(), Some(all.len() as u64));
    Outcome { rows: all, notes: source.notes() }
}

/// The spellings that the cells of one column may have. The first four kinds will do for an axis.
const KINDS_OF_CELL: [&[&str]; 11] = [
    &["1", "-20", "300"],
    &["0.5", "12.25", "7", "-1e3"],
    &["1.234", "5.678", "9", "1.234", "5.678", "0.5"],
    &["01/02/2024", "02/01/2024", "05/05/2024", "01/02/2024", "13/01/2024"],
    &["1,5", "2,250", "3"],
    &["$5", "7", "8", "9", "10", "€6"],
    &["2024-01-31", "2024-02-01 10:00", "1/2/62"],
    &["true", "false"],
    &["", "", "", "NA"],
    &["Zoë", "表", "plain", "say \"so\""],
    &["one\ntwo", "x\n1,2,3,4\n5,6,7,8\n9,1,2,3\n4,5,6,7\n8,9,1,y", "\n", "{\"a\": 1}\n{\"a\": 2}", "end\r\n"],
];
const ODD_CELLS: [&str; 7] = ["007", "word", "NA", "", "0,5", "2024-01-31", "1.5"];

/// Rows of `a`, `b`, `c` and `d`. Now and then a cell is unlike the others of its column.
fn table() -> impl Strategy<Value = Vec<[&'static str; 4]>> {
    let on_axis = |kind: usize| prop_oneof![200 => select(KINDS_OF_CELL[kind]), 1 => select(&ODD_CELLS[..])];
    let other = |kind: usize| prop_oneof![25 => select(KINDS_OF_CELL[kind]), 1 => select(&ODD_CELLS[..])];
    (0..2usize, 0..4usize, 0..KINDS_OF_CELL.len(), 8..KINDS_OF_CELL.len()).prop_flat_map(move |(a, b, c, d)| {
        prop::collection::vec((on_axis(a), on_axis(b), other(c), other(d)).prop_map(<[_; 4]>::from), 1..25)
    })
}

/// Puts up to two of the odd lines somewhere among the lines, but not above the first.
fn with_odd_lines(
    lines: impl Strategy<Value = Vec<String>>,
    odd: &'static [&'static str],
) -> impl Strategy<Value = Vec<String>> {
    let insertions = prop::collection::vec((any::<prop::sample::Index>(), select(odd)), 0..3);
    (lines, insertions).prop_map(|(mut lines, insertions)| {
        insertions.into_iter().for_each(|(at, line)| lines.insert(1 + at.index(lines.len()), line.into()));
        lines
    })
}

/// Its delimiter is `|`, to be replaced.
fn csv_lines() -> impl Strategy<Value = Vec<String>> {
    const ODD: &[&str] = &["", "", "|||", "# a remark", "a|b|c|d", "1|2", "1|2|3|4|5", "1|2|3|\"open", "Total|5||"];
    let field = |cell: &str| match cell.contains([',', '"', '\n']) {
        true => format!("\"{}\"", cell.replace('"', "\"\"").replace(",2,", "|2|")),
        false => cell.to_owned(),
    };
    let lines = move |rows: Vec<[&str; 4]>| {
        [["a", "b", "c", "d"]].into_iter().chain(rows).map(|row| row.map(field).join("|")).collect()
    };
    with_odd_lines(table().prop_map(lines), ODD)
}

fn json_objects() -> impl Strategy<Value = Vec<String>> {
    const ODD: &[&str] = &[
        "{}",
        r#"{"A": 1, "b": 2, "b": 3}"#,
        r#"{"a": NaN, "b": 2, "c": -Infinity}"#,
        r#"{"a": 1, "b": 2, "e": [{"a": 3}, {"a": 4}, {"a": 5}, {"a": 6}, {"a": 7}]}"#,
        "{\n  \"a\": 1,\n  \"b\": 2,\n  \"d\": {\n    \"a\": 3\n  }\n}",
        r#"{"type": "Feature", "geometry": null, "properties": {"a": 1, "b": 2}}"#,
        r#"{"a": 1, "b": }"#,
        r#"{"a": 1"#,
        "7",
    ];
    let value = |cell: &str| serde_json::from_str(cell).unwrap_or_else(|_| json!(cell));
    let object = move |row: [&str; 4]| {
        let [a, b, c, d]: [Value; 4] = row.map(value);
        json!({"a": a, "b": b, "c": c, "d": d}).to_string()
    };
    with_odd_lines(table().prop_map(move |rows| rows.into_iter().map(object).collect()), ODD)
}

fn csv_of(lines: &[String], delimiter: &str, line_break: &str, encoding: &str) -> Vec<u8> {
    let text =
        lines.join(line_break).replace('|', delimiter) + if lines.len().is_multiple_of(2) { line_break } else { "" };
    encoding_rs::Encoding::for_label(encoding.as_bytes()).unwrap().encode(&text).0.into()
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(96))]

    #[test]
    fn ranges_of_csv_come_to_the_whole(
        files in prop::collection::vec(csv_lines(), 1..3),
        other in csv_lines(),
        delimiter in select(&[",", ";", "\t"][..]),
        line_break in select(&["\n", "\r\n", "\r"][..]),
        encoding in select(&["utf-8", "utf-8", "windows-1252", "shift_jis", "gb18030"][..]),
        footer_rows in select(&[None, None, Some(0), Some(3)][..]),
        short_rows: bool,
        importance in select(&["a", "c"][..]),
        range_bytes in 5..200u64,
    ) {
        let named_encoding = Some(encoding).filter(|name| ["shift_jis", "gb18030"].contains(name));
        let parse = json!({"encoding": named_encoding, "footerRows": footer_rows, "shortRows": short_rows});
        let case = |files: &[Vec<String>]| {
            let files = Vec::from_iter(files.iter().map(|lines| csv_of(lines, delimiter, line_break, encoding)));
            Case::new(&files, parse.clone(), importance)
        };
        case(&files).check(range_bytes, &case(&[other]))?;
    }

    #[test]
    fn ranges_of_json_come_to_the_whole(
        objects in json_objects(),
        other in json_objects(),
        (start, between, end) in select(&[
            ("", "\n", "\n"),
            ("[", ",", "]"),
            ("[\n", ",\r\n", "\n]\n"),
            ("[", "]\n[", "]"),
            ("{\"before\": [{\"a\": 0}],\n\"data\": [{\"a\": 1, \"b\": 1},", ",\n", "], \"after\": [{\"a\": 0}, {\"a\": 0}]}"),
        ][..]),
        importance in select(&["a", "c"][..]),
        range_bytes in 5..300u64,
    ) {
        let case = |objects: &[String]| Case::new(&[[start, &objects.join(between), end].concat()], json!({}), importance);
        case(&objects).check(range_bytes, &case(&other))?;
    }
}

/// 200 rows with a quoted line break each, and one more.
fn csv_ending_in(last_row: &str) -> Case {
    let rows: String = (0..200).map(|row| format!("{row},0.5,{row},\"one, two, three,\nfour\"\n")).collect();
    Case::new(&[format!("a,b,c,d\n{rows}{last_row}\n")], json!({}), "a")
}

#[test]
fn a_right_guess_spares_every_range_its_second_reading() {
    let rows: String =
        (0..200).map(|row| format!("{}\n", json!({"a": row, "b": 0.5, "c": {"a": 1}, "d": "{"}))).collect();
    for (case, rows) in [(csv_ending_in("1,2,3,x"), 201), (Case::new(&[rows], json!({}), "a"), 200)] {
        assert!(case.unexamined(500).unwrap().units() > 10);
        let (outcome, read_again) = case.on_trial(500, &case).unwrap().unwrap();
        assert_eq!((outcome.rows.len(), read_again), (rows, 0));
    }
}

#[test]
fn the_last_row_can_change_the_type_of_the_first() {
    for last_row in ["1,2,word,x", "1,2,007,x"] {
        let (outcome, _) = csv_ending_in(last_row).on_trial(500, &csv_ending_in("1,2,3,x")).unwrap().unwrap();
        let first = r#"[Integer(0), Number(0.5), Text("0"), Text("one, two, three,\nfour")]"#;
        assert!(outcome.rows[0].ends_with(first), "{}", outcome.rows[0]);
    }
}

#[test]
fn a_fault_in_the_last_range_has_the_line_of_the_whole_file() {
    let error = csv_ending_in("1,word,3,x").on_trial(500, &csv_ending_in("1,2,3,x")).unwrap().unwrap_err();
    assert!(error.contains("\"word\"") && error.contains("line 402"), "{error}");
}

#[test]
fn a_file_whose_rows_have_moved_since_it_was_examined_is_refused() {
    let case = csv_ending_in("1,2,3,x");
    let (files, path) = (case.examined(500).unwrap(), case.folder.path().join("part0"));
    std::fs::write(&path, std::fs::read_to_string(&path).unwrap().replacen("0.5", "0.123456789", 1)).unwrap();
    let error = files.read(0, 0, &mut Rows::default()).unwrap_err().to_string();
    assert!(error.contains("changed while it was read"), "{error}");
}
