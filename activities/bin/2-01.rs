//! Activity 2.01 as a program of its own. Its steps are in `src/workshop/activities/`.

fn main() -> std::process::ExitCode {
    mlshop::cli::run_activity(&mlshop::activities::a2_01_house_prices::ACTIVITY).into()
}
