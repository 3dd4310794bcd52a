//! The files of tests/fixtures/cases, and other inputs that once gave a wrong answer in silence.

use std::fs;

use mlshop::random::RandomState;
use serde_json::{Value, json};

use crate::support::Sandbox;
use crate::{flats, number, table, with_table};

fn cases() -> Sandbox {
    let sandbox = Sandbox::new();
    for entry in fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/cases")).unwrap()
    {
        let entry = entry.unwrap();
        sandbox.write(entry.file_name().to_str().unwrap(), fs::read(entry.path()).unwrap());
    }
    sandbox
}

#[test]
fn typed_cells_keep_their_values() {
    let sandbox = cases();
    sandbox.write("mixed.json", r#"[{"kg": 3.456}, {"kg": "1,5"}]"#);
    for (call, expected) in [
        ("xlsx_thousands.xlsx --select kg --limit 4", "kg 1.234 2.345 1.5 3.456"),
        ("mixed.json", "kg 3.456 1.5"),
        ("xlsx_duration.xlsx --select took --limit 4", "took 7200 82800 93600 172800"),
        (
            "xlsx_merged.xlsx --group-by region --aggregate sum:sales",
            "region,sum_sales north,6 south,30",
        ),
        ("xlsx_zip_time.xlsx --limit 2", "a,b 0,0 1,2"),
        ("parquet_period.parquet --select when", "when 2024-01-01 2024-02-01 2024-03-01"),
        ("parquet_float16.parquet --select x", "x 1.5 -2 0.5"),
        ("parquet_brotli.parquet", "a,b 0,x 1,y 2,z"),
        ("json_index.json", "a,b 0,x 1,y 2,z"),
        ("json_columns.json", "a,b 0,x 1,y 2,z"),
        ("long_ids.csv --group-by user --limit 1", "user,count 1541815603606036481,3"),
    ] {
        let output = sandbox.run(&format!("query {call} --output -")).ok().stdout;
        assert_eq!(Vec::from_iter(output.lines()).join(" "), expected, "{call}");
    }
}

#[test]
fn new_rows_are_read_as_the_training_rows_were() {
    let sandbox = cases();
    let predict = |training: &str, model: &str, new: &str| {
        sandbox.run(&format!("train {training} --target y --model {model} --save m")).ok();
        sandbox.run(&format!("predict m {new} --json")).ok()
    };
    for (training, new, expected) in [
        ("xlsx_percent.csv", "xlsx_percent.xlsx", [120.5, 500.5]),
        ("parquet_duration.parquet", "parquet_duration_new.parquet", [20.5, 100.5]),
    ] {
        let found = predict(training, "linear", new).json()["predictions"].take();
        assert!((0..2).all(|row| (number(&found[row]) - expected[row]).abs() < 1e-9), "{found}");
    }
    let local =
        predict("zone_dropped.csv", "boosting", "zone_dropped_new.csv").fails(0, "UTC+09:00");
    assert_eq!(local.json()["predictions"], json!(["open", "shut"]));
}

/// The test scores of a call on the cases, with this table as `t.csv`.
fn scores(call: &str, content: &str) -> Value {
    let sandbox = cases();
    sandbox.write("t.csv", content);
    sandbox.run(&format!("train {call} --target y --json")).ok().json()["test"].take()
}

#[test]
fn no_useful_column_is_dropped_by_its_looks() {
    assert!(number(&scores("auto_trend.csv --time date --model auto", "")["rmse"]) < 5.0);
    assert!(number(&scores("time_counter.csv --time week --model auto", "")["r2"]) > 0.95);
    assert_eq!(scores("text_emoji.csv --model auto", "")["accuracy"], 1.0);
    cases().run("train text_emoji.csv --target y").fails(1, "--model auto");
    for name in ["AMOUNT_PAID", "dose"] {
        let steps = table(&format!("{name},y"), 300, |row| {
            format!("{},{}.5", row * 7 % 300, row * 7 % 300 * 2)
        });
        assert!(number(&scores("t.csv --model boosting", &steps)["r2"]) > 0.95, "{name}");
    }
}

#[test]
fn a_linear_model_gets_the_seasons_of_a_date() {
    let months = table("month,y", 120, |row| {
        format!("{}-{:02}-01,{}.5", 2000 + row / 12, 1 + row % 12, row % 12 * 5 % 7)
    });
    let call = "train t.csv --target y --model linear --features rich --json";
    let found = with_table(months).run(call).ok();
    assert!(
        number(&found.json()["test"]["r2"]) > 0.999 && !found.stdout.contains("day)"),
        "{}",
        found.stdout
    );
}

#[test]
fn a_booster_stops_on_other_groups() {
    // A group's mean can be learned by heart from `x`, and says nothing about other groups.
    let mut random = RandomState::new(0);
    let groups = Vec::from_iter((0..300).map(|_| (random.unit(), 10.0 * random.unit())));
    let rows = table("g,x,y", 12_900, |row| {
        format!("g{},{},{}", row % 300, groups[row % 300].0, groups[row % 300].1 + random.unit())
    });
    let r2 = |settings| {
        number(&scores(&format!("t.csv --group g --model boosting --set {settings}"), &rows)["r2"])
    };
    let [short, stopped, long] =
        ["max_iter=10", "max_iter=1000", "max_iter=200,early_stopping=false"].map(r2);
    assert!(short - stopped < stopped - long, "{stopped} between {short} and {long}");
}

#[test]
fn intervals_in_time_order_cover_later_rows() {
    let (mut random, mut levels) = (RandomState::new(0), vec![0.0; 80]);
    let rows = table("week,shop,y", 80 * 60, |row| {
        levels[row % 80] += 4.0 * (random.unit() - 0.5);
        format!("{},s{},{}", row / 80, row % 80, levels[row % 80] + random.unit())
    });
    let sandbox = with_table(rows);
    sandbox.run("train t.csv --target y --time week --model auto --save m").ok();
    let found = sandbox.run("predict m t.csv --interval 0.9 --keep y").ok().stdout;
    let is_covered = |line: &&str| {
        let cells = Vec::from_iter(line.split(',').map(|cell| cell.parse::<f64>().unwrap()));
        (cells[2]..cells[3]).contains(&cells[0])
    };
    let share = found.lines().skip(1 + 80 * 48).filter(is_covered).count() as f64 / (80.0 * 12.0);
    assert!((0.84..0.96).contains(&share), "{share}");
}

#[test]
fn a_report_says_what_is_so() {
    let sandbox = cases();
    sandbox.write("t.csv", flats());
    let text = |call: &str| {
        let outcome = sandbox.run(call).ok();
        Vec::from_iter((outcome.stdout + &outcome.stderr).split_whitespace()).join(" ")
    };
    assert!(
        !text("train text_repeats.csv --target y --model auto").contains("repeat a training row")
    );
    text("train multiclass_odds.csv --target y --model logistic --save m");
    assert!(!text("explain m multiclass_odds.csv --rows").contains("log-odds"));

    let refitted = sandbox
        .run("train t.csv --target area --drop rent --model linear --refit --save m --json")
        .ok()
        .json();
    assert_eq!(refitted["coefficients"], sandbox.run("inspect m --json").json()["coefficients"]);
    let rents = sandbox.run("train t.csv --target rent --drop level --model linear --json").json();
    let town = rents["terms"]
        .as_array()
        .unwrap()
        .iter()
        .find(|it| it["name"].as_str().unwrap().contains("Köln"));
    assert!((number(&town.unwrap()["coefficient"]) + 200.0).abs() < 1e-6, "{}", rents["terms"]);

    sandbox.write(
        "c.csv",
        table("contract,y", 40, |row| ["monthly,left", "yearly,stayed"][row % 2].into()),
    );
    text("train c.csv --target y --model tree --save m");
    let tree = text("inspect m");
    assert!(
        tree.contains("contract is") && tree.contains("100%") && !tree.contains("0.5"),
        "{tree}"
    );

    sandbox.write("n.csv", table("x,y", 200, |row| format!("{row},{}", row % 2)));
    let useless = text("train n.csv --target y --model tree --save m");
    assert!(useless.contains("does not beat") && !useless.contains("mlshop predict"), "{useless}");
}

#[test]
fn conditions_and_constraints_take_what_people_write() {
    let sandbox = with_table("url,n\nx?id=3,1\nx?id=4,2\n");
    let found =
        sandbox.run_args(&["query", "t.csv", "--where", "url contains id=3", "--output", "-"]);
    assert_eq!(found.ok().stdout, "url,n\nx?id=3,1\n");

    sandbox.write("t.csv", table("x,y", 100, |row| format!("{row},{}.5", row % 50)));
    sandbox.run("train t.csv --target y --model boosting --set monotonic_cst={x:1} --save m").ok();
    let found = sandbox.run("predict m t.csv --json").json();
    assert!(found["predictions"].as_array().unwrap().iter().map(number).is_sorted());
}

#[test]
fn an_output_has_the_format_of_its_name_and_the_types_of_its_columns() {
    let sandbox =
        with_table(table("x,y", 40, |row| format!("{row},{}", ["1.1", "1.10"][row / 20])));
    sandbox.run("train t.csv --target y --type y=text --model tree --test-size 0 --save m").ok();
    for (name, start) in [
        ("p.jsonl", &b"{"[..]),
        ("p.json", b"["),
        ("p.parquet", b"PAR1"),
        ("p.xlsx", b"PK"),
        ("p.csv.gz", b"\x1f\x8b"),
    ] {
        sandbox.run(&format!("predict m t.csv --output {name}")).ok();
        assert!(fs::read(sandbox.path(name)).unwrap().starts_with(start), "{name}");
        let counts = sandbox
            .run(&format!("query {name} --type prediction=text --group-by prediction --output -"));
        assert_eq!(counts.ok().stdout, "prediction,count\n1.1,20\n1.10,20\n", "{name}");
    }
}
