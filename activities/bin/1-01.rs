//! Activity 1.01 as a program of its own.

#[path = "../1-01-all-games.rs"]
mod activity;
#[allow(dead_code, reason = "shared with other programs")]
#[path = "../common/tic_tac_toe.rs"]
mod tic_tac_toe;

fn main() -> std::process::ExitCode {
    activity::ACTIVITY.main()
}
