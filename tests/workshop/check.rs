//! `mlshop check`.

use crate::support::{Sandbox, finish, has_data};

const RECORDED: &str = include_str!("../../src/workshop/figures.csv");

#[test]
fn the_embedded_activities_give_the_books_figures() {
    let check = Sandbox::new().run("check 2 3 4 5.02 --strict --json").ok().json();
    assert_eq!([&check["passed"], &check["failed"], &check["skipped"]], [6, 0, 0]);
    let is_checked = |line: &&str| ["2.", "3.", "4.", "5.02"].iter().any(|id| line.starts_with(id));
    let figures = check["figures"].as_array().unwrap();
    assert_eq!(figures.len(), RECORDED.lines().filter(is_checked).count());
    assert!(figures.iter().all(|figure| figure["ok"] == true && figure["got"].is_number()));
}

#[test]
fn the_sales_activity_gives_the_books_figures() {
    if has_data("sales") {
        Sandbox::new().run("check 5.01 --strict").ok().prints("25 of 25 figures hold");
    }
}

#[test]
fn an_erratum_shows_both_values() {
    let checked = Sandbox::new().run("check 2.01").ok();
    let checked = checked.prints("degree2.test_r2 is 0.825873 (book 0.825387)");
    checked.prints("degree2.train_r2 is 0.92512400 (book 0.92511997)");
}

/// A folder whose `off.csv` expects one more test row to be right than is.
fn with_one_figure_off() -> Sandbox {
    let sandbox = Sandbox::new();
    let off = RECORDED.replace("k5_p2.test_accuracy,0.75,0.75,", "k5_p2.test_accuracy,0.75,0.755,");
    sandbox.write("off.csv", off);
    sandbox
}

#[test]
fn a_figure_that_is_off_fails_the_check() {
    let sandbox = with_one_figure_off();
    sandbox
        .run("check 3.01 4.02 --figures off.csv")
        .fails(1, "the check failed")
        .prints("miss: k5_p2.test_accuracy is 0.75; expected 0.755")
        .prints("1 passed, 1 failed, 0 skipped");
    let check = sandbox.run("check 3.01 --figures off.csv --json").fails(1, "").json();
    assert_eq!(check["figures"][1]["ok"], false);
}

#[test]
fn a_closed_pipe_does_not_hide_a_failed_check() {
    let outcome = with_one_figure_off().run_into_closed_pipe("check 3.01 --figures off.csv");
    outcome.fails(1, "the check failed");
}

#[test]
fn a_figure_that_is_missing_on_either_side_fails_the_check() {
    let sandbox = Sandbox::new();
    sandbox.write("odd.csv", "activity,figure,book,expected,tolerance\n3.01,k7,,1,1\n");
    sandbox.run("check 3.01 --figures odd.csv").fails(1, "").prints("miss: k7 was not computed");
    sandbox.run("check 4.02 --figures odd.csv").fails(1, "").prints("0 of 0");
}

#[test]
fn missing_data_is_a_skip_with_a_remedy_unless_strict() {
    let sandbox = Sandbox::new();
    let run = |line: &str| {
        finish(sandbox.command("mlshop").args(line.split(' ')).env_remove("MLSHOP_DATA"))
    };
    run("check 5.01")
        .ok()
        .prints("0 failed, 1 skipped")
        .prints("Sales_Transactions_Dataset_Weekly.csv");
    run("check 5.01 --strict").fails(1, "--strict");
    run("run 5.01").fails(1, "https://");
    run("run 5.01 4.02").fails(1, "skipped 5.01").prints("Activity 4.02");
}
