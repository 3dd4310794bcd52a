//! Changes a saved model one field at a time. Loading must fail, or the model must be safe to use.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use serde_json::{Value, json};

use super::{Subject, Table};

/// A model of 60 rows that takes this long over one call is taken to hang.
const PATIENCE: Duration = Duration::from_secs(60);

pub fn survives_damage(subject: fn() -> Subject) {
    let (report, reports) = mpsc::channel();
    let worker = thread::spawn(move || {
        let table = Table::small();
        let model = subject().fitted(&table);
        let sound = model.json();
        let mut refused = 0;
        for place in places(&sound, String::new()) {
            for change in changes(sound.pointer(&place).unwrap()) {
                report.send(format!("{place} set to {:.200}", change.to_string())).unwrap();
                let mut damaged = sound.clone();
                *damaged.pointer_mut(&place).unwrap() = change;
                match model.load_json(damaged) {
                    Ok(model) => model.exercise(table.records.view()),
                    Err(_) => refused += 1,
                }
            }
        }
        refused
    });
    let mut latest = String::from("nothing changed");
    loop {
        match reports.recv_timeout(PATIENCE) {
            Ok(change) => latest = change,
            Err(RecvTimeoutError::Timeout) => panic!("the model hangs with {latest}"),
            Err(RecvTimeoutError::Disconnected) => break,
        }
    }
    let refused = worker.join().unwrap_or_else(|_| panic!("the model panics with {latest}"));
    assert!(refused > 0, "no damage was noticed");
}

/// JSON pointers to the value and all within it. Of a long list, only the ends and the middle.
fn places(value: &Value, here: String) -> Vec<String> {
    let children: Vec<(String, &Value)> = match value {
        Value::Object(fields) => fields.iter().map(|(key, value)| (key.clone(), value)).collect(),
        Value::Array(items) => {
            let sampled = |at: &usize| [0, 1, items.len() / 2, items.len() - 1].contains(at);
            (0..items.len()).filter(sampled).map(|at| (at.to_string(), &items[at])).collect()
        }
        _ => Vec::new(),
    };
    let within =
        children.into_iter().flat_map(|(key, child)| places(child, format!("{here}/{key}")));
    within.chain([here.clone()]).collect()
}

/// What to put in a value's place: mostly things of its own type, which only a check can catch.
fn changes(value: &Value) -> Vec<Value> {
    let mut changes = match value {
        Value::Null => vec![json!(0), json!(u64::MAX), json!([])],
        Value::Bool(flag) => vec![json!(!flag)],
        Value::String(_) => vec![json!("")],
        Value::Number(number) => match number.as_u64() {
            Some(whole) => {
                let near = [whole.wrapping_sub(1), whole.wrapping_add(1)];
                let far = [0, 1, 1_000, i32::MAX as u64, u32::MAX.into(), 1 << 62, u64::MAX];
                near.into_iter().chain(far).map(Value::from).collect()
            }
            None => [0.0, -1.0, 1e-300, 3e38, 1e308, -1e308].map(Value::from).to_vec(),
        },
        Value::Array(items) => {
            let shorter = items[..items.len().saturating_sub(1)].to_vec();
            let longer = items.iter().chain(items.last()).cloned().collect();
            let reversed = items.iter().rev().cloned().collect();
            [Vec::new(), shorter, longer, reversed].map(Value::Array).to_vec()
        }
        Value::Object(fields) => {
            let without =
                |gone| fields.clone().into_iter().filter(|(key, _)| key != gone).collect();
            let emptied = fields.iter().map(|(key, value)| {
                (key.clone(), if value.is_array() { json!([]) } else { value.clone() })
            });
            fields.keys().map(without).chain([emptied.collect()]).map(Value::Object).collect()
        }
    };
    changes.push(Value::Null);
    changes.retain(|change| change != value);
    changes
}
