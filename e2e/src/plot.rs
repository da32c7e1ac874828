//! Creates, edits, awaits and queries a plot.

use std::{
    sync::atomic::{AtomicBool, Ordering},
    thread,
    time::Duration,
};

use anyhow::{Result, anyhow, bail, ensure};
use serde_json::{Value, json};

use crate::{Namespace, eventually, items, text};

pub const SMALL_ROWS: u64 = 6000;
pub const SMALL_QUERY: &str =
    "SELECT hashint4(i) & 65535 AS a, hashint4(-i) & 65535 AS b, i AS c FROM generate_series(1, 6000) i";

/// A plot that builds in seconds and still has several partitions. `changes` is merged into it.
pub fn small_spec(changes: Value) -> Value {
    let axis = |field| json!({"field": field, "extent": [0, 65536]});
    let mut spec = json!({
        "data": {"query": SMALL_QUERY},
        "layout": {"xAxis": axis("a"), "yAxis": axis("b"), "importance": {"field": "c"}},
        "config": {"levels": 6},
        "database": {"storage": "512Mi"},
        "build": {"partitionRows": 1000},
    });
    merge(&mut spec, changes);
    spec
}

fn merge(target: &mut Value, changes: Value) {
    match (target, changes) {
        (Value::Object(entries), Value::Object(changes)) => {
            changes.into_iter().for_each(|(key, value)| merge(entries.entry(key).or_insert(Value::Null), value));
            entries.retain(|_, value| !value.is_null());
        }
        (target, value) => *target = value,
    }
}

pub struct Plot<'a> {
    pub namespace: &'a Namespace<'a>,
    pub name: String,
}

impl Namespace<'_> {
    pub fn apply_plot(&self, name: &str, spec: Value) -> Result<Plot<'_>> {
        let kind = "ScalableScatterplot";
        self.apply(
            &json!({"apiVersion": "scatterplot.dev/v1alpha1", "kind": kind, "metadata": {"name": name}, "spec": spec}),
        )?;
        Ok(self.plot(name))
    }

    pub fn plot(&self, name: &str) -> Plot<'_> {
        Plot { namespace: self, name: name.into() }
    }
}

impl Plot<'_> {
    /// Null until the operator has seen the latest spec.
    pub fn status(&self) -> Result<Value> {
        let Namespace { cluster, name: namespace } = self.namespace;
        let path = format!("/apis/scatterplot.dev/v1alpha1/namespaces/{namespace}/scalablescatterplots/{}", self.name);
        let mut plot = cluster.json(&path)?;
        let is_current = plot["status"]["observedGeneration"] == plot["metadata"]["generation"];
        Ok(if is_current { plot["status"].take() } else { Value::Null })
    }

    /// Waits until `holds` is true of the status. It gives up as soon as a build has failed for good.
    pub fn wait(&self, what: &str, holds: impl Fn(&Value) -> bool) -> Result<Value> {
        eventually(what, || {
            let status = self.status()?;
            let is_final = status["phase"] == "Stalled" && status["pendingBuild"]["failure"].is_object();
            ensure!(holds(&status) || !is_final, "{} stalled: {}", self.name, status["message"]);
            Ok(holds(&status).then_some(status))
        })
    }

    pub fn wait_for_phase(&self, phase: &str) -> Result<Value> {
        self.wait(phase, |status| status["phase"] == phase)
    }

    /// Returns the build's id, once the fetcher serves it.
    pub fn wait_until_ready(&self) -> Result<String> {
        self.wait_for_build_after("")
    }

    pub fn wait_for_build_after(&self, earlier: &str) -> Result<String> {
        let status =
            self.wait("Ready", |status| status["phase"] == "Ready" && status["servedBuild"]["id"] != earlier)?;
        let build = text(&status["servedBuild"]["id"]);
        eventually("the fetcher", || {
            Ok(self.get("/v1/meta").is_ok_and(|meta| meta["build"] == build).then(|| build.into()))
        })
    }

    /// Checks that the message names all of `causes`, and returns the status.
    pub fn wait_until_stalled(&self, reason: &str, causes: &[&str]) -> Result<Value> {
        let is_it = |each: &Value| each["type"] == "Stalled" && each["status"] == "True" && each["reason"] == reason;
        let status = self.wait(reason, |status| items(&status["conditions"]).iter().any(is_it))?;
        let message = text(&status["message"]);
        ensure!(causes.iter().all(|cause| message.contains(cause)), "{message:?} does not name all of {causes:?}");
        Ok(status)
    }

    pub fn edit(&self, changes: Value) -> Result<()> {
        let patch = json!({"spec": changes}).to_string();
        self.namespace.kubectl(&["patch", "ssv", &self.name, "--type=merge", "--patch", &patch]).map(drop)
    }

    pub fn refresh(&self) -> Result<()> {
        self.annotate("scatterplot.dev/refresh")
    }

    /// Gives an annotation a new value.
    pub fn annotate(&self, key: &str) -> Result<()> {
        let annotation = format!("{key}={}", rand::random::<u32>());
        self.namespace.kubectl(&["annotate", "--overwrite", "ssv", &self.name, &annotation]).map(drop)
    }

    pub fn pods(&self, component: &str) -> Result<Vec<Value>> {
        let Namespace { cluster, name: namespace } = self.namespace;
        let labels = format!("app.kubernetes.io/instance={},app.kubernetes.io/component={component}", self.name);
        Ok(items(&cluster.json(&format!("/api/v1/namespaces/{namespace}/pods?labelSelector={labels}"))?["items"])
            .to_vec())
    }

    pub fn sql(&self, sql: &str) -> Result<String> {
        self.namespace.psql(&format!("{}-coordinator-0", self.name), sql, "")
    }

    /// The tables of builds on the coordinator.
    pub fn tables(&self) -> Result<String> {
        self.sql("SELECT string_agg(tablename, ' ' ORDER BY tablename) FROM pg_tables WHERE tablename ~ '^(blocks|staging)_[^_]+$'")
    }

    /// The pods that hold at least one block of a build, in order.
    pub fn nodes_with_blocks(&self, build: &str) -> Result<String> {
        self.sql(&format!(
            "SELECT string_agg(DISTINCT split_part(nodename, '.', 1), ' ')
             FROM run_command_on_placements('ssv.blocks_{build}', 'SELECT count(*) FROM %s') WHERE result::int > 0"
        ))
    }

    /// The status and the body of a path of the fetcher's Service.
    pub fn request(&self, path: &str) -> Result<(u16, String)> {
        self.namespace.cluster.request(&self.service_path(path)?)
    }

    pub fn get(&self, path: &str) -> Result<Value> {
        self.namespace.cluster.json(&self.service_path(path)?)
    }

    fn service_path(&self, path: &str) -> Result<String> {
        let mut service = format!("{}-fetcher", self.name);
        if service.len() > 63 || service.contains('.') || service.starts_with(char::is_numeric) {
            service = text(&self.status()?["url"]).trim_start_matches("http://").split('.').take(1).collect();
        }
        Ok(format!("/api/v1/namespaces/{}/services/{service}:80/proxy{path}", self.namespace.name))
    }

    /// All marks of the two top levels, after a check that those of each level stand for exactly `rows` rows.
    pub fn marks_adding_up_to(&self, rows: u64) -> Result<Vec<Value>> {
        let level = |level| {
            let marks = self.get(&format!("/v1/marks?level={level}"))?["marks"].take();
            let sum: u64 = items(&marks).iter().filter_map(|mark| mark["count"].as_u64()).sum();
            ensure!(sum == rows, "the marks of level {level} add up to {sum}, not {rows}");
            Ok(marks)
        };
        (0..2).map(level).collect()
    }

    /// All marks of a small plot's top and deepest levels, which takes every block of those.
    pub fn small_marks(&self) -> Result<Vec<Value>> {
        let mut marks = self.marks_adding_up_to(SMALL_ROWS)?;
        for window in Self::small_windows() {
            marks.push(self.get(&window)?["marks"].take());
        }
        Ok(marks)
    }

    /// Requests that cover level 5 of a small plot.
    pub fn small_windows() -> impl Iterator<Item = String> {
        const SIDE: u32 = 5958;
        let starts = || (0..65536).step_by(SIDE as usize);
        let window =
            |x: u32, y: u32| format!("/v1/marks?level=5&xMin={x}&xMax={}&yMin={y}&yMax={}", x + SIDE, y + SIDE);
        starts().flat_map(move |x| starts().map(move |y| window(x, y)))
    }

    /// Runs `work` while asking a small plot for marks all the time. Fails if a request does.
    pub fn without_failed_requests<T>(&self, work: impl FnOnce() -> Result<T>) -> Result<T> {
        let is_done = AtomicBool::new(false);
        let ask = || {
            // Going slowly through the windows keeps some blocks out of the fetcher's cache.
            for window in Self::small_windows().collect::<Vec<_>>().iter().cycle() {
                self.get(window)?;
                if is_done.load(Ordering::Relaxed) {
                    return Ok(());
                }
                thread::sleep(Duration::from_millis(100));
            }
            bail!("no windows")
        };
        thread::scope(|scope| {
            let requests = scope.spawn(ask);
            let result = work();
            is_done.store(true, Ordering::Relaxed);
            requests.join().map_err(|_| anyhow!("the requests panicked"))?.and(result)
        })
    }
}
