//! Text files that are large enough to be read in ranges, under a guess at their columns' types.

use serde_json::{Value, json};
use ssv_testbed::Project;

use crate::{file_server::FileServer, spec_of, support::project, table, with_file};

/// The guess rests on the first thousand rows of each range, so the last row of the second is not among them.
const ROWS: usize = 4000;

/// Nearly 8 MiB, which make two ranges. Most of it is in a quoted column with line breaks.
fn csv_ending_in(last_row: &str) -> String {
    let filler = format!("\"{0}\n{0}\"", "x".repeat(1000));
    let rows: String = (1..ROWS).map(|row| format!("{row},0.5,{row},{filler}\n")).collect();
    format!("a,b,c,filler\n{rows}{last_row},\n")
}

fn file_ending_in(last_row: &str) -> Project {
    with_file("data.csv", csv_ending_in(last_row), json!({}), &["c"])
}

fn rows_with(c_of_row: impl Fn(usize) -> Value) -> Value {
    (1..=ROWS).map(|row| json!([row, c_of_row(row)])).collect()
}

/// Builds with two processes for ingest, of which the second runs first. Gives `a` and `c` of each row.
fn rows_built_in_jobs(project: &Project) -> Value {
    for (phase, count) in [("ingest", 2), ("partition", 1), ("cluster", 1), ("merge", 1), ("index", 1)] {
        for index in (0..count).rev() {
            let share = ["--index", &index.to_string(), "--count", &count.to_string()];
            project.run(&[&["job", phase, "plot.yaml", "--build", "shared"][..], &share].concat()).succeeded();
        }
    }
    let fetcher = project.start("fetcher", &[]);
    fetcher.wait_for("/readyz", |reply| reply.status == 200);
    table(&fetcher, &["a", "c"])
}

#[test]
fn processes_share_the_ranges_of_one_file() {
    let project = file_ending_in("4000,0.5,4000");
    assert_eq!(rows_built_in_jobs(&project), rows_with(|row| json!(row)));
}

#[test]
fn the_last_row_decides_the_type_of_a_column() {
    for last in ["word", "007"] {
        let project = file_ending_in(&format!("4000,0.5,{last}"));
        let expected = rows_with(|row| if row < ROWS { json!(row.to_string()) } else { json!(last) });
        assert_eq!(rows_built_in_jobs(&project), expected);
    }
}

#[test]
fn messages_count_lines_and_rows_from_the_top_of_the_file() {
    file_ending_in("4000,word,1").build(&[]).refused(&["\"word\" in", "data.csv, line 8000"]);
    let run = file_ending_in("1e12,0.5,1").build(&[]);
    assert!(run.stderr.contains("row 4000 of"), "{run:?}");
}

#[test]
fn a_file_behind_a_url_is_read_in_ranges_where_its_server_sends_them() {
    let server = FileServer::start([("data.csv", csv_ending_in("4000,0.5,4000").into_bytes())]);
    for ignores_ranges in [true, false] {
        server.state.lock().unwrap().ignores_ranges = ignores_ranges;
        let project = project();
        project.write_spec("plot", &spec_of(json!({"files": [format!("{}/data.csv", server.url)]}), &["c"]));
        assert_eq!(table(&project.serve(&[]), &["a", "c"]), rows_with(|row| json!(row)));
        let second_range = format!("range: bytes={}-", 4 << 20);
        let requests = std::mem::take(&mut server.state.lock().unwrap().requests);
        assert_eq!(requests.iter().any(|request| request.contains(&second_range)), !ignores_ranges);
    }
}
