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
