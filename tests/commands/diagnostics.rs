//! Notes, warnings and errors as data.

use mlshop::commands::{Request, Silent, Train};
use serde_json::{Value, json};

use crate::{flats, with_table};

fn kinds(diagnostics: &Value) -> Vec<&str> {
    diagnostics.as_array().unwrap().iter().map(|it| it["kind"].as_str().unwrap()).collect()
}

#[test]
fn json_lists_what_the_terminal_prints_by_kind() {
    let call = "train t.csv --target level --model logistic --set max_iter=1 --json";
    let outcome = with_table(flats()).run(call).ok();
    let json = outcome.json();
    assert_eq!(kinds(&json["warnings"]), ["not_converged"]);
    assert!(kinds(&json["notes"]).contains(&"dates"));
    let listed = ["notes", "warnings"].map(|key| json[key].as_array().unwrap().len());
    assert_eq!(listed[0] + listed[1], outcome.stderr.lines().count());
}

#[test]
fn users_text_that_looks_like_a_flag_is_not_reworded() {
    let call = json!({ "file": "@car", "target": "class", "model": "--folds", "test_size": 0.5 });
    let error = Train::from_json(call).unwrap().run(&Silent).unwrap_err();
    assert!(error.message().with_keywords().contains("\"--folds\""), "{error}");
}
