//! The chart's CRD and the resource's reference are made from the types. `scripts/generate` rewrites them.

use std::{env, fmt::Write, fs, path::Path};

use kube::{CustomResourceExt, ResourceExt};
use serde_json::Value;
use ssv_crds::ScalableScatterplot;

/// Fields whose inner fields are Kubernetes' own, or are listed elsewhere on the page.
const NOT_EXPANDED: [&str; 4] = ["tolerations", "conditions", "pendingBuild", "pendingUpdate"];

#[test]
fn the_charts_crd_is_current() {
    let mut crd = ScalableScatterplot::crd();
    crd.annotations_mut().insert("helm.sh/resource-policy".into(), "keep".into());
    // The API server warns of formats that OpenAPI lacks.
    let plain = |yaml: String, format| yaml.replace(&format!("format: {format}\n"), "format: int64\n");
    let yaml = ["uint8", "uint16", "uint32", "uint64"].into_iter().fold(serde_saphyr::to_string(&crd).unwrap(), plain);
    check("charts/ssv-operator/files/crd.yaml", &format!("# Written by scripts/generate.\n{yaml}"));
}

#[test]
fn the_reference_is_current() {
    let crd = serde_json::to_value(ScalableScatterplot::crd()).unwrap();
    let root = &crd["spec"]["versions"][0]["schema"]["openAPIV3Schema"]["properties"];
    let mut page = String::from(
        "<!-- Written by scripts/generate from the types in crds/src. -->\n\n# The ScalableScatterplot resource\n\n\
         `apiVersion: scatterplot.dev/v1alpha1`, `kind: ScalableScatterplot`, short name `ssv`. \
         `kubectl explain ssv.spec` shows the same text.\n",
    );
    let (sections, plain): (Vec<_>, Vec<_>) = fields(&root["spec"]).partition(|(_, field)| field["type"] == "object");
    write_heading(&mut page, "spec", &root["spec"]);
    for (name, field) in plain {
        write_row(&mut page, name, field, false);
    }
    let sections = sections.into_iter().map(|(name, section)| (format!("spec.{name}"), section));
    for (path, section) in sections.chain([("status".into(), &root["status"])]) {
        write_heading(&mut page, &path, section);
        write_rows(&mut page, "", section, path != "status");
    }
    check("docs/resource.md", &page);
}

fn check(file: &str, expected: &str) {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(file);
    if env::var_os("SSV_REGENERATE").is_some() {
        fs::write(&path, expected).unwrap();
    }
    assert!(fs::read_to_string(&path).is_ok_and(|text| text == expected), "{file} is stale; run scripts/generate");
}

fn fields(schema: &Value) -> impl Iterator<Item = (&String, &Value)> {
    schema["properties"].as_object().into_iter().flatten()
}

fn description(schema: &Value) -> String {
    schema["description"].as_str().unwrap_or_default().replace('\n', " ").replace('|', "\\|")
}

fn write_heading(page: &mut String, path: &str, schema: &Value) {
    let table = "| Field | Type | Default | Meaning |\n|---|---|---|---|";
    writeln!(page, "\n## {path}\n\n{}\n\n{table}", description(schema)).unwrap();
}

fn write_rows(page: &mut String, prefix: &str, schema: &Value, with_defaults: bool) {
    for (name, field) in fields(schema) {
        let path = format!("{prefix}{name}");
        let mut field = field.clone();
        if !with_defaults {
            field["default"] = Value::Null;
        }
        let required = schema["required"].as_array().is_some_and(|names| names.iter().any(|each| each == name));
        write_row(page, &path, &field, required && with_defaults);
        if !NOT_EXPANDED.contains(&name.as_str()) {
            write_rows(page, &format!("{path}."), &field, with_defaults);
            write_rows(page, &format!("{path}[]."), &field["items"], with_defaults);
        }
    }
}

fn write_row(page: &mut String, path: &str, field: &Value, required: bool) {
    let default = match &field["default"] {
        _ if required => "required".into(),
        Value::Null | Value::Object(_) | Value::Array(_) => String::new(),
        Value::String(text) => format!("`{text}`"),
        value => format!("`{value}`"),
    };
    writeln!(page, "| `{path}` | {} | {default} | {} |", type_name(field), description(field)).unwrap();
}

fn type_name(schema: &Value) -> String {
    if let Some(choices) = schema["enum"].as_array() {
        let choices: Vec<_> = choices.iter().filter_map(Value::as_str).map(|choice| format!("`{choice}`")).collect();
        return choices.join(", ");
    }
    match (schema["type"].as_str(), schema["minimum"].as_f64(), schema["maximum"].as_f64()) {
        (Some("array"), ..) => format!("list of {}", type_name(&schema["items"])),
        (Some("object"), ..) if schema["additionalProperties"].is_object() => "map".into(),
        (Some(name), Some(least), Some(most)) => format!("{name}, {least} to {most}"),
        (Some(name), ..) => name.into(),
        (None, ..) => "scalar".into(),
    }
}
