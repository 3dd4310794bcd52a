//! `mlshop compare`.

use mlshop::Result;
use mlshop::shell::{self, Shell};

/// Rank the models on a table by cross-validation
#[derive(clap::Args)]
#[command(after_help = "Example:\n  mlshop compare @car --target class")]
pub struct Args {}

pub fn run(_args: Args, _shell: &Shell) -> Result<()> {
    Err(shell::wrong_call("not written yet"))
}
