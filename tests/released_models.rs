//! Models saved by release 0.1.1 (5c269a4), each with what that release printed for some commands.
//! **Never edit it or `fixtures/released`**: if it fails, a promise to users is broken.
#![cfg(feature = "cli")]

use std::fs;
use std::process::Command;

use serde_json::Value;

const FOLDER: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/released");

/// Later releases may add keys.
fn agrees(found: &Value, recorded: &Value, tolerance: f64) -> bool {
    match (found, recorded) {
        (Value::Object(found), Value::Object(recorded)) => recorded
            .iter()
            .all(|(key, value)| found.get(key).is_some_and(|it| agrees(it, value, tolerance))),
        (Value::Array(found), Value::Array(recorded)) => {
            found.len() == recorded.len()
                && found.iter().zip(recorded).all(|(a, b)| agrees(a, b, tolerance))
        }
        _ => match (found.as_f64(), recorded.as_f64()) {
            (Some(a), Some(b)) => (a - b).abs() <= tolerance * b.abs().max(1.0),
            _ => found == recorded,
        },
    }
}

#[test]
fn every_model_opens_whole_and_predicts_as_it_did() {
    let files = fs::read_dir(FOLDER).unwrap().map(|entry| entry.unwrap().path());
    let models: Vec<_> = files.filter(|it| it.extension().unwrap() == "model").collect();
    assert_eq!(models.len(), 46);
    for model in models {
        let record: Value =
            serde_json::from_slice(&fs::read(model.with_extension("json")).unwrap()).unwrap();
        for (call, recorded) in record["calls"].as_object().unwrap() {
            let mut command = Command::new(env!("CARGO_BIN_EXE_mlshop"));
            let output = command.current_dir(FOLDER).args(call.split(' ')).arg("--json").output();
            let output = output.unwrap();
            assert!(output.status.success(), "{call}: {output:?}");
            let found: Value = serde_json::from_slice(&output.stdout).unwrap();
            // Networks compute in `f32`, and their sums differ a little between processors.
            let is_network = call.contains("mlp") || call.contains("blend");
            let tolerance = if is_network { 1e-5 } else { 1e-10 };
            assert!(agrees(&found, recorded, tolerance), "{call}: {found}, but it was {recorded}");
        }
    }
}
