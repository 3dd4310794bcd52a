//! Any bytes give an error, or a pipeline that can be used and saved again.
#![no_main]

use std::sync::LazyLock;

use mlshop::Persist;
use mlshop::pipeline::Pipeline;
use mlshop::table::{Reader, Sheet};

/// The table that `seed.sh` trains its models on.
static SHEET: LazyLock<Sheet> =
    LazyLock::new(|| Reader::new().parse(include_bytes!("../seed.csv")).unwrap());

libfuzzer_sys::fuzz_target!(|file: &[u8]| {
    exercise(file);
    if let Some(repaired) = repaired(file) {
        exercise(&repaired);
    }
});

fn exercise(file: &[u8]) {
    let Ok(pipeline) = Pipeline::from_bytes(file) else { return };
    if let Ok(predictions) = pipeline.predict(&SHEET) {
        (0..SHEET.n_rows()).for_each(|row| drop(predictions.text(row)));
    }
    let _ = (pipeline.predict_proba(&SHEET), pipeline.evaluate(&SHEET), pipeline.classes());
    Pipeline::from_bytes(&pipeline.to_bytes().unwrap()).expect("a loaded model can be saved");
}

/// The file with the length and checksum of its body, so that changes reach the body's own checks.
fn repaired(file: &[u8]) -> Option<Vec<u8>> {
    let (header, body) = file.split_at_checked(24)?;
    let (length, checksum) = (body.len() as u64, crc32fast::hash(body));
    Some([&header[..12], &length.to_le_bytes(), &checksum.to_le_bytes(), body].concat())
}
