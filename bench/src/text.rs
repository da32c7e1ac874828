//! Ingest from CSV and from JSON lines, against DuckDB.

use std::{
    fs::{self, File},
    io::{BufWriter, Write},
    path::{Path, PathBuf},
    process::Command,
};

use serde_json::{Value, json};

use crate::{
    markdown::table,
    run::{Bench, MILLION, measure},
    syn::{self, Shape},
};

const ROWS: u64 = 10 * MILLION;

struct Format {
    name: &'static str,
    extension: &'static str,
    duckdb_reader: &'static str,
    header: &'static str,
    line: fn(usize, [f64; 3]) -> String,
}

const FORMATS: [Format; 2] = [
    Format {
        name: "CSV",
        extension: "csv",
        duckdb_reader: "read_csv",
        header: "id,x,y,z\n",
        line: |id, [x, y, z]| format!("{id},{x},{y},{z}"),
    },
    Format {
        name: "JSON lines",
        extension: "jsonl",
        duckdb_reader: "read_ndjson",
        header: "",
        line: |id, [x, y, z]| json!({"id": id, "x": x, "y": y, "z": z}).to_string(),
    },
];

pub fn run(bench: &Bench, python: &Path) {
    table("Ingest of SYN 10M", &["From", "Size", "ssv", "DuckDB", "Against DuckDB"]);
    let mut spec = bench.spec(Shape::Plain, ROWS);
    println!("| Parquet | | {:.2} s | | |", ingest_seconds(bench, &spec));
    for format in FORMATS {
        let path = write(bench, &format);
        spec["data"]["files"] = json!([path]);
        let mut duckdb = Command::new(python);
        duckdb.args(["-c", include_str!("../duckdb_reads.py"), format.duckdb_reader]).arg(&path);
        let peer: f64 = measure(&mut duckdb).stdout.trim().parse().unwrap();
        let (own, megabytes) = (ingest_seconds(bench, &spec), path.metadata().unwrap().len() as f64 / 1e6);
        println!(
            "| {} | {megabytes:.0} MB | {own:.2} s | {peer:.2} s | {:.1} times as long |",
            format.name,
            own / peer
        );
    }
}

/// The middle of three builds.
fn ingest_seconds(bench: &Bench, spec: &Value) -> f64 {
    let ingest = |()| bench.build(spec, &[]).phases().into_iter().find(|(name, _)| name == "ingest").unwrap().1;
    let mut times = [(); 3].map(ingest);
    times.sort_by(f64::total_cmp);
    times[1]
}

/// Writes the file unless it is there.
fn write(bench: &Bench, format: &Format) -> PathBuf {
    let rows = ROWS / bench.shrink;
    let path = bench.cache.join(format!("plain-{rows}.{}", format.extension));
    if !path.exists() {
        let unfinished = path.with_extension("unfinished");
        let mut file = BufWriter::new(File::create(&unfinished).unwrap());
        file.write_all(format.header.as_bytes()).unwrap();
        for (id, row) in syn::all(Shape::Plain, rows).enumerate() {
            writeln!(file, "{}", (format.line)(id, row)).unwrap();
        }
        file.flush().unwrap();
        fs::rename(unfinished, &path).unwrap();
    }
    path
}
