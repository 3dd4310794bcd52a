//! `mlshop completions`.

use mlshop_estimators::Result;

use super::console;

/// Print a script that lets your shell complete mlshop's commands
#[derive(clap::Args)]
#[command(after_help = "Example:\n  source <(mlshop completions bash)")]
pub struct Completions {
    /// The shell to write the script for
    shell: clap_complete::Shell,
}

pub fn run(args: Completions, mut command: clap::Command) -> Result<()> {
    // Into memory first, since the generator panics on a closed pipe.
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut command, "mlshop", &mut script);
    console::with_stdout(|stdout| Ok(stdout.write_all(&script)?))
}
