//! `mlshop serve`: saved models over HTTP.

mod catalogue;
mod connections;
mod guard;
mod http;
mod inference;
mod limits;
mod memory;
mod metrics;
mod models;
mod openapi;
mod page;
mod predict;
mod routes;

use std::env;
use std::net::ToSocketAddrs;
use std::path::PathBuf;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use mlshop_commands::host::{Event, Job};
use mlshop_commands::seconds;
use mlshop_estimators::{Error, Result};
use mlshop_mcp as mcp;
use tokio::net::TcpListener;

use self::guard::Guard;
use self::models::Watcher;

const EXAMPLES: &str = "\
Examples:
  mlshop serve houses.model
  MLSHOP_TOKEN=... mlshop serve models --host 0.0.0.0 --port 8000";

/// Serve saved models over HTTP, with a form for each
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Serve {
    /// A file that --save wrote, or a folder of .model files
    #[arg(value_name = "PATH", required = true)]
    paths: Vec<PathBuf>,

    /// The port, or 0 for any free one
    #[arg(long, value_name = "N", default_value_t = 8080)]
    port: u16,

    /// The address to listen on. Any but loopback needs a token in MLSHOP_TOKEN, or --no-auth
    #[arg(long, value_name = "ADDRESS", default_value = "127.0.0.1")]
    host: String,

    /// The name under which a proxy offers the server (can be repeated)
    #[arg(long, value_name = "NAME", value_parser = guard::public_host)]
    public_host: Vec<String>,

    /// Answer other machines although no token is set
    #[arg(long)]
    no_auth: bool,

    /// Look for new and changed files this often
    #[arg(long, value_name = "SECONDS", default_value = "2", value_parser = seconds)]
    refresh: Duration,

    /// Also offer the MCP tools at /mcp, confined to this folder
    #[arg(long, value_name = "DIR")]
    root: Option<PathBuf>,
}

impl Serve {
    /// Serves until SIGINT or SIGTERM, and then lets the requests under way finish.
    pub fn run(self, job: &Job, manual: mcp::Manual) -> Result<()> {
        let place = format!("cannot listen on {} port {}", self.host, self.port);
        let unusable = |cause| Error::from(cause).context(&place);
        let addresses = (self.host.as_str(), self.port).to_socket_addrs().map_err(unusable)?;
        let addresses = addresses.as_slice();
        let guard =
            Guard::new(addresses, self.public_host, env::var_os("MLSHOP_TOKEN"), self.no_auth)?;
        let tools = self.root.map(|root| mcp::Endpoint::new(&root, manual)).transpose()?;
        let mut watcher = Watcher::new(self.paths, job.host.clone())?;
        let router = routes::router(guard, watcher.models(), tools);

        mcp::block_on(async {
            let listener = TcpListener::bind(addresses).await.map_err(unusable)?;
            let (address, stop) = (listener.local_addr()?, connections::stop_signal()?);
            // The watcher ends when the sender is dropped.
            let (_serving, stopped) = mpsc::channel::<()>();
            tokio::task::spawn_blocking(move || {
                while stopped.recv_timeout(self.refresh) == Err(RecvTimeoutError::Timeout) {
                    watcher.refresh();
                }
            });
            job.host.on_event(Event::Note(&format!("listening on http://{address}")));
            connections::serve(listener, router, stop).await
        })
    }
}
