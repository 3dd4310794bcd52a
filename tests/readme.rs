//! Runs the README's `console` blocks. Its Rust blocks are doctests.
#![cfg(feature = "cli")]

mod support;

use support::Sandbox;

const README: &str = include_str!("../README.md");

/// Each `$ mlshop ...` call, with the lines that the README shows under it.
fn calls() -> Vec<(&'static str, Vec<&'static str>)> {
    let blocks = README.split("```").filter_map(|block| block.strip_prefix("console"));
    let mut calls = Vec::new();
    for line in blocks.flat_map(str::lines).filter(|line| !line.is_empty()) {
        match line.strip_prefix("$ mlshop ") {
            Some(call) => calls.push((call.split(" #").next().unwrap(), Vec::new())),
            None => calls.last_mut().expect("a block starts with a call").1.push(line),
        }
    }
    calls
}

#[test]
fn the_commands_work_and_print_what_is_shown() {
    let (sandbox, calls) = (Sandbox::new(), calls());
    assert!(calls.len() >= 5, "the README's calls were not found");
    for (call, shown) in calls {
        let (arguments, file) = call.split_once(" > ").unwrap_or((call, ""));
        let output = sandbox.run(&arguments.replace('\'', "")).ok().stdout;
        let mut printed = output.lines();
        for line in shown.into_iter().filter(|&line| line != "...") {
            assert!(printed.any(|printed| printed == line), "`{call}` lacks {line:?}:\n{output}");
        }
        if !file.is_empty() {
            sandbox.write(file.trim(), &output);
        }
    }
}

#[test]
fn every_page_of_the_manual_is_linked() {
    let docs = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/docs")).unwrap();
    for name in docs.map(|entry| entry.unwrap().file_name().into_string().unwrap()) {
        assert!(README.contains(&format!("(docs/{name}")), "docs/{name} is not in the README");
    }
}
