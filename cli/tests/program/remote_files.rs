//! Files behind URLs, from a server on loopback.

use std::sync::Arc;

use arrow_array::{ArrayRef, Int64Array, RecordBatch, StringArray};
use serde_json::json;
use ssv_testbed::Server;

use crate::{
    file_server::FileServer,
    spec_of,
    support::project,
    table,
    typed_files::{arrow_file, parquet},
};

/// Rows with a from 3 on, and a wide column that no plot names.
fn batch(rows: i64) -> RecordBatch {
    let numbers = || Arc::new(Int64Array::from_iter_values(3..3 + rows)) as ArrayRef;
    let padding = StringArray::from_iter_values((0..rows).map(|row| format!("{row:>4000}")));
    RecordBatch::try_from_iter([("a", numbers()), ("b", numbers()), ("padding", Arc::new(padding))]).unwrap()
}

#[test]
fn files_on_the_web_are_read_and_rebuilt_when_they_change() {
    let web = FileServer::start([("one.csv", "a,b\n1,2\n".into()), ("two", arrow_file(&batch(1)))]);
    let files = [format!("{}/one.csv?signature=secret", web.url), format!("{}/two", web.url)];
    let project = project();
    project.write_spec("plot", &spec_of(json!({"files": files}), &[]));
    assert_eq!(table(&project.serve(&[]), &["a", "b"]), json!([[1, 2], [3, 3]]));
    assert!(project.build(&[]).succeeded().starts_with("Reused"));
    assert!(web.state.lock().unwrap().requests.iter().any(|head| head.starts_with("get /one.csv?signature=secret ")));

    web.state.lock().unwrap().files.insert("one.csv".into(), "a,b\n1,20\n".into());
    assert_eq!(table(&project.serve(&[]), &["b"]), json!([[20], [3]]));

    web.state.lock().unwrap().files.remove("one.csv");
    let run = project.build(&[]);
    assert!(!run.stderr.contains("secret"), "{run:?}");
    run.refused(&["spec.data.files[0]", "one.csv: there is no such file"]);
}

#[test]
fn only_the_needed_columns_of_a_parquet_file_are_fetched_where_the_server_allows() {
    let file = parquet(&batch(3000), 3000);
    let (size, web, project) = (file.len(), FileServer::start([("data.parquet", file)]), project());
    project.write_spec("plot", &spec_of(json!({"files": [format!("{}/data.parquet", web.url)]}), &[]));
    assert!(project.build(&[]).succeeded().contains("3,000 rows"));
    assert!((1..size / 3).contains(&web.state.lock().unwrap().bytes_sent));
    web.state.lock().unwrap().ignores_ranges = true;
    assert!(project.build(&["--rebuild"]).succeeded().contains("3,000 rows"));
}

#[test]
fn a_bucket_gives_objects_folders_and_globs() {
    let s3 = FileServer::start([
        ("bucket/sales/1.csv", "a,b\n1,2\n".into()),
        ("bucket/sales/_SUCCESS", Vec::new()),
        ("bucket/sales/deep/2.parquet", parquet(&batch(1), 9)),
        ("bucket/other.csv", "a,b\n9,9\n".into()),
    ]);
    let project = project();
    let read = |entry: &str, credentials: &[(&str, &str)]| {
        project.write_spec("plot", &spec_of(json!({"files": [entry]}), &[]));
        let mut command = project.command(&["serve", "plot.yaml", "--listen", "127.0.0.1:0"]);
        command.env_clear().env("AWS_ENDPOINT_URL", &s3.url).envs(credentials.iter().copied());
        let rows = table(&Server::start(command), &["a"]);
        (
            rows,
            std::mem::take(&mut s3.state.lock().unwrap().requests).iter().all(|head| head.contains("credential=key")),
        )
    };
    let credentials = [("AWS_ACCESS_KEY_ID", "key"), ("AWS_SECRET_ACCESS_KEY", "secret")];
    assert_eq!(read("s3://bucket/sales", &credentials), (json!([[1], [3]]), true));
    assert_eq!(read("s3://bucket/sales/*.csv", &credentials), (json!([[1]]), true));
    assert_eq!(read("s3://bucket/other.csv", &[]), (json!([[9]]), false));
}

#[test]
fn a_server_that_is_down_is_not_the_specs_fault() {
    let address = std::net::TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap();
    let project = project();
    let spec = spec_of(json!({"files": [format!("http://user:secret@{address}/data.csv?key=secret")]}), &[]);
    let run = project.write_spec("plot", &spec).build(&[]);
    assert!(run.code == Some(1) && run.stderr.contains("refused") && !run.stderr.contains("secret"), "{run:?}");
}
