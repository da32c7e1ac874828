//! The docs and the examples stay true.

use std::{
    fs,
    path::{Path, PathBuf},
};

use serde_json::{Value, json};

use crate::support::{project, sales_project};

fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..")
}

fn files(folder: &str, extension: &str) -> Vec<PathBuf> {
    let paths = fs::read_dir(root().join(folder)).unwrap().map(|entry| entry.unwrap().path());
    paths.filter(|path| path.extension().is_some_and(|own| own == extension)).collect()
}

fn pages() -> Vec<PathBuf> {
    ["", "docs", "docs/tutorials", "examples", "e2e"].into_iter().flat_map(|folder| files(folder, "md")).collect()
}

#[test]
fn the_openapi_document_is_current() {
    let (path, project) = (root().join("docs/openapi.json"), sales_project("plot", 10));
    let served = project.serve(&[]).get("/openapi.json").text();
    if std::env::var_os("SSV_REGENERATE").is_some() {
        fs::write(&path, &served).unwrap();
    }
    assert!(fs::read_to_string(path).unwrap() == served, "docs/openapi.json is stale; run scripts/generate");
}

#[test]
fn every_example_is_valid() {
    let examples = files("examples", "yaml");
    assert!(examples.len() >= 10);
    examples.iter().for_each(|example| drop(project().run(&["validate", example.to_str().unwrap()]).succeeded()));
}

/// A YAML block of the docs is a whole resource, or some sections of a spec.
#[test]
fn every_spec_in_the_docs_is_valid() {
    let (project, mut count) = (project(), 0);
    for page in pages() {
        for block in fs::read_to_string(&page).unwrap().split("```yaml\n").skip(1) {
            let block = block.split("```").next().unwrap();
            let mut part: Value = serde_saphyr::from_str(block).unwrap();
            if part["kind"].is_string() {
                project.write("plot.yaml", block);
            } else {
                if part["data"]["query"].is_null() && part["data"]["files"].is_null() {
                    part["data"]["files"] = json!(["data.csv"]);
                }
                for axis in ["xAxis", "yAxis"] {
                    part["layout"][axis]["field"] = json!("a");
                }
                project.write_spec("plot", &part);
            }
            let run = project.run(&["validate", "plot.yaml"]);
            assert_eq!(run.code, Some(0), "{}:\n{block}\n{}", page.display(), run.stderr);
            count += 1;
        }
    }
    assert!(count >= 5);
}

#[test]
fn every_link_between_pages_leads_somewhere() {
    for page in pages() {
        let text = fs::read_to_string(&page).unwrap();
        for link in
            text.split("](").skip(1).filter_map(|rest| rest.split(')').next()).filter(|link| !link.contains("://"))
        {
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { page.clone() } else { page.with_file_name(file) };
            let is_anchor = |line: &str| {
                let heading = line.trim_start_matches('#').trim().to_lowercase().replace(' ', "-");
                line.starts_with('#') && heading.replace(|c: char| !c.is_alphanumeric() && c != '-', "") == anchor
            };
            let has_anchor = || anchor.is_empty() || fs::read_to_string(&target).unwrap().lines().any(is_anchor);
            assert!(target.exists() && has_anchor(), "{} links to {link}", page.display());
        }
    }
}
