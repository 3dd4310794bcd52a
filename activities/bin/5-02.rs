//! Activity 5.02 as a program of its own.

#[path = "../5-02-red-wine.rs"]
mod activity;

fn main() -> std::process::ExitCode {
    activity::ACTIVITY.main()
}
