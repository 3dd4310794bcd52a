//! Activity 4.02 as a program of its own.

#[path = "../4-02-forests.rs"]
mod activity;
#[allow(dead_code, reason = "shared with other programs")]
#[path = "../common/cars.rs"]
mod cars;

fn main() -> std::process::ExitCode {
    activity::ACTIVITY.main()
}
