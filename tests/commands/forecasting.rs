//! `forecast`.

use mlshop::random::RandomState;
use serde_json::{Value, json};

use crate::support::Outcome;
use crate::{table, with_table};

/// Forecasts two periods of a series with these times.
fn after(times: &str, flags: &str) -> Outcome {
    let times = Vec::from_iter(times.split(' '));
    let content = table("t,y", times.len(), |row| format!("{},{}", times[row], 10 + row % 3));
    with_table(content)
        .run(&format!("forecast t.csv --time t --target y --horizon 2 --json {flags}"))
}

fn column(result: &Value, name: &str) -> Value {
    result["forecasts"].as_array().unwrap().iter().map(|row| row[name].clone()).collect()
}

#[test]
fn the_step_is_found_from_the_times() {
    let business = "2024-02-26 2024-02-27 2024-02-28 2024-02-29 2024-03-01 2024-03-04 2024-03-05 2024-03-06 2024-03-07 2024-03-08";
    let autumn = "2023-10-29T01:00+02:00 2023-10-29T02:00+02:00 2023-10-29T02:00+01:00 2023-10-29T03:00+01:00";
    let spring = "2024-03-31T00:00+01:00 2024-03-31T01:00+01:00 2024-03-31T03:00+02:00 2024-03-31T04:00+02:00";
    for (times, next, season) in [
        ("30 10 20", json!([40, 50]), 1),
        ("2021 2022 2023", json!([2024, 2025]), 1),
        ("1949.75 1949.833 1949.917", json!([1950, 1950.083333]), 12),
        ("202310 202311 202312 202401", json!([202402, 202403]), 12),
        ("2023-10-31 2023-11-30 2023-12-31", json!(["2024-01-31", "2024-02-29"]), 12),
        ("2024-03-29 2024-04-30 2024-05-31", json!(["2024-06-28", "2024-07-31"]), 12),
        ("2023-04-01 2023-07-01 2023-10-01", json!(["2024-01-01", "2024-04-01"]), 4),
        ("2021-01-01 2022-01-01 2023-01-01", json!(["2024-01-01", "2025-01-01"]), 1),
        ("2024-02-07 2024-02-14 2024-02-21", json!(["2024-02-28", "2024-03-06"]), 52),
        (business, json!(["2024-03-11", "2024-03-12"]), 5),
        (
            "2024-01-01T23:15 2024-01-01T23:30 2024-01-01T23:45",
            json!(["2024-01-02T00:00:00", "2024-01-02T00:15:00"]),
            4,
        ),
        (autumn, json!(["2023-10-29T04:00:00+01:00", "2023-10-29T05:00:00+01:00"]), 24),
        (spring, json!(["2024-03-31T05:00:00+02:00", "2024-03-31T06:00:00+02:00"]), 24),
    ] {
        let outcome = after(times, "").ok();
        assert_eq!(
            (column(&outcome.json(), "t"), &outcome.json()["season"]),
            (next, &json!(season)),
            "{times}"
        );
        assert!(!outcome.stderr.contains("filled"), "{times}: {}", outcome.stderr);
    }
    after("1 2 3 5 6 7", "").fails(0, "filled 1 missing of 7 periods");
}

#[test]
fn a_wrong_time_is_named_with_its_series_and_the_remedy() {
    let sandbox =
        with_table("shop,t,y\na,2024-01-01,1\nb,2024-01-01,2\nb,2024-01-08,3\nb,2024-01-08,5\n");
    let call = "forecast t.csv --time t --target y --by shop --horizon 1";
    (sandbox.run(call).fails(1, "shop=\"b\" repeats the time 2024-01-08")).fails(1, "--aggregate");
    sandbox.run(&format!("{call} --aggregate sum")).fails(0, "forecast from its own end");
    let weeks = "2024-01-01 2024-01-08 2024-01-15 2024-01-23 2024-01-29 2024-02-05";
    after(weeks, "").fails(1, "2024-01-23, which is off its step of 1 week").fails(1, "--every");
    after("1 2 3 4000000", "").fails(1, "nearly all of the 4,000,000 periods have no row");
    after("1 2 3", "--every month").fails(2, "the times are numbers");
    after("1", "").fails(1, "give --every");
    after("a b c", "").fails(1, "must hold dates or numbers");
    after("1 2 3", "--by t").fails(2, "only one of");
    after("9998-01-01 9999-01-01", "").fails(2, "past the year 9999");
}

#[test]
fn days_are_summed_into_whole_weeks() {
    // From Wednesday to Tuesday, so that the first and the last week are partial.
    let sandbox = with_table(table("day,y", 28, |row| format!("2024-01-{:02},2", row + 3)));
    let found = sandbox.run(
        "forecast t.csv --time day --target y --every week --aggregate sum --horizon 1 --json",
    );
    let found = found.fails(0, "the last period is left out").json();
    assert_eq!(
        (column(&found, "day"), column(&found, "forecast")),
        (json!(["2024-01-29"]), json!([14.0]))
    );
}

#[test]
fn a_known_future_is_used_and_must_be_whole() {
    let mut random = RandomState::new(0);
    let sandbox = with_table(table("shop,t,offer,y", 300, |row| {
        let offer = random.below(4) == 0;
        let sales = 100.0 + 50.0 * f64::from(offer) + 4.0 * random.unit();
        format!(
            "{},{},{},{sales}",
            ["a", "b"][row % 2],
            row / 2,
            ["none", "half price"][usize::from(offer)]
        )
    }));
    let run = |future: &str| {
        sandbox.write("f.csv", future);
        sandbox
            .run("forecast t.csv --time t --target y --by shop --horizon 2 --future f.csv --json")
    };
    let whole = "t,shop,offer\n150,a,none\n151,a,half price\n151,b,none\n150,b,Half Price\n";
    let found = column(&run(whole).ok().json(), "forecast");
    for (found, expected) in found.as_array().unwrap().iter().zip([102.0, 152.0, 152.0, 102.0]) {
        assert!((found.as_f64().unwrap() - expected).abs() < 10.0, "{found} for {expected}");
    }
    run(&whole.replace("151,b,none\n", ""))
        .fails(1, "no row for the series shop=\"b\" at 151; add it");
    run(&whole.replace("151,b,none", "151,b,")).fails(1, "no \"offer\"");
    run("t,offer\n150,none\n").fails(1, "lacks the column \"shop\"");
}
