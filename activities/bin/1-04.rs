//! Activity 1.04 as a program of its own. Its steps are in `src/workshop/activities/`.

fn main() -> std::process::ExitCode {
    mlshop::cli::run_activity(&mlshop::activities::a1_04_connect_four::ACTIVITY).into()
}
