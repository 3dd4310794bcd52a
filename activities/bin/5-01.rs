//! Activity 5.01 as a program of its own.

#[path = "../5-01-weekly-sales.rs"]
mod activity;

fn main() -> std::process::ExitCode {
    activity::ACTIVITY.main()
}
