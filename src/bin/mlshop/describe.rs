//! `mlshop describe`.

use mlshop::Result;
use mlshop::shell::{self, Shell};

/// Summarise the columns of a table
#[derive(clap::Args)]
#[command(after_help = "Example:\n  mlshop describe @car")]
pub struct Args {}

pub fn run(_args: Args, _shell: &Shell) -> Result<()> {
    Err(shell::wrong_call("not written yet"))
}
