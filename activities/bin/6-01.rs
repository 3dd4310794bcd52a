//! Activity 6.01 as a program of its own. Its steps are in `src/workshop/activities/`.

fn main() -> std::process::ExitCode {
    mlshop::cli::run_activity(&mlshop::activities::a6_01_digits::ACTIVITY).into()
}
