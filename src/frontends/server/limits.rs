//! What a client may ask of the server. `docs/serving.md` states each limit.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::time::Duration;

use axum::body::{Bytes, HttpBody};
use axum::extract::{DefaultBodyLimit, FromRequest};
use axum::http::StatusCode;
use mlshop_estimators::wording::grouped;
use tokio::sync::{OwnedSemaphorePermit, Semaphore};
use tokio::time::timeout;

use super::http::{HttpError, Reply, Request};

pub const MAX_CONNECTIONS: usize = 512;
/// The bytes of a request's line and headers.
pub const MAX_HEAD: usize = 64 << 10;
pub const MAX_ROWS: usize = 100_000;
pub const MAX_CELLS: usize = 10_000_000;
/// Explaining a row takes thousands of predictions.
pub const MAX_EXPLAINED: usize = 100;
/// The longest wait for the headers, the body, a free worker, or a client to read its response.
pub const TIMEOUT: Duration = Duration::from_secs(10);
/// How long requests get to finish when the server stops.
pub const GRACE: Duration = Duration::from_secs(30);

const MAX_BODY: usize = 8 << 20;
/// Every connection may hold a body of this size, but only `MAX_UPLOADS` a larger one.
const SMALL_BODY: u64 = 64 << 10;
const MAX_UPLOADS: usize = 32;

/// The memory and the threads that all requests share.
pub struct Capacity {
    uploads: Arc<Semaphore>,
    workers: Arc<Semaphore>,
}

impl Capacity {
    pub fn new() -> Self {
        let workers = 2 * rayon::current_num_threads().max(4);
        let [uploads, workers] = [MAX_UPLOADS, workers].map(|it| Arc::new(Semaphore::new(it)));
        Self { uploads, workers }
    }

    /// Reads the body. A large one counts as in memory until the permit is dropped.
    pub async fn read(
        &self,
        request: axum::extract::Request,
    ) -> Reply<(Request, Option<OwnedSemaphorePermit>)> {
        let too_large = || {
            let message = format!("the body may have {} bytes at most", grouped(MAX_BODY));
            HttpError::new(StatusCode::PAYLOAD_TOO_LARGE, message)
        };
        let (head, body) = request.into_parts();
        let permit = match body.size_hint().exact() {
            Some(..=SMALL_BODY) => None,
            Some(length) if length > MAX_BODY as u64 => return Err(too_large()),
            _ => Some(self.uploads.clone().try_acquire_owned().map_err(|_| busy())?),
        };
        let mut body = axum::extract::Request::new(body);
        DefaultBodyLimit::max(MAX_BODY).apply(&mut body);
        match timeout(TIMEOUT, Bytes::from_request(body, &())).await {
            Ok(Ok(bytes)) => Ok((Request::from_parts(head, bytes), permit)),
            Ok(Err(cause)) if cause.status() == StatusCode::PAYLOAD_TOO_LARGE => Err(too_large()),
            Ok(Err(cause)) => Err(HttpError::new(cause.status(), cause)),
            Err(_) => Err(HttpError::new(StatusCode::REQUEST_TIMEOUT, "the body came too slowly")),
        }
    }

    /// Does the work on a thread of its own, when its turn has come.
    pub async fn queue(&self, work: impl FnOnce() -> Reply + Send + 'static) -> Reply {
        let turn = timeout(TIMEOUT, self.workers.clone().acquire_owned()).await;
        let turn = turn.map_err(|_| busy())?;
        let task = tokio::task::spawn_blocking(move || {
            let _turn = turn;
            work()
        });
        task.await.unwrap_or_else(|_| Err(bug()))
    }
}

/// Does short work on this thread.
pub fn run_inline(work: impl FnOnce() -> Reply) -> Reply {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|_| Err(bug()))
}

pub fn check_rows(rows: usize, limit: usize) -> Reply<()> {
    if rows <= limit {
        return Ok(());
    }
    let message = format!("send at most {} rows at a time", grouped(limit));
    Err(HttpError::new(StatusCode::PAYLOAD_TOO_LARGE, message))
}

fn busy() -> HttpError {
    HttpError::new(StatusCode::SERVICE_UNAVAILABLE, "too much work is under way; try again")
}

fn bug() -> HttpError {
    HttpError::new(StatusCode::INTERNAL_SERVER_ERROR, "the request met a bug in mlshop")
}
