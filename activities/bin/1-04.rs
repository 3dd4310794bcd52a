//! Activity 1.04 as a program of its own.

#[path = "../1-04-connect-four.rs"]
mod activity;
#[allow(dead_code, reason = "shared with other programs")]
#[path = "../common/dialogue.rs"]
mod dialogue;

fn main() -> std::process::ExitCode {
    activity::ACTIVITY.main()
}
