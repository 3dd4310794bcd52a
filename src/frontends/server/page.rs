//! A page for each model, with a form made from its columns.

use axum::http::HeaderValue;
use axum::http::header::CONTENT_SECURITY_POLICY;
use maud::{DOCTYPE, Markup, html};
use mlshop_estimators::wording::counted;
use mlshop_pipeline::Input;
use mlshop_tables::ColumnType;
use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};

use super::catalogue::unknown_model;
use super::http::{Reply, Request, parameters, respond};
use super::models::{Model, Models};

const POLICY: &str = "default-src 'self'; img-src data:; frame-ancestors 'none'; base-uri 'none'";

pub fn script(_: &Models, _: &Request) -> Reply {
    Ok(respond("text/javascript; charset=utf-8", include_str!("page.js")))
}

pub fn style(_: &Models, _: &Request) -> Reply {
    Ok(respond("text/css; charset=utf-8", include_str!("page.css")))
}

/// The page of the model that `?model=` names, or of the first.
pub fn html(models: &Models, request: &Request) -> Reply {
    let all = models.all();
    let shown = match parameters(request)?.into_iter().find(|it| it.0 == "model") {
        Some((_, name)) => Some(all.iter().find(|it| it.name == name).ok_or_else(unknown_model)?),
        None => all.first(),
    };
    let name = shown.map_or("No models", |model| model.name.as_str());
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                title { (name) " · mlshop" }
                link rel="icon" href="data:,";
                link rel="stylesheet" href="page.css";
                script type="module" src="page.js" {}
            }
            body {
                nav aria-label="Models" {
                    strong { "mlshop" }
                    @for other in &all {
                        @let current = (other.name == name).then_some("page");
                        a href={ "?model=" (encoded(&other.name)) } aria-current=[current] {
                            (other.name)
                        }
                    }
                }
                h1 { (name) }
                @if let Some(model) = shown {
                    (form(model))
                } @else {
                    p { "Save a model in the folder that is served, and load this page again." }
                }
            }
        }
    };
    let mut response = respond("text/html; charset=utf-8", page.into_string());
    response.headers_mut().insert(CONTENT_SECURITY_POLICY, HeaderValue::from_static(POLICY));
    Ok(response)
}

fn form(Model { name, pipeline, inputs, has_probabilities, fault, .. }: &Model) -> Markup {
    let target = pipeline.target().unwrap_or("cluster");
    html! {
        p {
            "Predicts " strong { (target) } " with " (pipeline.model()) ", fitted on "
            (counted(pipeline.n_rows(), "row")) ". An empty field is a missing value."
        }
        @if let Some(fault) = fault {
            p.warning { "A newer file could not be loaded: " (fault) }
        }
        main {
            form data-route={ "models/" (encoded(name)) } data-target=(target)
                data-proba=(has_probabilities) {
                @for input in inputs {
                    label { span { (input.name) } (field(input)) }
                }
                button { "Predict" }
            }
            section id="answer" aria-live="polite" {}
        }
    }
}

fn field(column: &Input) -> Markup {
    let choices: Vec<&str> = match column.column_type {
        ColumnType::Boolean => vec!["true", "false"],
        _ => column.categories.iter().map(String::as_str).collect(),
    };
    html! {
        @if !choices.is_empty() {
            select data-column=(column.name) {
                option value="" {}
                @for choice in choices { option value=(choice) { (choice) } }
            }
        } @else if column.column_type == ColumnType::Number {
            input data-column=(column.name) type="number" step="any" placeholder=(column.fill);
        } @else if column.column_type == ColumnType::Date {
            input data-column=(column.name) placeholder="YYYY-MM-DD";
        } @else {
            input data-column=(column.name);
        }
    }
}

fn encoded(name: &str) -> String {
    utf8_percent_encode(name, NON_ALPHANUMERIC).to_string()
}
