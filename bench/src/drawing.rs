//! The viewer's frame times in Chromium, which a script of the viewer measures.

use std::process::Command;

use crate::run::{Bench, measure};

const VIEWER: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../viewer");

pub fn run(bench: &Bench) {
    let mut script = Command::new("npm");
    script.args(["run", "--silent", "--prefix", VIEWER, "bench", "--"]).arg(bench.flights());
    print!("\n### Drawing\n\n{}", measure(script.env("SSV_BIN", &bench.program)).stdout);
}
