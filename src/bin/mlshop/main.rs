//! The `mlshop` command. Each subcommand has a file with its arguments, its help and its `run`.

#[path = "../../../activities/mod.rs"]
mod activities;
mod check;
mod completions;
mod data;
mod describe;
mod input;
mod list;
mod models;
mod play;
mod run;

use std::process::ExitCode;

use clap::Parser;
use mlshop::shell::{self, Globals};

const EXAMPLES: &str = "\
Examples:
  mlshop check                             compare the activities with the book
  mlshop run 5.02 --out wine               one activity, with its pictures
  mlshop train cars.csv --target class     a model from your own table";

/// Classical machine learning with scikit-learn's answers, seed for seed
#[derive(Parser)]
#[command(name = "mlshop", version, after_help = EXAMPLES)]
struct Call {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    globals: Globals,
}

#[derive(clap::Subcommand)]
#[allow(clippy::large_enum_variant, reason = "there is only ever one")]
enum Command {
    List(list::Args),
    Run(run::Args),
    Check(check::Args),
    Play(play::Args),
    Data(data::Args),
    Describe(describe::Args),
    #[command(flatten)]
    Models(models::Command),
    Completions(completions::Args),
}

fn main() -> ExitCode {
    let Call { command, globals } = Call::parse();
    shell::main(globals, |shell| match command {
        Command::List(args) => list::run(args, shell),
        Command::Run(args) => run::run(args, shell),
        Command::Check(args) => check::run(args, shell),
        Command::Play(args) => play::run(args, shell),
        Command::Data(args) => data::run(args, shell),
        Command::Describe(args) => describe::run(args, shell),
        Command::Models(command) => models::run(command, shell),
        Command::Completions(args) => completions::run(args),
    })
}
