//! A web server on loopback that also answers as S3 does, for one bucket.

use std::{
    collections::BTreeMap,
    io::{BufRead, BufReader, Write},
    net::{TcpListener, TcpStream},
    sync::{Arc, Mutex},
};

#[derive(Default)]
pub struct State {
    /// By path, without its first slash.
    pub files: BTreeMap<String, Vec<u8>>,
    pub ignores_ranges: bool,
    /// The head of each request, in lower case.
    pub requests: Vec<String>,
    pub bytes_sent: usize,
}

pub struct FileServer {
    pub url: String,
    pub state: Arc<Mutex<State>>,
}

impl FileServer {
    pub fn start<const N: usize>(files: [(&str, Vec<u8>); N]) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let files = files.into_iter().map(|(path, contents)| (path.into(), contents)).collect();
        let state = Arc::new(Mutex::new(State { files, ..State::default() }));
        let server = Self { url: format!("http://{}", listener.local_addr().unwrap()), state: state.clone() };
        std::thread::spawn(move || {
            for stream in listener.incoming().flatten() {
                let state = state.clone();
                std::thread::spawn(move || answer(&stream, &state));
            }
        });
        server
    }
}

fn answer(mut stream: &TcpStream, state: &Mutex<State>) {
    let head: Vec<String> =
        BufReader::new(stream).lines().map_while(Result::ok).take_while(|line| !line.is_empty()).collect();
    let Some([method, target, _]) =
        head.first().and_then(|line| <[&str; 3]>::try_from(line.split(' ').collect::<Vec<_>>()).ok())
    else {
        return;
    };
    let (path, query) = target[1..].split_once('?').unwrap_or((&target[1..], ""));
    let mut state = state.lock().unwrap();
    state.requests.push(head.join("\n").to_lowercase());
    let range = head.iter().find_map(|line| {
        let (from, to) =
            line.to_lowercase().strip_prefix("range: bytes=")?.split_once('-').map(|(a, b)| (a.parse(), b.parse()))?;
        Some((from.ok()?, to.ok()?))
    });
    let (status, body) = match (state.files.get(path), range.filter(|_| !state.ignores_ranges)) {
        _ if query.contains("list-type=2") => ("200 OK".into(), listing(&state, query).into_bytes()),
        (None, _) => ("404 Not Found".into(), Vec::new()),
        (Some(file), None) => (format!("200 OK\r\n{}", version(file)), file.clone()),
        (Some(file), Some::<(usize, usize)>((from, to))) => (
            format!("206 Partial Content\r\n{}\r\nContent-Range: bytes {from}-{to}/{}", version(file), file.len()),
            file[from..=to].to_vec(),
        ),
    };
    state.bytes_sent += if range.is_some() { body.len() } else { 0 };
    drop(state);
    write!(stream, "HTTP/1.1 {status}\r\nConnection: close\r\nContent-Length: {}\r\n\r\n", body.len()).ok();
    stream.write_all(if method == "HEAD" { &[] } else { &body }).ok();
}

fn version(file: &[u8]) -> String {
    format!("ETag: \"{}\"\r\nLast-Modified: Wed, 31 Jan 2024 00:00:00 GMT", file.len())
}

fn listing(state: &State, query: &str) -> String {
    let prefix = url::form_urlencoded::parse(query.as_bytes()).find(|(name, _)| name == "prefix").unwrap_or_default().1;
    let entry = |(path, file): (&String, &Vec<u8>)| {
        let key = path.strip_prefix("bucket/").filter(|key| key.starts_with(&*prefix))?;
        let (size, time) = (file.len(), "<LastModified>2024-01-31T00:00:00Z</LastModified>");
        Some(format!("<Contents><Key>{key}</Key><Size>{size}</Size><ETag>\"{size}\"</ETag>{time}</Contents>"))
    };
    format!("<ListBucketResult>{}</ListBucketResult>", state.files.iter().filter_map(entry).collect::<String>())
}
