//! Writes a spec with comments that show what else it could say.

use serde::Serialize;
use ssv_crds::{Mode, Scale};
use ssv_sources::ColumnProfile;

use crate::{
    choices::Choices,
    colors::Color,
    column::{epoch_unit, is_code, is_named, is_quantity, kind_name},
    repairs::{Repairs, Setting},
};

/// A column with at most this many values is suggested as a dimension.
const FEW_VALUES: usize = 8;

/// The comment at the top describes this many columns.
const DESCRIBED_COLUMNS: usize = 200;

const OPENING: &str =
    "    # Where a few far rows would flatten the rest, the viewer opens on the rest.\n    openOn: bulk\n";

pub fn write(name: &str, entry: &str, columns: &[ColumnProfile], choices: &Choices, repairs: &Repairs) -> String {
    let Choices { axes, listed, .. } = choices;
    let example = |is_suitable: &dyn Fn(&ColumnProfile) -> bool| {
        let mut others = columns.iter().filter(|column| !axes.uses(column) && column.kind.is_some());
        others.find(|column| is_suitable(column)).map_or("COLUMN".into(), |column| quoted(&column.name))
    };
    let measure = example(&|column| is_quantity(column) && !is_code(column));
    let dimension = example(&|column| (2..=FEW_VALUES).contains(&column.distinct) && !is_quantity(column));
    let key = example(&|column| column.distinct == column.values && (is_code(column) || !is_quantity(column)));
    let importance = match &choices.importance {
        Some(field) => format!("importance: {{field: {}, order: desc}}", quoted(field)),
        None => format!("# importance: {{field: {measure}, order: desc}}"),
    };
    let key = choices.key.as_ref().map_or(format!("# keyField: {key}"), |field| format!("keyField: {}", quoted(field)));
    let listed = listed.iter().chain([&axes.x]).chain(Some(&axes.y).filter(|y| **y != axes.x));
    let listed = listed.map(|field| quoted(field)).collect::<Vec<_>>().join(", ");
    let [x_scale, y_scale] =
        choices.scales.map(|scale| scale.map_or(String::new(), |scale| format!(", scale: {}", word(scale))));
    let problem =
        repairs.open_problem.as_ref().map(|problem| comment("", &format!("This does not build yet: {problem}")));
    let (problem, table, parse) = (problem.unwrap_or_default(), column_table(columns), parse_block(repairs));
    let (name, entry, x, y) = (quoted(name), quoted(entry), quoted(&axes.x), quoted(&axes.y));
    let (mode, looks) = (word(choices.mode), looks(choices, &dimension, &measure));
    // Single points and labels stand for no area.
    let boundary = if matches!(choices.mode, Mode::Points | Mode::Text) { "" } else { "      boundary: convexHull\n" };
    let column_looks = column_looks(columns, choices);
    let opening = if choices.opens_on_the_bulk { OPENING } else { "" };
    format!(
        "\
{problem}# The columns, as their first rows show them:
{table}apiVersion: scatterplot.dev/v1alpha1
kind: ScalableScatterplot
metadata:
  name: {name}
spec:
  data:
    files: [{entry}]
    # A column to search for rows by.
    {key}
{parse}  layout:
    # Each axis takes a scale (linear, log, time or mercator), an extent and a title.
    xAxis: {{field: {x}{x_scale}}}
    yAxis: {{field: {y}{y_scale}}}
    # The rows that show first.
    {importance}
  marks:
    cluster:
      # points, circle, dot, heatmap, contour, radar, pie, text or custom
      mode: {mode}
{looks}    hover:
      rankList: {{topK: 3, fields: [{listed}]}}
{boundary}  config:
    # The size in pixels that the top level is laid out for.
    width: 1100
    height: 560
{column_looks}{opening}"
    )
}

/// Titles for the members of a geometry on a map, and a format for the numbers that are times.
fn column_looks(columns: &[ColumnProfile], Choices { axes, scales, listed, .. }: &Choices) -> String {
    let look = |column: &ColumnProfile| {
        let axis = [&axes.x, &axes.y].iter().position(|axis| is_named(axis, column));
        let setting = match axis {
            Some(axis) if column.is_of_geometry && scales[axis] == Some(Scale::Mercator) => {
                ["title: Longitude", "title: Latitude"][axis]
            }
            None if listed.contains(&column.name) && epoch_unit(column).is_some() => "format: \"%Y-%m-%d %H:%M:%S\"",
            _ => return None,
        };
        Some(format!("      - {{field: {}, {setting}}}\n", quoted(&column.name)))
    };
    let lines: String = columns.iter().filter_map(look).collect();
    if lines.is_empty() { lines } else { format!("    columns:\n{lines}") }
}

/// The label and the colours. `dimension` and `measure` are examples, for where none is chosen.
fn looks(choices: &Choices, dimension: &str, measure: &str) -> String {
    let average = |field: &str| format!("{{field: {field}, function: avg}}");
    let size = if choices.has_short_labels && choices.mode == Mode::Text {
        ", width: 116, height: 28, showCount: false"
    } else {
        ""
    };
    let mut lines =
        Vec::from_iter(choices.label.iter().map(|label| format!("  config: {{labelField: {}{size}}}", quoted(label))));
    lines.push(
        "  # Dimensions give colours, a pie's slices and the legend's filters. Measures colour and size the marks."
            .into(),
    );
    match &choices.color {
        None => lines.extend([
            "  # aggregate:".into(),
            format!("  #   dimensions: [{{field: {dimension}}}]"),
            format!("  #   measures: [{}]", average(measure)),
        ]),
        Some(Color::Classes(field)) => lines.extend([
            "  aggregate:".into(),
            format!("    dimensions: [{{field: {}}}]", quoted(field)),
            format!("    # measures: [{}]", average(measure)),
        ]),
        Some(Color::Average(field)) => lines.extend([
            "  aggregate:".into(),
            format!("    measures: [{}]", average(&quoted(field))),
            format!("density: {{measure: {}}}", average(&quoted(field))),
        ]),
    }
    lines.iter().map(|line| format!("    {line}\n")).collect()
}

/// How a spec spells a scale or a mode.
pub fn word(variant: impl Serialize) -> String {
    serde_json::json!(variant).as_str().unwrap_or_default().into()
}

fn column_table(columns: &[ColumnProfile]) -> String {
    let line = |column: &ColumnProfile| {
        let example: String = column.example.chars().take(30).collect();
        format!("#   {:<24} {:<8} such as {}\n", quoted(&column.name), kind_name(column), quoted(&example))
    };
    columns.iter().take(DESCRIBED_COLUMNS).map(line).collect()
}

fn parse_block(repairs: &Repairs) -> String {
    const INDENT: &str = "      ";
    if repairs.settings.is_empty() {
        let example = "# parse: {decimalMark: comma, dateOrder: dmy, missing: [\"-999\"]}";
        return format!("    # What the file cannot settle by itself.\n    {example}\n");
    }
    let values = serde_json::to_value(repairs.parse()).unwrap_or_default();
    let lines = |Setting { key, reason, options }: &Setting| match options {
        [] => format!("{}{INDENT}{key}: {}\n", comment(INDENT, reason), printable(&values[key].to_string())),
        _ => {
            let options: String = options.iter().map(|option| format!("{INDENT}# {key}: {option}\n")).collect();
            format!("{}{INDENT}# Choose by taking the # off a line:\n{options}", comment(INDENT, reason))
        }
    };
    format!("    parse:\n{}", repairs.settings.iter().map(lines).collect::<String>())
}

fn comment(indent: &str, text: &str) -> String {
    text.lines().map(|line| format!("{indent}# {}\n", printable(line))).collect()
}

/// As a YAML string, whatever it holds. JSON's escapes are YAML's too.
fn quoted(text: &str) -> String {
    printable(&serde_json::Value::from(text).to_string())
}

/// Escapes the characters that YAML refuses or takes for the end of a line.
fn printable(text: &str) -> String {
    let escape = |character: char| match character {
        '\0'..='\u{1f}' | '\u{7f}'..='\u{9f}' | '\u{2028}' | '\u{2029}' | '\u{feff}' | '\u{fffe}' | '\u{ffff}' => {
            format!("\\u{:04x}", u32::from(character))
        }
        _ => character.into(),
    };
    text.chars().map(escape).collect()
}
