//! Activity 2.01 as a program of its own.

#[path = "../2-01-house-prices.rs"]
mod activity;

fn main() -> std::process::ExitCode {
    activity::ACTIVITY.main()
}
