//! Which type a column gets, and what its cells become.

use serde_json::{Value, json};

use crate::{assert_has, describe, first_column};

/// A file whose first column `x` has these cells, beside a column of one word.
fn file<S: AsRef<str>>(delimiter: char, cells: impl IntoIterator<Item = S>) -> String {
    let row = |cell: S| format!("\"{}\"{delimiter}word\n", cell.as_ref());
    format!("x{delimiter}other\n{}", cells.into_iter().map(row).collect::<String>())
}

/// The summary of a column with these cells, which are separated by bars.
#[track_caller]
fn column(cells: &str, flags: &str, note: &str) -> Value {
    first_column(file(',', cells.split('|')), flags, note)
}

fn counting(count: usize, last: &str) -> String {
    file(',', (0..count).map(|value| value.to_string()).chain([last.to_owned()]))
}

#[test]
fn an_open_mark_is_settled_by_the_rest_of_the_file() {
    for (content, max, note) in [
        ("x;y\n1,234;a\n0,5;b\n", 1.234, "decimal comma"),
        ("x;y\n1,234;a\n0.5;b\n", 1234.0, "commas between thousands"),
        ("x;y\n1,234;2,5\n1;3\n", 1.234, "decimal comma"),
        ("x;y\n1,234;2.5\n1;3\n", 1234.0, "commas between thousands"),
        ("x;y\n1.234;2,5\n1;3\n", 1234.0, "points between thousands"),
        ("x,y\n1.234,a\n1,b\n", 1.234, ""),
        ("x,y\n1.250,a\n950,b\n", 950.0, "if it separates thousands, pass --decimal"),
        ("x,y\n\"1,234\",a\n1,b\n", 1234.0, "\"x\": read with commas between thousands; --decimal"),
    ] {
        assert_eq!(first_column(content, "", note)["max"], max, "{content}");
    }
}

#[test]
fn an_open_mark_that_nothing_settles_is_an_error() {
    let content = file(';', ["1", "1,234"]);
    describe(&content, "").fails(1, "line 3, column \"x\": \"1,234\"").fails(1, "--decimal");
    assert_eq!(first_column(&content, "--decimal ,", "")["max"], 1.234);
    assert_eq!(first_column(&content, "--decimal .", "")["max"], 1234.0);
    describe(file(';', ["250.000", "1"]), "").fails(1, "could be 250 or 250000");
    describe(file(';', ["1,5", "2,5", "3.5"]), "").fails(1, "line 4, column \"x\": \"3.5\"");
    describe(file(';', ["1.5", "2.5"]), "--decimal ,").fails(1, "--decimal mark");
    describe(&content, "--decimal x").fails(2, "`decimal` is 'x'");
}

#[test]
fn a_late_fraction_or_word_is_seen() {
    assert_has(
        &first_column(counting(5000, "-2.5"), "", ""),
        json!({"type": "number", "min": -2.5}),
    );
    describe(counting(100_000, "many"), "--strict").fails(1, "line 100002, column \"x\": \"many\"");
}

#[test]
fn missing_numbers_are_counted() {
    let summary = column("1|?|NA|N/A|null|-||#DIV/0!|NaN|3", "", "column \"x\": 8 missing values");
    assert_has(&summary, json!({"type": "number", "missing": 8, "mean": 2.0}));
    assert_has(&column("|", "", ""), json!({"missing": 2, "mean": null, "usable": false}));
}

#[test]
fn a_stray_among_many_numbers_is_a_strict_error_until_a_type_is_given() {
    let content = counting(41, "12..5");
    describe(&content, "--strict")
        .fails(1, "t.csv: line 43, column \"x\": \"12..5\" is not a number")
        .fails(1, "--type x=number");
    let forced = first_column(&content, "--type X=number", "1 cell of another type");
    assert_has(&forced, json!({"type": "number", "missing": 1, "mean": 20.0}));
    assert_has(
        &first_column(&content, "--type x=text", ""),
        json!({"distinct": 42, "usable": true}),
    );
    describe(counting(3, "3"), "--type other=number").fails(1, "\"word\" is not a number");
    describe(&content, "--type othr=text").fails(2, "did you mean \"other\"?");
    describe(&content, "--type x=colour").fails(2, "number, text, boolean or date");
    describe(counting(3, "inf"), "--strict").fails(1, "\"inf\" is not a finite number");
    describe(counting(41, "5%"), "--strict").fails(1, "\"5%\" does not have the column's unit");
}

#[test]
fn signs_and_units_are_dropped_with_a_note() {
    assert_eq!(column("$1,200.50|($0.50)|300", "", "without the \"$\"")["mean"], 500.0);
    assert_eq!(column("10%|20 %", "", "without the \"%\"")["mean"], 15.0);
    assert_eq!(column("2 kg|4kg", "", "without the \"kg\"")["mean"], 3.0);
    assert_eq!(column("2 kg|4 lb", "", "")["type"], "text");
    assert_eq!(column("$2|€4|5|6", "", "")["type"], "text");
    assert_eq!(column("01067|10115", "", "--type x=text")["min"], 1067.0);
}

#[test]
fn words_that_look_like_numbers_or_gaps_are_categories() {
    assert_has(&column("2|3|4|5more|2|5more", "", ""), json!({"type": "text", "distinct": 4}));
    assert_has(&column("5more|2|3|4|2", "", "as text"), json!({"type": "text", "distinct": 4}));
    assert_has(&column("NA|EU|None|", "", ""), json!({"distinct": 3, "missing": 1}));
    assert_eq!(describe("a,b\n-,-\n+,-\n-,+\n", "").json()["rows"], 3);
}

#[test]
fn spellings_merge_under_the_commonest() {
    let cells = "Yes|yes |YES|yes|yes.";
    let merged = column(cells, "", "\"Yes\" is taken as \"yes\", and likewise 2 more; --keep-case");
    assert_eq!(merged["commonest"], json!([{"value": "yes", "rows": 5}]));
    assert_eq!(column(cells, "--keep-case", "")["distinct"], 4);
    assert_eq!(column("l'Église|L’ÉGLISE|Straße|STRASSE", "", "")["distinct"], 2);
    assert_eq!(column("AA|Aa|aa|mW|MW|a|A|5 mW|5 MW", "", "")["distinct"], 9);
}

#[test]
fn booleans() {
    let summary = column("True|FALSE|true|NA|True", "", "");
    assert_has(&summary, json!({"type": "boolean", "missing": 1, "distinct": 2, "mean": 0.75}));
    assert_eq!(summary["commonest"][0], json!({"value": "True", "rows": 3}));
    assert_eq!(column("y|n", "--type x=boolean", "")["mean"], 0.5);
}

#[test]
fn identifiers_and_row_counters_are_unusable() {
    let usable = |name: &str, cells: [&str; 3], flags| {
        first_column(file(',', cells).replacen('x', name, 1), flags, "")["usable"] == true
    };
    for name in ["", "id", "Unnamed: 0", "PassengerId", "customer_id", "USERID", "Row No.", "#"] {
        assert!(!usable(name, ["0", "1", "2"], "") && !usable(name, ["1", "2", "3"], ""), "{name}");
    }
    for name in ["x", "year", "paid", "week_number", "s"] {
        assert!(usable(name, ["1", "2", "3"], ""), "{name}");
    }
    assert!(usable("id", ["1", "2", "4"], "") && usable("id", ["1", "2", "3"], "--type id=number"));
    assert!(!usable("name", ["Ann", "Bob", "Cy"], "") && usable("name", ["Ann", "Bob", "Ann"], ""));
}

#[test]
fn dates_are_days() {
    for cells in [
        "2024-01-31|2024-02-01",
        "31/01/2024|01/02/2024",
        "1/31/24|2/1/24",
        "31.01.2024|1.2.2024",
        "01.31.2024|2.1.2024",
        "31 Jan 2024|Feb 1, 2024",
        "2024-01-31T00:00:00Z|2024-02-01 01:00+01:00",
    ] {
        let expected = json!({"type": "date", "min": 19753.0, "max": 19754.0});
        assert_has(&column(cells, "", "numbers of days"), expected);
    }
    assert_eq!(column("20240131|45323", "--type x=date", "")["mean"], 19753.5);
    column("31/12/35|31/12/55", "", "\"31/12/55\" is 2055-12-31; if that is a century late");
    assert_eq!(column("06:00|6:00 PM", "", "times of day")["mean"], 0.5);
}

#[test]
fn day_and_month_are_never_guessed() {
    let content = file(',', ["01/01/2024", "01/02/2024"]);
    describe(&content, "")
        .fails(1, "line 3, column \"x\": \"01/02/2024\" could have the day or the month");
    assert_eq!(first_column(&content, "--dates day-first", "is 2024-02-01")["max"], 19754.0);
    assert_eq!(first_column(&content, "--dates month-first", "is 2024-01-02")["max"], 19724.0);
    assert_eq!(first_column(content.replace("word", "31/01/2024"), "", "")["max"], 19754.0);
    describe(file(',', ["13/01/2024", "01/13/2024"]), "").fails(1, "line 3").fails(1, "one order");
    let days = (1..=29).map(|day| format!("2023-02-{day:02}"));
    describe(file(',', days), "--strict").fails(1, "\"2023-02-29\" is not a date");
}

#[test]
fn a_wide_table_has_few_notes() {
    let row =
        |cell: &dyn Fn(usize) -> String| (0..60).map(cell).collect::<Vec<_>>().join(",") + "\n";
    let gaps = |line| row(&|column| if column < line { "1.5" } else { "" }.to_owned());
    let content =
        row(&|column| format!("c{column}")) + &(1..=60).rev().map(gaps).collect::<String>();
    assert_eq!(describe(content, "").fails(0, "and likewise").stderr.lines().count(), 9);
}

#[test]
fn text_that_looks_like_something_else_gets_a_note() {
    for (cells, note) in [
        ("$5|€6|£7", "\"$5\" and \"€6\" differ in unit"),
        ("5 kg|300 g|NA|2 kg|40 g", "\"5 kg\" and \"300 g\" differ in unit"),
        ("Jan-24|Feb-24|3-Mar", "\"Jan-24\" lacks a day or a year"),
        ("Yes|No|no", "\"No\" and \"no\" are kept apart"),
        ("May|June|July", ""),
        ("2|3|5more", ""),
    ] {
        let rows: String = cells.split('|').map(|cell| format!("{cell},1\n")).collect();
        let outcome = describe(format!("a,b\n{rows}"), "--header").fails(0, note);
        assert_eq!(outcome.json()["columns"][0]["type"], "text", "{cells}");
        assert_eq!(
            outcome.stderr.contains("text, since \"") || outcome.stderr.contains("apart"),
            !note.is_empty(),
            "{cells}"
        );
    }
}
