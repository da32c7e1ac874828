//! A store in somebody else's PostgreSQL.

use ssv_testbed::{PgBouncer, Postgres};

use crate::support::sales_project;

#[test]
fn behind_pgbouncer_it_works_in_session_mode_and_says_why_not_in_transaction_mode() {
    let (server, project) = (Postgres::start(&[]), sales_project("plot", 600));
    let sessions = PgBouncer::in_mode("session", &server, 20);
    assert_eq!(project.serve(&["--store", &sessions.url]).json("/v1/selection")["count"], 600);
    let transactions = PgBouncer::in_mode("transaction", &server, 20);
    for _ in 0..2 {
        let run = project.build(&["--store", &transactions.url, "--rebuild"]);
        assert!(run.code == Some(1) && run.stderr.contains("pool_mode = session"), "{run:?}");
    }
}

#[test]
fn a_build_stages_its_rows_in_the_database_if_it_cannot_on_its_own_disk() {
    let (server, project) = (Postgres::start(&[]), sales_project("plot", 600));
    let (url, expected) = (server.url("postgres"), project.serve(&[]).levels());
    for (folder, uses_database) in [(env!("CARGO_TARGET_TMPDIR"), false), ("missing", true)] {
        let mut build = project.command(&["build", "plot.yaml", "--store", &url, "--rebuild"]);
        let output = build.env("TMPDIR", folder).env("SSV_LOG", "ssv_store=info").output().unwrap();
        let log = String::from_utf8(output.stderr).unwrap();
        assert!(output.status.success() && log.contains("staged in the database") == uses_database, "{log}");
        assert!(project.serve(&["--store", &url]).levels() == expected);
    }
}
