//! Accepting connections until a signal comes.

use std::io;
use std::pin::pin;
use std::sync::Arc;
use std::time::Duration;

use axum::Router;
use hyper::server::conn::http1;
use hyper_util::rt::{TokioIo, TokioTimer};
use hyper_util::server::graceful::GracefulShutdown;
use hyper_util::service::TowerToHyperService;
use mlshop_estimators::{Error, Result};
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::Semaphore;
use tokio::time::{sleep, timeout};

use super::limits::{GRACE, MAX_CONNECTIONS, MAX_HEAD, TIMEOUT};

/// The pause after a failure to accept, which most likely comes from a lack of descriptors.
const BACK_OFF: Duration = Duration::from_millis(50);

/// Answers until `stop` is ready, and then lets the requests under way finish.
pub async fn serve(listener: TcpListener, router: Router, stop: impl Future) -> Result<()> {
    let mut http = http1::Builder::new();
    http.timer(TokioTimer::new()).header_read_timeout(TIMEOUT).max_header_size(MAX_HEAD);
    let (open, places) = (GracefulShutdown::new(), Arc::new(Semaphore::new(MAX_CONNECTIONS)));
    let mut stop = pin!(stop);
    loop {
        let next = async { (places.clone().acquire_owned().await, accept(&listener).await) };
        let (place, stream) = tokio::select! {
            next = next => next,
            _ = &mut stop => break,
        };
        let Ok(stream) = stream else {
            sleep(BACK_OFF).await;
            continue;
        };
        let service = TowerToHyperService::new(router.clone());
        let connection = open.watch(http.serve_connection(TokioIo::new(stream), service));
        tokio::spawn(async move {
            // A connection that fails concerns no other.
            let _ = connection.await;
            drop(place);
        });
    }
    drop(listener);
    let unfinished = |_| Error::limit("stopped before every request had finished");
    timeout(GRACE, open.shutdown()).await.map_err(unfinished)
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
