//! Training on a file that does not fit in memory, which `--max-memory` makes small.

use mlshop::random::RandomState;

use crate::support::Sandbox;
use crate::{number, table, with_table};

const ROWS: usize = 150_000;
const SHOPS: usize = 200;

fn mean_sales(shop: usize) -> f64 {
    (shop * 37 % 11) as f64
}

/// Sorted by shop, so that the start of the file is no sample of it. The noise has a deviation of 2.9.
fn sales() -> Sandbox {
    let mut random = RandomState::new(0);
    let sandbox = with_table(table("shop,sales,half", ROWS, |row| {
        let shop = row * SHOPS / ROWS;
        let sales = mean_sales(shop) + 10.0 * (random.unit() - 0.5);
        format!("shop {shop},{sales:.3},{}", if row < ROWS / 2 { "first" } else { "second" })
    }));
    sandbox.write("shops.csv", table("shop", SHOPS, |shop| format!("shop {shop}")));
    sandbox
}

#[test]
fn a_model_learns_from_all_the_rows_and_not_only_from_the_sample() {
    let sandbox = sales();
    sandbox.run("query t.csv --output t.jsonl.gz").ok();
    for (file, model) in [("t.csv", "boosting"), ("t.csv", "auto"), ("t.jsonl.gz", "boosting")] {
        let call = format!(
            "train {file} --target sales --drop half --model {model} --max-memory 0.008 --save m"
        );
        let result = sandbox.run(&format!("{call} --json")).ok().json();
        let [train, test] = ["train", "test"].map(|part| number(&result["rows"][part]));
        assert!(train + test == ROWS as f64 && test < 2500.0, "{call}: {train} and {test}");

        // The mean of a shop's 750 rows is off by 0.11, and that of its 50 in the sample by 0.41.
        let found = sandbox.run("predict m shops.csv --json").ok().json();
        let miss = |shop: usize| (number(&found["predictions"][shop]) - mean_sales(shop)).powi(2);
        let error = ((0..SHOPS).map(miss).sum::<f64>() / SHOPS as f64).sqrt();
        assert!(error < 0.2, "{call}: {error}");
    }
}

#[test]
fn a_class_that_begins_late_in_the_file_is_learned() {
    let call = "train t.csv --target half --model boosting --max-memory 0.008 --json";
    let result = sales().run(call).ok().json();
    assert_eq!(result["classes"], serde_json::json!(["first", "second"]));
    assert_eq!(number(&result["test"]["accuracy"]), 1.0);
}

#[test]
fn what_cannot_be_streamed_within_the_memory_is_refused() {
    let sandbox = sales();
    for (flags, cause) in [
        ("--model forest", "--max-memory"),
        ("--model boosting --group shop", "--max-memory"),
        ("--model boosting", "even at a byte a value"),
    ] {
        let call = format!("train t.csv --target sales --max-memory 0.005 {flags}");
        sandbox.run(&call).fails(1, "past the limit of 5 MB").fails(1, cause);
    }
}
