//! Activity 4.02 as a program of its own. Its steps are in `src/workshop/activities/`.

fn main() -> std::process::ExitCode {
    mlshop::cli::run_activity(&mlshop::activities::a4_02_forests::ACTIVITY).into()
}
