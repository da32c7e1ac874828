//! Caching, compression, origins, proxies, tokens, and requests that are not meant well.

use std::{
    io::{Read, Write},
    net::TcpStream,
    process::Command,
    time::Duration,
};

use serde_json::json;
use ssv_testbed::{Project, Server};

use crate::{
    escaped,
    support::{csv, project, sales, sales_project, spec},
    with_file,
};

fn connect(server: &Server, request: &str) -> TcpStream {
    let mut stream = TcpStream::connect(server.url.trim_start_matches("http://")).unwrap();
    stream.set_read_timeout(Some(Duration::from_secs(60))).unwrap();
    stream.write_all(request.as_bytes()).unwrap();
    stream
}

#[test]
fn replies_are_tagged_and_those_that_name_a_build_are_immutable() {
    let project = sales_project("plot", 200);
    let server = project.serve(&[]);
    let (first, build) = (server.get("/v1/marks"), server.json("/v1/meta")["build"].as_str().unwrap().to_owned());
    let if_changed =
        || server.request("GET", "/v1/marks", &[("If-None-Match", &format!("\"x\", {}", first.header("etag")))]);
    assert_eq!((if_changed().status, if_changed().body.len(), first.header("cache-control")), (304, 0, "no-cache"));
    let head = server.request("HEAD", "/v1/marks", &[]);
    assert_eq!(
        (head.header("etag"), head.header("content-length")),
        (first.header("etag"), &*first.body.len().to_string())
    );
    let named = format!("/v1/marks?build={build}");
    assert_eq!(server.get(&named).header("cache-control"), "public, max-age=31536000, immutable");

    project.write("sales.csv", csv(&sales(100))).build(&[]).succeeded();
    assert_eq!(server.wait_for(&named, |reply| reply.status == 404).header("cache-control"), "no-store");
    assert_eq!(if_changed().status, 200);
}

#[test]
fn bodies_are_compressed_as_the_client_prefers() {
    let project = sales_project("plot", 500);
    let server = project.serve(&[]);
    for path in ["/v1/marks", "/v1/selection/rows", "/embed.js"] {
        let plain = server.get(path).body;
        for (accepted, coding) in
            [("gzip, br, zstd", "zstd"), ("zstd;q=0.5, GZIP", "gzip"), ("*", "gzip"), ("gzip;q=0, br", "")]
        {
            let (reply, mut body) = (server.request("GET", path, &[("Accept-Encoding", accepted)]), Vec::new());
            let mut reader: Box<dyn Read> = match coding {
                "zstd" => Box::new(zstd::Decoder::new(&reply.body[..]).unwrap()),
                "gzip" => Box::new(flate2::read::GzDecoder::new(&reply.body[..])),
                _ => Box::new(&reply.body[..]),
            };
            reader.read_to_end(&mut body).unwrap();
            assert!(reply.header("content-encoding") == coding && body == plain, "{path} for {accepted}");
        }
    }
}

#[test]
fn only_listed_origins_may_read() {
    let project = sales_project("plot", 50);
    let server = project.serve(&["--allow-origin", "https://a.example"]);
    for method in ["GET", "OPTIONS"] {
        for (origin, allowed) in [("https://a.example", "https://a.example"), ("https://a.example.evil.test", "")] {
            let reply = server.request(method, "/v1/meta", &[("Origin", origin)]);
            assert_eq!(reply.header("access-control-allow-origin"), allowed);
            assert_eq!(
                reply.header("access-control-allow-headers").contains("Authorization"),
                method == "OPTIONS" && !allowed.is_empty()
            );
        }
    }
    assert_eq!(server.request("DELETE", "/v1/meta", &[]).status, 405);
    // A browser names the origin also when the viewer's own page loads a module.
    assert_eq!(server.request("GET", "/v1/renderers.js", &[("Origin", &server.url)]).status, 200);
    let options = server.request("OPTIONS", "/v1/meta", &[]);
    assert_eq!((options.status, options.header("allow")), (204, "GET, HEAD, OPTIONS"));
}

#[test]
fn every_kind_of_reply_has_the_headers_for_safety_caches_and_origins() {
    let project = sales_project("plot", 50);
    let server = project.serve(&["--allow-origin", "https://a.example/"]);
    let requests =
        [("GET", "/v1/marks"), ("GET", "/v1/selection/rows"), ("GET", "/healthz"), ("GET", "/x"), ("OPTIONS", "/")];
    for (method, path) in requests {
        let reply = server.request(method, path, &[("Origin", "https://a.example")]);
        assert_eq!(
            ["x-content-type-options", "content-security-policy", "vary", "access-control-allow-origin"]
                .map(|name| reply.header(name)),
            ["nosniff", "default-src 'none'", "Origin, Accept-Encoding", "https://a.example"],
            "{method} {path}"
        );
    }
}

#[test]
fn a_proxy_may_keep_or_strip_its_prefix() {
    let project = sales_project("plot", 50);
    let kept = project.serve(&["--base-url", "https://example.org/plots/sales/"]);
    for path in ["/plots/sales/v1/tiles.json", "/v1/tiles.json"] {
        assert_eq!(kept.json(path)["tiles"][0], "https://example.org/plots/sales/v1/tiles/{z}/{x}/{y}");
    }
    assert_eq!(kept.get("/plots/sales?theme=dark").header("location"), "/plots/sales/?theme=dark");
    assert_eq!(["/plots/sales/", "/plots/salesv1/meta"].map(|path| kept.get(path).status), [200, 404]);
    let forwarded = [("X-Forwarded-Proto", "https"), ("X-Forwarded-Host", "b.example"), ("X-Forwarded-Prefix", "/p")];
    let reply = project.serve(&[]).request("GET", "/v1/tiles.json", &forwarded);
    assert_eq!(reply.json()["tiles"][0], "https://b.example/p/v1/tiles/{z}/{x}/{y}");
}

#[test]
fn tokens_guard_every_route_with_data_and_can_be_replaced() {
    let project = sales_project("plot", 50);
    let server = project.write("tokens", "\u{feff}first\r\n\nsecond\n").serve(&["--token-file", "tokens"]);
    let document = server.json("/openapi.json");
    for path in document["paths"]
        .as_object()
        .unwrap()
        .keys()
        .map(|path| path.replace(['{', '}'], ""))
        .chain(["/metrics".into()])
    {
        let wrong = server.request("GET", &format!("{path}?access_token="), &[("Authorization", "Bearer firsT")]);
        assert_eq!([wrong.status, server.get(&path).status], [401; 2], "{path}");
    }
    assert_eq!(["/", "/embed.js", "/readyz"].map(|path| server.get(path).status), [200; 3]);
    let allowed = server.request("GET", "/v1/meta", &[("Authorization", "bearer first")]);
    assert_eq!((allowed.status, allowed.header("cache-control")), (200, "private, no-cache"));

    project.write("tokens", "second\n");
    server.wait_for("/v1/meta?access_token=first", |reply| reply.status == 401);
    assert_eq!(server.get("/v1/meta?access_token=second").status, 200);
    let run = project.write("tokens", "\n").run(&["serve", "plot.yaml", "--token-file", "tokens"]);
    assert!(run.stderr.contains("cannot use tokens: it holds no token"), "{run:?}");
}

#[test]
fn a_bad_parameter_is_named() {
    let (project, mut spec) = (project(), spec());
    spec["config"]["levels"] = json!(5);
    let server = project.write("sales.csv", csv(&sales(300))).write_spec("plot", &spec).serve(&[]);
    let stack = server.marks("/v1/marks?level=4").into_iter().max_by_key(|mark| mark["count"].as_u64()).unwrap();
    let (mark, sql) = (format!("/v1/marks/{}", stack["id"].as_str().unwrap()), escaped("1'; DROP TABLE builds; --"));
    let cursor = server.json(&format!("{mark}/rows?limit=1"))["next"].as_str().unwrap().to_owned();
    let mut cases: Vec<(String, u16, &str)> = vec![
        ("/v1/marks?xMin=NaN".into(), 400, "xMin"),
        ("/v1/selection?yMax=inf".into(), 400, "yMax"),
        ("/v1/marks?xMin=2&xMax=1".into(), 422, "xMin"),
        ("/v1/marks?yMax=1e308".into(), 422, "yMax"),
        ("/v1/marks?level=5".into(), 422, "level"),
        ("/v1/marks?level=-1".into(), 400, "level"),
        ("/v1/marks?level=1&level=2".into(), 400, "level"),
        ("/v1/marks?xmin=1".into(), 400, "xmin"),
        (format!("/v1/marks?filter={}", escaped(r#"{"dya":["Mon"]}"#)), 422, "filter"),
        (format!("/v1/marks?filter={}", escaped(r#"{"day":"Mon"}"#)), 400, "filter"),
        ("/v1/marks/mAAAA/rows".into(), 404, "id"),
        (format!("/v1/marks/{sql}/children?level=0"), 404, "id"),
        (format!("{mark}/children"), 400, "level"),
        (format!("{mark}/children?level=4"), 422, "level"),
        (format!("{mark}/rows?cursor={cursor}fff"), 422, "cursor"),
        (format!("{mark}/rows?cursor=x{cursor}"), 422, "cursor"),
        (format!("{mark}/rows?limit=0"), 400, "limit"),
        ("/v1/tiles/1/0/2".into(), 404, "y"),
        ("/v1/tiles/99/0/0".into(), 400, "z"),
        ("/v1/find".into(), 400, "key"),
    ];
    for (name, status) in [
        ("level", 400),
        ("yMin", 400),
        ("filter", 400),
        ("fields", 422),
        ("format", 400),
        ("parents", 400),
        ("build", 404),
    ] {
        cases.push((format!("/v1/marks?{name}={sql}"), status, name));
    }
    for (path, status, name) in cases {
        let reply = server.get(&path);
        assert_eq!((reply.status, reply.header("content-type")), (status, "application/problem+json"), "{path}");
        assert_eq!(reply.json()["parameter"], name, "{path}");
    }
    assert_eq!(server.metric(r#"ssv_request_duration_seconds_count{route="tile",status="404"}"#), 1.0);
    assert!(server.metric("ssv_cache_hits_total") > 0.0 && server.metric("ssv_cache_bytes") > 0.0);
}

#[test]
fn a_window_that_could_hold_too_many_marks_is_refused_with_a_level_that_fits() {
    let grid: String = (0..40_000).map(|row| format!("{},{}\n", row % 200, row / 200)).collect();
    let project = with_file("data.csv", format!("a,b\n{grid}"), json!({}), &[]);
    let server = project.serve(&[]);
    assert!(server.get("/v1/marks?level=4").json()["detail"].as_str().unwrap().contains("use level 3 or less"));
    assert_eq!(server.get("/v1/marks?level=3&fields=id").status, 200);
}

/// Its download is larger than the buffers between two sockets.
fn wide_project() -> Project {
    let rows: String = (0..400).map(|row| format!("{row},{},{}\n", row % 20, "x".repeat(100_000))).collect();
    with_file("data.csv", format!("a,b,text\n{rows}"), json!({}), &["text"])
}

const DOWNLOAD: &str = "GET /v1/selection/rows HTTP/1.1\r\nHost: x\r\nConnection: close\r\n\r\n";

fn start_download(server: &Server) -> TcpStream {
    let (mut stream, mut status) = (connect(server, DOWNLOAD), [0; 12]);
    stream.read_exact(&mut status).unwrap();
    assert_eq!(&status, b"HTTP/1.1 200");
    stream
}

#[test]
fn overload_gets_a_503_and_slow_clients_are_cut_off() {
    let project = wide_project();
    let patient = project.serve(&["--client-timeout", "600"]);
    let unread = [(); 4].map(|()| start_download(&patient));
    let refused = patient.get("/v1/selection/rows");
    assert_eq!((refused.status, refused.header("retry-after"), patient.get("/v1/meta").status), (503, "1", 200));
    drop(unread);
    patient.wait_for("/v1/selection/rows?xMax=0", |reply| reply.status == 200);

    let strict = project.serve(&["--client-timeout", "1"]);
    let _unread = [(); 4].map(|()| start_download(&strict));
    strict.wait_for("/v1/selection/rows?xMax=0", |reply| reply.status == 200);
    assert!(connect(&strict, "GET /v1/meta HTTP/1.1\r\n").read_to_end(&mut Vec::new()).is_ok());
}

#[test]
fn an_idle_connection_outlasts_the_client_timeout_until_its_place_is_needed() {
    let server = crate::support::sales_project("plot", 10).serve(&["--client-timeout", "1", "--idle-timeout", "600"]);
    let mut idle = connect(&server, "");
    std::thread::sleep(std::time::Duration::from_secs(2));
    idle.write_all(b"GET /healthz HTTP/1.1\r\nHost: localhost\r\n\r\n").unwrap();
    let mut start = [0; 12];
    idle.read_exact(&mut start).unwrap();
    assert_eq!(&start, b"HTTP/1.1 200");

    // The server closes its ends when all its places are taken. Until then, the test needs a descriptor for each.
    let limits = Command::new("sh").args(["-c", "ulimit -n"]).output().unwrap().stdout;
    if String::from_utf8(limits).unwrap().trim().parse().is_ok_and(|most: u32| most < 4096) {
        return eprintln!("skipped the rest: it needs 4096 open files");
    }
    let _others: Vec<_> = (0..2048).map(|_| connect(&server, "")).collect();
    assert_eq!(server.get("/v1/meta").status, 200);
    assert!(idle.read_to_end(&mut Vec::new()).is_ok());
}

#[test]
fn sigterm_lets_a_reply_finish() {
    let project = wide_project();
    let mut server = project.serve(&[]);
    let (mut stream, mut rest) = (start_download(&server), Vec::new());
    Command::new("sh").args(["-c", &format!("kill -TERM {}", server.process.id())]).status().unwrap();
    stream.read_to_end(&mut rest).unwrap();
    assert!(rest.len() > 40_000_000 && rest.ends_with(b"\r\n0\r\n\r\n"));
    assert!(server.process.wait().unwrap().success());
}
