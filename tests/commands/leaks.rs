//! Columns that give the target away.

use mlshop::pipeline::Selection;
use mlshop::random::RandomState;
use mlshop::table::Reader;
use serde_json::json;

use crate::{table, with_table};

/// A table of `width` columns of whole numbers from 1 to 100, which `target` may change.
fn numbers(rows: usize, width: usize, mut target: impl FnMut(&mut [f64]) -> String) -> String {
    let mut random = RandomState::new(4);
    let header: Vec<String> = (0..width).map(|at| format!("x{at}")).chain(["y".into()]).collect();
    table(&header.join(","), rows, |_| {
        let mut row: Vec<f64> = (0..width).map(|_| 1.0 + random.below(100) as f64).collect();
        let y = target(&mut row);
        let cells = row.iter().map(|it| if it.is_nan() { String::new() } else { it.to_string() });
        cells.chain([y]).collect::<Vec<_>>().join(",")
    })
}

fn leaks(text: String) -> Vec<String> {
    Selection::target("y").read(&Reader::new().parse(text).unwrap()).unwrap().leaks()
}

#[test]
fn a_sum_is_always_found() {
    let sum = |x: &mut [f64]| (x[3] + x[7] + x[11]).to_string();
    for (rows, width) in [(25, 12), (60, 300), (5000, 12)] {
        assert_eq!(leaks(numbers(rows, width, sum)), ["x3", "x7", "x11"], "{rows} × {width}");
    }
    // Two terms all but cancel, so neither is correlated with the target.
    let hidden = numbers(300, 40, |x| {
        x[3] *= 1000.0;
        x[7] -= x[3];
        sum(x)
    });
    assert_eq!(leaks(hidden), ["x3", "x7", "x11"]);
    let dominated = numbers(300, 12, |x| {
        x[3] *= 1000.0;
        sum(x)
    });
    assert_eq!(leaks(dominated), ["x3", "x7", "x11"]);
    let with_gaps = numbers(300, 12, |x| {
        let y = sum(x);
        x[7] = if x[0] < 20.0 { f64::NAN } else { x[7] };
        y
    });
    assert_eq!(leaks(with_gaps), ["x3", "x7", "x11"]);
    // So few different values are taken for classes.
    let dice = numbers(100, 12, |x| {
        x.iter_mut().for_each(|it| *it %= 6.0);
        sum(x)
    });
    assert_eq!(leaks(dice), ["x3", "x7", "x11"]);
}

#[test]
fn products_curves_thresholds_and_gaps_are_found() {
    let yes = |holds: bool| if holds { "yes" } else { "no" }.to_owned();
    assert_eq!(leaks(numbers(200, 9, |x| (x[1] * x[2] / x[5]).to_string())), ["x1", "x2", "x5"]);
    assert_eq!(leaks(numbers(400, 9, |x| (x[4] - 50.0).powi(2).to_string())), ["x4"]);
    assert_eq!(leaks(numbers(400, 9, |x| yes(x[4] > 30.0))), ["x4"]);
    assert_eq!(leaks(numbers(2000, 9, |x| yes(x[4] > 30.0 && x[6] < 60.0))), ["x4", "x6"]);
    // One row in 500 has a value, and only those are of the rare class.
    let mut random = RandomState::new(5);
    let rare = numbers(10_000, 3, |x| {
        let is_rare = random.below(500) == 0;
        x[2] = if is_rare { x[2] } else { f64::NAN };
        yes(is_rare)
    });
    assert_eq!(leaks(rare), ["x2"]);
    let coded = table("x,code,y", 1500, |_| {
        let code = random.below(100);
        format!("{},c{code},{}", random.unit(), yes(code * code % 7 < 2))
    });
    assert_eq!(leaks(coded), ["code"]);
}

#[test]
fn honest_tables_raise_no_alarm() {
    let mut random = RandomState::new(6);
    let none = [""; 0];
    assert_eq!(leaks(numbers(500, 9, |x| x[..5].iter().sum::<f64>().to_string())), none);
    assert_eq!(leaks(numbers(500, 9, |x| (x[0] + 20.0 * random.unit()).to_string())), none);
    for rows in [4, 16, 30] {
        assert_eq!(leaks(numbers(rows, 300, |_| random.unit().to_string())), none);
        let mut labels = ["a", "b"].iter().cycle();
        assert_eq!(leaks(numbers(rows, 300, |_| labels.next().unwrap().to_string())), none);
    }
    // One huge row makes a fit that has seen it look perfect.
    let outlier = numbers(200, 3, |_| random.unit().to_string()) + "1e9,1,1,1e9\n";
    assert_eq!(leaks(outlier), none);
}

#[test]
fn the_verdict_asks_about_them() {
    let sandbox = with_table(numbers(100, 4, |x| (x[0] + x[2]).to_string()));
    let found = sandbox.run("train t.csv --target y --json").ok().json();
    assert_eq!(found["leaks"], json!(["x0", "x2"]));
    let verdict = found["verdicts"][0].as_str().unwrap();
    assert!(verdict.contains(r#""x0" and "x2""#) && verdict.contains("known at prediction time?"));
    assert_eq!(
        sandbox.run("train t.csv --target y --drop x2 --json").ok().json()["leaks"],
        json!([])
    );
    sandbox.run("train t.csv --target y --test-size 0").ok().prints("Possible leak");
    sandbox.run("describe t.csv --target y").ok().prints("Possible leak");
}
