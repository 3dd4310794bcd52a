//! Damage that the checksum does not catch gives an error or a prediction, and never a panic.
//!
//! `PROPTEST_CASES` sets the number of cases for each kind.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::{RngSeed, TestRunner};
use serde::Deserialize;
use serde_json::{Value, json};

use crate::kinds::{self, Kind};
use crate::saved;

const HEADER: usize = 24;

/// The file with another body, and a header that vouches for it.
fn resealed(file: &[u8], body: &[u8]) -> Vec<u8> {
    let (length, checksum) = (body.len() as u64, crc32fast::hash(body));
    [&file[..12], &length.to_le_bytes(), &checksum.to_le_bytes(), body].concat()
}

/// Tries each kind's body after one to three random edits.
fn assert_survives(damage: impl Fn(&[u8], &[(Index, u8)]) -> Vec<u8>) {
    let check = |kind: &Kind| {
        let config = ProptestConfig {
            rng_seed: RngSeed::Fixed(6),
            failure_persistence: None,
            ..ProptestConfig::default()
        };
        let file = saved(kind);
        let undamaged = (kind.apply)(&resealed(&file, &damage(&file[HEADER..], &[])));
        assert!(undamaged.is_ok(), "{} fails with no edit: {undamaged:?}", kind.name);
        let outcome = TestRunner::new(config).run(&vec(any::<(Index, u8)>(), 1..4), |edits| {
            let _ = (kind.apply)(&resealed(&file, &damage(&file[HEADER..], &edits)));
            Ok(())
        });
        outcome.err().map(|failure| format!("{}: {failure}", kind.name))
    };
    let failures: Vec<String> = kinds::all().iter().filter_map(check).collect();
    assert!(failures.is_empty(), "{failures:#?}");
}

#[test]
fn any_bytes_may_change() {
    assert_survives(|body, edits| {
        let mut body = body.to_vec();
        for &(place, byte) in edits {
            let at = place.index(body.len());
            match byte % 8 {
                0 => drop(body.remove(at)),
                // MessagePack's mark of a list of four thousand million items.
                1 => drop(body.splice(at..=at, [0xdd, 0xff, 0xff, 0xff, 0xff])),
                2 | 3 => body[at] ^= 1 << (byte / 32),
                _ => body[at] = byte,
            }
        }
        body
    });
}

/// Random bytes mostly break the syntax; these edits keep it, and so reach the checks behind it.
#[test]
fn any_values_may_change() {
    assert_survives(|body, edits| {
        let mut reader = rmp_serde::Deserializer::from_read_ref(body);
        let [kind, mut model] = [(); 2].map(|()| Value::deserialize(&mut reader).unwrap());
        for &(place, choice) in edits {
            let mut pointers = Vec::new();
            list_pointers(&model, String::new(), &mut pointers);
            change(model.pointer_mut(place.get::<String>(&pointers)).unwrap(), choice.into());
        }
        [kind, model].iter().flat_map(|value| rmp_serde::to_vec(value).unwrap()).collect()
    });
}

/// Only the ends of lists are listed, so that long ones do not draw all the edits.
fn list_pointers(value: &Value, here: String, pointers: &mut Vec<String>) {
    match value {
        Value::Object(fields) => fields
            .iter()
            .for_each(|(name, field)| list_pointers(field, format!("{here}/{name}"), pointers)),
        Value::Array(items) => (items.iter().enumerate())
            .filter(|(at, _)| *at < 2 || at + 1 == items.len())
            .for_each(|(at, item)| list_pointers(item, format!("{here}/{at}"), pointers)),
        _ => {}
    }
    pointers.push(here);
}

fn change(value: &mut Value, choice: usize) {
    match value {
        Value::Array(items) if choice.is_multiple_of(3) => items.clear(),
        Value::Array(items) if choice % 3 == 1 => drop(items.pop()),
        Value::Array(items) => items.extend(items.first().cloned()),
        Value::Number(number) if number.is_f64() => {
            *value = json!([0.0, -1.0, 1e-320, 1e30, 1e308, -1e308][choice % 6]);
        }
        Value::Number(number) => {
            let old = number.as_u64().unwrap_or(0);
            let near = [old.wrapping_sub(1), old.wrapping_add(1)];
            *value = json!([0, 1, near[0], near[1], 99_999, u32::MAX.into(), u64::MAX][choice % 7]);
        }
        Value::Bool(flag) => *flag = !*flag,
        Value::String(text) => *text = ["", "area", "town"][choice % 3].into(),
        Value::Null => *value = json!(choice),
        Value::Object(_) => *value = Value::Null,
    }
}
