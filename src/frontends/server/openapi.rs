//! The routes, described in OpenAPI 3.1.

use std::sync::Arc;

use mlshop_commands::in_keywords;
use mlshop_pipeline::Input;
use serde_json::{Map, Value, json};

use super::catalogue::TASKS;
use super::http::{Reply, Request, json};
use super::models::{Model, Models};
use super::predict::{EXPLAIN, Options, PREDICT, type_of};

pub fn document(models: &Models, _: &Request) -> Reply {
    Ok(json(&json!({
        "openapi": "3.1.0",
        "info": { "title": "mlshop", "version": env!("CARGO_PKG_VERSION") },
        "paths": paths(&models.all()),
        "components": { "securitySchemes": { "token": { "type": "http", "scheme": "bearer" } } },
        "security": [{}, { "token": [] }],
    })))
}

fn paths(models: &[Arc<Model>]) -> Map<String, Value> {
    let names = Vec::from_iter(models.iter().map(|model| &model.name));
    let name = json!({
        "name": "name", "in": "path", "required": true,
        "schema": { "type": "string", "minLength": 1, "examples": names },
    });
    let task = json!({ "name": "task", "in": "query", "schema": { "enum": TASKS } });
    let get = |summary, fields| json!({ "get": operation(summary, fields) });
    let post = |summary, fields, options: &Options, content: Value| {
        let mut operation = operation(summary, fields);
        operation["parameters"] = options.iter().map(parameter).collect();
        operation["requestBody"] = json!({ "required": true, "content": content });
        json!({ "post": operation })
    };
    let rows = || rows(models.first().map_or(&[], |model| &model.inputs));

    let facts = "name:string task:string columns:array bytes:integer";
    let (predicted, inferred) = ("rows:integer predictions:array", "outputs:array");
    let items = [
        ("/models", get("List the models", "models:array")),
        ("/models/{name}", get("What a model takes and gives", facts)),
        ("/models/{name}/predict", post("Predict rows", predicted, &PREDICT, rows())),
        ("/models/{name}/explain", post("Explain rows", "reasons:array", &EXPLAIN, rows())),
        ("/v2", get("The server's metadata", "name:string version:string extensions:array")),
        ("/v2/health/live", get("Whether the server runs", "live:boolean")),
        ("/v2/health/ready", get("Whether the server takes requests", "ready:boolean")),
        ("/v2/models/{name}", get("A model's tensors", "name:string inputs:array outputs:array")),
        ("/v2/models/{name}/ready", get("Whether a model is served", "ready:boolean")),
        ("/v2/models/{name}/infer", post("Predict tensors", inferred, &Options::new(), tensors())),
        ("/metrics", get("Counts and latencies for Prometheus", "")),
    ];
    let complete = |(path, mut item): (&str, Value)| {
        match path {
            "/models" => item["get"]["parameters"] = json!([task]),
            "/metrics" => item["get"]["responses"]["200"]["content"] = json!({ "text/plain": {} }),
            _ if path.contains("{name}") => item["parameters"] = json!([name]),
            _ => {}
        }
        (path.to_owned(), item)
    };
    items.into_iter().map(complete).collect()
}

/// The bodies that hold a table. The example has these columns.
fn rows(columns: &[Input]) -> Value {
    let example: Value = columns.iter().map(|it| (it.name.as_str(), it.fill.as_str())).collect();
    let cell = json!({ "type": ["string", "number", "boolean", "null"] });
    let record = json!({ "type": "object", "additionalProperties": cell });
    let records = json!({ "type": "array", "minItems": 1, "items": record });
    json!({
        "application/json": { "schema": records, "example": [example] },
        "text/csv": { "schema": { "type": "string" } },
    })
}

fn tensors() -> Value {
    let tensor = object(&[
        ("name", json!({ "type": "string" })),
        ("shape", json!({ "type": "array", "items": { "type": "integer" } })),
        ("datatype", json!({ "enum": ["BYTES", "FP64", "FP32", "INT64", "INT32", "BOOL"] })),
        ("data", json!({ "type": "array" })),
    ]);
    let request = object(&[("inputs", json!({ "type": "array", "items": tensor }))]);
    json!({ "application/json": { "schema": request } })
}

/// `fields` are those that a success always has, as `name:type`.
fn operation(summary: &str, fields: &str) -> Value {
    let response = |description: &str, fields: &str| {
        let fields = fields.split(' ').filter_map(|field| field.split_once(':'));
        let fields = Vec::from_iter(fields.map(|(name, kind)| (name, json!({ "type": kind }))));
        let content = json!({ "application/json": { "schema": object(&fields) } });
        json!({ "description": description, "content": content })
    };
    let responses = json!({
        "200": response("Success", fields),
        "4XX": response("The request is at fault", "error:string"),
        "503": response("The server is busy", "error:string"),
    });
    json!({ "summary": summary, "responses": responses })
}

fn object(fields: &[(&str, Value)]) -> Value {
    let required = Vec::from_iter(fields.iter().map(|field| field.0));
    let properties = Value::from_iter(fields.iter().cloned());
    json!({ "type": "object", "required": required, "properties": properties })
}

fn parameter((name, option): (&String, &Value)) -> Value {
    let mut schema = match type_of(option) {
        "array" | "object" => json!({ "type": "array", "items": { "type": "string" } }),
        kind => json!({ "type": kind }),
    };
    if let Some(values) = option.get("enum") {
        schema["enum"] = values.clone();
    }
    let description = option["description"].as_str().map(in_keywords).unwrap_or_default();
    json!({ "name": name, "in": "query", "description": description, "schema": schema })
}
