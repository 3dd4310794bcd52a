//! The commands as tools.

use std::sync::Arc;

use mlshop_commands::host::{Host, Job, Outcome};
use mlshop_commands::{
    Cluster, Compare, Describe, Drift, Evaluate, Explain, Forecast, Inspect, Outliers, Predict,
    Query, Request, Train, Tune, in_keywords, keywords,
};
use mlshop_estimators::{Error, Result};
use mlshop_reports::Report;
use mlshop_workshop::commands::Run;
use rmcp::model::{self, CallToolResult, ContentBlock, JsonObject, ToolAnnotations};
use schemars::JsonSchema;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use super::abridge::abridge;
use super::call::Call;

const MAX_REMARKS: usize = 20;

pub struct Tool {
    pub name: &'static str,
    schema: fn() -> Value,
    run: fn(Value, &Call) -> Result<Outcome>,
}

pub const ALL: &[Tool] = &[
    Tool::of::<Describe>("describe"),
    Tool::of::<Query>("query"),
    Tool::of::<Train>("train"),
    Tool::of::<Compare>("compare"),
    Tool::of::<Tune>("tune"),
    Tool::of::<Predict>("predict"),
    Tool::of::<Evaluate>("evaluate"),
    Tool::of::<Explain>("explain"),
    Tool::of::<Drift>("drift"),
    Tool::of::<Cluster>("cluster"),
    Tool::of::<Outliers>("outliers"),
    Tool::of::<Forecast>("forecast"),
    Tool::of::<Run>("run_activity"),
    Tool { name: "list_models", schema: list_models_schema, run: list_models },
];

impl Tool {
    const fn of<R: Request + DeserializeOwned + JsonSchema>(name: &'static str) -> Self {
        Self { name, schema: R::schema, run: |arguments, call| R::from_json(arguments)?.run(call) }
    }

    /// Its entry in `tools/list`.
    pub fn listing(&self) -> model::Tool {
        let mut schema = (self.schema)();
        tidy(&mut schema);
        let arguments = &mut schema["properties"];
        let fields = arguments.as_object_mut().into_iter().flat_map(|it| it.iter_mut());
        let outputs = Vec::from_iter(fields.filter_map(|(name, field)| {
            // Hosted models refuse keywords that they do not know, so this one moves to `_meta`.
            field.as_object_mut()?.shift_remove(keywords::WRITES).map(|_| name.clone())
        }));
        let writes = !outputs.is_empty();
        if writes {
            let description = "Allow the call to replace files that exist";
            arguments["overwrite"] = json!({ "type": "boolean", "description": description });
        }
        if let Some(file) = arguments.get_mut("file") {
            file["description"] = "A table under the root, or a data set such as @car".into();
        }
        let description = schema["description"].as_str().unwrap_or_default().to_owned();
        let mut schema = schema.as_object().cloned().unwrap_or_default();
        schema.retain(|key, _| !["$schema", "title", "description"].contains(&key.as_str()));
        let meta = JsonObject::from_iter([("mlshop/writes".into(), outputs.into())]);
        model::Tool::new(self.name, description, schema)
            .with_meta(meta.into())
            .annotate(ToolAnnotations::new().read_only(!writes).open_world(false))
    }

    /// The command's JSON, also as text and followed by its warnings and notes; or a tool error.
    pub fn call(
        &self,
        arguments: JsonObject,
        mut call: Call,
        saves_result: bool,
    ) -> CallToolResult {
        let outcome = match self.attempt(arguments, &mut call) {
            Ok(outcome) => outcome,
            Err(error) => {
                return CallToolResult::error(vec![ContentBlock::text(
                    call.spell(error.message()),
                )]);
            }
        };
        let json = abridge(json!(outcome), self.name, saves_result.then_some(&call.root));
        let warnings = outcome.warnings.iter().map(|it| format!("warning: {it}"));
        let notes = outcome.notes.iter().map(|it| format!("note: {it}"));
        let texts = [json.to_string()].into_iter().chain(warnings.chain(notes).take(MAX_REMARKS));
        let mut result = CallToolResult::success(texts.map(ContentBlock::text).collect());
        result.structured_content = Some(json);
        result
    }

    fn attempt(&self, mut arguments: JsonObject, call: &mut Call) -> Result<Outcome> {
        call.may_overwrite = match arguments.shift_remove("overwrite") {
            None | Some(Value::Null) => false,
            Some(Value::Bool(may)) => may,
            Some(_) => return Err(Error::usage("`overwrite` is true or false")),
        };
        (self.run)(arguments.into(), call)
    }
}

/// Keeps a schema to what both OpenAI and Gemini document, as either would refuse the whole
/// request, and makes its descriptions speak of arguments instead of flags.
fn tidy(schema: &mut Value) {
    let Some(fields) = schema.as_object_mut() else { return };
    // Strict clients would hold a default that only says "not given" against the argument's type.
    fields.retain(|key, value| {
        key != "format" && !(key == "default" && (value.is_null() || *value == json!([])))
    });
    for (key, value) in fields.iter_mut() {
        match (key.as_str(), &mut *value) {
            ("description", Value::String(text)) => *text = in_keywords(text),
            ("type", Value::Array(types)) => *value = types.swap_remove(0),
            ("enum", Value::Array(words)) => words.retain(|word| !word.is_null()),
            ("properties", Value::Object(properties)) => properties.values_mut().for_each(tidy),
            _ => tidy(value),
        }
    }
}

fn list_models_schema() -> Value {
    json!({
        "description": "List the saved models, with what each predicts and from which columns",
        "type": "object", "properties": {}, "additionalProperties": false,
    })
}

/// The gist of what `inspect` says of each model file.
fn list_models(arguments: Value, call: &Call) -> Result<Outcome> {
    if arguments != json!({}) {
        return Err(Error::usage("this tool takes no arguments"));
    }
    let summary = |file: String| {
        let mut summary = json!({ "file": file });
        match Inspect::from_json(json!({ "model": file })).and_then(|it| it.run(call)) {
            Ok(outcome) => {
                let mut facts = json!(outcome);
                for key in ["task", "target", "model", "features", "classes", "rows"] {
                    summary[key] = facts[key].take();
                }
            }
            Err(error) => summary["error"] = call.spell(error.message()).into(),
        }
        summary
    };
    let files = call.root.files(&["model"]).into_iter().take_while(|_| !call.is_cancelled());
    let mut report = Report::new("Models");
    report.field("models", Vec::from_iter(files.map(summary)));
    Ok(Job::new(Arc::new(call.clone())).finish(report))
}
