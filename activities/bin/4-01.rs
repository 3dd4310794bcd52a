//! Activity 4.01 as a program of its own.

#[path = "../4-01-decision-tree.rs"]
mod activity;
#[allow(dead_code, reason = "shared with other programs")]
#[path = "../common/cars.rs"]
mod cars;

fn main() -> std::process::ExitCode {
    activity::ACTIVITY.main()
}
