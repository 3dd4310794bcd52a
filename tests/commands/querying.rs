//! `mlshop query`, on a table small enough to work out by hand.

use serde_json::{Value, json};

use crate::with_table;

const SALES: &str = "\
id,town,price,sold on,paid
1,Bern,10,2024-01-01,true
2,Aarau,40,2024-01-05,false
3,Bern,,2024-01-03,true
4,,25.5,2024-02-01,true
5,Bern,30,,false
6,Aarau,40,2024-01-07,
";

fn query(flags: &[&str]) -> Value {
    with_table(SALES).run_args(&[&["query", "t.csv", "--json"], flags].concat()).ok().result()
}

fn ids(flags: &[&str]) -> Vec<u64> {
    let result = query(flags);
    result["records"].as_array().unwrap().iter().map(|it| it["id"].as_u64().unwrap()).collect()
}

#[test]
fn conditions_compare_by_the_type_of_the_column_and_skip_gaps() {
    let cases: [(&str, &[u64]); 13] = [
        ("price>25.5", &[2, 5, 6]),
        ("price >= 25.5", &[2, 4, 5, 6]),
        ("price<9", &[]),
        ("price!=40", &[1, 4, 5]),
        ("price in 10,30", &[1, 5]),
        ("price is missing", &[3]),
        ("town=Bern", &[1, 3, 5]),
        ("town!=Bern", &[2, 6]),
        ("town<B", &[2, 6]),
        ("town contains AR", &[2, 6]),
        ("town is present", &[1, 2, 3, 5, 6]),
        ("sold on<=2024-01-03", &[1, 3]),
        ("paid=false", &[2, 5]),
    ];
    for (condition, expected) in cases {
        assert_eq!(ids(&["--where", condition]), expected, "{condition}");
    }
    assert_eq!(ids(&["--where", "town=Bern", "--where", "paid=true"]), [1, 3]);
}

#[test]
fn sorting_is_stable_with_missing_values_last() {
    assert_eq!(ids(&["--sort", "price"]), [1, 4, 5, 2, 6, 3]);
    assert_eq!(ids(&["--sort", "price:desc"]), [2, 6, 5, 4, 1, 3]);
    assert_eq!(ids(&["--sort", "town", "--sort", "sold on:desc"]), [6, 2, 3, 1, 5, 4]);
    assert_eq!(
        query(&["--sort", "price", "--select", "paid,sold on", "--limit", "1"]),
        json!({
            "matched": 6, "rows": 6, "columns": ["paid", "sold on"],
            "records": [{ "paid": true, "sold on": "2024-01-01" }],
        })
    );
}

#[test]
fn aggregates_leave_out_gaps_and_a_missing_key_is_a_group() {
    let functions = ["count", "distinct", "sum", "mean", "median", "std", "min", "max"];
    let flags = functions.map(|function| format!("--aggregate={function}:price"));
    let flags = Vec::from_iter(flags.iter().map(String::as_str).chain(["--group-by=town"]));
    let result = query(&flags);
    let row = |at: usize| -> Value {
        result["records"][at].as_object().unwrap().values().cloned().collect()
    };
    assert_eq!(row(0), json!(["Aarau", 2, 1, 80, 40, 40, 0, 40, 40]));
    assert_eq!(row(1), json!(["Bern", 2, 2, 40, 20, 20, 200f64.sqrt(), 10, 30]));
    assert_eq!(row(2), json!([null, 1, 1, 25.5, 25.5, 25.5, null, 25.5, 25.5]));

    let whole = query(
        &["count", "mean:paid", "max:sold on", "min:town"].map(|it| ["--aggregate", it]).concat(),
    );
    let expected =
        json!({ "count": 6, "mean_paid": 0.6, "max_sold on": "2024-02-01", "min_town": "Aarau" });
    assert_eq!(whole["records"], json!([expected]));
    let none = query(&["--where=price<0", "--aggregate=count", "--aggregate=mean:price"]);
    assert_eq!(none["records"], json!([{ "count": 0, "mean_price": null }]));
}

#[test]
fn a_file_takes_all_the_rows() {
    let sandbox = with_table(crate::table("n,text", 70, |row| format!("{row},=A{}", row % 2)));
    sandbox.run("query t.csv").ok().prints("The first 50 of 70.");
    sandbox.run("query t.csv --sort n:desc --output all.csv").ok();
    let written = sandbox.read("all.csv");
    assert!(written.starts_with("n,text\n69,'=A1\n") && written.lines().count() == 71, "{written}");
    sandbox.run("query t.csv --output t.csv").fails(2, "an input");
}

#[test]
fn a_wrong_query_names_its_fault() {
    let sandbox = with_table(SALES);
    for (flags, message) in [
        ("--where prize>1", "\"price\""),
        ("--where price>cheap", "\"cheap\" is no number"),
        ("--where price", "write it like"),
        ("--where price=", "needs a value"),
        ("--aggregate mean:town", "needs numbers"),
        ("--aggregate mean", "needs a column"),
        ("--aggregate mode:town", "give count"),
        ("--aggregate count --aggregate count", "two columns"),
        ("--group-by town --sort price", "\"price\""),
        ("--group-by town --select id", "cannot go with"),
    ] {
        sandbox.run(&format!("query t.csv {flags}")).fails(2, message);
    }
}
