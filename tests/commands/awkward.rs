//! Tables that are ordinary, but awkward to learn from.

use serde_json::json;

use crate::{table, with_table};

#[test]
fn identifiers_are_left_out_but_constants_and_counts_stay() {
    let line = |row| format!("{row},name{row},{},7,,{}", 1990 + row, row % 2);
    let sandbox = with_table(table("id,name,year,same,empty,y", 30, line));
    let train = |flags: &str| sandbox.run(&format!("train t.csv --target Y --json {flags}"));
    let printed =
        train("").fails(0, "different on every row").fails(0, "only counts the rows").json();
    assert_eq!(printed["features"], json!(["year", "same"]));
    assert_eq!(train("--type id=number").ok().json()["features"], json!(["id", "year", "same"]));
    train("--drop year --drop same").fails(1, "no column is left");
}

#[test]
fn targets_that_cannot_be_learned_are_refused() {
    let sandbox = with_table(table("x,name,same,empty", 30, |row| format!("{row},n{row},7,")));
    sandbox.run("train t.csv --target name").fails(1, "different on every row");
    sandbox.run("train t.csv --target same").fails(1, "is always \"7\"");
    sandbox.run("train t.csv --target empty").fails(1, "has no values");
    let many = with_table(table("x,y", 1001, |row| format!("{row},{row}")));
    many.run("train t.csv --target y --task classification").fails(1, "limit is 1000 classes");
}

#[test]
fn up_to_twenty_whole_numbers_are_classes() {
    for (distinct, task) in [(20, "classification"), (21, "regression")] {
        let sandbox = with_table(table("x,y", 63, |row| format!("{row},{}", row % distinct)));
        assert_eq!(
            sandbox.run("train t.csv --target y --model tree --json").ok().json()["task"],
            task
        );
    }
}

#[test]
fn dates_are_days_as_features_and_as_a_target() {
    let line = |row: usize| format!("{:02}.03.2024,2024-03-{:02}", row + 1, row + 4);
    let sandbox = with_table(table("sent,arrived", 25, line));
    sandbox
        .run("train t.csv --target arrived --model linear --save m")
        .fails(0, "errors are in days");
    assert_eq!(
        sandbox.pipe("predict m -", "sent\n01.05.2024\n").ok().stdout,
        "prediction\n2024-05-04\n"
    );
}

#[test]
fn rows_with_no_target_are_counted_out() {
    let sandbox = with_table(table("x,y", 30, |row| format!("{row},{}", ["a", "b", ""][row % 3])));
    let printed = sandbox.run("train t.csv --target y --json").fails(0, "left out 10 rows").json();
    assert_eq!(printed["rows"], json!({ "train": 16, "test": 4 }));
}

/// With the seed 0, row 2 of 10 is the first to be held out.
fn only_in_a_test_row(
    rare: &'static str,
    usual: [&'static str; 2],
) -> impl Fn(usize) -> &'static str {
    move |row| if row == 2 { rare } else { usual[row % 2] }
}

#[test]
fn a_class_of_one_row_may_miss_the_training_part() {
    let label = only_in_a_test_row("alone", ["even", "odd"]);
    let sandbox = with_table(table("x,y", 10, |row| format!("{},{}", row % 2, label(row))));
    for model in ["logistic", "knn", "forest", "mlp"] {
        let call = format!("train t.csv --target y --model {model} --save m");
        sandbox.run(&call).fails(0, "\"alone\" has no training row");
        let printed = sandbox.pipe("predict m - --proba --json", "x\n1\n").ok().json();
        assert_eq!(
            (&printed["probabilities"][0][0], &printed["predictions"][0]),
            (&json!(0.0), &json!("odd"))
        );
    }
    sandbox.run("train t.csv --target y --stratify").fails(1, "\"alone\" has one");
    sandbox.run("compare t.csv --target y --model tree --folds 3").fails(0, "fewer rows than");
}

#[test]
fn a_column_may_be_empty_in_the_training_rows() {
    let extra = only_in_a_test_row("5,word", [",", ","]);
    let sandbox = with_table(table("x,n,t,y", 10, |row| format!("{row},{},{row}.5", extra(row))));
    for model in ["linear", "glm", "knn", "svm", "tree"] {
        let call = format!("train t.csv --target y --model {model} --save m --json");
        assert_eq!(sandbox.run(&call).ok().json()["features"], json!(["x", "n", "t"]));
        sandbox.run("predict m t.csv").ok();
    }
}

#[test]
fn tiny_tables_end_in_a_result_or_a_message() {
    for rows in 1..=4 {
        let sandbox = with_table(table("x,v,c", rows, |row| format!("{row},{row}.5,c{}", row % 2)));
        let trains =
            ["linear", "glm", "svm", "mlp"].map(|it| format!("train --target v --model {it}"));
        let classifies =
            ["logistic", "svm", "knn"].map(|it| format!("train --target c --model {it}"));
        let groups = ["kmeans", "gmm", "dbscan", "hdbscan", "mean-shift", "agglomerative"];
        let groups = groups.map(|it| format!("cluster --model {it}"));
        for call in trains.iter().chain(&classifies).chain(&groups) {
            let outcome = sandbox.run(&format!("{call} t.csv --out o"));
            let said = outcome.status == Some(0) || outcome.stderr.contains("error: ");
            assert!(said && outcome.status != Some(101), "{rows} rows, {call}: {}", outcome.stderr);
        }
    }
    with_table("x,y\n1,2.5\n").run("train t.csv --target y").fails(1, "leaves none of the 1");
}

#[test]
fn sizes_past_a_limit_are_refused_before_the_work() {
    let sandbox =
        with_table(table("x,code,y", 21_000, |row| format!("{row},c{},{row}.5", row % 7000)));
    let train = |flags: &str| sandbox.run(&format!("train t.csv --target y {flags}"));
    train("--model linear").fails(1, "\"code\" alone has");
    let classes = with_table(table("x,y", 21_000, |row| format!("{row},{}", row % 2)));
    let on_linfa = "train t.csv --target y --model svm --engine linfa";
    classes.run(on_linfa).fails(1, "at most 16000 rows");
    classes
        .run(&format!("{on_linfa} --test-size 0.5 --scale none --set kernel=linear"))
        .fails(1, "scale them");
    train("--model tree --set max_depth=2").ok();
    let knn = train("--model knn --drop code --json").fails(0, "sample").json();
    assert_eq!((&knn["train"]["rows"], &knn["rows"]["train"]), (&json!(2000), &json!(16_800)));

    let header: Vec<String> = (0..=100).map(|at| format!("x{at}")).collect();
    let wide =
        with_table(table(&header.join(","), 5, |row| vec![format!("{row}.5"); 101].join(",")));
    wide.run("train t.csv --target x0 --model linear --set degree=10")
        .fails(1, "46,897,636,623,98");
}

#[test]
fn a_value_too_large_is_found_by_line_and_column() {
    let big = |row| if row == 7 { "1e200" } else { "1" };
    let sandbox =
        with_table(table("t,big,y", 20, |row| format!("t{},{},{}", row % 3, big(row), row % 2)));
    for model in ["forest", "knn", "svm", "logistic", "mlp"] {
        let call = format!("train t.csv --target y --model {model} --scale none");
        sandbox.run(&call).fails(1, "line 9, column \"big\": 1e200");
    }
    sandbox.run("cluster t.csv --scale none").fails(1, "line 9, column \"big\": 1e200");
}

#[test]
fn logistic_regression_is_not_stalled_by_a_far_row() {
    // Three classes along a line, and one row so far out that its score dwarfs all others.
    let x = |row: usize| if row == 89 { 30_000 } else { row };
    let sandbox = with_table(table("x,y", 90, |row| format!("{},{}", x(row), row / 30)));
    let call = "train t.csv --target y --model logistic --scale none --test-size 0 --json";
    assert_eq!(sandbox.run(call).ok().json()["train"]["accuracy"], 1.0);
}

#[test]
fn a_poisson_model_copes_with_large_counts_on_unscaled_columns() {
    let line = |row: usize| format!("{},{}", 1000 * row, (0.5 * row as f64).exp());
    let sandbox = with_table(table("x,y", 40, line));
    let glm = "--model glm --set power=1 --set alpha=0 --scale none";
    sandbox.run(&format!("train t.csv --target y {glm} --save m")).ok();
    let printed = sandbox.pipe("predict m - --json", "x\n20000\n").ok().json();
    assert!((printed["predictions"][0].as_f64().unwrap().ln() - 10.0).abs() < 1e-4, "{printed}");
    sandbox.pipe("predict m -", "x\n1\n9000000\n").fails(1, "line 3, column \"x\": 9e6 is out of");
    let negative = with_table("x,y\n1,-1.5\n2,3\n3,4\n");
    negative.run(&format!("train t.csv --target y {glm} --test-size 0")).fails(1, "at least 0");
}

#[test]
fn values_that_a_tree_cannot_tell_apart_get_a_warning() {
    let line = |row: usize| format!("2024-03-01T10:00:{row:02},{row},{}", row >= 30);
    let sandbox = with_table(table("time,n,y", 60, line));
    let train = |flags: &str| sandbox.run(&format!("train t.csv --target y --model tree {flags}"));
    train("").fails(0, "column \"time\": the values lie too close together");
    assert!(!train("--scale standard").ok().stderr.contains("too close"));
}

#[test]
fn a_model_may_be_saved_in_the_folder_of_its_report() {
    let sandbox = with_table(table("x,y", 10, |row| format!("{row},{row}.5")));
    sandbox.run("train t.csv --target y --model linear --out run --save run/m").ok();
    sandbox.pipe("predict run/m -", "x\n1\n").ok();
    sandbox.run("train t.csv --target y --save -").fails(2, "name a file");
}
