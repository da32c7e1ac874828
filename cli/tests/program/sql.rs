//! A query as the source.

use std::process::Stdio;

use serde_json::{Value, json};
use ssv_testbed::{PgBouncer, Postgres, Project, Run};

use crate::{spec_of, support::project, table};

const POINTS: &str = "CREATE TABLE points AS SELECT i AS a, hashint4(i) % 1000 AS b FROM generate_series(1, 100000) i";

fn with_query(query: &str, fields: &[&str]) -> Project {
    let (project, mut spec) = (project(), spec_of(json!({"query": query}), fields));
    spec["marks"]["cluster"]["aggregate"] = json!({"measures": [{"field": "a", "function": "sum"}]});
    (spec["config"], spec["build"]) = (json!({"levels": 2}), json!({"parallelism": 3}));
    project.write_spec("plot", &spec);
    project
}

fn read(url: &str, query: &str, fields: &[&str]) -> Value {
    table(&with_query(query, fields).serve(&["--source", url]), fields)
}

fn build(url: &str, query: &str) -> Run {
    with_query(query, &[]).build(&["--source", url])
}

/// Checks that every row of `points` arrives once.
#[track_caller]
fn check_points(url: &str) {
    let selection = with_query("SELECT * FROM points", &[]).serve(&["--source", url]).json("/v1/selection");
    assert_eq!((&selection["count"], &selection["measures"]["sum(a)"]), (&json!(100_000), &json!(5_000_050_000u64)));
}

#[test]
fn each_type_arrives_with_its_value() {
    let server = Postgres::start(&["timezone = 'Asia/Tokyo'", "datestyle = 'German'"]);
    server.sql("postgres", "CREATE TYPE mood AS ENUM ('glad'); CREATE DOMAIN age AS int");
    let columns = [
        ("9007199254740993::bigint", json!(9_007_199_254_740_993u64)),
        ("19.990::numeric", json!(19.99)),
        ("'NaN'::numeric", json!(null)),
        ("1234.5::money", json!(1234.5)),
        ("0.5::real", json!(0.5)),
        ("7::age", json!(7)),
        ("date '1970-01-02'", json!(86_400_000)),
        ("timestamp '1970-01-01 00:00:00.0015'", json!(1.5)),
        ("timestamptz '1970-01-01 01:00:00+01'", json!(0)),
        ("timestamp 'infinity'", json!(null)),
        ("interval '1 day 1.5 seconds'", json!(86_401.5)),
        ("true", json!(true)),
        ("'glad'::mood", json!("glad")),
        ("'00000000-0000-0000-0000-00000000000a'::uuid", json!("00000000-0000-0000-0000-00000000000a")),
        ("'{\"k\": [1]}'::jsonb", json!("{\"k\": [1]}")),
        ("ARRAY[date '2024-01-31']", json!("{2024-01-31}")),
        ("NULL::text", json!(null)),
    ];
    let names: Vec<String> = (0..columns.len()).map(|index| format!("c \"{index}")).collect();
    let select = columns.iter().enumerate().map(|(index, (sql, _))| format!(", {sql} AS \"c \"\"{index}\""));
    let query = format!("SELECT 1 AS a, 2::smallint AS b{}", select.collect::<String>());
    let rows = read(&server.url("postgres"), &query, &names.iter().map(String::as_str).collect::<Vec<_>>());
    assert_eq!(rows[0], columns.into_iter().map(|(_, value)| value).collect::<Value>());
}

#[test]
fn members_and_missing_values_are_read_as_in_files() {
    let server = Postgres::start(&[]);
    let query = "SELECT a, 1 AS b, point(1.5, 2) AS p, ARRAY[3.5, 4] AS list, '{\"k\": {\"n\": 5}}'::jsonb AS doc, \
                 'POINT(6 7)' AS wkt FROM (VALUES (1.0), (-9999.0)) rows (a)";
    let fields = ["a", "p.x", "list[0]", "doc.k.n", "wkt.y"];
    let (project, spec) = (project(), spec_of(json!({"query": query, "parse": {"missing": [-9999]}}), &fields));
    let plot = project.write_spec("plot", &spec).serve(&["--source", &server.url("postgres")]);
    assert_eq!(table(&plot, &fields), json!([[1, 1.5, 3.5, 5, 7]]));
}

#[test]
fn queries_of_every_shape_are_read_and_none_can_write() {
    let server = Postgres::start(&[]);
    let url = server.url("postgres");
    server
        .sql("postgres", &format!("{POINTS}; CREATE VIEW few AS SELECT * FROM points WHERE a < 3; CREATE SEQUENCE n"));
    for query in [
        "SELECT * FROM few; -- the first; two",
        "SELECT * FROM points ORDER BY a LIMIT 2 /* ; */ ;\n",
        "SELECT a, b FROM points WHERE a < 3 AND ';' <> '' -- note",
        "WITH points AS (SELECT * FROM few) SELECT p.a, q.b FROM points p JOIN public.points q USING (a)",
        "SELECT row_number() OVER () AS a, b FROM points WHERE a IN (1, 99999)",
        "TABLE few",
    ] {
        assert_eq!(read(&url, query, &["a"]), json!([[1], [2]]), "{query}");
    }
    for (query, cause) in [
        ("SELECT a, b\nFROM pointz", "relation \"pointz\" does not exist (line 2)"),
        ("SELECT a, 1 / (a - 5) AS b FROM points", "division by zero"),
        ("SELECT a, nextval('n') AS b FROM few", "read-only"),
        ("DELETE FROM points RETURNING a, b", "changes nothing"),
        ("SELECT * FROM few; DROP VIEW few", "multiple commands"),
    ] {
        build(&url, query).refused(&["spec.data.query", cause]);
    }
    build(&url, "SELECT a, 'x' AS b FROM few").refused(&["spec.layout.yAxis.field", "holds text"]);
    build(&url, "SELECT a, b AS bb FROM few").refused(&["spec.layout.yAxis.field", "did you mean \"bb\""]);
    with_query("SELECT 1", &[]).build(&[]).refused(&["--source"]);
    assert_eq!(server.sql("postgres", "SELECT count(*), (SELECT is_called FROM n) FROM points, few"), "200000|f");
}

#[test]
fn ranges_that_share_a_connection_name_the_first_cause() {
    let server = Postgres::start(&[]);
    server
        .sql("postgres", &format!("{POINTS}; CREATE ROLE one LOGIN CONNECTION LIMIT 1; GRANT SELECT ON points TO one"));
    let url = server.url("postgres").replacen("//postgres", "//one", 1);
    for row in [5, 50_000, 99_999] {
        build(&url, &format!("SELECT a, 1 / (a - {row}) AS b FROM points")).refused(&["division by zero"]);
    }
}

#[test]
fn a_table_is_read_in_parallel_under_one_snapshot() {
    let server = Postgres::start(&["log_statement = all"]);
    server.sql("postgres", POINTS);
    check_points(&server.url("postgres"));
    let log = server.sql("postgres", "SELECT pg_read_file('../log')");
    assert_eq!((log.matches("COPY (WITH").count(), log.matches("SET TRANSACTION SNAPSHOT").count()), (3, 2));
}

#[test]
fn processes_share_a_table_under_one_snapshot_even_if_one_dies() {
    let server = Postgres::start(&[]);
    let url = server.url("postgres");
    server.sql("postgres", POINTS);
    // Every range is read up to its first row and then waits, until the sequence is advanced. The function passes for
    // immutable, or the query would not be split.
    server.sql(
        "postgres",
        "CREATE SEQUENCE gate; CREATE FUNCTION held(a int) RETURNS int IMMUTABLE LANGUAGE plpgsql AS
         'BEGIN WHILE pg_sequence_last_value(''gate'') IS NULL LOOP PERFORM pg_sleep(0.05); END LOOP; RETURN a; END'",
    );
    let project = with_query("SELECT held(a) AS a, b FROM points", &[]);
    let job = |phase: &'static str| ["job", phase, "plot.yaml", "--build", "shared", "--source", &url];
    let pod = |index: &str| {
        let mut command = project.command(&[&job("ingest")[..], &["--count", "3", "--index", index]].concat());
        command.stderr(Stdio::piped()).spawn().unwrap()
    };
    let [leader, helper, mut doomed] = ["0", "1", "2"].map(pod);
    let waiting = "SELECT count(*) FROM pg_stat_activity WHERE query LIKE 'COPY%' AND state = 'active'";
    assert!((0..1000).any(|_| server.sql("postgres", waiting) == "6"), "three processes read two ranges each");
    doomed.kill().and_then(|()| doomed.wait()).unwrap();
    server.sql("postgres", "DELETE FROM points; SELECT nextval('gate')");

    let [leader, helper] = [leader, helper].map(|pod| pod.wait_with_output().unwrap());
    assert!(leader.status.success() && String::from_utf8_lossy(&helper.stderr).contains("for another process"));
    ["partition", "cluster", "merge", "index"].into_iter().for_each(|phase| drop(project.run(&job(phase)).succeeded()));
    assert_eq!(project.serve(&["--source", &url]).json("/v1/selection")["measures"]["sum(a)"], 5_000_050_000u64);
}

#[test]
fn a_read_replica_is_a_source() {
    let server = Postgres::start(&[]);
    server.sql("postgres", POINTS);
    server.stop();
    server.install_file("standby.signal", b"");
    server.resume();
    assert_eq!(server.sql("postgres", "SELECT pg_is_in_recovery()"), "t");
    check_points(&server.url("postgres"));
}

#[test]
fn a_source_behind_pgbouncer_is_read_even_with_one_connection() {
    let server = Postgres::start(&[]);
    server.sql("postgres", POINTS);
    for connections in [5, 1] {
        let pooler = PgBouncer::start(&server, connections);
        check_points(&pooler.url);
    }
}

#[test]
fn the_servers_timeouts_are_lifted_and_the_urls_own_is_named() {
    let server = Postgres::start(&[]);
    server.sql("postgres", POINTS);
    server.sql("postgres", "ALTER ROLE postgres SET idle_in_transaction_session_timeout = 1; ALTER ROLE postgres SET statement_timeout = 1000");
    let (url, slow) = (server.url("postgres"), "SELECT 1 AS a, 1 AS b FROM pg_sleep(2)");
    check_points(&url);
    build(&url, slow).succeeded();
    let run = build(&format!("{url}?options=-c%20statement_timeout%3D1000"), slow);
    assert!(run.code == Some(65) && run.stderr.contains("statement_timeout"), "{run:?}");
}

#[test]
fn verify_full_checks_the_certificate_and_no_message_shows_the_password() {
    let server = Postgres::start(&[]);
    let own = rcgen::generate_simple_self_signed(["localhost".into()]).unwrap();
    let other = rcgen::generate_simple_self_signed(["localhost".into()]).unwrap();
    server.install_file("server.crt", own.cert.pem().as_bytes());
    server.install_file("server.key", own.signing_key.serialize_pem().as_bytes());
    server.sql("postgres", "ALTER SYSTEM SET ssl = on");
    server.stop();
    server.resume();
    let project = with_query("SELECT 1 AS a, 1 AS b FROM pg_stat_ssl WHERE pid = pg_backend_pid() AND ssl", &[]);
    project.write("own.pem", own.cert.pem()).write("other.pem", other.cert.pem());
    let build = |host: &str, root: &str| {
        let url = format!(
            "postgres://postgres:hunter2@{host}:{}/postgres?sslmode=verify-full&sslrootcert={root}",
            server.port
        );
        project.build(&["--source", &url])
    };
    build("localhost", "own.pem").succeeded();
    for run in [build("localhost", "other.pem"), build("127.0.0.1", "own.pem")] {
        assert!(
            run.code == Some(1) && run.stderr.contains("certificate") && !run.stderr.contains("hunter2"),
            "{run:?}"
        );
    }
}
