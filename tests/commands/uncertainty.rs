//! `predict`'s intervals, thresholds and warning of unfamiliar rows.

use mlshop::random::RandomState;
use serde_json::{Value, json};

use crate::{flats, table, with_table};

fn numbers(list: &Value) -> Vec<f64> {
    list.as_array().unwrap().iter().map(|it| it.as_f64().unwrap()).collect()
}

#[test]
fn an_interval_reaches_as_far_as_the_right_held_out_error() {
    let mut random = RandomState::new(1);
    let line = |row| format!("{row}.5,{}", row as f64 + 9.0 * random.unit());
    let sandbox = with_table(table("x,y", 45, line));
    sandbox.run("train t.csv --target y --model linear --save m").ok();
    let found = sandbox.run("predict m t.csv --interval 0.8 --keep y --json").ok().json();
    let predictions = numbers(&found["predictions"]);
    // The 9 test rows are the first of NumPy's permutation, and ⌈(9 + 1) · 0.8⌉ is 8.
    let error = |&row: &usize| {
        (found["kept"]["y"][row].as_str().unwrap().parse::<f64>().unwrap() - predictions[row]).abs()
    };
    let mut errors: Vec<f64> = RandomState::new(0).permutation(45)[..9].iter().map(error).collect();
    errors.sort_by(f64::total_cmp);
    let bounds = numbers(&found["intervals"][0]);
    assert!((bounds[0] + errors[7] - predictions[0]).abs() < 1e-9, "{bounds:?} {errors:?}");
    assert!((bounds[1] - errors[7] - predictions[0]).abs() < 1e-9);

    sandbox.run("predict m t.csv --interval 0.9 --name guess").ok().prints("guess,low,high\n");
    sandbox.run("predict m t.csv --interval 0.9 --name low").fails(2, "--name");
    sandbox.run("predict m t.csv --interval 0.95").fails(2, "up to 0.9");
    sandbox.run("predict m t.csv --interval 90").fails(2, "below 1");
    sandbox.run("predict m t.csv --threshold 0.5").fails(2, "two classes");
    sandbox.run("train t.csv --target y --test-size 0 --save m").ok();
    sandbox.run("predict m t.csv --interval 0.9").fails(2, "held-out");
}

#[test]
fn intervals_cover_small_and_large_amounts_alike() {
    let mut random = RandomState::new(2);
    let mut draw = || {
        let x = 1.0 + 99.0 * random.unit();
        (x, x * (0.5 + random.unit()))
    };
    let rows: Vec<(f64, f64)> = (0..14_000).map(|_| draw()).collect();
    let (old, new) = rows.split_at(10_000);
    let text = |rows: &[(f64, f64)]| {
        table("x,y", rows.len(), |at| format!("{},{}", rows[at].0, rows[at].1))
    };
    let sandbox = with_table(text(old));
    sandbox.write("new.csv", text(new));
    sandbox.run("train t.csv --target y --model linear --save m").ok();
    let outcome = sandbox.run("predict m new.csv --interval 0.9 --json").ok();
    assert!(!outcome.stderr.contains("outside"), "{}", outcome.stderr);
    let found = outcome.json();
    for half in [1.0..50.0, 50.0..100.0] {
        let rows: Vec<usize> = (0..new.len()).filter(|&row| half.contains(&new[row].0)).collect();
        let covers = |row: &&usize| {
            let bounds = numbers(&found["intervals"][**row]);
            (bounds[0]..=bounds[1]).contains(&new[**row].1)
        };
        let share = rows.iter().filter(covers).count() as f64 / rows.len() as f64;
        assert!((0.87..0.93).contains(&share), "{half:?}: {share}");
    }
}

#[test]
fn a_threshold_applies_to_the_rarer_class_unless_another_is_named() {
    // Rows with x = 0, 1 and 2 are "b" in none, one and three cases of four.
    let rows = "x,y\n0,a\n0,a\n0,a\n0,a\n1,a\n1,a\n1,a\n1,b\n2,a\n2,b\n2,b\n2,b\n";
    let sandbox = with_table(rows);
    sandbox.write("new.csv", "x\n0\n1\n2\n");
    sandbox.run("train t.csv --target y --model tree --test-size 0 --save m").ok();
    let at = |flags: &str| sandbox.run(&format!("predict m new.csv --threshold {flags}"));
    assert_eq!(at("0.25").ok().stdout, "prediction\na\nb\nb\n");
    assert_eq!(at("0.8 --json").ok().json()["predictions"], json!(["a", "a", "a"]));
    assert_eq!(at("0.25 --positive a").ok().stdout, "prediction\na\na\na\n");
    at("0.5 --positive c").fails(2, r#""a", "b""#);
    at("1.5").fails(2, "from 0 to 1");
    sandbox.run("predict m new.csv --positive a").fails(2, "--threshold");
    sandbox.run("predict m new.csv --interval 0.9").fails(2, "for regression");
}

#[test]
fn rows_outside_the_training_range_get_a_warning() {
    let sandbox = with_table(flats());
    sandbox.run("train t.csv --target rent --drop level --save m").ok();
    assert!(!sandbox.run("predict m t.csv").ok().stderr.contains("outside"));
    let in_feet =
        |row: usize| format!("{},Köln,true,1990-01-01,700", if row < 4 { 50 } else { 540 });
    sandbox.write("feet.csv", table("area,town,lift,built,rent", 10, in_feet));
    for command in ["predict", "evaluate"] {
        let outcome = sandbox.run(&format!("{command} m feet.csv"));
        outcome.fails(0, r#""area" is outside"#).fails(0, "on 6 of 10 rows");
    }
}
