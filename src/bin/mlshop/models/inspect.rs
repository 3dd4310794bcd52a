//! `mlshop inspect`.

use mlshop::Result;
use mlshop::shell::{self, Shell};

/// Show what a saved model holds
#[derive(clap::Args)]
#[command(after_help = "Example:\n  mlshop inspect car.model")]
pub struct Args {}

pub fn run(_args: Args, _shell: &Shell) -> Result<()> {
    Err(shell::wrong_call("not written yet"))
}
