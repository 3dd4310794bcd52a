//! Activity 6.03 as a program of its own.

#[path = "../6-03-stock-prices.rs"]
mod activity;
#[allow(dead_code, reason = "shared with other programs")]
#[path = "../common/training.rs"]
mod training;

fn main() -> std::process::ExitCode {
    activity::ACTIVITY.main()
}
