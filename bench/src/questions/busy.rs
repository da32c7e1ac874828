//! The memory of a fetcher whose readers use all that the viewer has.

use std::time::Instant;

use ssv_testbed::Project;

use super::asked;
use crate::{
    markdown::table,
    serving::{self, CLIENTS, LOAD_TIME, VIEWS_PER_LEVEL, peak_megabytes, start_fetcher},
};

/// The marks of each view of a trace. On each level also the density by class, the charts, and one other question.
fn requests(seed: u64) -> Vec<String> {
    let mut paths = Vec::new();
    for (views, step) in serving::trace(seed).chunks(VIEWS_PER_LEVEL).zip(seed..) {
        paths.extend(views.iter().map(serving::View::path));
        let bounds = views[0].bounds();
        paths.push(format!("/v1/density?width=1000&height=1000&by=class&format=packed&{bounds}"));
        paths.push(format!("/v1/selection?fields=count,groups&{bounds}"));
        paths.push([asked::lasso_with_measure, asked::page, asked::suggestion][step as usize % 3](step).path);
    }
    paths
}

pub fn run(project: &Project) {
    let (server, began) = (start_fetcher(project, &[]), Instant::now());
    let client = |number: u64| {
        let paths = (0..).flat_map(|round| requests(round * CLIENTS + number));
        // Each starts elsewhere in its trace, or the slow top level would be all that is asked for.
        let paths = paths.skip(number as usize * 2).take_while(|_| began.elapsed() < LOAD_TIME);
        Vec::from_iter(paths.map(|path| server.get(&path).status))
    };
    let statuses: Vec<u16> = std::thread::scope(|scope| {
        let clients: Vec<_> = (0..CLIENTS).map(|number| scope.spawn(move || client(number))).collect();
        clients.into_iter().flat_map(|client| client.join().unwrap()).collect()
    });
    let [served, overloaded] = [200, 503].map(|status| statuses.iter().filter(|each| **each == status).count());
    assert_eq!(served + overloaded, statuses.len(), "some requests failed");
    table(&format!("{CLIENTS} clients with every kind of request"), &["Served", "Refused as overload", "Peak memory"]);
    println!("| {served} | {overloaded} | {:.0} MB |", peak_megabytes(&server));
}
