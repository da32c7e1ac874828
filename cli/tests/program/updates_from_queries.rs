//! A table that changes, followed by its cursor.

use serde_json::{Value, json};
use ssv_testbed::{Postgres, Project};

use crate::{spec_of, support::project, table};

struct Followed {
    database: Postgres,
    project: Project,
}

impl Followed {
    /// The table `t` has the columns id, a, b, at and gone, and `at` is the cursor.
    fn new(cursor_type: &str, key: Option<&str>, overlap: Value) -> Self {
        let (database, project) = (Postgres::start(&["timezone = 'Asia/Tokyo'"]), project());
        database
            .sql("postgres", &format!("CREATE TABLE t (id int, a int, at {cursor_type}, gone bool, b int DEFAULT 1)"));
        let updates = json!({"cursorField": "at", "overlap": overlap, "deletedField": key.map(|_| "gone")});
        project.write_spec(
            "plot",
            &spec_of(json!({"query": "SELECT * FROM t;", "keyField": key, "updates": updates}), &[]),
        );
        Self { database, project }
    }

    /// Changes the table, updates the plot, and checks what that prints and the column `a` of the plot's rows.
    #[track_caller]
    fn after(&self, sql: &str, printed: &str, rows: &[i32]) {
        self.update_after(sql, printed);
        let fetcher = self.project.start("fetcher", &[]);
        fetcher.wait_for("/readyz", |reply| reply.status == 200);
        assert_eq!(table(&fetcher, &["a"]), Value::from_iter(rows.iter().map(|a| json!([a]))));
    }

    #[track_caller]
    fn update_after(&self, sql: &str, printed: &str) {
        self.database.sql("postgres", sql);
        let run = self.project.build(&["--source", &self.database.url("postgres")]);
        let all = run.stderr.clone() + &run.succeeded();
        assert!(all.contains(printed), "expected {printed:?} in: {all}");
    }
}

#[test]
fn rows_that_share_the_cursor_or_come_late_are_neither_lost_nor_doubled() {
    let plot = Followed::new("smallint", None, json!(5));
    plot.after("SELECT", "Built", &[]);
    plot.after("INSERT INTO t VALUES (0, 1, 1), (0, 2, 10), (0, 2, 10), (0, 3, NULL)", "4 added", &[1, 2, 2, 3]);
    plot.after("SELECT", "nothing new", &[1, 2, 2, 3]);
    plot.after("INSERT INTO t VALUES (0, 2, 10), (0, 4, 5), (0, 3, NULL)", "3 added", &[1, 2, 2, 2, 3, 3, 4]);
    // The first of these is later than the overlap allows.
    plot.after("INSERT INTO t VALUES (0, 9, 4), (0, 5, 12)", "1 added", &[1, 2, 2, 2, 3, 3, 4, 5]);
    plot.after("UPDATE t SET a = 6, at = 13 WHERE a = 5", "have no key", &[1, 2, 2, 2, 3, 3, 4, 6, 9]);
}

#[test]
fn a_key_follows_its_greatest_cursor() {
    let plot = Followed::new("timestamptz", Some("id"), json!("1h"));
    let rows = "(1, 1, '2020-01-01 10:00Z'), (2, 9, '2020-01-01 11:00Z'), (2, 2, '2020-01-01 12:00Z')";
    plot.after(&format!("INSERT INTO t VALUES {rows}"), "Built", &[1, 2]);
    plot.after("INSERT INTO t VALUES (2, 8, '2020-01-01 11:30Z')", "0 added, 0 replaced", &[1, 2]);
    plot.after("UPDATE t SET a = 3, at = '2020-01-01 11:00:00.000001Z' WHERE id = 1", "1 replaced", &[2, 3]);
    plot.after("UPDATE t SET gone = true WHERE a = 2", "1 deleted", &[3]);
    plot.after("INSERT INTO t VALUES (4, 4, '2999-01-01'), (5, 5, 'infinity')", "2 added", &[3, 4, 5]);
    plot.after("INSERT INTO t VALUES (6, 6, '2020-01-02')", "read 1 new row: 1 added", &[3, 4, 5, 6]);
    plot.after("ALTER TABLE t ALTER a TYPE bigint", "the query's columns have changed", &[3, 4, 5, 6]);
}

#[test]
fn the_start_does_not_go_back_when_the_latest_row_vanishes() {
    let plot = Followed::new("int", Some("id"), json!(5));
    plot.update_after("INSERT INTO t VALUES (NULL, 1, 3), (2, 2, 10)", "Built");
    plot.update_after("DELETE FROM t WHERE id = 2; INSERT INTO t VALUES (3, 3, 7)", "1 added");
    // From an earlier start, the row without a key would be read and added again.
    plot.after("INSERT INTO t VALUES (4, 4, 7)", "read 1 new row: 1 added", &[1, 2, 3, 4]);
}

#[test]
fn the_database_says_which_cursor_is_greater() {
    let pairs = [
        ("xid8", "999", "1000"),
        ("pg_lsn", "0/FFFFFF", "0/1000000"),
        ("numeric", "1700000000.123456788", "1700000000.123456789"),
    ];
    for (cursor_type, older, newer) in pairs {
        let plot = Followed::new(cursor_type, Some("id"), Value::Null);
        plot.after(&format!("INSERT INTO t VALUES (1, 9, '{older}'), (1, 1, '{newer}'), (1, 8, NULL)"), "Built", &[1]);
        plot.after(&format!("INSERT INTO t VALUES (2, 2, '{newer}')"), "read 1 new row: 1 added, 0 replaced", &[1, 2]);
    }
}

#[test]
fn what_a_cursor_cannot_follow_is_read_again() {
    let plot = Followed::new("int", Some("id"), Value::Null);
    plot.after("INSERT INTO t VALUES (1, 1, 50), (NULL, 2, 50)", "Built", &[1, 2]);
    plot.after("UPDATE t SET a = 3, at = 51 WHERE a = 2", "have no key", &[1, 3]);
    plot.after("INSERT INTO t VALUES (4, 4, 52)", "1 added", &[1, 3, 4]);
    plot.after("TRUNCATE t; INSERT INTO t VALUES (5, 5, 1)", "the greatest cursors are gone", &[5]);
    let other_table = "CREATE SCHEMA postgres; CREATE TABLE postgres.t AS SELECT id, 6 a, at, gone, b FROM public.t";
    plot.after(other_table, "another database", &[6]);
}

#[test]
fn a_cursor_of_text_stays_text() {
    let plot = Followed::new("text", None, Value::Null);
    plot.after(r"INSERT INTO t VALUES (0, 1, 'a''); DROP TABLE t; --\')", "Built", &[1]);
    plot.after(r"INSERT INTO t VALUES (0, 2, 'a''); DROP TABLE t; --\'), (0, 3, 'b')", "2 added", &[1, 2, 3]);
    let plot = Followed::new("text", None, json!("5m"));
    plot.project.build(&["--source", &plot.database.url("postgres")]).refused(&["updates.overlap", "text"]);
}

#[test]
fn an_update_reads_through_the_index() {
    let plot = Followed::new("bigint", Some("id"), Value::Null);
    let fill = "INSERT INTO t SELECT i, i % 100, i FROM generate_series(1, 20000) i; CREATE INDEX ON t (at); ANALYZE t";
    plot.update_after(fill, "Built");
    // A session hands in its counts when it ends.
    let rows_read = || {
        let others =
            "SELECT count(*) FROM pg_stat_activity WHERE backend_type = 'client backend' AND pid <> pg_backend_pid()";
        while plot.database.sql("postgres", others).trim() != "0" {}
        let sql = "SELECT seq_tup_read + idx_tup_fetch FROM pg_stat_user_tables WHERE relname = 't'";
        plot.database.sql("postgres", sql).trim().parse::<u64>().unwrap()
    };
    let before = rows_read();
    plot.update_after("INSERT INTO t VALUES (7, 7, 20001), (0, 0, 20001)", "1 added, 1 replaced");
    assert!(before >= 20_000 && rows_read() - before < 100);
}
