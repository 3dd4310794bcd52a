//! Accepting connections until a signal comes.

use std::io;
use std::pin::pin;
use std::sync::{Arc, Mutex, PoisonError, Weak};
use std::time::{Duration, Instant};

use axum::Router;
use hyper::server::conn::http1;
use hyper::service::{Service, service_fn};
use hyper_util::rt::{TokioIo, TokioTimer};
use hyper_util::service::TowerToHyperService;
use mlshop_estimators::{Error, Result};
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::{Notify, OwnedSemaphorePermit, Semaphore};
use tokio::time::{sleep, timeout};

use super::limits::{GRACE, MAX_CONNECTIONS, MAX_HEAD, TIMEOUT};

/// The pause before another try to accept a connection, or to find it a place.
const BACK_OFF: Duration = Duration::from_millis(20);
/// A connection that has rested for less than this is still in use.
const IDLE: Duration = Duration::from_millis(200);
/// The connections that the system holds until they are accepted.
const BACKLOG: i32 = 1024;

/// An open connection.
struct Peer {
    /// `None` during a request, and once it has been asked to leave.
    idle_since: Mutex<Option<Instant>>,
    leave: Notify,
    _place: OwnedSemaphorePermit,
}

impl Peer {
    fn idle_since(&self) -> std::sync::MutexGuard<'_, Option<Instant>> {
        self.idle_since.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The connection closes as soon as no request is under way.
    fn dismiss(&self) {
        *self.idle_since() = None;
        self.leave.notify_one();
    }
}

/// Answers until `stop` is ready, and then lets the requests under way finish.
pub async fn serve(listener: TcpListener, router: Router, stop: impl Future) -> Result<()> {
    socket2::SockRef::from(&listener).listen(BACKLOG)?;
    let (mut peers, places) = (Vec::new(), Arc::new(Semaphore::new(MAX_CONNECTIONS)));
    let mut stop = pin!(stop);
    loop {
        let next =
            async { io::Result::Ok((accept(&listener).await?, place(&places, &peers).await)) };
        let next = tokio::select! {
            next = next => next,
            _ = &mut stop => break,
        };
        let Ok((stream, _place)) = next else {
            // Most likely there are no descriptors left.
            dismiss_the_idlest(&peers);
            sleep(BACK_OFF).await;
            continue;
        };
        let peer = Arc::new(Peer {
            idle_since: Some(Instant::now()).into(),
            leave: Notify::new(),
            _place,
        });
        peers.retain(|peer: &Weak<Peer>| peer.strong_count() > 0);
        peers.push(Arc::downgrade(&peer));
        tokio::spawn(converse(stream, router.clone(), peer));
    }
    drop(listener);
    peers.iter().filter_map(Weak::upgrade).for_each(|peer| peer.dismiss());
    let unfinished = |_| Error::limit("stopped before every request had finished");
    timeout(GRACE, places.acquire_many(MAX_CONNECTIONS as u32)).await.map(drop).map_err(unfinished)
}

/// A free place, or else that of an idle connection.
async fn place(places: &Arc<Semaphore>, peers: &[Weak<Peer>]) -> OwnedSemaphorePermit {
    loop {
        if places.available_permits() == 0 {
            dismiss_the_idlest(peers);
        }
        if let Ok(Ok(place)) = timeout(BACK_OFF, places.clone().acquire_owned()).await {
            return place;
        }
    }
}

fn dismiss_the_idlest(peers: &[Weak<Peer>]) {
    let idle = peers
        .iter()
        .filter_map(Weak::upgrade)
        .filter_map(|peer| Some(((*peer.idle_since())?, peer.clone())));
    if let Some((_, peer)) = idle.min_by_key(|it| it.0).filter(|it| it.0.elapsed() > IDLE) {
        peer.dismiss();
    }
}

async fn converse(stream: TcpStream, router: Router, peer: Arc<Peer>) {
    let (router, peer) = (TowerToHyperService::new(router), &peer);
    let service = service_fn(move |request| {
        *peer.idle_since() = None;
        let response = router.call(request);
        async move {
            let response = response.await;
            *peer.idle_since() = Some(Instant::now());
            response
        }
    });
    let mut http = http1::Builder::new();
    http.timer(TokioTimer::new()).header_read_timeout(TIMEOUT).max_header_size(MAX_HEAD);
    let mut connection = pin!(http.serve_connection(TokioIo::new(stream), service));
    // A connection that fails concerns no other.
    tokio::select! {
        biased;
        _ = &mut connection => return,
        () = peer.leave.notified() => connection.as_mut().graceful_shutdown(),
    }
    let _ = connection.await;
}

async fn accept(listener: &TcpListener) -> io::Result<TcpStream> {
    let (stream, _) = listener.accept().await?;
    stream.set_nodelay(true)?;
    // hyper would wait for ever for a client that does not read its response.
    #[cfg(target_os = "linux")]
    socket2::SockRef::from(&stream).set_tcp_user_timeout(Some(TIMEOUT))?;
    Ok(stream)
}

/// Catches SIGINT and SIGTERM from now on. The future is ready when one has come.
#[cfg(unix)]
pub fn stop_signal() -> io::Result<impl Future> {
    use tokio::signal::unix::{SignalKind, signal};

    let mut interrupt = signal(SignalKind::interrupt())?;
    let mut terminate = signal(SignalKind::terminate())?;
    Ok(async move {
        tokio::select! {
            _ = interrupt.recv() => {}
            _ = terminate.recv() => {}
        }
    })
}

#[cfg(not(unix))]
pub fn stop_signal() -> io::Result<impl Future> {
    Ok(tokio::signal::ctrl_c())
}
