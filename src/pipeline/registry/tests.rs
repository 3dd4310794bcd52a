//! The manual's page of parameters is the declarations. `UPDATE_MANUAL=1 cargo test --lib` writes it.

use std::{env, fs};

use super::{ENTRIES, Entry};
use crate::engines::Engine;

const INTRODUCTION: &str = "# Parameters

What `--set` and `--grid` take for [each model](command-line.md#models). `random_state` is `--seed` unless it is set.
This page is generated from the estimators' declarations.
";

/// A model's table. A row that does not hold for all of its tasks names the task.
fn table(entries: &[&Entry]) -> String {
    let mut rows: Vec<(String, String, Vec<&Entry>)> = Vec::new();
    for entry in entries {
        for it in entry.table_parameters(0) {
            let cells = format!("`{}` | {} | {}", it.default(), it.allowed(), it.help());
            match rows.iter_mut().find(|row| row.0 == it.name() && row.1 == cells) {
                Some(row) => row.2.push(entry),
                None => rows.push((it.name().into(), cells, vec![entry])),
            }
        }
    }
    let lines = rows.into_iter().map(|(name, cells, owners)| match owners.len() < entries.len() {
        true => format!("| `{name}`, in {} | {cells} |\n", owners[0].tags.task),
        false => format!("| `{name}` | {cells} |\n"),
    });
    "| Name | Default | Values | Meaning |\n|---|---|---|---|\n".to_owned()
        + &lines.collect::<String>()
}

#[test]
fn the_manual_lists_the_declared_parameters() {
    let mut page = INTRODUCTION.to_owned();
    for (engine, flag) in [(Engine::Mlshop, ""), (Engine::Linfa, " --engine linfa")] {
        let entries: Vec<_> =
            ENTRIES.iter().filter(|it| it.engines.first() == Some(&engine)).collect();
        for model in entries.chunk_by(|a, b| a.name == b.name) {
            page += &format!("\n## `{}{flag}`\n\n{}", model[0].name, table(model));
        }
    }
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/../../docs/parameters.md");
    if env::var_os("UPDATE_MANUAL").is_some() {
        fs::write(path, &page).unwrap();
    }
    let written = fs::read_to_string(path).unwrap().replace('\r', "");
    assert!(written == page, "docs/parameters.md is out of date; UPDATE_MANUAL=1 writes it");
}
