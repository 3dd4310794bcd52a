//! What a client may ask of the server. `docs/serving.md` states each limit.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::time::Duration;

use axum::body::{Bytes, HttpBody, to_bytes};
use axum::extract::{DefaultBodyLimit, FromRequest};
use axum::http::StatusCode;
use mlshop_estimators::kernels::cancel::Cancellation;
use mlshop_estimators::wording::grouped;
use tokio::sync::{OwnedSemaphorePermit, Semaphore};
use tokio::task::spawn_blocking;
use tokio::time::timeout;

use super::http::{HttpError, Reply, Request, Response};
use super::memory::{Allowance, BUDGET};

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

/// A prediction that needs no more memory than this is ordinary, and waits for no large one.
const ORDINARY: usize = 2 << 20;

/// The memory and the threads that all requests share.
pub struct Capacity {
    uploads: Arc<Semaphore>,
    /// In KiB.
    memory: Arc<Semaphore>,
    /// The turns of each kind of work.
    ordinary: Arc<Semaphore>,
    large: Arc<Semaphore>,
    explaining: Arc<Semaphore>,
}

impl Capacity {
    pub fn new() -> Self {
        let threads = rayon::current_num_threads().max(4);
        let [uploads, memory, ordinary, large, explaining] =
            [MAX_UPLOADS, BUDGET >> 10, 2 * threads, threads / 2, threads / 2]
                .map(|it| Arc::new(Semaphore::new(it)));
        Self { uploads, memory, ordinary, large, explaining }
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

    /// Does the work on other threads, when its turn has come and its memory is free. Large work
    /// stops if this future is dropped, as it is when the client leaves.
    pub async fn queue(
        &self,
        allowance: Allowance,
        work: impl FnOnce() -> Reply + Send + 'static,
    ) -> Reply {
        if is_ordinary(allowance) {
            let turn = timeout(TIMEOUT, self.ordinary.clone().acquire_owned())
                .await
                .map_err(|_| busy())?;
            return spawn_blocking(move || (work(), turn).0).await.unwrap_or_else(|_| Err(bug()));
        }
        let turns = if allowance.explains { &self.explaining } else { &self.large };
        let wait = async {
            let turn = turns.clone().acquire_owned().await;
            (turn, self.memory.clone().acquire_many_owned((allowance.bytes >> 10) as u32).await)
        };
        let (turn, memory) = timeout(TIMEOUT, wait).await.map_err(|_| busy())?;
        let client = Arc::new(());
        let waiting = Arc::downgrade(&client);
        let task = spawn_blocking(move || {
            let has_left = Cancellation::when(move || waiting.strong_count() == 0);
            let threads = has_left.pool(rayon::current_num_threads()).map_err(|_| busy());
            (threads.and_then(|threads| threads.install(work)), memory, turn)
        });
        let (reply, memory, _) = task.await.map_err(|_| bug())?;
        let (head, body) = reply?.into_parts();
        let bytes = to_bytes(body, usize::MAX).await.map_err(|_| bug())?;
        // A buffer that has grown by doubling may be half empty.
        let kept =
            memory.ok().and_then(|mut it| it.split((bytes.len() >> 9).min(it.num_permits())));
        Ok(Response::from_parts(head, Bytes::from_owner(Unsent { bytes, _memory: kept }).into()))
    }
}

/// A reply, which counts against the budget until it has been sent.
struct Unsent {
    bytes: Bytes,
    _memory: Option<OwnedSemaphorePermit>,
}

impl AsRef<[u8]> for Unsent {
    fn as_ref(&self) -> &[u8] {
        &self.bytes
    }
}

pub fn is_ordinary(allowance: Allowance) -> bool {
    allowance.bytes <= ORDINARY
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
