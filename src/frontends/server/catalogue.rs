//! What the server says about its models.

use axum::http::StatusCode;
use mlshop_estimators::Error;
use serde_json::{Value, json};

use super::http::{HttpError, Reply, Request, json, parameters};
use super::models::{Model, Models};

pub const TASKS: [&str; 4] = ["classification", "regression", "clustering", "outlier_detection"];

pub fn list(models: &Models, request: &Request) -> Reply {
    let mut models = models.all();
    for (name, task) in parameters(request)? {
        if name != "task" || !TASKS.contains(&task.as_str()) {
            return Err(
                Error::usage(format!("the only option is task: {}", TASKS.join(", "))).into()
            );
        }
        models.retain(|model| model.facts["task"] == task);
    }
    let summaries = models.iter().map(|model| {
        let keys = ["name", "task", "target", "model", "bytes", "modified"];
        with_fault(Value::from_iter(keys.map(|key| (key, model.facts[key].clone()))), model)
    });
    Ok(json(&json!({ "models": Value::from_iter(summaries) })))
}

pub fn facts(model: &Model, _: &Request) -> Reply {
    Ok(json(&with_fault(model.facts.clone(), model)))
}

pub fn unknown_model() -> HttpError {
    HttpError::new(StatusCode::NOT_FOUND, "there is no model of this name; see /models")
}

fn with_fault(mut facts: Value, model: &Model) -> Value {
    facts["fault"] = model.fault.clone().into();
    facts
}
