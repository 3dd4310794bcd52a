//! However a file is saved, it gives the same table or an error that names the cause.

use serde_json::json;

use crate::{assert_has, describe, first_column, gzip};

const CLEAN: &str = "\
town,area,price,sold
Zürich,80.5,1200.5,2024-01-31
Genève,,950,2024-02-01
Zürich,120.25,2500,2024-03-15
Bad Säckingen,64,1100.25,2024-03-02
";

fn semicolons() -> String {
    CLEAN.replace(',', ";").replace('.', ",")
}

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

fn latin1(text: &str) -> Vec<u8> {
    text.chars().map(|c| u8::try_from(c).unwrap()).collect()
}

/// The clean file with `row` as its line 3.
fn with_row(row: &str) -> String {
    CLEAN.replacen("Genève", &format!("{row}\nGenève"), 1)
}

#[track_caller]
fn assert_same_as_clean(variants: Vec<(impl AsRef<[u8]>, &str)>) {
    let clean = describe(CLEAN, "").ok().result();
    for (content, note) in variants {
        let text = String::from_utf8_lossy(content.as_ref()).into_owned();
        assert_eq!(describe(content, "").fails(0, note).result(), clean, "{text}");
    }
}

#[test]
fn the_clean_file_has_the_right_summary() {
    let summary = describe(CLEAN, "").ok().json();
    assert_eq!(summary["rows"], 4);
    let columns = &summary["columns"];
    assert_has(&columns[0], json!({"name": "town", "type": "text", "distinct": 3, "mean": null}));
    assert_has(&columns[1], json!({"type": "number", "missing": 1, "mean": 88.25, "min": 64.0}));
    assert_has(&columns[2], json!({"mean": 1437.6875, "median": 1150.375, "max": 2500.0}));
    assert_has(&columns[3], json!({"type": "date", "min": 19753.0, "max": 19797.0}));
}

#[test]
fn encodings_and_compression() {
    let marked = format!("\u{feff}{CLEAN}");
    let (start, end) = CLEAN.split_at(CLEAN.find("Bad").unwrap());
    assert_same_as_clean(vec![
        (marked.clone().into_bytes(), ""),
        (utf16(&marked, u16::to_le_bytes), ""),
        (utf16(&marked.replace(',', "\t"), u16::to_be_bytes), "tabs"),
        (utf16(CLEAN, u16::to_le_bytes), "UTF-16LE"),
        (latin1(CLEAN), "Windows-1252, which gives \"Zürich\" on line 2"),
        ([start.as_bytes(), &latin1(end)].concat(), "\"Säckingen\" on line 5"),
        (CLEAN.replacen('ü', "u\u{308}", 1).replace(' ', "\u{a0}").into_bytes(), ""),
        (gzip(CLEAN.as_bytes()), ""),
        ([gzip(start.as_bytes()), gzip(end.as_bytes())].concat(), ""),
        (gzip(&latin1(&semicolons())), "decimal comma"),
    ]);
}

#[test]
fn an_encoding_can_be_named() {
    let moscow = b"city,n\n\xcc\xee\xf1\xea\xe2\xe0,1\n";
    assert_eq!(first_column(moscow, "--encoding cp1251", "")["commonest"][0]["value"], "Москва");
    describe(moscow, "--encoding utf-8").fails(1, "line 2 is not valid UTF-8");
    describe(moscow, "--encoding klingon").fails(2, "`encoding` is \"klingon\"");
}

#[test]
fn separators_quotes_and_line_ends() {
    let quoted: String =
        CLEAN.lines().map(|line| format!("\"{}\"\n", line.replace(',', "\",\""))).collect();
    assert_same_as_clean(vec![
        (CLEAN.replace('\n', "\r\n"), ""),
        (CLEAN.replace('\n', "\r"), ""),
        (CLEAN.replacen('\n', "\r\n", 2).trim_end().to_owned(), ""),
        (semicolons(), "semicolons"),
        (semicolons().replace("1200,5", "1.200,5").replace("2500", "2.500"), "thousands"),
        (CLEAN.replace("1200.5", "\"1,200.5\"").replace("2500", "\"2,500\""), "thousands"),
        (CLEAN.replace(',', "|"), "bars"),
        (format!("sep=;\n{}", semicolons()), "decimal comma"),
        (CLEAN.replace(',', " , "), ""),
        (quoted.replace(',', " , "), ""),
        (quoted.replace(',', "   "), "spaces"),
        (quoted, ""),
        (CLEAN.replace('\n', ",\n"), ""),
        (CLEAN.replacen('\n', ",\n", 1), ""),
        (CLEAN.replace('\n', ",\n").replacen(",\n", "\n", 1), ""),
    ]);
}

#[test]
fn lines_that_are_not_rows() {
    let below_header = |line: &str| CLEAN.replacen('\n', &format!("\n{line}\n"), 1);
    assert_same_as_clean(vec![
        (format!("Flats\n{CLEAN}"), "left out 1 line above the table"),
        (format!("Flats,,,\n,,,\n{CLEAN}"), "above the table"),
        (format!("Flats, sold, 2024\nExported,2024-04-01\n\n{CLEAN}"), "2 lines above"),
        (format!("Flats, in 2024\n{}", semicolons()), "above the table"),
        (format!("# made by hand\n# a, b, c\n{CLEAN}"), "2 lines above"),
        (format!("Place,Deal,Deal,Deal\n{CLEAN}"), "above the table"),
        (format!("\n\n{}  \n", CLEAN.replace('\n', "\n\n")), ""),
        (format!("```csv\n{CLEAN}```\n"), ""),
        (format!("{CLEAN},,,\n,,,\n"), "2 rows of empty cells, the first on line 6"),
        (format!("{CLEAN}Total,264.75,5750.75,\n"), "line 6 as a row of totals"),
        (format!("{CLEAN}Grand total,,5751,\nAverage,88.25,1438,\n"), "line 7 as a row of totals"),
        (format!("Flats, by town, by size, 2024\n\n{CLEAN}"), "1 line above"),
        (below_header(",m²,CHF,"), "line 2 as a row of units"),
        (below_header(",-,,"), "line 2 as a row of units"),
        (with_row("town,area,price,sold"), "header again, the first on line 3"),
        (with_row("\u{feff}town,area,price,sold"), "header again, the first on line 3"),
    ]);
    let narrow = "Report,Sales\nBy,Ann\n\nx,y\n1,2\n3,4\n";
    assert_has(&first_column(narrow, "", "2 lines above"), json!({"name": "x", "mean": 2.0}));
    assert_eq!(describe("sex,n\nTotal,3\nMen,1\nTotal,5\n", "").json()["rows"], 3);
}

#[test]
fn a_last_row_is_a_total_only_if_the_others_add_up_to_it() {
    let rows = |last, note| {
        describe(format!("firm,n\na,1\nb,2\nc,3\nd,4\ne,5\n{last}\n"), "").fails(0, note).json()["rows"].take()
    };
    assert_eq!(
        [rows("Total,15", "totals"), rows(",15", "totals"), rows("Mean,3", "totals")],
        [5; 3]
    );
    assert_eq!([rows("Total,6", "line 7 is kept"), rows(",3", ""), rows("f,15", "")], [6; 3]);
}

#[test]
fn rows_that_may_be_lost_get_a_note() {
    describe("size,n\n\"big,1\nsmall,2\n24\",3\n", "").fails(0, "into 1 row, the first on line 2");
    assert_eq!(describe("text,n\n\"two\nlines\",1\n", "").ok().stderr, "");
    describe("x\n1\n\n3\n", "").fails(0, "blank lines, the first above line 4");
    assert_eq!(describe("x\n1\n3\n\n", "").ok().stderr, "");
    let numbers: String = (0..30).map(|row| format!("{row},{row}\n")).collect();
    describe(format!("a,b\nND,ND\n{numbers}"), "--strict").fails(1, "line 2, column \"a\"");
}

#[test]
fn headers() {
    let headless = CLEAN.split_once('\n').unwrap().1;
    let summary = describe(headless, "").fails(0, "pass --header").json();
    assert_eq!((&summary["rows"], &summary["columns"][3]["name"]), (&json!(4), &json!("column_4")));
    for (content, flags, name) in [
        ("land,2019,2020\nPeru,5,7\nChad,6,2\n", "", "land"),
        ("0,1,2\n0.5,7,1\n0.25,2,2\n", "", "0"),
        (",x\n0,5\n1,7\n", "", "column_1"),
        ("a,b\nc,d\ne,f\n", "", "a"),
        ("name,,,score\nAnn,x,p,low\nBo,y,q,high\n", "", "name"),
        ("a,b\nc,d\ne,f\n", "--no-header", "column_1"),
        ("a,b\na,c\nd,b\n", "", "column_1"),
        ("7,3\n1,9\n", "", "column_1"),
        ("7,3\n1,9\n", "--header", "7"),
        ("a:b\n1:2\n", "--delimiter :", "a"),
        ("a,b\tc\n1,5\t2\n", "--delimiter tab", "a,b"),
    ] {
        assert_eq!(first_column(content, flags, "")["name"], name, "{content}");
    }
}

#[test]
fn one_column() {
    assert_has(
        &first_column("x\n1,5\n2,5\n", "", "decimal comma"),
        json!({"name": "x", "mean": 2.0}),
    );
    assert_has(&first_column("x\n1\n\"\"\n3\n", "", ""), json!({"missing": 1, "mean": 2.0}));
    assert_eq!(first_column("full name\nAnn Lee\nBo Ek\n", "", "")["name"], "full name");
}

#[test]
fn a_malformed_table_is_refused_with_its_line() {
    for (content, message) in [
        (with_row("Bern,1,2,2024-01-01,5"), "line 3 has too many cells: 5"),
        (with_row("Bern, BE,1,2,"), "line 3 has too many cells: 5"),
        (with_row("Bern,1"), "line 3 has too few cells: 2"),
        (format!("Flats\r\n\r\n{}", with_row("\"Be\nrn\",1,2,\nBern")), "line 7 has too few"),
        (CLEAN.replace(",sold", ""), "line 2 has too many cells: 4"),
        (CLEAN.replace("sold", "sold,to"), "line 2 has too few cells: 4"),
        ("x,y\n1,5,2,5\n3,5,4,5\n".to_owned(), "line 2 has too many cells"),
        (with_row("\"Bern, BE,1,2,"), "opens cell 1 on line 3 is never closed"),
        ("a;\"b\n1;2\n".to_owned(), "opens cell 2 on line 1 is never closed"),
        ("a,b\n\n".to_owned(), "header on line 1, but no rows"),
        (String::new(), "t.csv: the file is empty"),
        ("\u{feff} \n".to_owned(), "the file is empty"),
        ("<html><p>a, b".to_owned(), "this is HTML"),
    ] {
        describe(content, "--strict").fails(1, message);
    }
}

#[test]
fn other_kinds_of_file_are_named() {
    let packed = gzip(CLEAN.as_bytes());
    describe(b"PK\x03\x04\x14\0\x06\0", "").fails(1, "workbook is cut off");
    describe((0..=255).collect::<Vec<u8>>(), "").fails(1, "binary file");
    describe(&packed[..packed.len() - 5], "").fails(1, "gzip file is cut off");
    describe(gzip(&packed), "").fails(1, "compressed twice");
}

#[test]
fn limits() {
    describe(format!("a,b\n1,{}\n", "x".repeat(17 << 20)), "")
        .fails(1, "line 2 is longer than the limit");
    describe(format!("{}\n", "a;".repeat(100_000)), "").fails(1, "limit of 100000 columns");
    let bomb = gzip("1,2\n".repeat(1 << 18).as_bytes()).repeat(1000);
    describe(bomb, "").fails(1, "expands past the limit");
}
