//! The linear models on columns that depend on each other.

use crate::support::Sandbox;
use crate::with_table;

fn predictions(sandbox: &Sandbox, rows: &str) -> Vec<f64> {
    let printed = sandbox.pipe("predict m - --json", rows).ok().json();
    serde_json::from_value(printed["predictions"].clone()).unwrap()
}

#[test]
fn kelvin_beside_celsius_adds_nothing_under_any_scaling() {
    let sandbox = with_table(include_str!("../fixtures/cases/linear_offset.csv"));
    let new_rows = include_str!("../fixtures/cases/linear_offset_new.csv");
    let train = |flags: &str| {
        let call = format!("train t.csv --target y --model linear --test-size 0 --save m {flags}");
        sandbox.run(&call).ok();
        predictions(&sandbox, new_rows)
    };
    for flags in ["", "--scale standard", "--scale minmax"] {
        let rounded: Vec<String> = train(flags).iter().map(|it| format!("{it:.2}")).collect();
        assert_eq!(rounded, ["40.26", "40.31", "40.88"], "{flags}");
    }
    for flags in ["--set degree=2", "--set degree=3", "--engine linfa"] {
        let found = train(flags);
        assert!(found.iter().all(|it| (38.0..44.0).contains(it)), "{flags}: {found:?}");
    }
}

#[test]
fn linfa_fits_a_full_set_of_one_hot_columns() {
    let rows = include_str!("../fixtures/cases/linfa_linear_text.csv");
    let sandbox = with_table(rows);
    let flags = "--model linear --engine linfa --task regression --test-size 0 --save m";
    sandbox.run(&format!("train t.csv --target y {flags}")).ok();
    assert_eq!(format!("{:.2}", predictions(&sandbox, rows)[0]), "192.32");
}

#[test]
fn inspect_shows_coefficients_behind_a_link() {
    let inspect = |table: &str, flags: &str| {
        let sandbox = with_table(table);
        let exact = "--set alpha=0 --set tol=1e-10 --test-size 0 --save m";
        sandbox.run(&format!("train t.csv --target y {flags} {exact}")).ok();
        sandbox.run("inspect m").ok().prints("(intercept)");
        sandbox.run("inspect m --json").ok().json()
    };
    let assert_log = |found: &serde_json::Value, expected: f64| {
        assert!((found.as_f64().unwrap() - expected.ln()).abs() < 1e-7, "{found} {expected}");
    };
    let doubling = inspect("x,y\n0,1.5\n1,3\n2,6\n", "--model glm --set power=1");
    assert_eq!(doubling["link"], "log");
    assert_log(&doubling["coefficients"]["x"], 2.0);
    assert_log(&doubling["intercept"], 1.5);

    // The odds of b against a go from 1 : 2 to 2 : 1.
    let two = "x,y\n0,a\n0,a\n0,b\n1,a\n1,b\n1,b\n";
    let odds = inspect(two, "--model logistic");
    assert_eq!(odds["link"], "logit");
    assert_log(&odds["coefficients"]["x"], 4.0);
    assert_log(&odds["intercept"], 0.5);

    let scores = inspect(&format!("{two}0,c\n1,c\n"), "--model logistic");
    assert_eq!(scores["link"], "softmax");
    assert_log(&scores["coefficients"]["b"]["x"], 2.0);
    assert_log(&scores["coefficients"]["a"]["x"], 0.5);
}
