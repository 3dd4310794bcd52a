//! The commands that fit and use models on a user's table.

mod cluster;
mod compare;
mod evaluate;
mod flags;
mod inspect;
mod output;
mod predict;
mod train;
mod tune;
mod views;

use mlshop::Result;
use mlshop::shell::Shell;

#[derive(clap::Subcommand)]
pub enum Command {
    Train(train::Args),
    Compare(compare::Args),
    Tune(tune::Args),
    Predict(predict::Args),
    Evaluate(evaluate::Args),
    Inspect(inspect::Args),
    Cluster(cluster::Args),
}

pub fn run(command: Command, shell: &Shell) -> Result<()> {
    match command {
        Command::Train(args) => train::run(args, shell),
        Command::Compare(args) => compare::run(args, shell),
        Command::Tune(args) => tune::run(args, shell),
        Command::Predict(args) => predict::run(args, shell),
        Command::Evaluate(args) => evaluate::run(args, shell),
        Command::Inspect(args) => inspect::run(args, shell),
        Command::Cluster(args) => cluster::run(args, shell),
    }
}
