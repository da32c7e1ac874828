//! Specs, and the commands that need none.

use serde_json::json;
use ssv_testbed::Server;

use crate::support::{csv, project, sales, sales_project, spec};

const HEAD: &str = "apiVersion: scatterplot.dev/v1alpha1\nkind: ScalableScatterplot\nmetadata: {name: plot}\n";

#[test]
fn all_problems_of_a_spec_are_reported_together() {
    let spec = "spec:
  data: {query: SELECT 1, files: [a.csv], parse: {columns: [{field: a, type: text, pattern: x}]}}
  layout:
    xAxis: {field: a, scale: log, extent: [0, 1]}
    yAxis: {field: b, scael: log}
  marks: {cluster: {mode: pies}, hover: {rankList: {topK: 101}}}
  config: {levels: 60, width: wide, baseMap: {url: 'https://a b/{z}/{x}/{y}'}}
";
    project().write("plot.yaml", format!("{HEAD}{spec}")).run(&["validate", "plot.yaml"]).refused(&[
        "spec.data: give exactly one of query and files",
        "spec.data.parse.columns[0].pattern: is only used with type: time",
        "spec.layout.xAxis.extent: both ends must be above zero",
        "spec.layout.yAxis.scael: unknown key; did you mean scale?",
        "spec.marks.cluster.mode: unknown value \"pies\"; did you mean pie?",
        "spec.marks.hover.rankList.topK: must be at most 100",
        "spec.config.levels: must be at most 35",
        "spec.config.width: must be a whole number",
        "spec.config.baseMap: needs axes with scale: mercator",
        "spec.config.baseMap.url: must be like",
    ]);
}

#[test]
fn what_a_cluster_would_refuse_is_refused_without_one() {
    let spec = "spec:
  data: {query: SELECT 1, volume: {}}
  layout: {xAxis: {field: a}, yAxis: {field: b}}
  database: {storage: 10GB, workers: 2, connectionSecretRef: {name: a}}
  build: {schedule: nightly, resources: {limits: {memory: 2 GB}}}
  fetcher: {allowOrigins: [example.org]}
";
    project().write("plot.yaml", format!("{HEAD}{spec}")).run(&["validate", "plot.yaml"]).refused(&[
        "spec.data.volume: is only used with files",
        "spec.data.volume: give exactly one of claimName and configMapName",
        "spec.database.storage: must be a size",
        "spec.database.workers: an existing database has its own",
        "spec.build.schedule: must be five cron fields",
        "spec.build.resources.limits.memory: must match",
        "spec.fetcher.allowOrigins[0]: must match",
    ]);
}

#[test]
fn a_schedule_with_a_number_out_of_range_is_refused() {
    let validate = |schedule: &str| {
        let mut spec = crate::spec_of(json!({"files": ["data.csv"]}), &[]);
        spec["build"] = json!({"schedule": schedule});
        project().write_spec("plot", &spec).run(&["validate", "plot.yaml"])
    };
    validate("59 23 * * *").succeeded();
    for schedule in ["99 99 * * *", "0 24 * * *", "0 0 1 13 *"] {
        validate(schedule).refused(&["spec.build.schedule"]);
    }
}

#[test]
fn a_message_quotes_only_the_start_of_a_long_value() {
    let project = project();
    project.write("long.csv", format!("x,y\n1,2\n3,{}\n", "é".repeat(100_000)));
    let run = project.run(&["build", "long.csv", "--x", "x", "--y", "y"]);
    assert!(run.stderr.len() < 1000);
    run.refused(&["éé\"…"]);
}

#[test]
fn a_spec_may_be_saved_as_windows_does_and_among_other_documents() {
    let spec = "spec:\n  data: {files: [data.csv]}\n  layout: {xAxis: {field: n}, yAxis: {field: y}}\n";
    let text = format!("\u{feff}---\nkind: Secret\n---\n{HEAD}{spec}---\n").replace('\n', "\r\n");
    let project = project();
    project.write("data.csv", "n,y\n1,2\n");
    for bytes in [text.clone().into_bytes(), text.encode_utf16().flat_map(u16::to_le_bytes).collect()] {
        assert!(project.write("plot.yaml", bytes).build(&[]).succeeded().contains(": 1 row on"));
    }
    project.write("plot.yaml", b"a: 1\nb: \xe9\n").build(&[]).refused(&["line 2 is not valid UTF-8"]);
    project.write("plot.yaml", "#".repeat(2 << 20)).build(&[]).refused(&["1 MiB"]);
    project.run(&["build", "absent.yaml"]).refused(&["cannot read absent.yaml"]);
}

#[test]
fn a_data_file_is_plotted_without_a_spec() {
    let project = project();
    project.write("My Sales.csv", format!("A title\n{}", csv(&sales(300))));
    let serve = |options: &[&str]| {
        Server::start(project.command(&[&["serve", "My Sales.csv", "--listen", "127.0.0.1:0"], options].concat()))
    };
    let axes = |options: &[&str]| {
        let meta = serve(options).json("/v1/meta");
        json!([meta["name"], meta["rows"], meta["xAxis"]["field"], meta["yAxis"]["field"], meta["importance"]["field"]])
    };
    assert_eq!(axes(&[]), json!(["my-sales", 300, "price", "quantity", null]));
    assert_eq!(
        axes(&["--x", "Quantity", "--y", "id", "--importance", "tip"]),
        json!(["my-sales", 300, "quantity", "id", "tip"])
    );
    project.run(&["build", "My Sales.csv", "--x", "prize"]).refused(&["did you mean \"price\""]);
    project.write("words.csv", "a,b\nx,1\n").run(&["build", "words.csv"]).refused(&["two columns", "\"a\" (text)"]);
}

#[test]
fn init_writes_a_spec_whose_suggestions_work_and_overwrites_nothing() {
    let project = project();
    project.write("in/odd.csv", "\"y\",\"a: \"\"b\"\"\n#\",kind,name,n\n1,2.5,x,\u{85}p,1\n2,3,y,q,1\n3,4,x,r,2\n");
    project.run(&["init", "in/odd.csv"]).succeeded();
    let written = std::fs::read_to_string(project.path("odd.yaml")).unwrap();
    let suggestions = ["keyField", "importance", "aggregate", "  dimensions", "  measures"];
    let everything =
        suggestions.iter().fold(written.clone(), |spec, key| spec.replace(&format!("# {key}:"), &format!("{key}:")));
    let meta = project.write("plot.yaml", everything).serve(&[]).json("/v1/meta");
    let found = json!([meta["yAxis"]["field"], meta["keyField"], meta["importance"]["field"], meta["groups"][0]]);
    assert_eq!(found, json!(["a: \"b\"\n#", "name", "n", {"key": ["x"], "count": 2}]));

    assert_eq!(project.run(&["init", "in/odd.csv", "--x", "n"]).code, Some(1));
    assert_eq!(std::fs::read_to_string(project.path("odd.yaml")).unwrap(), written);
    project.run(&["init", "in/odd.csv", "--output", "in/beside.yaml"]).succeeded();
    assert!(project.run(&["build", "in/beside.yaml"]).succeeded().contains("3 rows"));
}

#[test]
fn serve_follows_edits_and_builds_only_when_the_marks_change() {
    let (project, mut spec) = (sales_project("plot", 200), spec());
    let server = project.serve(&[]);
    let first = server.json("/v1/meta")["build"].clone();

    spec["config"]["title"] = json!("New");
    project.write_spec("plot", &spec);
    assert_eq!(server.wait_for("/v1/meta", |reply| reply.json()["config"]["title"] == "New").json()["build"], first);

    spec["layout"]["xAxis"]["field"] = json!("absent");
    project.write_spec("plot", &spec);
    server.wait_for("/v1/meta", |_| server.log().contains("there is no column \"absent\""));
    assert_eq!(server.json("/v1/meta")["build"], first);

    spec["layout"]["xAxis"]["field"] = json!("id");
    project.write_spec("plot", &spec);
    assert_ne!(server.wait_for("/v1/meta", |reply| reply.json()["xAxis"]["field"] == "id").json()["build"], first);
}

#[test]
fn serve_builds_again_when_an_edit_needs_a_measure_in_the_density() {
    let (project, mut spec) = (sales_project("plot", 200), spec());
    let aggregate = json!({"measures": [{"field": "id", "function": "sum"}]});
    spec["layout"]["theta"] = json!(1);
    spec["marks"] =
        json!({"cluster": {"mode": "circle", "aggregate": aggregate, "config": {"width": 80, "height": 80}}});
    let server = project.write_spec("plot", &spec).serve(&[]);
    assert_eq!(server.json("/v1/meta")["density"]["measure"], json!(null));

    spec["marks"]["cluster"]["mode"] = json!("heatmap");
    project.write_spec("plot", &spec);
    let meta = server.wait_for("/v1/meta", |reply| reply.json()["marks"]["cluster"]["mode"] == "heatmap").json();
    assert_eq!(meta["density"]["measure"], "sum(id)");
}

#[test]
fn a_build_outlasts_the_reader_of_its_output() {
    let (project, (reader, writer)) = (sales_project("plot", 50), std::io::pipe().unwrap());
    drop(reader);
    assert!(
        project
            .command(&["build", "plot.yaml"])
            .stdout(writer.try_clone().unwrap())
            .stderr(writer)
            .status()
            .unwrap()
            .success()
    );
}

#[test]
fn completions_know_the_flags() {
    assert!(project().run(&["completions", "bash"]).succeeded().contains("--allow-origin"));
}
