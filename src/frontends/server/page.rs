//! A page for each model, with a form made from its columns.

use axum::http::header::CONTENT_SECURITY_POLICY;
use axum::http::{HeaderValue, StatusCode};
use maud::{DOCTYPE, Markup, html};
use mlshop_estimators::wording::counted;
use mlshop_pipeline::{Input, Task};
use mlshop_tables::ColumnType;
use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};

use super::catalogue::unknown_model;
use super::http::{HttpError, Reply, Request, Response, parameters, respond};
use super::models::{Model, Models};

const MOST_SUGGESTIONS: usize = 1000;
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
    let links = html! {
        @for other in &all {
            @let current = (other.name == name).then_some("page");
            a href={ "?model=" (encoded(&other.name)) } aria-current=[current] { (other.name) }
        }
    };
    let empty =
        html! { p { "Save a model in the folder that is served, and load this page again." } };
    Ok(page(name, links, shown.map_or(empty, |model| form(model))))
}

/// A refusal for a person to read, with its status and headers.
pub fn refusal(error: HttpError) -> Response {
    let (title, advice) = match error.0 {
        StatusCode::NOT_FOUND => ("No such model", "No model of this name is served.".into()),
        StatusCode::UNAUTHORIZED => (
            "Password needed",
            "Give the server's token as the password, with any user name.".into(),
        ),
        _ => ("Refused", format!("The server says: {}.", error.1)),
    };
    let (head, body) =
        page(title, html! { a href="." { "All models" } }, html! { p { (advice) } }).into_parts();
    let mut response = error.into_response().map(|_| body);
    response.headers_mut().extend(head.headers);
    response
}

fn page(title: &str, links: Markup, content: Markup) -> Response {
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                title { (title) " · mlshop" }
                link rel="icon" href="data:,";
                link rel="stylesheet" href="page.css";
                script type="module" src="page.js" {}
            }
            body {
                nav aria-label="Models" { strong { "mlshop" } (links) }
                h1 { (title) }
                (content)
            }
        }
    };
    let mut response = respond("text/html; charset=utf-8", page.into_string());
    response.headers_mut().insert(CONTENT_SECURITY_POLICY, HeaderValue::from_static(POLICY));
    response
}

fn form(Model { name, pipeline, inputs, has_probabilities, fault, .. }: &Model) -> Markup {
    let unlabelled = if pipeline.task() == Task::Clustering { "cluster" } else { "outlier score" };
    let target = pipeline.target().unwrap_or(unlabelled);
    html! {
        div id="model" {
            p {
                "Predicts " strong { (target) } " with " (pipeline.model()) ", fitted on "
                (counted(pipeline.n_rows(), "row")) ". An empty field is a missing value."
            }
            @if let Some(fault) = fault {
                p.warning { "A newer file could not be loaded: " (fault) }
            }
            main {
                form data-model=(encoded(name)) data-target=(target) data-proba=(has_probabilities) {
                    @for (at, input) in inputs.iter().enumerate() { (field(at, input)) }
                    button { "Predict" }
                }
                section id="answer" aria-live="polite" {}
            }
        }
    }
}

/// Every field takes any text, which the server reads as it would a file's cell.
fn field(at: usize, column: &Input) -> Markup {
    let (suggestions, example) = match column.column_type {
        ColumnType::Boolean => (vec!["true", "false"], ""),
        ColumnType::Number | ColumnType::Date => (Vec::new(), column.fill.as_str()),
        _ => (column.categories.iter().take(MOST_SUGGESTIONS).map(String::as_str).collect(), ""),
    };
    let expected = match column.column_type {
        ColumnType::Boolean => "true or false",
        ColumnType::Date => "a date, such as 2024-01-31",
        _ => "a number like those of training",
    };
    html! {
        div.field {
            label for={ "field-" (at) } { (column.name) }
            input id={ "field-" (at) } data-column=(column.name) data-expected=(expected) placeholder=(example)
                list=[(!suggestions.is_empty()).then(|| format!("list-{at}"))]
                aria-describedby={ "remark-" (at) } autocomplete="off";
            small.remark id={ "remark-" (at) } {}
            datalist id={ "list-" (at) } { @for value in suggestions { option value=(value) {} } }
        }
    }
}

fn encoded(name: &str) -> String {
    utf8_percent_encode(name, NON_ALPHANUMERIC).to_string()
}
