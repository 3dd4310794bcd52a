//! `mlshop check`.

use mlshop::Result;
use mlshop::shell::{self, Shell};

/// Compare the activities' figures with the book's
#[derive(clap::Args)]
#[command(after_help = "Example:\n  mlshop check 3")]
pub struct Args {}

pub fn run(_args: Args, _shell: &Shell) -> Result<()> {
    Err(shell::wrong_call("not written yet"))
}
