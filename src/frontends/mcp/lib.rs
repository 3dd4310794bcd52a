//! `mlshop mcp`: the commands as tools of the Model Context Protocol, confined to one folder.

mod abridge;
mod call;
mod endpoint;
mod resources;
mod root;
mod server;
mod tools;

use std::io;
use std::path::PathBuf;
use std::time::Duration;

use mlshop_estimators::{Error, Result};
use rmcp::ServiceExt;
use rmcp::service::ServerInitializeError;
use tokio::runtime::Builder;

pub use self::endpoint::Endpoint;
pub use self::resources::Manual;
use self::server::Server;

/// As much as a command has on the main thread.
const STACK: usize = 8 << 20;
/// How long cancelled work gets to remove its temporary files.
const WIND_DOWN: Duration = Duration::from_secs(2);

/// Offer the commands to a language-model client, as MCP tools on standard input and output
#[derive(clap::Args)]
#[command(after_help = "Example:\n  mlshop mcp --root ~/tables")]
pub struct Mcp {
    /// The only folder whose files the tools may read and write
    #[arg(long, value_name = "DIR")]
    root: PathBuf,

    /// Cut long results without saving the whole in DIR/mlshop-results
    #[arg(long)]
    no_result_files: bool,
}

impl Mcp {
    /// Serves until standard input ends.
    pub fn run(self, manual: Manual) -> Result<()> {
        let server = Server::new(&self.root, manual, !self.no_result_files)?;
        block_on(async {
            match server.serve(rmcp::transport::stdio()).await {
                Ok(session) => Ok(session.waiting().await.map(drop).map_err(io::Error::other)?),
                Err(ServerInitializeError::ConnectionClosed(_)) => Ok(()),
                Err(cause) => Err(Error::data(format!("the client did not start MCP: {cause}"))),
            }
        })
    }
}

/// Runs a server on a runtime whose threads can carry out commands.
pub fn block_on(server: impl Future<Output = Result<()>>) -> Result<()> {
    let runtime = Builder::new_multi_thread()
        .worker_threads(rayon::current_num_threads())
        .thread_stack_size(STACK)
        .enable_all()
        .build()?;
    let result = runtime.block_on(server);
    runtime.shutdown_timeout(WIND_DOWN);
    result
}
