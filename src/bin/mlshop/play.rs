//! `mlshop play`.

use mlshop::Result;
use mlshop::shell::{self, Shell};

/// Play tic-tac-toe or Connect Four
#[derive(clap::Args)]
#[command(after_help = "Example:\n  mlshop play connect-four")]
pub struct Args {}

pub fn run(_args: Args, _shell: &Shell) -> Result<()> {
    Err(shell::wrong_call("not written yet"))
}
