//! `mlshop train`.

use mlshop::Result;
use mlshop::shell::{self, Shell};

/// Fit a model to a table, and score it on held-out rows
#[derive(clap::Args)]
#[command(after_help = "Example:\n  mlshop train @car --target class")]
pub struct Args {}

pub fn run(_args: Args, _shell: &Shell) -> Result<()> {
    Err(shell::wrong_call("not written yet"))
}
