//! `mlshop tune`.

use mlshop::Result;
use mlshop::shell::{self, Shell};

/// Search a grid of parameters by cross-validation
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  mlshop tune @car --target class --model tree --grid max_depth=4,8"
)]
pub struct Args {}

pub fn run(_args: Args, _shell: &Shell) -> Result<()> {
    Err(shell::wrong_call("not written yet"))
}
