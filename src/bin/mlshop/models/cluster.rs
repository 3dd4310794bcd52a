//! `mlshop cluster`.

use mlshop::Result;
use mlshop::shell::{self, Shell};

/// Group the rows of a table
#[derive(clap::Args)]
#[command(after_help = "Example:\n  mlshop cluster @red-wine")]
pub struct Args {}

pub fn run(_args: Args, _shell: &Shell) -> Result<()> {
    Err(shell::wrong_call("not written yet"))
}
