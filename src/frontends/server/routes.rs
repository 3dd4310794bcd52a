//! The routes, and the one way through the guards, the limits and the metrics that leads to each.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use axum::extract::{self, RawPathParams};
use axum::http::header::X_CONTENT_TYPE_OPTIONS;
use axum::http::{HeaderValue, StatusCode};
use axum::routing::{MethodFilter, on};
use axum::{RequestExt, Router};
use mlshop_mcp::Endpoint;
use serde_json::json;

use super::guard::Guard;
use super::http::{HttpError, Reply, Request, Response, json};
use super::limits::{Capacity, is_ordinary, run_inline};
use super::memory::Allowance;
use super::metrics::Metrics;
use super::models::{Model, Models};
use super::{catalogue, inference, openapi, page, predict};

/// A body of about one row.
const FEW_BYTES: usize = 4 << 10;
/// Work that is shorter than this may hold up the other connections of its thread.
const QUICK: Duration = Duration::from_millis(1);

type Handler<T> = fn(&T, &Request) -> Reply;
/// It takes at most so many rows.
type Work = fn(&Model, &Request, usize) -> Reply;

#[derive(Clone, Copy)]
enum Action {
    Health,
    Metrics,
    Mcp,
    /// A view of all the models.
    Models(Handler<Models>),
    /// A view of the model that the path names.
    Model(Handler<Model>),
    /// Work for that model, which is often quick.
    Predict(Work),
    /// Work for that model, which is slow.
    Explain(Work),
    Refuse(StatusCode, &'static str),
}

const ROUTES: &[(&str, Action)] = &[
    ("/", Action::Models(page::html)),
    ("/page.js", Action::Models(page::script)),
    ("/page.css", Action::Models(page::style)),
    ("/openapi.json", Action::Models(openapi::document)),
    ("/metrics", Action::Metrics),
    ("/mcp", Action::Mcp),
    ("/models", Action::Models(catalogue::list)),
    ("/models/{name}", Action::Model(catalogue::facts)),
    ("/models/{name}/predict", Action::Predict(predict::predict)),
    ("/models/{name}/explain", Action::Explain(predict::explain)),
    ("/v2", Action::Models(inference::server)),
    ("/v2/", Action::Models(inference::server)),
    ("/v2/health/live", Action::Health),
    ("/v2/health/ready", Action::Health),
    ("/v2/models/{name}", Action::Model(inference::metadata)),
    ("/v2/models/{name}/ready", Action::Model(inference::ready)),
    ("/v2/models/{name}/infer", Action::Predict(inference::infer)),
    ("/v2/models/{name}/versions/1", Action::Model(inference::metadata)),
    ("/v2/models/{name}/versions/1/ready", Action::Model(inference::ready)),
    ("/v2/models/{name}/versions/1/infer", Action::Predict(inference::infer)),
];

struct App {
    guard: Guard,
    models: Models,
    tools: Option<Endpoint>,
    capacity: Capacity,
    metrics: Metrics,
}

pub fn router(guard: Guard, models: Models, tools: Option<Endpoint>) -> Router {
    let (capacity, metrics) = (Capacity::new(), Metrics::default());
    let app = Arc::new(App { guard, models, tools, capacity, metrics });
    let handler = |route: &'static str, action: Action| {
        let app = app.clone();
        move |request: extract::Request| app.respond(route, action, request)
    };

    let wrong_method =
        Action::Refuse(StatusCode::METHOD_NOT_ALLOWED, "this route takes another method");
    let unknown =
        Action::Refuse(StatusCode::NOT_FOUND, "there is no such route; see /openapi.json");
    let mut router = Router::new().fallback(handler("other", unknown));
    for &(route, action) in ROUTES {
        let method = match action {
            Action::Mcp | Action::Predict(_) | Action::Explain(_) => MethodFilter::POST,
            _ => MethodFilter::GET,
        };
        let methods = on(method, handler(route, action)).fallback(handler(route, wrong_method));
        router = router.route(route, methods);
    }
    // This turns the handlers into services once, and not for each request.
    router.with_state(())
}

impl App {
    async fn respond(
        self: Arc<Self>,
        route: &'static str,
        action: Action,
        mut request: extract::Request,
    ) -> Response {
        let start = Instant::now();
        let parameters = request.extract_parts::<RawPathParams>().await.ok();
        let name = parameters.iter().flatten().next().map_or("", |(_, name)| name);
        let model = self.models.get(name);
        let label = model.as_ref().map(|model| model.name.clone()).unwrap_or_default();

        let reply = self.reply(action, model, request).await;
        let refuse = if route == "/" { page::refusal } else { HttpError::into_response };
        let mut response = reply.unwrap_or_else(refuse);
        response.headers_mut().insert(X_CONTENT_TYPE_OPTIONS, HeaderValue::from_static("nosniff"));
        self.metrics.record(route, label, response.status().as_u16(), start.elapsed());
        response
    }

    async fn reply(
        &self,
        action: Action,
        model: Option<Arc<Model>>,
        request: extract::Request,
    ) -> Reply {
        self.guard.check_site(request.headers())?;
        if let Action::Health = action {
            return Ok(json(&json!({ "live": true, "ready": true })));
        }
        self.guard.check_token(request.headers())?;
        let (request, upload) = self.capacity.read(request).await?;
        let model = model.ok_or_else(catalogue::unknown_model);
        match action {
            Action::Health => unreachable!("it is answered above"),
            Action::Metrics => Ok(self.metrics.render(&self.models.all())),
            Action::Mcp => self.mcp(request).await,
            Action::Models(run) => run_inline(|| run(&self.models, &request)),
            Action::Model(run) => run_inline(|| run(&*model?, &request)),
            Action::Predict(run) | Action::Explain(run) => {
                let model = model?;
                let allowance =
                    Allowance::of(&model, &request, matches!(action, Action::Explain(_)))?;
                let is_few = request.body().len() <= FEW_BYTES && is_ordinary(allowance);
                // Handing a row to another thread takes longer than most models take to predict it.
                let stays = is_few && model.was_quick.load(Relaxed);
                let work = move || {
                    let (_upload, start) = (upload, Instant::now());
                    let response = run(&model, &request, allowance.max_rows)?;
                    if is_few {
                        model.was_quick.store(start.elapsed() < QUICK, Relaxed);
                    }
                    Ok(response)
                };
                if stays { run_inline(work) } else { self.capacity.queue(allowance, work).await }
            }
            Action::Refuse(status, message) => Err(HttpError::new(status, message)),
        }
    }

    async fn mcp(&self, request: Request) -> Reply {
        let absent =
            || HttpError::new(StatusCode::NOT_FOUND, "start the server with --root for MCP");
        let tools = self.tools.as_ref().ok_or_else(absent)?;
        Ok(tools.handle(request).await)
    }
}
