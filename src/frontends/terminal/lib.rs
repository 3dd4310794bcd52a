//! The command line: it parses the arguments, and runs a command with the
//! terminal as its host.
//!
//! Nothing here uses `println!`, which panics on a closed pipe.

mod completions;
mod console;
mod progress;
mod terminal;
mod timings;

use std::ffi::OsString;

use clap::{CommandFactory, FromArgMatches, Parser};
use mlshop_commands as commands;
use mlshop_commands::Request;
use mlshop_commands::host::Out;
use mlshop_estimators::Error;
use mlshop_mcp::Manual;
use mlshop_workshop::activities::{Activity, ActivityArgs};
use mlshop_workshop::commands as workshop;

use self::terminal::Globals;

const EXAMPLES: &str = "\
Examples:
  mlshop check                             compare the activities with the book
  mlshop run 5.02 --out wine               one activity, with its pictures
  mlshop train cars.csv --target class     a model from your own table";

/// Classical machine learning with scikit-learn's answers, seed for seed
#[derive(Parser)]
#[command(name = "mlshop", bin_name = "mlshop", version, after_help = EXAMPLES)]
struct Call {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    globals: Globals,
}

#[derive(clap::Subcommand)]
#[allow(clippy::large_enum_variant, reason = "there is only ever one")]
enum Command {
    Describe(commands::Describe),
    Query(commands::Query),
    Train(commands::Train),
    Compare(commands::Compare),
    Tune(commands::Tune),
    Predict(commands::Predict),
    Evaluate(commands::Evaluate),
    Explain(commands::Explain),
    Drift(commands::Drift),
    Inspect(commands::Inspect),
    Export(commands::Export),
    Cluster(commands::Cluster),
    Outliers(commands::Outliers),
    Forecast(commands::Forecast),
    Serve(mlshop_server::Serve),
    Mcp(mlshop_mcp::Mcp),
    /// Answer a question about a folder of tables and documents (Python package only)
    #[command(after_help = "Example:\n  mlshop ask 'Which contracts churn most?' --root shop")]
    Ask(Assistant),
    /// Keep such a conversation going (Python package only)
    #[command(after_help = "Example:\n  mlshop chat --root shop")]
    Chat(Assistant),
    List(workshop::List),
    Run(workshop::Run),
    Check(workshop::Check),
    Play(workshop::Play),
    Data(workshop::Data),
    Completions(completions::Completions),
}

/// The Python package's `mlshop` takes these commands before they get here, if it has the extra.
#[derive(clap::Args)]
struct Assistant {
    #[arg(hide = true, allow_hyphen_values = true)]
    _arguments: Vec<OsString>,
}

const NO_ASSISTANT: &str = "the assistant is an extra of the Python package; in a clone of mlshop, \
    run `pip install '.[assistant]'`, and use the `mlshop` that this installs";

/// The whole of the `mlshop` command. It returns the exit status.
pub fn run(args: Vec<OsString>, manual: Manual) -> u8 {
    let Call { command, globals } = match Call::try_parse_from(args) {
        Ok(call) => call,
        Err(refusal) => return print_refusal(&refusal),
    };
    terminal::run(globals, |job| {
        let outcome = match command {
            Command::List(request) => request.execute(job),
            Command::Run(request) => request.execute(job),
            Command::Check(request) => request.execute(job),
            Command::Play(request) => request.execute(job),
            Command::Data(request) => request.execute(job),
            Command::Describe(request) => request.execute(job),
            Command::Query(request) => request.execute(job),
            Command::Train(request) => request.execute(job),
            Command::Compare(request) => request.execute(job),
            Command::Tune(request) => request.execute(job),
            Command::Predict(request) => request.execute(job),
            Command::Evaluate(request) => request.execute(job),
            Command::Export(request) => request.execute(job),
            Command::Explain(request) => request.execute(job),
            Command::Inspect(request) => request.execute(job),
            Command::Cluster(request) => request.execute(job),
            Command::Drift(request) => request.execute(job),
            Command::Outliers(request) => request.execute(job),
            Command::Forecast(request) => request.execute(job),
            Command::Serve(server) => return server.run(job, manual),
            Command::Mcp(server) => return server.run(manual),
            Command::Ask(_) | Command::Chat(_) => Err(Error::usage(NO_ASSISTANT)),
            Command::Completions(args) => return completions::run(args, Call::command()),
        };
        outcome.map(drop)
    })
}

/// The whole of an activity's own binary. It names no other command, so the linker leaves them out.
pub fn run_activity(activity: &Activity) -> u8 {
    #[derive(Parser)]
    #[command(version)]
    struct Call {
        #[command(flatten)]
        args: ActivityArgs,
        #[command(flatten)]
        out: Out,
        #[command(flatten)]
        globals: Globals,
    }

    let name = format!("activity-{}", activity.id.replace('.', "-"));
    let command = Call::command()
        .display_name(&name)
        .about(activity.heading())
        .after_help(format!("Example:\n  {name} --out results"));
    match command.try_get_matches().and_then(|matches| Call::from_arg_matches(&matches)) {
        Ok(Call { args, out, globals }) => {
            terminal::run(globals, |job| activity.run_alone(job, &args, &out).map(drop))
        }
        Err(refusal) => print_refusal(&refusal),
    }
}

/// Prints clap's error, help or version, and returns the exit status that goes with it.
fn print_refusal(refusal: &clap::Error) -> u8 {
    // If the stream is closed, there is nowhere left to say so.
    let _ = refusal.print();
    if refusal.use_stderr() { 2 } else { 0 }
}
