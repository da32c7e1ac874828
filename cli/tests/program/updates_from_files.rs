//! A folder that grows.

use std::{
    fs::{self, File},
    sync::Arc,
    time::SystemTime,
};

use arrow_array::{ArrayRef, BooleanArray, RecordBatch, StringArray};
use serde_json::{Value, json};
use ssv_testbed::Project;

use crate::{file_server::FileServer, spec_of, support::project, table, typed_files::parquet};

fn growing(key: Option<&str>) -> (Project, Value) {
    let updates = key.map_or(json!({}), |_| json!({"deletedField": "gone"}));
    let (project, spec) =
        (project(), spec_of(json!({"files": ["in/*.csv"], "keyField": key, "updates": updates}), &["c"]));
    project.write_spec("plot", &spec);
    (project, spec)
}

/// Returns all that the build has printed.
#[track_caller]
fn build(project: &Project, options: &[&str], words: &[&str]) -> String {
    let run = project.build(options);
    let printed = run.stderr.clone() + &run.succeeded();
    assert!(words.iter().all(|word| printed.contains(word)), "expected {words:?} in: {printed}");
    printed
}

fn published(project: &Project) -> ssv_store::BuildId {
    ssv_store::open(project.path("plot.ssv").to_str().unwrap()).unwrap().published("plot").unwrap().unwrap()
}

#[test]
fn old_files_are_not_opened_again() {
    let (project, _) = growing(None);
    build(project.write("in/1.csv", "a,b,c\n1,1,one\n9,9,nine\n"), &[], &["Built", "2 rows"]);
    // Nothing but its contents tells that this is another file.
    let modified = project.path("in/1.csv").metadata().unwrap().modified().unwrap();
    project.write("in/1.csv", "a,b,c\n1,1,ONE\n9,9,NINE\n");
    File::options().write(true).open(project.path("in/1.csv")).unwrap().set_modified(modified).unwrap();
    project.write("in/2.csv", "c,b,a\ntwo,2,2\n");
    build(&project, &[], &["Updated", "read 1 new row from 1 new file: 1 added, 0 replaced, 0 deleted"]);
    assert_eq!(table(&project.serve(&[]), &["c"]), json!([["one"], ["two"], ["nine"]]));
    assert_eq!(table(&project.serve(&["--rebuild"]), &["c"]), json!([["ONE"], ["two"], ["NINE"]]));
}

#[test]
fn new_objects_of_a_bucket_are_added_and_the_old_ones_not_fetched() {
    let (s3, project) = (FileServer::start([("bucket/in/1.csv", "a,b,c\n1,1,one\n9,9,nine\n".into())]), project());
    project.write_spec("plot", &spec_of(json!({"files": ["s3://bucket/in"], "updates": {}}), &["c"]));
    // Returns what the build has printed, and whether it has asked for the first object.
    let build_with = |object: &str, contents: &str| {
        s3.state.lock().unwrap().files.insert(format!("bucket/in/{object}"), contents.into());
        let mut command = project.command(&["build", "plot.yaml"]);
        let output = command.env_clear().env("AWS_ENDPOINT_URL", &s3.url).output().unwrap();
        let requests = std::mem::take(&mut s3.state.lock().unwrap().requests);
        let printed = String::from_utf8([output.stderr, output.stdout].concat()).unwrap();
        (printed, requests.iter().any(|head| head.contains("/1.csv")))
    };
    let expect = |(printed, has_asked): (String, bool), words: &str, expected: bool| {
        assert!(printed.contains(words) && has_asked == expected, "asked: {has_asked}; {printed}");
    };
    expect(build_with("_SUCCESS", ""), "Built", true);
    expect(build_with("2.csv", "a,b,c\n2,2,two\n"), "read 1 new row from 1 new file", false);
    let fetcher = project.start("fetcher", &[]);
    fetcher.wait_for("/readyz", |reply| reply.status == 200);
    assert_eq!(table(&fetcher, &["c"]), json!([["one"], ["two"], ["nine"]]));
    expect(build_with("2.csv", "a,b,c\n2,2,other\n"), "2.csv changed", true);
}

#[test]
fn an_update_keeps_the_measure_of_a_former_heatmap() {
    let (project, mut spec) = growing(None);
    let aggregate = json!({"measures": [{"field": "a", "function": "sum"}]});
    spec["layout"]["theta"] = json!(1);
    spec["marks"] = json!({"cluster": {"aggregate": aggregate, "config": {"width": 80, "height": 80}}});
    for (file, (mode, verb)) in [("heatmap", "Built"), ("circle", "Updated"), ("heatmap", "Updated")].iter().enumerate()
    {
        spec["marks"]["cluster"]["mode"] = json!(mode);
        project.write_spec("plot", &spec).write(&format!("in/{file}.csv"), format!("a,b\n{file},{file}\n"));
        build(&project, &[], &[verb]);
    }
}

#[test]
fn an_update_that_finds_nothing_publishes_nothing() {
    let (project, _) = growing(None);
    build(project.write("in/1.csv", "a,b,c\n1,1,one\n"), &[], &["Built"]);
    let first = published(&project);
    build(&project, &[], &["Reused", "nothing new"]);
    build(project.write("in/2.csv", "").write("in/3.csv", "a,b,c\n"), &[], &["Reused", "nothing new"]);
    assert_eq!(published(&project), first);
    build(project.write("in/2.csv", "a,b,c\n2,2,two\n"), &[], &["Updated", "2 rows"]);
}

#[test]
fn a_file_that_changed_or_vanished_leads_to_a_full_build() {
    let (project, _) = growing(None);
    build(project.write("in/1.csv", "a,b,c\n1,1,7\n").write("in/2.csv", "a,b,c\n2,2,8\n"), &[], &["Built"]);
    File::options().write(true).open(project.path("in/1.csv")).unwrap().set_modified(SystemTime::UNIX_EPOCH).unwrap();
    project.run(&["job", "update", "plot.yaml", "--report", "report"]).succeeded();
    let report: Value = serde_json::from_slice(&fs::read(project.path("report")).unwrap()).unwrap();
    assert_eq!(report["needsBuild"], "in/1.csv changed");
    build(&project, &[], &["the whole source is read, because in/1.csv changed", "Built"]);
    fs::remove_file(project.path("in/2.csv")).unwrap();
    build(&project, &[], &["because in/2.csv vanished", "Built", "1 row"]);
    build(
        project.write("in/3.csv", "a,b,c\n3,3,A7\n"),
        &[],
        &["the new files change how column \"c\" is read", "Built"],
    );
    assert_eq!(table(&project.serve(&[]), &["c"]), json!([["7"], ["A7"]]));
}

#[test]
fn a_bad_file_loses_nothing() {
    let (project, _) = growing(Some("c"));
    build(project.write("in/1.csv", "a,b,c,gone\n1,1,one,no\n"), &[], &["Built"]);
    let first = published(&project);
    project.write("in/2.csv", "a,b,c\n2,2,two\n").write("in/3.csv", "a,b,c\nthree,3,three\n");
    project.build(&[]).refused(&["in/3.csv", "three"]);
    assert_eq!(published(&project), first);
    build(project.write("in/3.csv", "a,b,c\n3,3,three\n"), &[], &["Updated", "2 new rows from 2 new files"]);
    project.write("in/4.csv", "c,gone\none,perhaps\n").build(&[]).refused(&[
        "deletedField",
        "row 1 of in/4.csv",
        "perhaps",
    ]);
}

#[test]
fn the_last_row_of_a_key_counts() {
    let (project, _) = growing(Some("c"));
    project.write("in/9.csv", "a,b,c,gone\n1,1,k,\n2,2,k,\n3,3,,\n4,4,,\n5,5,back,\n6,6,away,\n");
    build(project.write("in/10.csv", "a,b,c,gone\n,,back,true\n7,7,back,false\n"), &[], &["Built"]);
    assert_eq!(table(&project.serve(&[]), &["a"]), json!([[2], [3], [4], [6], [7]]));
    project.write("in/11.csv", "c,gone\naway,true\nnever,true\n").write("in/1.csv", "a,b,c\n8,8,k\n");
    build(&project, &[], &["0 added, 1 replaced, 1 deleted", "in/1.csv arrived after in/10.csv"]);
    for options in [&[][..], &["--rebuild"]] {
        assert_eq!(table(&project.serve(options), &["a"]), json!([[3], [4], [7], [8]]));
    }
}

#[test]
fn changes_come_after_the_entry_before_them() {
    let (project, mut spec) = growing(Some("c"));
    spec["data"]["files"] = json!(["snapshot.csv", "in"]);
    project
        .write("snapshot.csv", "a,b,c\n1,1,k\n5,5,l\n")
        .write("in/1.csv", "a,b,c\n2,2,k\n")
        .write_spec("plot", &spec);
    build(&project, &[], &["Built", "there is no column \"gone\""]);
    let printed = build(project.write("in/2.csv", "c,gone\nl,2024-01-01\n"), &[], &["Updated", "1 deleted"]);
    assert!(!printed.contains("there is no column"), "{printed}");
    assert_eq!(table(&project.serve(&[]), &["a"]), json!([[2]]));
}

#[test]
fn a_key_of_another_type_is_refused_until_its_type_is_given() {
    let (project, mut spec) = growing(Some("c"));
    spec["data"]["files"] = json!(["in"]);
    project.write("in/1.csv", "a,b,c\n1,1,1\n2,2,2\n").write_spec("plot", &spec).build(&[]).succeeded();
    let deletion: [(&str, ArrayRef); 2] =
        [("c", Arc::new(StringArray::from(vec!["1"]))), ("gone", Arc::new(BooleanArray::from(vec![true])))];
    project.write("in/2.parquet", parquet(&RecordBatch::try_from_iter(deletion).unwrap(), 1));
    for options in [&[][..], &["--rebuild"]] {
        project.build(options).refused(&["keyField", "a number in row 1 of in/1.csv", "text in row 1 of in/2.parquet"]);
    }
    spec["data"]["parse"] = json!({"columns": [{"field": "c", "type": "text"}]});
    assert_eq!(table(&project.write_spec("plot", &spec).serve(&[]), &["c"]), json!([["2"]]));
}

#[test]
fn a_misspelt_folder_is_no_empty_plot() {
    let (project, mut spec) = growing(None);
    project.build(&[]).refused(&["no file matches"]);
    fs::create_dir(project.path("in")).unwrap();
    build(&project, &[], &["Built", "0 rows"]);
    spec["data"]["files"] = json!(["in/one.csv"]);
    project.write_spec("plot", &spec).build(&[]).refused(&["no file matches"]);
}

#[test]
fn the_plane_holds_still_until_rows_pass_it() {
    let (project, _) = growing(None);
    let plane = || {
        let meta = project.serve(&[]).json("/v1/meta");
        json!([meta["xAxis"]["extent"], meta["yAxis"]["extent"], meta["levels"]])
    };
    project.write("in/1.csv", "a,b,c\n1970-01-01T00:00:00Z,0,\n1970-01-01T00:05:00Z,100,\n");
    assert_eq!(plane(), json!([[-6000, 400_000], [0, 110], 2]));
    project.write("in/2.csv", "a,b,c\n1970-01-01T00:06:30Z,105,\n");
    assert_eq!(plane(), json!([[-6000, 400_000], [0, 110], 2]));
    project.write("in/3.csv", "a,b,c\n1970-01-01T00:10:00Z,50,\n");
    assert_eq!(plane(), json!([[-12_000, 900_000], [0, 110], 2]));
    project.write("in/4.csv", "a,b,c\n1970-01-01T00:10:00Z,50.01,\n");
    assert!(plane()[2].as_u64().unwrap() > 8);
}

#[test]
fn a_served_plot_keeps_up_and_keeps_its_cache() {
    let (project, mut spec) = growing(None);
    let rows: String = (0..2000).map(|row| format!("{},{},\n", row % 50, row / 50)).collect();
    spec["build"] = json!({"partitionRows": 200});
    let server =
        project.write("in/1.csv", format!("a,b,c\n{rows}")).write_spec("plot", &spec).serve(&["--every", "0.2s"]);
    let corner = "/v1/density?xZoom=8&yZoom=8&xMax=2&yMax=2&format=rows";
    let (cells, misses) = (server.json(corner), server.metric("ssv_cache_misses_total"));
    let arrive =
        |name: &str, text: &str| fs::rename(project.write("coming", text).path("coming"), project.path(name)).unwrap();
    arrive("in/2.csv", "a,b,c\n49,39,new\n");
    server.wait_for("/v1/meta", |reply| reply.json()["rows"] == 2001);
    assert_eq!(server.json(corner), cells);
    assert!(misses > 0.0 && server.metric("ssv_cache_misses_total") == misses);

    arrive("in/3.csv", "a,b,c\nbad,1,\n");
    server.wait_for("/readyz", |reply| reply.status == 200 && server.log().contains("cannot be brought up to date"));
    arrive("in/3.csv", "a,b,c\n1,1,\n");
    server.wait_for("/v1/meta", |reply| reply.json()["rows"] == 2002);
}

#[test]
fn a_file_that_arrives_during_a_build_is_left_for_the_next() {
    let project = project();
    project.write_spec("plot", &spec_of(json!({"files": ["in"]}), &[]));
    project.write("in/2.csv", "a,b\n2,2\n").write("in/3.csv", "a,b\n3,3\n");
    let job =
        |arguments: &[&str]| project.run(&[&["job"], arguments, &["plot.yaml", "--build", "one"]].concat()).succeeded();
    job(&["ingest", "--index", "0", "--count", "2"]);
    project.write("in/1.csv", "a,b\n1,1\n");
    job(&["ingest", "--index", "1", "--count", "2"]);
    for phase in ["partition", "cluster", "merge", "index"] {
        job(&[phase]);
    }
    let fetcher = project.start("fetcher", &[]);
    fetcher.wait_for("/readyz", |reply| reply.status == 200);
    assert_eq!(table(&fetcher, &["a"]), json!([[2], [3]]));
    build(&project, &[], &["Built", "3 rows"]);
}
