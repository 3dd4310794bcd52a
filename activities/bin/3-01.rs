//! Activity 3.01 as a program of its own. Its steps are in `src/workshop/activities/`.

fn main() -> std::process::ExitCode {
    mlshop::cli::run_activity(&mlshop::activities::a3_01_nearest_neighbours::ACTIVITY).into()
}
