//! What holds for every command.

use crate::support::{Sandbox, finish};

#[test]
fn a_wrong_call_ends_with_status_2_and_no_results() {
    let sandbox = Sandbox::new();
    for (line, message) in [
        ("run 3.01 7.01", "there is no activity `7.01`"),
        ("run 3.01 --epochs 2", "only chapter 6"),
        ("run 3 --epochs 2", "only chapter 6"),
        ("run 3.01 --seed 4294967296", "--seed"),
        ("list --threads 0", "--threads"),
    ] {
        assert_eq!(sandbox.run(line).fails(2, message).stdout, "");
    }
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let sandbox = Sandbox::new();
    for line in ["list", "run 4.02", "run 4.02 --json", "check 4.02", "completions zsh"] {
        assert_eq!(sandbox.run_into_closed_pipe(line).ok().stderr, "", "{line}");
    }
    sandbox.run_into_closed_pipe("run 4.02 --out saved").ok();
    assert!(sandbox.read("saved/report.html").contains("0.12676384"));
}

#[test]
fn the_thread_count_changes_nothing() {
    let sandbox = Sandbox::new();
    let run =
        |threads| sandbox.run(&format!("run 2 3.01 4.02 --json --threads {threads}")).ok().stdout;
    let alone = run(1);
    assert_eq!(alone.lines().count(), 3);
    assert_eq!(alone, run(3));
}

#[test]
fn timings_are_in_the_json_or_on_standard_error() {
    let sandbox = Sandbox::new();
    let timed = sandbox.run("run 4.02 --json --timings").ok().json();
    assert!(timed["seconds"]["fit"].as_f64().unwrap() > 0.0);
    let timed = sandbox.run("--timings run 4.02").fails(0, "seconds: read");
    assert_eq!(timed.stdout, sandbox.run("run 4.02").stdout);
}

#[test]
fn colour_is_for_terminals_and_obeys_no_color() {
    let sandbox = Sandbox::new();
    let has_colour = |variables: &[(&str, &str)]| {
        let outcome = finish(sandbox.command("mlshop").arg("list").envs(variables.to_vec()));
        outcome.ok().stdout.contains('\u{1b}')
    };
    assert!(!has_colour(&[]));
    assert!(has_colour(&[("CLICOLOR_FORCE", "1")]));
    assert!(!has_colour(&[("CLICOLOR_FORCE", "1"), ("NO_COLOR", "1")]));
}

#[test]
fn every_command_has_an_example_and_is_completed() {
    let sandbox = Sandbox::new();
    let help = sandbox.run("--help").ok().stdout;
    let script = sandbox.run("completions fish").ok().stdout;
    let listed = help.lines().skip_while(|line| *line != "Commands:").skip(1);
    let names = listed.take_while(|line| !line.is_empty()).filter(|line| !line.starts_with("   "));
    let commands: Vec<&str> = names.filter_map(|line| line.split_whitespace().next()).collect();
    assert!(commands.contains(&"train") && commands.contains(&"completions"), "{help}");
    for command in commands.into_iter().filter(|&command| command != "help") {
        let help = sandbox.run(&format!("{command} --help")).ok().stdout;
        let (_, examples) = help.split_once("\nExample").unwrap_or_else(|| panic!("{help}"));
        assert!(examples.contains(&format!("mlshop {command}")), "{help}");
        assert!(script.contains(&format!("-a \"{command}\"")), "{command}");
    }
}

#[test]
fn every_listed_activity_has_a_binary_and_recorded_figures() {
    let sandbox = Sandbox::new();
    let list = sandbox.run("list --json").ok().json();
    let activities = list["activities"].as_array().unwrap();
    assert_eq!(activities.len(), 14);
    for id in activities.iter().map(|entry| entry["activity"].as_str().unwrap()) {
        let mut binary = sandbox.command(&format!("activity-{}", id.replace('.', "-")));
        finish(binary.arg("--help")).ok().prints(&format!("Activity {id}"));
        assert!(include_str!("../../src/workshop/figures.csv").contains(&format!("\n{id},")));
    }
}

#[test]
fn a_folder_that_cannot_be_written_is_an_error_that_loses_nothing() {
    let sandbox = Sandbox::new();
    sandbox.write("taken", "mine");
    sandbox.run("run 4.02 --out taken").fails(1, "cannot write in the folder taken");
    assert_eq!(sandbox.read("taken"), "mine");

    // A fault that shows only after the work still leaves the results on the screen.
    std::fs::create_dir_all(sandbox.path("out/report.html")).unwrap();
    sandbox.run("run 4.02 --out out").fails(2, "it is a folder").prints("0.12676384");
}
