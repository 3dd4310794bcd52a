//! `mlshop data`.

use mlshop::Result;
use mlshop::shell::{self, Shell};

/// List, download or export the workshop's data sets
#[derive(clap::Args)]
#[command(after_help = "Example:\n  mlshop data export car")]
pub struct Args {}

pub fn run(_args: Args, _shell: &Shell) -> Result<()> {
    Err(shell::wrong_call("not written yet"))
}
