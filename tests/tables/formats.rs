//! Formats other than CSV, which `tests/fixtures/formats/write.py` had other programs write.

use std::io::{Cursor, Write};

use mlshop::table::{Cells, ColumnType, Reader, Sheet};
use serde_json::json;

use crate::support::Sandbox;
use crate::{describe, fixture, gzip};

const FLATS: [&str; 9] = [
    "csv",
    "snappy.parquet",
    "zstd.parquet",
    "gzip.parquet",
    "xlsx",
    "ods",
    "jsonl",
    "json",
    "zip",
];

fn flats(ending: &str) -> Vec<u8> {
    fixture(&format!("formats/flats.{ending}"))
}

/// Each column as `name:type=value|value`.
fn columns(sheet: mlshop::Result<Sheet>) -> Vec<String> {
    let table = sheet.unwrap().table().unwrap();
    let columns = table.columns().iter().map(|column| {
        let cells: Vec<_> =
            (0..table.n_rows()).map(|row| column.text(row).unwrap_or_default()).collect();
        format!("{}:{}={}", column.name(), column.column_type(), cells.join("|"))
    });
    columns.collect()
}

fn zip(files: &[(&str, &[u8])]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in files {
        archive.start_file(*name, zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(content).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

#[test]
fn every_format_gives_the_same_model_and_reads_the_others() {
    let sandbox = Sandbox::new();
    for (at, ending) in FLATS.iter().enumerate() {
        sandbox.write(&format!("t{at}"), flats(ending));
    }
    let predictions = |trained: usize, later: usize| {
        sandbox.run(&format!("train t{trained} --target price --model linear --save m")).ok();
        sandbox.run(&format!("predict m t{later}")).ok().stdout
    };
    let expected = predictions(0, 0);
    assert_eq!(expected.lines().count(), 41);
    for (at, ending) in FLATS.iter().enumerate() {
        assert_eq!(predictions(at, (at + 4) % FLATS.len()), expected, "{ending}");
    }
}

#[test]
fn parquet_keeps_its_declared_types() {
    let content = fixture("formats/types.parquet");
    assert_eq!(
        columns(Reader::new().parse(&content)),
        [
            "zip:text=01067|",
            "small:number=0.1|",
            "amount:number=-12.34|",
            "count:number=4000000000|",
            "day:date=2024-01-31|",
            "moment:date=2024-01-31T12:00:00|",
            "time:date=06:00:09|"
        ]
    );
    describe(content, "").fails(0, "columns \"tags\", \"place\", \"blob\"");
}

#[test]
fn a_workbook_gives_its_first_table_or_the_named_sheet() {
    let content = fixture("formats/report.xlsx");
    let expected = ["shop:text=a|b|c", "units:number=950|30|20", "share:number=1.25||2.125"];
    assert_eq!(columns(Reader::new().parse(&content)), expected);
    describe(&content, "")
        .fails(0, "read the sheet \"Sales\"")
        .fails(0, "line 8 as a row of totals");
    assert_eq!(columns(Reader::new().sheet("staff").parse(&content)), ["age:number=41"]);
    describe(&content, "--sheet Costs").fails(2, "the sheets are \"Cover\", \"Sales\", \"Staff\"");
    describe("a,b\n1,2\n", "--sheet Costs").fails(2, "this is neither");
}

#[test]
fn json_objects_are_flattened() {
    let records =
        [json!({"a": {"b": 1.234, "c": "x"}, "tags": [1]}), json!({"d": true, "a": null})];
    let expected = ["a.b:number=1.234|", "a.c:text=x|", "d:boolean=|true"];
    assert_eq!(columns(Reader::new().records(&records)), expected);
    for text in [
        format!("{}\r\n\r\n{:#}", records[0], records[1]),
        format!("\u{feff}{:#}", json!(records)),
        json!({"count": 2, "data": records}).to_string(),
    ] {
        assert_eq!(columns(Reader::new().parse(&text)), expected, "{text}");
        describe(gzip(text.as_bytes()), "").fails(0, "lists in column \"tags\"");
    }
    let python =
        "```json\n{\"x\": NaN, \"t\": \"\\\"NaN\"}\n// more\n{\"x\": -Infinity}\n{\"x\": 2}\n```";
    assert_eq!(columns(Reader::new().parse(python)), ["x:number=||2", "t:text=\"NaN||"]);
    assert_eq!(columns(Reader::new().parse("[id],[n]\n1,2\n"))[0], "[id]:number=1");
}

#[test]
fn arff_keeps_its_declared_types() {
    let head = "% plants\n@RELATION p\n@attribute 'leaf size' REAL\n@attribute grade{1,2}\n\
                @attribute seen date \"MM/dd/yyyy\"\n@attribute remark string\n@DATA\n";
    let rows = "1.234, 2, 01/02/2024, 'it\\'s, big' % so\n?,?,?,?,{2}\n{2 03/04/2024, 3 x}\n";
    assert_eq!(
        columns(Reader::new().parse(format!("{head}{rows}"))),
        [
            "leaf size:number=1.234||0",
            "grade:text=2||1",
            "seen:date=2024-01-02||2024-03-04",
            "remark:text=it's, big||x"
        ]
    );
    describe(format!("{head}1,2\n"), "").fails(1, "line 8: there are 2 values for 4 attributes");
    describe(format!("{head}{{9 1}}\n"), "").fails(1, "line 8: \"9\" is no index");
}

#[test]
fn a_decimal_comma_applies_to_text_and_not_to_declared_numbers() {
    let reader = Reader::new().decimal(',');
    let records = [json!({"a": 1.234, "b": "1.234"}), json!({"a": 2.5, "b": "2,5"})];
    let expected = ["a:number=1.234|2.5", "b:number=1234|2.5"];
    assert_eq!(columns(reader.records(&records)), expected);
    assert_eq!(columns(reader.parse(json!(records).to_string())), expected);
    assert_eq!(columns(reader.parse(format!("{}\n{}", records[0], records[1]))), expected);
    let arff = "@relation r\n@attribute a real\n@data\n1.234\n2.5\n";
    assert_eq!(columns(reader.parse(arff)), expected[..1]);
    for ending in FLATS.iter().filter(|ending| !["csv", "zip"].contains(ending)) {
        assert_eq!(
            columns(reader.parse(flats(ending))),
            columns(Reader::new().parse(flats(ending)))
        );
    }
}

#[test]
fn a_zip_archive_must_show_which_table_is_meant() {
    let two = zip(&[("a.csv", b"x,y\n1,2\n"), ("in/b.csv", b"z,y\n3,4\n")]);
    describe(&two, "").fails(1, "holds \"a.csv\", \"in/b.csv\"; choose one with --sheet");
    assert_eq!(columns(Reader::new().sheet("b.csv").parse(&two))[0], "z:number=3");
    assert_eq!(Reader::new().parse(zip(&[("f.xlsx", &flats("xlsx"))])).unwrap().n_rows(), 40);
    describe(zip(&[("two.zip", &two)]), "").fails(1, "compressed twice");
    describe(zip(&[]), "").fails(1, "holds no table");
}

#[test]
fn columns_in_memory() {
    let sheet = Reader::new().columns([
        ("n", Cells::numbers([1.234, f64::NAN])),
        ("code", Cells::categories([Some("01"), None])),
        ("price", Cells::strings([Some("$5"), Some("NA")])),
        ("day", Cells::dates([19753.5, f64::NAN])),
        ("new", Cells::booleans([None, Some(false)])),
    ]);
    let expected = [
        "n:number=1.234|",
        "code:text=01|",
        "price:number=5|",
        "day:date=2024-01-31T12:00:00|",
        "new:boolean=|false",
    ];
    assert_eq!(columns(sheet), expected);
    let as_text = Reader::new().column_type("n", ColumnType::Words);
    assert_eq!(columns(as_text.columns([("n", Cells::numbers([2.0]))])), ["n:text=2"]);
    let uneven = Reader::new().columns([("a", Cells::numbers([1.0])), ("b", Cells::numbers([]))]);
    assert!(uneven.unwrap_err().to_string().contains("\"b\" has 0 rows"));
}

#[test]
fn a_cut_off_file_is_an_error() {
    for ending in ["zstd.parquet", "xlsx", "ods", "jsonl", "json", "zip"] {
        let content = flats(ending);
        describe(&content[..content.len() - 30], "").fails(1, "cut off");
    }
}

#[test]
fn an_altered_file_is_an_error_or_a_table() {
    for content in [fixture("formats/types.parquet"), flats("snappy.parquet"), flats("xlsx")] {
        let is_refused = |&at: &usize| {
            let mut altered = content.clone();
            altered[at] ^= 0x55;
            Reader::new().parse(altered).and_then(|sheet| sheet.table()).is_err()
        };
        assert!((0..content.len()).step_by(23).filter(is_refused).count() > 10);
    }
}

#[test]
fn nesting_and_expansion_have_limits() {
    let nested = |depth| format!("{}1{}", "{\"a\":".repeat(depth), "}".repeat(depth));
    describe(nested(33), "").fails(1, "limit of 32 levels");
    describe(nested(100_000), "").fails(1, "nested too deeply");
    let cell = r#"<table:table-cell table:number-columns-repeated="9000" office:value="1"/>"#;
    let sheet =
        format!(r#"<table:table ><table:table-row table:number-rows-repeated="9000">{cell}"#);
    let ods = zip(&[("META-INF/manifest.xml", b""), ("content.xml", sheet.as_bytes())]);
    describe(ods, "").fails(1, "expands past the limit");
    let sparse: String = (0..8000).map(|key| format!("{{\"k{key}\":1}}\n")).collect();
    describe(sparse, "").fails(1, "expands past the limit");
}

#[test]
fn no_damaged_byte_of_a_page_prints_a_panic() {
    let (sandbox, whole) =
        (Sandbox::new(), include_bytes!("../fixtures/cases/parquet_float16.parquet"));
    for at in 4..120 {
        let mut bytes = whole.to_vec();
        bytes[at] ^= 6;
        sandbox.write("t.parquet", bytes);
        let outcome = sandbox.run("describe t.parquet");
        assert!(outcome.status < Some(2) && !outcome.stderr.contains("panicked"), "byte {at}");
    }
}
