//! `mlshop describe` and `mlshop data`.

use serde_json::json;

use crate::support::{Sandbox, finish, has_data};
use crate::{assert_has, first_column};

#[test]
fn describe_reads_data_sets_and_standard_input() {
    let sandbox = Sandbox::new();
    let named = sandbox.run("describe @car --json").ok();
    let piped = sandbox.pipe("describe - --json", sandbox.run("data export car").ok().stdout).ok();
    assert_eq!((named.json(), named.stderr.as_str()), (piped.json(), ""));
    assert_eq!(named.json()["rows"], 1728);
    sandbox.run("describe @car").ok().prints("unacc (1,210), acc (384), good (69), vgood (65)");
    sandbox.run("describe @sp500").ok().prints("2014-12-31");
    let timed = sandbox.run("describe @boston --json --timings").ok().json();
    assert!(timed["seconds"]["read"].as_f64().unwrap() > 0.0);
    assert!(sandbox.files("").is_empty());
}

#[test]
fn describe_names_what_it_cannot_open() {
    let sandbox = Sandbox::new();
    sandbox.run("describe absent.csv").fails(1, "cannot read absent.csv");
    sandbox.run("describe .").fails(1, "cannot read .");
    sandbox.run("describe @cars").fails(2, "one of boston");
    sandbox.run("describe -").fails(1, "standard input: the file is empty");
}

#[test]
fn statistics_survive_extreme_values() {
    let constant = format!("x\n{}", "0.1\n".repeat(1000));
    assert_has(&first_column(constant, "", ""), json!({"mean": 0.1, "std": 0.0, "distinct": 1}));
    assert_has(&first_column("x\n-1.7e308\n0\n1.7e308\n", "", ""), json!({"mean": 0.0}));
    assert_has(
        &first_column("x\n1000000001\n1000000002\n1000000003\n", "", ""),
        json!({"std": 1.0}),
    );
    assert_has(&first_column("x\n0\n", "", ""), json!({"mean": 0.0, "std": null}));
}

#[test]
fn users_text_stays_text_in_notes_pages_and_pictures() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "t.csv",
        "<script>,n\x1b[31m,day\n\x1b[2J,1,2024-01-31\n\x1b[2J,,2024-02-05\n<b>,3,\n",
    );
    let outcome = sandbox.run("describe t.csv --out pictures").ok().prints("<script>");
    assert!(!outcome.stdout.contains('\x1b') && !outcome.stderr.contains('\x1b'));
    assert_eq!(sandbox.files("pictures"), ["day.svg", "n-31m.svg", "report.html", "script.svg"]);
    let page = sandbox.read("pictures/report.html");
    assert!(page.contains("&lt;script&gt;") && !page.contains("<script") && !page.contains("<b>"));
}

#[test]
fn data_lists_and_exports() {
    let sandbox = Sandbox::new();
    let listed = finish(
        sandbox.command("mlshop").args(["data", "list", "--json"]).env_remove("MLSHOP_DATA"),
    );
    let sets = &listed.ok().json()["datasets"];
    assert_has(&sets[0], json!({"name": "boston", "rows": 506, "available": true}));
    assert_has(&sets[5], json!({"name": "sales", "embedded": false, "available": false}));
    let credit = sandbox.run("data export german-credit").ok().stdout;
    assert_eq!(credit.lines().nth(1), Some("0,1,6,1,4,1169,4,0,4,2,4,2,67,1,1,2,1,1,1,1"));
    sandbox.run("data fetch car").ok().prints("built in");
    sandbox.run("data export iris").fails(2, "one of boston");
}

#[test]
fn an_absent_or_damaged_set_gives_the_remedy() {
    let sandbox = Sandbox::new();
    let run = |args: &[&str]| {
        finish(sandbox.command("mlshop").args(args).env("MLSHOP_DATA", sandbox.path("")))
    };
    run(&["describe", "@sales"])
        .fails(1, "Sales_Transactions_Dataset_Weekly.csv is not on this machine")
        .fails(1, "https://raw.githubusercontent.com/")
        .fails(1, "MLSHOP_DATA");
    std::fs::create_dir(sandbox.path("mnist")).unwrap();
    sandbox.write("mnist/train-images-idx3-ubyte", [0, 0, 8, 3]);
    run(&["data", "fetch", "mnist"]).fails(1, "train-images-idx3-ubyte: it is cut off");
}

#[test]
fn the_sales_table_is_found() {
    if has_data("sales") {
        let summary = Sandbox::new().run("describe @sales --json").ok().json();
        assert_eq!(
            (&summary["rows"], summary["columns"].as_array().unwrap().len()),
            (&json!(811), 107)
        );
    }
}
