//! The saved files of tests/fixtures/models, which every later release must open.
//!
//! To add one, list it in `kinds.rs` and run `cargo test --test models -- --ignored`. That writes
//! only the files that are missing. A file that a release has shipped is never written again.
#![cfg(feature = "table")]

mod damage;
mod kinds;

use std::fs;
use std::path::{Path, PathBuf};

use kinds::Kind;

fn folder() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests").join("fixtures").join("models")
}

fn path(kind: &Kind, extension: &str) -> PathBuf {
    folder().join(format!("{}.{extension}", kind.name))
}

fn saved(kind: &Kind) -> Vec<u8> {
    fs::read(path(kind, "model")).unwrap_or_else(|cause| panic!("{}: {cause}", kind.name))
}

#[test]
fn every_saved_file_opens_and_predicts_as_it_did() {
    let kinds = kinds::all();
    for kind in &kinds {
        let found = (kind.apply)(&saved(kind)).unwrap_or_else(|it| panic!("{}: {it}", kind.name));
        let recorded = fs::read_to_string(path(kind, "txt")).unwrap();
        assert_eq!(found.len(), recorded.lines().count(), "{}", kind.name);
        // Networks compute in `f32`, and their sums differ a little between processors.
        let is_network = ["mlp", "network", "blend"].iter().any(|it| kind.name.contains(it));
        let tolerance = if is_network { 1e-5 } else { 1e-10 };
        for (found, recorded) in found.iter().zip(recorded.lines()) {
            let agree = match (found.parse::<f64>(), recorded.parse::<f64>()) {
                (Ok(a), Ok(b)) => (a - b).abs() <= tolerance * b.abs().max(1.0),
                _ => found == recorded,
            };
            assert!(agree, "{}: {found}, but it was {recorded}", kind.name);
        }
    }
    let files = fs::read_dir(folder()).unwrap().map(|entry| entry.unwrap().path());
    let models = files.filter(|file| file.extension().is_some_and(|it| it == "model"));
    assert_eq!(models.count(), kinds.len(), "a saved file is no longer tested");
}

#[test]
fn every_kind_can_still_be_saved_and_used() {
    for kind in kinds::all() {
        let outcome = (kind.make)().and_then(|bytes| (kind.apply)(&bytes));
        assert!(outcome.as_ref().is_ok_and(|it| !it.is_empty()), "{}: {outcome:?}", kind.name);
    }
}

#[test]
#[ignore = "writes to tests/fixtures/models"]
fn add_the_missing_files() {
    for kind in kinds::all().iter().filter(|kind| !path(kind, "model").exists()) {
        let bytes = (kind.make)().unwrap();
        fs::write(path(kind, "txt"), (kind.apply)(&bytes).unwrap().join("\n") + "\n").unwrap();
        fs::write(path(kind, "model"), bytes).unwrap();
    }
}
