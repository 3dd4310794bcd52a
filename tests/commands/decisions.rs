//! Costs, reasons, scores by group, drift, standard errors and outliers.

use mlshop::random::RandomState;
use serde_json::{Value, json};

use crate::support::Sandbox;
use crate::{number, table, with_table};

/// The chance of leaving is the square of `usage`, except on the plan "odd", where it is 0.3.
fn customers(rows: usize, seed: u32) -> String {
    let mut random = RandomState::new(seed);
    table("usage,plan,age,left", rows, |_| {
        let (usage, plan) = (random.unit(), ["basic", "plus", "plus", "odd"][random.below(4)]);
        let chance = if plan == "odd" { 0.3 } else { usage * usage };
        let left = if random.unit() < chance { "yes" } else { "no" };
        format!("{usage:.4},{plan},{},{left}", 20 + random.below(50))
    })
}

fn trained(flags: &str) -> (Sandbox, Value) {
    let sandbox = with_table(customers(4000, 0));
    sandbox.write("new.csv", customers(2000, 1));
    let call = format!("train t.csv --target left --model logistic --save m --json {flags}");
    let result = sandbox.run(&call).ok().json();
    (sandbox, result)
}

/// Each new row's plan, whether it left, and whether that was predicted, with the probability.
fn predicted(sandbox: &Sandbox) -> Vec<(String, bool, bool, f64)> {
    let output = sandbox.run("predict m new.csv --proba --keep plan,left").ok().stdout;
    let row = |line: &str| {
        let cells = Vec::from_iter(line.split(','));
        (cells[0].into(), cells[1] == "yes", cells[2] == "yes", cells[4].parse().unwrap())
    };
    output.lines().skip(1).map(row).collect()
}

#[test]
fn the_threshold_follows_from_the_costs_and_is_used_everywhere() {
    let (sandbox, result) = trained("--cost miss=200,false_alarm=50");
    // For true probabilities it would be 50 / (200 + 50).
    let threshold = number(&result["threshold"]);
    assert!((threshold - 0.2).abs() < 0.07, "{threshold}");
    let rows = predicted(&sandbox);
    assert!(rows.iter().all(|row| row.2 == (row.3 >= threshold)));
    let cost = |least: f64| {
        let each = rows.iter().map(|row| match (row.1, row.3 >= least) {
            (true, false) => 200.0,
            (false, true) => 50.0,
            _ => 0.0,
        });
        json!(each.sum::<f64>())
    };
    let costs = &sandbox.run("evaluate m new.csv --json").ok().json()["costs"];
    assert_eq!(
        (&costs["at_threshold"]["cost"], &costs["at_half"]["cost"]),
        (&cost(threshold), &cost(0.5))
    );

    let version = |sandbox: &Sandbox| std::fs::read(sandbox.path("m")).unwrap()[8];
    assert_eq!((version(&trained("").0), version(&sandbox)), (1, 2));
    sandbox.run("train t.csv --target left --cost miss=1").fails(2, "false_alarm");
    sandbox.run("train t.csv --target plan --cost miss=1,false_alarm=2").fails(2, "two classes");
}

#[test]
fn groups_are_scored_as_their_rows_are_counted() {
    let (sandbox, _) = trained("");
    let (rows, found) = (predicted(&sandbox), sandbox.run("evaluate m new.csv --by plan --json"));
    for slice in found.ok().json()["slices"].as_array().unwrap() {
        let own = Vec::from_iter(rows.iter().filter(|row| slice["value"] == row.0));
        let count =
            |truth, answer| own.iter().filter(|it| (it.1, it.2) == (truth, answer)).count() as f64;
        let (hits, misses, alarms, rest) =
            (count(true, true), count(true, false), count(false, true), count(false, false));
        assert_eq!(
            (&slice["rows"], &slice["worse"]),
            (&json!(own.len()), &json!(slice["value"] == "odd"))
        );
        for (key, expected) in [
            ("accuracy", (hits + rest) / own.len() as f64),
            ("miss_rate", misses / (hits + misses)),
            ("false_alarm_rate", alarms / (alarms + rest)),
        ] {
            assert!((number(&slice[key]) - expected).abs() < 1e-12, "{key} of {slice}");
        }
    }
}

#[test]
fn a_reason_names_the_value_and_its_contribution() {
    let (sandbox, _) = trained("");
    sandbox.write("one.csv", "id,usage,plan,age\n007,0.99,plus,40\n");
    let explained = sandbox.run("explain m one.csv --rows --json").ok().json();
    let part = number(&explained["reasons"][0]["contributions"]["usage"]);
    let output = sandbox.run("predict m one.csv --keep id --reasons 1").fails(0, "log-odds").stdout;
    assert_eq!(output, format!("id,prediction,reason_1\n007,yes,usage is 0.99 ({part:+.2})\n"));
}

#[test]
fn drift_fails_on_a_broken_column_and_not_on_new_rows() {
    let (sandbox, _) = trained("");
    sandbox.run("drift m new.csv --fail-on-drift").ok();
    let changed = |at: usize, change: &dyn Fn(&str) -> String| {
        let line = |line: &str| {
            let mut cells = Vec::from_iter(line.split(',').map(String::from));
            cells[at] = change(&cells[at]);
            cells.join(",")
        };
        let lines = Vec::from_iter(sandbox.read("new.csv").lines().skip(1).map(line));
        sandbox.write("bad.csv", table("usage,plan,age,left", 300, |row| lines[row].clone()));
        sandbox.run("drift m bad.csv --fail-on-drift --json").fails(1, "").json()["drifted"].take()
    };
    assert_eq!(changed(2, &|age| (age.parse::<u8>().unwrap() + 8).to_string()), json!(["age"]));
    assert_eq!(changed(1, &|plan| plan.replace("plus", "odd")), json!(["plan"]));
    assert_eq!(changed(2, &|_| "33".into()), json!(["age"]));
    assert_eq!(changed(0, &|_| String::new()), json!(["usage"]));
    sandbox.run("predict m bad.csv").fails(0, "warning");
    assert_eq!(sandbox.run("predict m bad.csv --fail-on-drift").fails(1, "\"usage\"").stdout, "");
}

#[test]
fn a_model_says_how_it_was_made_and_keeps_no_path() {
    let (sandbox, result) = trained("");
    let absolute = sandbox.path("t.csv").display().to_string();
    sandbox
        .run_args(&["train", &absolute, "--target=left", "--model=logistic", "--save=again"])
        .ok();
    let bytes = |name| std::fs::read(sandbox.path(name)).unwrap();
    assert_eq!(bytes("m"), bytes("again"));
    let made = &sandbox.run("inspect m --json").ok().json()["provenance"];
    assert_eq!(
        (&made["data"]["rows"], &made["test"]["accuracy"]),
        (&json!(4000), &result["test"]["accuracy"])
    );
}

#[test]
fn standard_errors_are_those_of_statsmodels() {
    let cases: Vec<Value> =
        serde_json::from_str(include_str!("../fixtures/standard_errors.json")).unwrap();
    for case in cases {
        let (table, flags) = (case["table"].as_str().unwrap(), case["flags"].as_str().unwrap());
        let call = format!("train t.csv --target y --test-size 0 --json --model {flags}");
        let found = with_table(table).run(&call).ok().json();
        for (name, ours) in [("Intercept", "(intercept)"), ("a", "a"), ("b", "b")] {
            let term = found["terms"].as_array().unwrap().iter().find(|it| it["name"] == ours);
            let term = term.unwrap_or_else(|| panic!("{found}"));
            let pairs = [
                (&term["standard_error"], &case["errors"][name]),
                (&term["interval"][0], &case["intervals"][name][0]),
                (&term["interval"][1], &case["intervals"][name][1]),
            ];
            assert!(
                pairs.iter().all(|(a, b)| (number(a) - number(b)).abs() < 1e-4),
                "{flags}: {pairs:?}"
            );
        }
    }
}

#[test]
fn an_odd_row_comes_first_with_its_reason() {
    let sandbox = with_table(customers(500, 0) + "0.5,plus,140,no\n");
    let found = sandbox.run("outliers t.csv --output scored.csv --save m --json").ok().json();
    assert_eq!(found["oddest"][0]["row"], 501);
    let scored = sandbox.read("scored.csv");
    assert!(scored.starts_with("usage,plan,age,left,outlier_score,outlier_reason\n"));
    assert!(scored.lines().last().unwrap().contains(",age is 140"), "{scored}");

    sandbox.write("new.csv", "usage,plan,age,left\n0.4,plus,45,no\n9,plus,,no\n");
    let scores = sandbox.run("predict m new.csv --json").ok().json()["predictions"].take();
    assert!(number(&scores[0]) < 0.5 && number(&scores[1]) > 0.95, "{scores}");
}
