//! The `mlshop` command.

fn main() -> std::process::ExitCode {
    mlshop::cli::run(std::env::args_os()).into()
}
