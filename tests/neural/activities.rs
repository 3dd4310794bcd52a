//! Chapter 6 from the command line, cut short. `mlshop check 6` trains in full.

use crate::support::{Sandbox, finish, has_data};

#[test]
fn the_stock_forecast_shows_its_steps_and_its_pictures() {
    let sandbox = Sandbox::new();
    let run = sandbox.run("run 6.03 --epochs 2 --out results").ok();
    let run =
        run.prints("1,000 × 30 × 1").prints("229 × 30 × 1").prints("71,051").prints("Erratum");
    assert_eq!(run.stdout.lines().filter(|line| line.trim().starts_with("epoch ")).count(), 2);
    let files = sandbox.files("results");
    for name in ["forecast.svg", "loss.svg", "report.html"] {
        assert!(files.iter().any(|file| file == name), "no {name} in {files:?}");
    }
}

#[test]
fn the_seed_decides_the_figures_and_the_threads_do_not() {
    let figures = |flags| {
        let run = Sandbox::new().run(&format!("run 6.03 --epochs 1 --json {flags}"));
        run.ok().json()["figures"].clone()
    };
    let alone = figures("--threads 1");
    assert_eq!(figures("--threads 2 --seed 8"), alone);
    assert_ne!(figures("--seed 9")["train_mse"], alone["train_mse"]);
    assert!((alone["naive_mse"].as_f64().unwrap() - 0.000_193_729_55).abs() < 1e-10);
}

#[test]
fn one_epoch_reads_most_digits() {
    if !has_data("mnist") {
        return;
    }
    let run = finish(Sandbox::new().command("activity-6-01").args(["--epochs", "1", "--json"]));
    let figures = &run.ok().json()["figures"];
    assert_eq!(figures["parameters"], 101_770);
    assert!(figures["test_accuracy"].as_f64().unwrap() > 0.93, "{figures}");
}

#[test]
fn missing_images_are_an_error_that_names_the_file() {
    for binary in ["activity-6-01", "activity-6-02"] {
        finish(Sandbox::new().command(binary).env_remove("MLSHOP_DATA")).fails(1, "-ubyte");
    }
}
