//! `mlshop predict`.

use mlshop::Result;
use mlshop::shell::{self, Shell};

/// Apply a saved model to new rows
#[derive(clap::Args)]
#[command(after_help = "Example:\n  mlshop predict car.model new.csv")]
pub struct Args {}

pub fn run(_args: Args, _shell: &Shell) -> Result<()> {
    Err(shell::wrong_call("not written yet"))
}
