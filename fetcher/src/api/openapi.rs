//! The OpenAPI document, made from the table of endpoints and the types of their replies.

use schemars::SchemaGenerator;
use serde_json::{Map, Value, json};

use super::{
    Cost, ENDPOINTS, Endpoint, TOKEN_PARAMETER,
    parameters::{Form, Parameter},
};
use crate::{
    formats::{FlatFormat, JSON, packed},
    problem::{self, Problem},
    wire,
};

const FAILURES: [(&str, &str); 5] = [
    ("400", "A parameter is malformed or unknown"),
    ("401", "The fetcher has tokens, and the request has none of them"),
    ("404", "There is no such mark, tile, build, index or density"),
    ("422", "A parameter is well-formed, but does not suit this plot or another parameter"),
    ("503", "There is no build yet, a part of the store is down, or the fetcher is overloaded; see Retry-After"),
];

/// `has_tokens` says whether the fetcher asks for a bearer token.
pub fn document(has_tokens: bool) -> Value {
    let mut generator = wire::schema::generator();
    let path = |endpoint: &Endpoint| (endpoint.path.to_owned(), json!({"get": operation(endpoint, &mut generator)}));
    let paths: Map<_, _> = ENDPOINTS.iter().map(path).collect();
    let content = json!({problem::CONTENT_TYPE: {"schema": generator.subschema_for::<Problem>()}});
    let failure = |(status, meaning): (&str, &str)| {
        (format!("Status{status}"), json!({"description": meaning, "content": content}))
    };
    json!({
        "openapi": "3.1.0",
        "info": {
            "title": "ssv fetcher",
            "version": "1",
            "description": "The marks of one plot. Every route also answers HEAD.",
            "license": {"name": "Apache-2.0", "identifier": "Apache-2.0"},
        },
        "servers": [{"url": "."}],
        "security": if has_tokens { json!([{"header": []}, {"query": []}]) } else { json!([]) },
        "paths": paths,
        "components": {
            "schemas": generator.take_definitions(true),
            "responses": FAILURES.into_iter().map(failure).collect::<Map<_, _>>(),
            "securitySchemes": {
                "header": {"type": "http", "scheme": "bearer"},
                "query": {"type": "apiKey", "in": "query", "name": TOKEN_PARAMETER},
            },
        },
    })
}

fn operation(endpoint: &Endpoint, generator: &mut SchemaGenerator) -> Value {
    let media_type = |content_type: &'static str| content_type.split(';').next().unwrap_or_default();
    let mut content = json!({media_type(endpoint.content_type): {}});
    if let Some(schema) = endpoint.schema {
        content[JSON]["schema"] = schema(generator).into();
    }
    if let Some(format) = endpoint.parameters().iter().find(|parameter| parameter.name == "format") {
        if matches!(format.form, Form::Choice(["json", ..])) {
            content[JSON]["schema"] =
                json!({"anyOf": [content[JSON]["schema"], generator.subschema_for::<Vec<wire::schema::Row>>()]});
        }
        for format in [FlatFormat::Csv, FlatFormat::Arrow, FlatFormat::Parquet] {
            content[media_type(format.content_type())] = json!({});
        }
        if matches!(format.form, Form::Choice([.., "packed"])) {
            content[packed::CONTENT_TYPE] = json!({});
        }
    }
    let mut responses = json!({
        "200": {"description": endpoint.summary, "content": content},
        "304": {"description": "The reply has the tag that If-None-Match names"},
    });
    if endpoint.cost == Cost::Density {
        let zoom = json!({"description": "The zoom of the cells on this axis", "schema": {"type": "integer"}});
        responses["200"]["headers"] = json!({"SSV-X-Zoom": zoom, "SSV-Y-Zoom": zoom});
    }
    for (status, _) in FAILURES {
        responses[status] = json!({"$ref": format!("#/components/responses/Status{status}")});
    }
    let parameters: Vec<Value> = endpoint.parameters().iter().map(|each| parameter(endpoint, each)).collect();
    json!({"operationId": endpoint.name, "summary": endpoint.summary, "parameters": parameters, "responses": responses})
}

fn parameter(endpoint: &Endpoint, parameter: &Parameter) -> Value {
    let mut entry = json!({
        "name": parameter.name,
        "in": if endpoint.is_in_path(parameter) { "path" } else { "query" },
        "required": parameter.is_required,
        "description": parameter.meaning,
    });
    let schema = match parameter.form {
        Form::Text => json!({"type": "string"}),
        Form::Flag => json!({"type": "boolean"}),
        Form::Whole { least, most } => json!({"type": "integer", "minimum": least, "maximum": most}),
        Form::Choice(choices) => json!({"type": "string", "enum": choices}),
        Form::Bound => json!({"anyOf": [
            {"type": "number", "minimum": -f64::MAX, "maximum": f64::MAX},
            {"type": "string", "format": "date-time"},
            {"type": "string", "format": "date"},
        ]}),
        Form::Filter => {
            let list = json!({"type": "array", "items": {"type": ["string", "number", "boolean", "null"]}});
            let end = &list["items"];
            let range =
                json!({"type": "object", "properties": {"min": end, "max": end}, "additionalProperties": false});
            let condition = json!({"anyOf": [list, range]});
            entry["content"] = json!({JSON: {"schema": {"type": "object", "additionalProperties": condition}}});
            return entry;
        }
    };
    entry["schema"] = schema;
    entry
}
