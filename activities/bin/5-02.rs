//! Activity 5.02 as a program of its own. Its steps are in `src/workshop/activities/`.

fn main() -> std::process::ExitCode {
    mlshop::cli::run_activity(&mlshop::activities::a5_02_red_wine::ACTIVITY).into()
}
