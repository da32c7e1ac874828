//! Every route of the API, with its parameters. The router, the parser and the OpenAPI document all read this table.

use schemars::{JsonSchema, Schema, SchemaGenerator};

use super::{
    Answer, Parameters, density, find, marks,
    parameters::{Form, Parameter, PathParameter},
    renderers, selection, tiles,
};
use crate::{
    follower::Served,
    formats::tile,
    picture,
    problem::{Problem, Result},
    wire,
};

const fn optional(name: &'static str, form: Form, meaning: &'static str) -> Parameter {
    Parameter { name, form, is_required: false, meaning }
}

const fn required(name: &'static str, form: Form, meaning: &'static str) -> Parameter {
    Parameter { name, form, is_required: true, meaning }
}

const LEVELS: Form = Form::Whole { least: 0, most: 99 };
const TILE_INDEXES: Form = Form::Whole { least: 0, most: (1 << 30) - 1 };

const LEVEL: Parameter =
    optional("level", LEVELS, "0 is the top. Default: the deepest on which the window fits a viewport.");
const X_MIN: Parameter = optional("xMin", Form::Bound, "In data units. Default: the extent's.");
const X_MAX: Parameter = Parameter { name: "xMax", ..X_MIN };
const Y_MIN: Parameter = Parameter { name: "yMin", ..X_MIN };
const Y_MAX: Parameter = Parameter { name: "yMax", ..X_MIN };
const WRAP: Parameter = optional(
    "wrap",
    Form::Flag,
    "On a map, the window also takes in the longitudes a whole turn away, so 190 is -170. Default: true.",
);
const POLYGON: Parameter = optional(
    "polygon",
    Form::Text,
    "In place of the bounds: from 3 to 1,000 corners in data units, as x,y,x,y and so on. It may cross itself.",
);
const WINDOW: [Parameter; 5] = [X_MIN, X_MAX, Y_MIN, Y_MAX, WRAP];
const SHAPE: [Parameter; 6] = [X_MIN, X_MAX, Y_MIN, Y_MAX, POLYGON, WRAP];
const CURSOR: Parameter = optional("cursor", Form::Text, "The `next` of the page before.");
const ID: Parameter = required("id", Form::Text, "A mark's id.");
const FILTER: Parameter = optional(
    "filter",
    Form::Filter,
    "For some dimensions, the values to keep or their range. Null is the missing value.",
);
const FIELDS: Parameter =
    optional("fields", Form::Text, "The members, measures or columns to keep, with commas between them.");
const FORMAT: Parameter = optional(
    "format",
    Form::Choice(&["json", "rows", "csv", "arrow", "parquet"]),
    "Default: json. The others are flat tables.",
);
const BY_GROUP: Parameter = optional("byGroup", Form::Flag, "In a flat table, one record for each group of each mark.");
const BUILD: Parameter =
    optional("build", Form::Text, "Answers only from this build, and lets the reply be cached for good.");
const BUFFER: Parameter =
    optional("buffer", Form::Flag, "Adds the neighbours' marks that reach into a tile, for clients that clip.");
const TILE_Z: Parameter = required("z", Form::Whole { least: 0, most: 30 }, "The zoom.");
const TILE_X: Parameter = required("x", TILE_INDEXES, "The column, from the left.");
const TILE_Y: Parameter = required("y", TILE_INDEXES, "The row, from the top.");
const X_ZOOM: Parameter = optional(
    "xZoom",
    Form::Whole { least: 0, most: 99 },
    "Cuts the axis's extent into 2 to this power cells. Give both zooms, or else width and height.",
);
const WIDTH: Parameter = optional(
    "width",
    Form::Whole { least: 1, most: u32::MAX as u64 },
    "In place of the zooms: the most cells across the window. The fetcher picks the zooms.",
);
const X_FIRST: Parameter = optional(
    "xFirst",
    Form::Whole { least: 0, most: u32::MAX as u64 },
    "With the zooms, in place of the bounds: the index of the window's first or last cell.",
);

/// Slow requests have a queue of their own, so that they cannot hold up the requests for viewports.
#[derive(Clone, Copy, PartialEq)]
pub enum Cost {
    Quick,
    /// Quick too, but each takes much memory, so fewer run at once.
    Density,
    Slow,
}

pub struct Endpoint {
    /// Names the route in the metrics and in the OpenAPI document.
    pub name: &'static str,
    /// Parameters in braces are segments of the path; the others are in the query.
    pub path: &'static str,
    pub summary: &'static str,
    /// The parameters that say which part of the plot is meant.
    area: &'static [Parameter],
    /// The others.
    parameters: &'static [Parameter],
    pub content_type: &'static str,
    pub schema: Option<fn(&mut SchemaGenerator) -> Schema>,
    pub cost: Cost,
    pub answer: fn(&Served, &Parameters) -> Result<Answer>,
}

/// The defaults of an entry in the table: a quick route without parameters whose reply is a `T`.
const fn json<T: JsonSchema>(name: &'static str, path: &'static str) -> Endpoint {
    Endpoint {
        name,
        path,
        summary: "",
        area: &[],
        parameters: &[],
        content_type: crate::formats::JSON,
        schema: Some(SchemaGenerator::subschema_for::<T>),
        cost: Cost::Quick,
        answer: |served, _| Ok(Answer::json(served.meta.clone())),
    }
}

pub static ENDPOINTS: [Endpoint; 13] = [
    Endpoint {
        summary: "The spec with every default resolved, and what the build found",
        ..json::<wire::Meta>("meta", "/v1/meta")
    },
    Endpoint {
        summary: "Every mark whose box meets a window",
        area: &WINDOW,
        parameters: &[
            LEVEL,
            FILTER,
            FIELDS,
            FORMAT,
            BY_GROUP,
            optional("parents", Form::Flag, "In json, adds each mark's parent."),
            BUILD,
        ],
        answer: marks::window,
        ..json::<wire::Marks>("marks", "/v1/marks")
    },
    Endpoint {
        summary: "The marks of the next level that a mark is made of",
        parameters: &[ID, required("level", LEVELS, "The mark's level."), FILTER, FIELDS, FORMAT, BY_GROUP, BUILD],
        answer: marks::children,
        ..json::<wire::Marks>("children", "/v1/marks/{id}/children")
    },
    Endpoint {
        summary: "The rows of a mark, the most important first, a page at a time",
        parameters: &[
            ID,
            optional("level", LEVELS, "The mark's level. Default: the deepest."),
            CURSOR,
            optional("limit", Form::Whole { least: 1, most: 1000 }, "The rows of a page. Default: 100."),
            FILTER,
            FIELDS,
            BUILD,
        ],
        answer: marks::rows,
        ..json::<wire::Rows>("rows", "/v1/marks/{id}/rows")
    },
    Endpoint {
        summary: "Where the rows with a key are, and from which level on they show",
        parameters: &[
            optional("key", Form::Text, "A value of the key field. Give either this or q."),
            optional("q", Form::Text, "The start of a key that is text, in any case and with or without accents."),
            Parameter { meaning: "With q: the groups to search in, as for marks.", ..FILTER },
            BUILD,
        ],
        answer: find::matches,
        ..json::<wire::Matches>("find", "/v1/find")
    },
    Endpoint {
        summary: "The exact count and measures of the rows in a rectangle or polygon, edges included",
        area: &SHAPE,
        parameters: &[
            FILTER,
            Parameter {
                meaning: "Of groups, measures and the measures' names, those to keep. Without measures it is quicker.",
                ..FIELDS
            },
            BUILD,
        ],
        cost: Cost::Slow,
        answer: selection::summary,
        ..json::<wire::Selection>("selection", "/v1/selection")
    },
    Endpoint {
        summary: "The rows in a rectangle or polygon, streamed in no particular order",
        area: &SHAPE,
        parameters: &[
            FILTER,
            FIELDS,
            optional("format", Form::Choice(&["csv", "rows", "arrow", "parquet"]), "Default: csv."),
            BUILD,
        ],
        answer: selection::rows,
        ..json::<Vec<wire::schema::Row>>("download", "/v1/selection/rows")
    },
    Endpoint {
        summary: "The rows in a rectangle or polygon, the most important first, a page at a time",
        area: &SHAPE,
        parameters: &[
            CURSOR,
            optional("limit", Form::Whole { least: 1, most: 100 }, "The rows of a page. Default: 10."),
            FILTER,
            FIELDS,
            BUILD,
        ],
        cost: Cost::Slow,
        answer: selection::top,
        ..json::<wire::Rows>("top", "/v1/selection/top")
    },
    Endpoint {
        summary: "The exact count of each cell that meets a window and holds a row",
        area: &WINDOW,
        parameters: &[
            X_ZOOM,
            Parameter { name: "yZoom", ..X_ZOOM },
            WIDTH,
            Parameter { name: "height", ..WIDTH },
            X_FIRST,
            Parameter { name: "xLast", ..X_FIRST },
            Parameter { name: "yFirst", ..X_FIRST },
            Parameter { name: "yLast", ..X_FIRST },
            FILTER,
            optional("byGroup", Form::Flag, "One record for each group of each cell."),
            optional("by", Form::Text, "In place of byGroup: one record for each value of this dimension."),
            FIELDS,
            optional(
                "format",
                Form::Choice(&["json", "rows", "csv", "arrow", "parquet", "packed"]),
                "Default: json. packed is a compact binary form, and the others are flat tables.",
            ),
            BUILD,
        ],
        cost: Cost::Density,
        answer: density::cells,
        ..json::<wire::Cells>("density", "/v1/density")
    },
    Endpoint {
        summary: "The shaded density, 512 pixels a side, on the grid of the vector tiles",
        parameters: &[
            TILE_Z,
            TILE_X,
            TILE_Y,
            FILTER,
            optional("theme", Form::Choice(&["light", "dark"]), "The background. Default: the spec's, or light."),
            BUILD,
        ],
        content_type: picture::CONTENT_TYPE,
        schema: None,
        cost: Cost::Density,
        answer: density::tile,
        ..json::<()>("densityTile", "/v1/density/{z}/{x}/{y}.png")
    },
    Endpoint {
        summary: "TileJSON for the vector tiles, which get this request's parameters",
        parameters: &[FILTER, FIELDS, BY_GROUP, BUFFER],
        answer: tiles::tile_json,
        ..json::<wire::TileJson>("tileJson", "/v1/tiles.json")
    },
    Endpoint {
        summary: "A Mapbox Vector Tile with the layer `marks`",
        parameters: &[TILE_Z, TILE_X, TILE_Y, FILTER, FIELDS, BY_GROUP, BUFFER, BUILD],
        content_type: tile::CONTENT_TYPE,
        schema: None,
        answer: tiles::tile,
        ..json::<()>("tile", "/v1/tiles/{z}/{x}/{y}")
    },
    Endpoint {
        summary: "The spec's custom renderers as a JavaScript module",
        content_type: renderers::CONTENT_TYPE,
        schema: None,
        answer: renderers::module,
        ..json::<()>("renderers", "/v1/renderers.js")
    },
];

impl Endpoint {
    pub fn parameters(&self) -> Vec<Parameter> {
        [self.area, self.parameters].concat()
    }

    /// If `path` is this endpoint's, returns the parameters in it.
    pub fn matches<'a>(&self, path: &'a str) -> Option<Vec<PathParameter<'a>>> {
        let mut segments = path.split('/');
        let mut parameters = Vec::new();
        for pattern in self.path.split('/') {
            let segment = segments.next()?;
            match name_in_braces(pattern) {
                Some((name, ending)) => parameters.push(PathParameter { name, text: segment.strip_suffix(ending)? }),
                None if segment == pattern => {}
                None => return None,
            }
        }
        segments.next().is_none().then_some(parameters)
    }

    pub fn is_in_path(&self, parameter: &Parameter) -> bool {
        self.path.split('/').filter_map(name_in_braces).any(|(name, _)| name == parameter.name)
    }

    /// Answers a request, unless it names another build than the served one. It may block on the store.
    pub fn ask(&self, served: &Served, parameters: &Parameters) -> Result<Answer> {
        let build = &served.plot.manifest.build;
        if parameters.text("build").is_some_and(|wanted| wanted != build.as_str()) {
            return Err(Problem::not_found("build", format!("only build {build} is served")));
        }
        (self.answer)(served, parameters)
    }
}

/// The name, and what follows the braces, such as `.png`.
fn name_in_braces(pattern: &str) -> Option<(&str, &str)> {
    pattern.strip_prefix('{')?.split_once('}')
}
