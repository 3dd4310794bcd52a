//! Activity 1.03 as a program of its own. Its steps are in `src/workshop/activities/`.

fn main() -> std::process::ExitCode {
    mlshop::cli::run_activity(&mlshop::activities::a1_03_unbeaten_player::ACTIVITY).into()
}
