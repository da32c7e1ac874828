//! A plot with updates, and how to compare it with a plot without.

use std::{collections::BTreeSet, process::Command};

use serde_json::{Value, json};
use ssv_store::format::{BuildManifest, SegmentId};
use ssv_testbed::{Home, Project, Server};

use crate::support::{COLUMNS, project};

pub struct Plot<'a> {
    home: &'a Home,
    project: Project,
    spec: Value,
    /// It runs throughout, so its cache lives through the updates.
    fetcher: Server,
}

fn json_lines(rows: &[Value]) -> String {
    let line = |row: &Value| Value::from_iter(COLUMNS.iter().chain(&["gone"]).map(|name| (*name, row[name].clone())));
    rows.iter().map(|row| format!("{}\n", line(row))).collect()
}

impl<'a> Plot<'a> {
    /// It starts with no rows.
    pub fn new(home: &'a Home, spec: Value) -> Self {
        let project = project();
        std::fs::create_dir(project.path("changes")).unwrap();
        let fetcher = project.write_spec(&home.name, &spec).serve(&["--store", &home.location]);
        Self { home, project, spec, fetcher }
    }

    pub fn add_file(&self, changes: &[Value]) {
        let files = std::fs::read_dir(self.project.path("changes")).unwrap().count();
        self.project.write(&format!("changes/{files}.jsonl"), json_lines(changes));
    }

    pub fn command(&self) -> Command {
        self.project.command(&["build", "plot.yaml", "--store", &self.home.location])
    }

    /// Returns the summary.
    pub fn update(&self) -> String {
        self.project.build(&["--store", &self.home.location]).succeeded()
    }

    /// Returns the report.
    pub fn job(&self, arguments: &[&str]) -> Value {
        let report = arguments.concat();
        let common = ["plot.yaml", "--store", &self.home.location, "--report", &report];
        self.project.run(&[&["job"], arguments, &common].concat()).succeeded();
        serde_json::from_slice(&std::fs::read(self.project.path(&report)).unwrap()).unwrap()
    }

    pub fn manifest(&self) -> BuildManifest {
        let store = ssv_store::open(&self.home.location).unwrap();
        store.build_manifest(&store.published(&self.home.name).unwrap().unwrap()).unwrap()
    }

    /// Each with its lineage, since a new one starts its ids again.
    pub fn segments(&self) -> BTreeSet<(u64, SegmentId)> {
        let manifest = self.manifest();
        manifest.segments.iter().map(|segment| (manifest.ledger.unwrap().lineage, segment.id)).collect()
    }

    pub fn top_marks(&self) -> Vec<Value> {
        self.served_meta();
        self.fetcher.marks("/v1/marks?level=0")
    }

    fn served_meta(&self) -> Value {
        let build = json!(self.manifest().build);
        self.fetcher.wait_for("/v1/meta", |reply| reply.json()["build"] == build).json()
    }

    #[track_caller]
    pub fn check_equals_fresh_build(&self, rows: &[Value], when: &str) {
        let manifest = self.manifest();
        if rows.is_empty() {
            return self.check_is_empty();
        }
        let mut spec = self.spec.clone();
        spec["data"] = json!({"files": ["rows.jsonl"], "keyField": spec["data"]["keyField"]});
        spec["layout"]["xAxis"]["extent"] = json!(manifest.blueprint.axes[0].extent);
        spec["layout"]["yAxis"]["extent"] = json!(manifest.blueprint.axes[1].extent);
        (spec["config"]["levels"], spec["build"]) = (json!(manifest.blueprint.levels), json!({}));
        let fresh = project();
        let fresh = (fresh.write("rows.jsonl", json_lines(rows)).write_spec(&self.home.name, &spec).serve(&[]), fresh);
        let meta = self.served_meta();
        assert_eq!(meta["rows"].as_u64().unwrap() + manifest.blueprint.skipped.total(), rows.len() as u64, "{when}");
        for path in self.paths(rows, manifest.blueprint.levels) {
            let [updated, expected] = [&self.fetcher, &fresh.0].map(|server| answer(server, &path));
            assert!(updated == expected, "{when}: {path} differs {}", first_difference(&updated, &expected));
        }
    }

    fn paths(&self, rows: &[Value], levels: u8) -> Vec<String> {
        let filter = "filter=%7B%22day%22:%5B%22Tue%22,null%5D%7D";
        let mut paths = vec![
            "/v1/meta".into(),
            "/v1/selection/rows?format=rows".into(),
            "/v1/selection/top?limit=20".into(),
            format!("/v1/selection?yMin=3&yMax=200&{filter}"),
            format!("/v1/marks?level=1&{filter}"),
            "/v1/density?xZoom=3&yZoom=3&format=rows&byGroup=true".into(),
            "/v1/density?xZoom=9&yZoom=8&format=rows".into(),
        ];
        paths.extend((0..levels).map(|level| format!("/v1/marks?level={level}")));
        if let Some(key) = self.spec["data"]["keyField"].as_str() {
            // The ids that no row has any more must not be found either.
            let last = rows.last().unwrap()["id"].as_u64().unwrap();
            let ids = (0..last).step_by(23).chain([last]);
            paths.extend(ids.map(|id| format!("/v1/find?key={}{id}", if key == "note" { "Note+" } else { "" })));
            paths.extend((key == "note").then(|| "/v1/find?q=note+1".into()));
        }
        paths
    }

    fn check_is_empty(&self) {
        assert_eq!(self.served_meta()["rows"], 0);
        assert!(self.fetcher.levels().concat().is_empty());
        assert_eq!(self.fetcher.json("/v1/selection")["count"], 0);
        assert_eq!(self.fetcher.json("/v1/selection/rows?format=rows"), json!([]));
        assert_eq!(self.fetcher.json("/v1/density?xZoom=3&yZoom=3&format=rows"), json!([]));
        assert_eq!(self.fetcher.json("/v1/find?key=1")["matches"], json!([]));
    }
}

fn answer(server: &Server, path: &str) -> Value {
    let mut reply = server.json(path);
    match &mut reply {
        Value::Object(members) => drop((members.remove("build"), members.remove("next"))),
        // A download comes in the order of the partitions.
        Value::Array(rows) => rows.sort_by_cached_key(Value::to_string),
        _ => {}
    }
    reply
}

fn first_difference(updated: &Value, expected: &Value) -> String {
    let [updated, expected] = [updated, expected].map(Value::to_string);
    let same = updated.bytes().zip(expected.bytes()).take_while(|(a, b)| a == b).count().saturating_sub(150);
    format!("from byte {same}:\n updated {:.400}\nexpected {:.400}", &updated[same..], &expected[same..])
}
