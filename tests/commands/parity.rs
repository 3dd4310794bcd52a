//! The answers of scikit-learn on the embedded sets, which commands.py and validation.py in
//! tests/oracle recorded.

use serde_json::Value;

use crate::support::Sandbox;

fn numbers(value: &Value) -> Vec<f64> {
    match value {
        Value::Array(items) => items.iter().flat_map(numbers).collect(),
        Value::Object(fields) => fields.values().flat_map(numbers).collect(),
        _ => vec![value.as_f64().unwrap_or(f64::NAN)],
    }
}

fn assert_agreement(command: &str) {
    let fixtures =
        [include_str!("../fixtures/commands.json"), include_str!("../fixtures/validation.json")];
    let cases = fixtures.map(|text| serde_json::from_str::<Vec<Value>>(text).unwrap()).concat();
    let cases = cases.iter().filter(|case| case["call"].as_str().unwrap().starts_with(command));
    let (sandbox, mut checked) = (Sandbox::new(), 0);
    for case in cases {
        let (call, tolerance) =
            (case["call"].as_str().unwrap(), case["tolerance"].as_f64().unwrap());
        let printed = sandbox.run(&format!("{call} --json")).ok().json();
        for (pointer, expected) in case["expect"].as_object().unwrap() {
            let (found, expected) = (numbers(printed.pointer(pointer).unwrap()), numbers(expected));
            let near = |(a, b): (&f64, &f64)| (a - b).abs() <= tolerance * b.abs().max(1.0);
            let agree = found.len() == expected.len() && found.iter().zip(&expected).all(near);
            assert!(agree, "{call}: {pointer} is {found:?}, not {expected:?}");
            checked += 1;
        }
    }
    assert!(checked > 0, "no case starts with {command}");
}

#[test]
fn classifiers_agree() {
    assert_agreement("train @german-credit");
    assert_agreement("train @red-wine");
}

#[test]
fn regressors_agree() {
    assert_agreement("train @boston");
    assert_agreement("train @sp500");
}

#[test]
fn folds_agree() {
    assert_agreement("tune");
    assert_agreement("compare");
}

#[test]
fn clusterings_agree() {
    assert_agreement("cluster");
}
