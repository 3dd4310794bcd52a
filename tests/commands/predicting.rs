//! `predict`, `evaluate` and `inspect`.

use std::fs;

use serde_json::json;

use crate::support::Sandbox;
use crate::{flats, table, with_table};

/// The flats, with a model `m` of their rent that is exact.
fn with_rent_model() -> Sandbox {
    let sandbox = with_table(flats());
    sandbox.run("train t.csv --target rent --drop level --drop built --model linear --save m").ok();
    sandbox
}

fn rents(sandbox: &Sandbox, rows: &str, warning: &str) -> Vec<f64> {
    let printed = sandbox.pipe("predict m -", rows).fails(0, warning).stdout;
    assert!(printed.starts_with("prediction\n"), "{printed}");
    printed.lines().skip(1).map(|line| line.parse::<f64>().unwrap().round()).collect()
}

#[test]
fn columns_go_by_name_and_keep_their_types() {
    let sandbox = with_rent_model();
    for rows in [
        "area,town,lift,rent\n50,Köln,true,1\n30,Genève,false,1\n",
        "extra,lift,town,area\nx,true,Köln,50\ny,false,Genève,30\n",
        "Area;Town;Lift\n50,0;KÖLN;\n30,0;genève;\n",
    ] {
        assert_eq!(rents(&sandbox, rows, ""), [600.0, 600.0], "{rows}");
    }
    assert_eq!(rents(&sandbox, "area,town,lift\n70,Málaga,true\n", ""), [800.0]);

    // An unknown town lies between the known ones.
    let unseen = rents(&sandbox, "area,town,lift\n50,Oslo,true\n", "not seen in training");
    assert!(600.0 < unseen[0] && unseen[0] < 800.0, "{unseen:?}");
    sandbox.pipe("predict m -", "area,lift\n50,true\n").fails(1, "\"town\" is missing");
    sandbox
        .pipe("predict m -", "area,town,lift\nbig,Köln,true\n")
        .fails(1, "line 2, column \"area\"");
}

#[test]
fn gaps_are_filled_from_the_training_rows() {
    let sandbox = with_table("x,kind,y\n1,b,10.5\n2,a,20.5\n4,b,40.5\n100,b,1000.5\n");
    sandbox.run("train t.csv --target y --model linear --test-size 0 --save m").ok();
    let columns = &sandbox.run("inspect m --json").ok().json()["columns"];
    assert_eq!((&columns[0]["fill"], &columns[1]["fill"]), (&json!(3.0), &json!("b")));
    let printed = sandbox.pipe("predict m - --json", "x,kind,other\n,,1\n").ok().json();
    assert!((printed["predictions"][0].as_f64().unwrap() - 30.5).abs() < 1e-9, "{printed}");
}

#[test]
fn a_row_of_empty_cells_gets_its_own_prediction() {
    let sandbox = with_table("x,kind,y\n1,b,10.5\n2,a,20.5\n4,b,40.5\n100,b,1000.5\n");
    sandbox.run("train t.csv --target y --model linear --test-size 0 --save m").ok();
    let rows = "x,kind,id\n,,\n1,a,p\n,\n\n2,a,q\n,,\n";
    let outcome = sandbox.pipe("predict m - --json --keep id", rows);
    let printed = outcome.fails(0, "1 row of empty cells, the first on line 7").json();
    let predictions = printed["predictions"].as_array().unwrap().iter();
    let rounded: Vec<_> = predictions.map(|it| (it.as_f64().unwrap() * 10.0).round()).collect();
    assert_eq!(rounded, [305.0, 105.0, 305.0, 205.0]);
    assert_eq!(printed["kept"]["id"], json!(["", "p", "", "q"]));
}

#[test]
fn a_point_that_only_training_settles_gets_a_note() {
    let sandbox = with_rent_model();
    assert_eq!(rents(&sandbox, "area;town;lift\n1.200;Köln;true\n", "--decimal ','"), [112.0]);
    for plain in ["area,town,lift\n1.200,Köln,true\n", "area;town;lift\n1.20;Köln;true\n"] {
        assert!(!sandbox.pipe("predict m -", plain).ok().stderr.contains("--decimal"));
    }
}

#[test]
fn saved_clusters_are_numbers() {
    let sandbox = with_table(flats());
    sandbox.run("cluster t.csv --set n_clusters=2 --save m").ok();
    assert_eq!(sandbox.run("inspect m --json").ok().json()["classes"], json!([0, 1]));
}

#[test]
fn an_unwritable_folder_is_refused_before_the_work() {
    let sandbox = with_table(flats());
    for call in ["train t.csv --target rent --save m", "compare t.csv --target rent", "run 4"] {
        let outcome = sandbox.run(&format!("{call} --out t.csv/pictures"));
        assert_eq!(outcome.fails(1, "cannot write in the folder").stdout, "");
    }
    assert!(!sandbox.path("m").exists());
}

#[test]
fn text_that_now_looks_like_numbers_is_still_text() {
    let doors = |row: usize| ["2,small", "4,mid", "5more,big"][row % 3].to_owned();
    let sandbox = with_table(table("doors,size", 30, doors));
    sandbox.run("train t.csv --target size --model tree --save m").ok();
    assert_eq!(
        sandbox.pipe("predict m -", "doors\n4\n2\n").ok().stdout,
        "prediction\nmid\nsmall\n"
    );
}

#[test]
fn labels_are_sorted_as_numbers_and_printed_as_written() {
    for (labels, flags) in
        [(["2", "9", "10"], ""), (["2.0", "9.0", "10.0"], ""), (["02", "9", "10"], "--type y=text")]
    {
        let sandbox =
            with_table(table("x,y", 30, |row| format!("{},{}", row % 3, labels[2 - row % 3])));
        sandbox.run(&format!("train t.csv --target y --model tree --save m {flags}")).ok();
        let [a, b, c] = labels;
        let printed = sandbox.pipe("predict m - --proba --keep id", "id,x\n007,0\n").ok().stdout;
        assert_eq!(printed, format!("id,prediction,p_{a},p_{b},p_{c}\n007,{c},0.0,0.0,1.0\n"));
        assert_eq!(
            sandbox.pipe("evaluate m - --json", "x,y\n0,10\n1,9\n2,2\n").json()["accuracy"],
            1.0
        );
    }
}

#[test]
fn evaluate_counts_a_new_class_as_wrong_and_leaves_out_rows_with_no_target() {
    let sandbox = with_table(table("x,y", 30, |row| ["0,no", "0,no", "1,yes"][row % 3].to_owned()));
    sandbox.run("train t.csv --target y --model tree --save m").ok();
    let outcome = sandbox.pipe("evaluate m - --json", "x,y\n0,no\n1,YES\n1,maybe\n1,\n");
    let printed = outcome.fails(0, "\"maybe\"").fails(0, "left out 1 row").json();
    assert_eq!(
        (&printed["rows"], &printed["classes"]),
        (&json!(3), &json!(["no", "yes", "maybe"]))
    );
    assert_eq!(printed["confusion"], json!([[1, 0, 0], [0, 1, 0], [0, 1, 0]]));
    assert_eq!(printed["baseline"]["accuracy"], 1.0 / 3.0);
    sandbox.pipe("evaluate m -", "x,z\n1,2\n").fails(1, "\"y\" is missing");
}

#[test]
fn outputs_never_replace_inputs() {
    let sandbox = with_rent_model();
    sandbox.run("predict m t.csv --output t.csv").fails(2, "it is an input");
    sandbox.run("predict m t.csv --output ./m").fails(2, "it is an input");
    sandbox.write("p.csv", "old");
    sandbox.run("predict m t.csv --output p.csv --proba").fails(2, "no probabilities");
    assert_eq!(sandbox.read("p.csv"), "old");
    assert_eq!(sandbox.run("predict m t.csv --output p.csv").ok().stdout, "");
    assert_eq!(sandbox.read("p.csv").lines().count(), 121);
}

#[test]
fn a_bad_model_file_is_named_for_what_it_is() {
    let sandbox = with_rent_model();
    let whole = fs::read(sandbox.path("m")).unwrap();
    let changed = |at: usize| {
        let mut bytes = whole.clone();
        bytes[at] += 2;
        bytes
    };
    for (bytes, message) in [
        (whole[..whole.len() / 2].to_vec(), "cut off"),
        (changed(30), "altered"),
        (changed(8), "later format version"),
        (flats().into_bytes(), "not an mlshop model"),
    ] {
        sandbox.write("bad", bytes);
        for call in ["predict bad t.csv", "evaluate bad t.csv", "inspect bad"] {
            sandbox.run(call).fails(1, message);
        }
    }
}

#[test]
fn users_text_stays_text() {
    let labels = ["=1+1", "<script>", "\"a\"\"b,c\"", "\u{1b}[2Jred"];
    let line = |row: usize| format!("{},{}", labels[row % 4], labels[row % 4]);
    let sandbox = with_table(table("<script>x,=y", 40, line));
    let mut shown = String::new();
    for call in [
        "train t.csv --target =y --model tree --save m --out a",
        "inspect m",
        "inspect m --dot",
        "inspect m --json",
        "evaluate m t.csv",
        "compare t.csv --target =y --model tree",
        "cluster t.csv --out b",
        "cluster t.csv --output -",
        "predict m t.csv --proba --keep =y",
    ] {
        let outcome = sandbox.run(call).ok();
        shown.extend([outcome.stdout, outcome.stderr]);
    }
    assert!(!shown.contains('\u{1b}'));
    assert!(shown.contains("'=y,prediction,") && shown.contains("\n'=1+1,'=1+1,"), "{shown}");
    sandbox.run("predict m t.csv --raw").ok().prints("prediction\n=1+1\n<script>\n\"a\"\"b,c\"\n");
    for folder in ["a", "b"] {
        for file in sandbox.files(folder) {
            assert!(!sandbox.read(&format!("{folder}/{file}")).contains("<script"), "{file}");
        }
    }
}
