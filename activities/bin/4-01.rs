//! Activity 4.01 as a program of its own. Its steps are in `src/workshop/activities/`.

fn main() -> std::process::ExitCode {
    mlshop::cli::run_activity(&mlshop::activities::a4_01_decision_tree::ACTIVITY).into()
}
