//! `mlshop completions`.

use clap::CommandFactory;
use mlshop::{Result, shell};

/// Print a script that lets your shell complete mlshop's commands
#[derive(clap::Args)]
#[command(after_help = "Example:\n  source <(mlshop completions bash)")]
pub struct Args {
    /// The shell to write the script for
    shell: clap_complete::Shell,
}

pub fn run(args: Args) -> Result<()> {
    // Into memory first, since the generator panics on a closed pipe.
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut crate::Call::command(), "mlshop", &mut script);
    shell::with_stdout(|stdout| Ok(stdout.write_all(&script)?))
}
