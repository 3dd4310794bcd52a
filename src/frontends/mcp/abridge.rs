//! Results that fit a language model's context.

use std::fs;
use std::path::Path;

use mlshop_estimators::Result;
use mlshop_estimators::persist::atomic;
use serde_json::{Map, Value, json};
use sha2::{Digest, Sha256};

use super::root::Root;

/// The bytes of JSON past which a result is cut.
const MAX_RESULT: usize = 16_000;
/// The items of a list, and the fields of an object, that are left by ever deeper cuts.
const CUTS: [(usize, usize); 4] = [(100, 200), (20, 100), (5, 40), (1, 20)];
const MAX_STRING: usize = 500;
/// The folder under the root that takes whole results.
const RESULTS: &str = "mlshop-results";

/// The result, cut if it is long. Then `abridged` says what was cut, and names the file
/// with the whole if there is a root to take one.
pub fn abridge(whole: Value, tool: &str, root: Option<&Root>) -> Value {
    let text = whole.to_string();
    if text.len() <= MAX_RESULT {
        return whole;
    }
    let (mut short, mut lengths) = (Value::Null, Map::new());
    for most in CUTS {
        lengths.clear();
        short = cut(&whole, most, "", &mut lengths);
        if short.to_string().len() <= MAX_RESULT {
            break;
        }
    }
    let mut note = json!({ "lengths": lengths });
    match root.map(|root| (root, keep(&text, tool, root))) {
        Some((_, Ok(file))) => note["file"] = file.into(),
        Some((root, Err(error))) => note["error"] = root.relative_in(&error.to_string()).into(),
        None => {}
    }
    short["abridged"] = note;
    short
}

/// A copy with so many items and fields at most. `lengths` gets the true lengths, by path.
fn cut(value: &Value, most: (usize, usize), path: &str, lengths: &mut Map<String, Value>) -> Value {
    let mut kept = |length: usize, limit: usize| {
        if length > limit {
            lengths.entry(path).or_insert(length.into());
        }
        limit
    };
    match value {
        Value::Array(items) => {
            let items = items.iter().take(kept(items.len(), most.0));
            items.map(|item| cut(item, most, &format!("{path}/*"), lengths)).collect()
        }
        Value::Object(fields) => {
            let count = if path.is_empty() { fields.len() } else { kept(fields.len(), most.1) };
            let mut cut = |name, field| cut(field, most, &format!("{path}/{name}"), lengths);
            fields.iter().take(count).map(|(name, it)| (name.clone(), cut(name, it))).collect()
        }
        Value::String(text) => {
            String::from_iter(text.chars().take(kept(text.chars().count(), MAX_STRING))).into()
        }
        _ => value.clone(),
    }
}

/// Writes a result under a name made from its content, so that it replaces no other.
fn keep(text: &str, tool: &str, root: &Root) -> Result<String> {
    let digest: String = Sha256::digest(text)[..8].iter().map(|it| format!("{it:02x}")).collect();
    let name = format!("{RESULTS}/{tool}-{digest}.json");
    fs::create_dir_all(root.resolve(Path::new(RESULTS))?)?;
    let path = root.resolve(Path::new(&name))?;
    if !path.exists() {
        atomic::write(&path, |file| Ok(file.write_all(text.as_bytes())?))?;
    }
    Ok(name)
}
