//! What earlier releases stored still opens, and what later ones store is refused.

use std::{
    fs,
    path::{Path, PathBuf},
    sync::atomic::{AtomicBool, Ordering},
};

use serde_json::Value;
use ssv_testbed::{Postgres, Project};

use crate::{is_within, support::project};

const RELEASED: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/released");

/// Each released folder, with a project that has its resource but not its rows.
fn releases() -> Vec<(PathBuf, Project)> {
    let entries = fs::read_dir(RELEASED).unwrap();
    let with_project = |folder: PathBuf| {
        let project = project();
        project.write("plot.yaml", fs::read(folder.join("plot.yaml")).unwrap());
        (folder, project)
    };
    let releases: Vec<_> =
        entries.map(|entry| entry.unwrap().path()).filter(|path| path.is_dir()).map(with_project).collect();
    assert!(!releases.is_empty());
    releases
}

fn check_replies(folder: &Path, project: &Project, store: &str) {
    let server = project.start("fetcher", &["--store", store]);
    server.wait_for("/readyz", |reply| reply.status == 200);
    // Otherwise an upgrade would build every plot again.
    let (plot, store) = (
        ssv_crds::load(&fs::read_to_string(folder.join("plot.yaml")).unwrap()).unwrap(),
        ssv_store::open(store).unwrap(),
    );
    let manifest = store.build_manifest(&store.published(&plot.store_key()).unwrap().unwrap()).unwrap();
    assert_eq!(manifest.fingerprint, plot.spec.fingerprint());
    if folder.ends_with("format-1") {
        assert_eq!(server.json("/v1/meta").get("density"), Some(&Value::Null));
        for path in ["/v1/density?xZoom=1&yZoom=1", "/v1/density/0/0/0.png"] {
            let reply = server.get(path);
            assert!(reply.status == 404 && reply.text().contains("ssv build --rebuild"), "{reply:?}");
        }
    }
    let replies: Value = serde_json::from_slice(&fs::read(folder.join("replies.json")).unwrap()).unwrap();
    for (path, expected) in replies.as_object().unwrap() {
        assert!(is_within(expected, &server.json(path)), "{}: {path} has changed", folder.display());
    }
}

fn check_refusal(project: &Project, store: &str) {
    let run = project.build(&["--store", store]);
    assert!(
        run.code == Some(1) && run.stderr.contains("has format 99") && run.stderr.contains("upgrade ssv"),
        "{run:?}"
    );
}

#[test]
fn embedded_stores() {
    /// SQLite keeps `user_version` in the four bytes that end here.
    const VERSION_BYTE: usize = 63;
    for (folder, project) in releases() {
        let mut store = fs::read(folder.join("plot.ssv")).unwrap();
        check_replies(&folder, project.write("old.ssv", &store), project.path("old.ssv").to_str().unwrap());
        store[VERSION_BYTE] = 99;
        check_refusal(project.write("new.ssv", &store), "new.ssv");
        assert!(fs::read(project.path("new.ssv")).unwrap() == store);
    }
}

#[test]
fn postgres_schemas() {
    let server = Postgres::start(&[]);
    for (folder, project) in releases() {
        let database = restore(&server, &folder);
        check_replies(&folder, &project, &server.url(&database));
        server.sql(
            &database,
            r#"UPDATE ssv.builds SET manifest = replace(manifest, '"dimensions":[', '"dimensions":[99,')"#,
        );
        let run = project.build(&["--store", &server.url(&database)]);
        assert!(run.code == Some(1) && run.stderr.contains("the store is damaged"), "{run:?}");
        server.sql(&database, "UPDATE ssv.builds SET format = 99");
        check_refusal(&project, &server.url(&database));
    }
}

/// Returns the name of a new database with a release's schema.
fn restore(server: &Postgres, folder: &Path) -> String {
    let database = server.new_database();
    assert!(server.psql(&database).arg("--file").arg(folder.join("postgres.sql")).output().unwrap().status.success());
    database
}

/// Calls `check` for these releases with their rows, their store of each kind, and a way to run SQL on its table of builds.
fn with_each_store(formats: &[&str], check: impl Fn(&Project, &str, &dyn Fn(&str))) {
    let server = Postgres::start(&[]);
    for format in formats {
        let (folder, project) = (Path::new(RELEASED).join(format), project());
        for file in fs::read_dir(&folder).unwrap().map(Result::unwrap) {
            project.write(file.file_name().to_str().unwrap(), fs::read(file.path()).unwrap());
        }
        let file = project.path("plot.ssv");
        let on_file = |sql: &str| rusqlite::Connection::open(&file).unwrap().execute_batch(sql).unwrap();
        check(&project, file.to_str().unwrap(), &on_file);
        let database = restore(&server, &folder);
        let on_database = |sql: &str| drop(server.sql(&database, &format!("SET search_path = ssv; {sql}")));
        check(&project, &server.url(&database), &on_database);
    }
}

#[test]
fn a_rebuild_replaces_them_while_they_are_served() {
    with_each_store(&["format-1", "format-2"], |project, location, _| {
        let fetcher = project.start("fetcher", &["--store", location, "--cache-mib", "0"]);
        let old = fetcher.wait_for("/v1/meta", |reply| reply.status == 200).json();
        let summary = || fetcher.json("/v1/selection?yMin=9.5&yMax=60");
        let (expected, is_done) = (summary(), AtomicBool::new(false));
        let run = std::thread::scope(|scope| {
            scope.spawn(|| {
                while !is_done.load(Ordering::Relaxed) {
                    assert_eq!(summary()["count"], expected["count"]);
                }
            });
            let run = project.build(&["--store", location, "--rebuild"]);
            is_done.store(true, Ordering::Relaxed);
            run
        });
        run.succeeded();
        let store = ssv_store::open(location).unwrap();
        let is_over = |build: &Value| *build != old["build"] && store.replaced("shop/sales").unwrap().is_empty();
        fetcher.wait_for("/v1/meta", |reply| is_over(&reply.json()["build"]));
        assert_eq!(summary()["groups"], expected["groups"]);
        let fresh = project.serve(&["--store", "fresh.ssv"]);
        assert!(fetcher.levels() == fresh.levels());
    });
}

#[test]
fn an_update_goes_on_from_what_a_release_has_read() {
    with_each_store(&["format-2"], |project, location, _| {
        fs::remove_file(project.path("sales-3.csv")).ok();
        let unchanged = project.build(&["--store", location]).succeeded();
        assert!(unchanged.contains("241 rows") && !unchanged.starts_with("Built"), "{unchanged}");
        // It adds two keys, replaces one, deletes one, and gives a place to a row that had none.
        fs::copy(project.path("later.csv"), project.path("sales-3.csv")).unwrap();
        let updated = project.build(&["--store", location]).succeeded();
        assert!(updated.starts_with("Updated") && updated.contains("243 rows on 4 levels, 0 skipped"), "{updated}");
        let [old, fresh] = [location, "fresh.ssv"].map(|store| project.serve(&["--store", store]));
        assert!(old.levels() == fresh.levels());
        let density = "/v1/density?xZoom=10&yZoom=10&by=kind&format=rows";
        assert!(old.json(density) == fresh.json(density));
    });
}

#[test]
fn a_build_that_a_release_left_unfinished_is_started_again() {
    with_each_store(&["format-1"], |project, location, sql| {
        let store = ssv_store::open(location).unwrap();
        let build = store.published("shop/sales").unwrap().unwrap();
        sql(&format!(
            "UPDATE builds SET manifest = NULL;
             CREATE TABLE staging_{build} (shard int, kind smallint, owner bigint, part bigint, data bytea)"
        ));
        let job = |phase| project.run(&["job", phase, "plot.yaml", "--store", location, "--build", build.as_str()]);
        let run = job("cluster");
        assert!(run.code == Some(1) && run.stderr.contains("run it again from ingest"), "{run:?}");
        for phase in ["ingest", "partition", "cluster", "merge", "index"] {
            job(phase).succeeded();
        }
        let served = project.serve(&["--store", location]);
        assert_eq!(served.json("/v1/meta")["build"], build.as_str());
        assert!(served.levels() == project.serve(&["--store", "fresh.ssv"]).levels());
    });
}

#[test]
fn a_build_that_a_release_left_unfinished_is_dropped_by_the_next() {
    with_each_store(&["format-1"], |project, location, sql| {
        let store = ssv_store::open(location).unwrap();
        let unfinished = store.published("shop/sales").unwrap().unwrap();
        sql("UPDATE builds SET manifest = NULL");
        assert!(project.build(&["--store", location]).succeeded().starts_with("Built"));
        assert_eq!(store.builds("shop/sales").unwrap().len(), 1);
        // This fails if the table is still there.
        sql(&format!("CREATE TABLE blocks_{unfinished} (id int)"));
    });
}
