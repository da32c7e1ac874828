//! Builds that read from or write to PostgreSQL. The servers share the machine's cores with ssv.

use std::{
    io::{BufWriter, Write},
    process::Stdio,
};

use serde_json::json;
use ssv_testbed::{Citus, Postgres};

use crate::{
    markdown::table,
    run::{Bench, MILLION, Setup, measure},
    serving,
    syn::{self, Shape},
};

/// The tests' servers skip fsync. A benchmark must pay for it, as a real server does.
const SETTINGS: [&str; 3] = ["fsync = on", "shared_buffers = 256MB", "max_wal_size = 4GB"];

pub fn table_to_store(bench: &Bench) {
    let server = Postgres::start(&SETTINGS);
    load_table(&server, 10 * MILLION / bench.shrink);
    let copy = || {
        measure(server.psql("postgres").args(["--output=/dev/null", "--command=COPY syn TO STDOUT (FORMAT binary)"]))
            .seconds
    };
    let mut copies = [copy(), copy(), copy()];
    copies.sort_by(f64::total_cmp);
    let mut spec = bench.spec(Shape::Plain, 10 * MILLION);
    spec["data"] = json!({"query": "SELECT * FROM syn"});
    let built = bench.typical(|| bench.build(&spec, &["--store", &server.url("postgres"), "--rebuild"])).run;
    table("SYN 10M in PostgreSQL", &["Work", "Time", "Peak memory", "Comparison"]);
    println!("| binary COPY of the table out | {:.1} s | | |", copies[1]);
    let ratio = built.seconds / copies[1];
    println!(
        "| table to finished store | {:.1} s | {:.0} MB | {ratio:.1} times the COPY |",
        built.seconds, built.peak_megabytes
    );
}

fn load_table(server: &Postgres, rows: u64) {
    server.sql("postgres", "CREATE TABLE syn (id bigint, x float8, y float8, z float8)");
    let mut psql = server.psql("postgres").arg("--command=COPY syn FROM STDIN").stdin(Stdio::piped()).spawn().unwrap();
    let mut input = BufWriter::new(psql.stdin.take().unwrap());
    for (id, [x, y, z]) in syn::all(Shape::Plain, rows).enumerate() {
        writeln!(input, "{id}\t{x}\t{y}\t{z}").unwrap();
    }
    drop(input);
    assert!(psql.wait().unwrap().success());
    server.sql("postgres", "VACUUM (FREEZE, ANALYZE) syn");
    server.sql("postgres", "CHECKPOINT");
}

pub fn citus(bench: &Bench) {
    if !Citus::is_installed() {
        return println!("\nSkipped the citus part: the extension is not installed.");
    }
    let spec = bench.spec(Shape::Plain, 100 * MILLION);
    let embedded = bench.build(&spec, &[]).run;
    let as_pods_do = {
        let citus = Citus::start(&SETTINGS);
        let options = ["--store", &citus.url()];
        bench.build_with(&spec, Setup { options: &options, stages_in_the_database: true, ..Setup::default() }).run
    };
    let citus = Citus::start(&SETTINGS);
    let store = ["--store", &citus.url()];
    let built = bench.build(&spec, &store);
    table("SYN 100M", &["Store", "Time", "Peak memory", "Against the embedded store"]);
    for (name, run) in
        [("embedded", &embedded), ("Citus with two workers", &built.run), ("the same, staged in Citus", &as_pods_do)]
    {
        let ratio = run.seconds / embedded.seconds;
        println!("| {name} | {:.1} s | {:.0} MB | {ratio:.2} times as long |", run.seconds, run.peak_megabytes);
    }
    citus.workers.iter().for_each(|worker| drop(worker.sql("postgres", "CHECKPOINT")));
    serving::measure("Citus", &built.project, &store);
}
