//! From a pandas frame to the first picture, against `ssv build` on the same rows as Parquet.

use std::{path::Path, process::Command};

use crate::{
    markdown::table,
    run::{Bench, MILLION, measure},
    syn::{self, Shape},
};

/// The package runs from the source tree, with the program that is being measured.
const PACKAGE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../python");

pub fn run(bench: &Bench, python: &Path) {
    table("SYN 10M from Python", &["`ssv build` of Parquet", "From pandas to the first picture", "Ratio"]);
    let files = syn::parquet(&bench.cache, Shape::Plain, 10 * MILLION / bench.shrink);
    let mut script = Command::new(python);
    script.args(["-B", "-c", include_str!("../first_picture.py")]).arg(files);
    print!("{}", measure(script.env("PYTHONPATH", PACKAGE).env("SSV_BIN", &bench.program)).stdout);
}
