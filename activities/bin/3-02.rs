//! Activity 3.02 as a program of its own.

#[path = "../3-02-support-vectors.rs"]
mod activity;
#[allow(dead_code, reason = "shared with other programs")]
#[path = "../common/credit.rs"]
mod credit;

fn main() -> std::process::ExitCode {
    activity::ACTIVITY.main()
}
