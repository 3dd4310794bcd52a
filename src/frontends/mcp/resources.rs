//! The manual's pages, and the tables and models under the root, as resources.

use mlshop_commands::{Describe, Inspect, Request};
use mlshop_estimators::wording::quoted;
use mlshop_estimators::{Error, Result};
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};
use rmcp::model::{Resource, ResourceContents};
use serde_json::json;

use super::call::Call;
use super::root::Root;

/// The name and the text of each page of the manual.
pub type Manual = &'static [(&'static str, &'static str)];

const TABLES: [&str; 12] =
    ["csv", "tsv", "data", "parquet", "xlsx", "xls", "ods", "jsonl", "json", "arff", "gz", "zip"];
const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_');

pub fn list(root: &Root, manual: Manual) -> Vec<Resource> {
    let pages = manual.iter().map(|&(name, text)| {
        let title = text.lines().next().unwrap_or_default().trim_start_matches("# ");
        entry("manual", name, &format!("The manual: {title}"))
    });
    let (tables, models) = (root.files(&TABLES), root.files(&["model"]));
    let tables = tables.iter().map(|it| entry("tables", it, "A table: a summary of its columns"));
    let models = models.iter().map(|it| entry("models", it, "A saved model: what it takes"));
    pages.chain(tables).chain(models).collect()
}

fn entry(kind: &str, name: &str, description: &str) -> Resource {
    let uri = format!("mlshop://{kind}/{}", utf8_percent_encode(name, ESCAPED));
    Resource::new(uri, name).with_description(description).with_mime_type(media_type(kind))
}

/// A table is given as `describe` gives it and a model as `inspect` does, as either may be huge.
pub fn read(uri: &str, call: &Call, manual: Manual) -> Result<ResourceContents> {
    let unknown = || Error::usage(format!("there is no resource {}", quoted(uri)));
    let parts = uri.strip_prefix("mlshop://").and_then(|rest| rest.split_once('/'));
    let (kind, name) = parts.ok_or_else(unknown)?;
    let name = percent_decode_str(name).decode_utf8_lossy();
    let text = match kind {
        "manual" => manual.iter().find(|page| page.0 == name).ok_or_else(unknown)?.1.to_owned(),
        "tables" => Describe::from_json(json!({ "file": name }))?.run(call)?.report.to_json(),
        "models" => Inspect::from_json(json!({ "model": name }))?.run(call)?.report.to_json(),
        _ => return Err(unknown()),
    };
    Ok(ResourceContents::text(text, uri).with_mime_type(media_type(kind)))
}

fn media_type(kind: &str) -> &'static str {
    if kind == "manual" { "text/markdown" } else { "application/json" }
}
