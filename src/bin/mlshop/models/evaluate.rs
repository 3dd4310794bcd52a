//! `mlshop evaluate`.

use mlshop::Result;
use mlshop::shell::{self, Shell};

/// Score a saved model on labelled rows
#[derive(clap::Args)]
#[command(after_help = "Example:\n  mlshop evaluate car.model @car")]
pub struct Args {}

pub fn run(_args: Args, _shell: &Shell) -> Result<()> {
    Err(shell::wrong_call("not written yet"))
}
