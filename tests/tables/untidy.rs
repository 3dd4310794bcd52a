//! Files as people really have them: each rule on a kept file, and on its near misses.

use mlshop::table::{ColumnType, Reader, Table};
use serde_json::{Value, json};

use crate::support::Sandbox;
use crate::{assert_has, describe, first_column, fixture, gzip};

fn case(name: &str) -> Vec<u8> {
    fixture(&format!("cases/{name}.csv"))
}

fn names(summary: &Value) -> Vec<&str> {
    summary["columns"].as_array().unwrap().iter().map(|it| it["name"].as_str().unwrap()).collect()
}

fn table(content: impl AsRef<[u8]>) -> Table {
    Reader::new().parse(content).unwrap().table().unwrap()
}

/// The values of the first column as text, joined by spaces, with `_` for a gap.
fn values(table: &Table) -> String {
    let text = |row| table.columns()[0].text(row).unwrap_or("_".into());
    (0..table.n_rows()).map(text).collect::<Vec<_>>().join(" ")
}

/// A file whose column `x` has these cells.
fn file(cells: impl IntoIterator<Item = impl std::fmt::Display>) -> String {
    format!("x,n\n{}", cells.into_iter().map(|cell| format!("{cell},7\n")).collect::<String>())
}

/// The first column of `later`, read as that of `training` was, by way of its saved kind.
fn reread(training: impl AsRef<[u8]>, later: &str) -> mlshop::Result<String> {
    let training = table(training);
    let column = &training.columns()[0];
    let kind = serde_json::from_value(serde_json::to_value(column.kind()).unwrap()).unwrap();
    let sheet = Reader::new().parse(format!("{},n\n{}", column.name(), later))?;
    Ok(values(&sheet.table_as([(column.name(), &kind)])?))
}

#[test]
fn the_rows_settle_the_order_of_a_date() {
    for (name, start) in
        [("year_first", "2019-01-01 2019-02-01"), ("monthly_dates", "2015-01-01 2015-02-01")]
    {
        assert!(values(&table(case(name))).starts_with(start), "{name}");
        describe(case(name), "").fails(0, "as the rows are a series");
    }
    assert_eq!(reread(case("year_first"), "21-03-04,1").unwrap(), "2021-03-04");
    assert_eq!(reread(case("monthly_dates"), "03/04/2021,1").unwrap(), "2021-04-03");
    let last =
        |cells: Vec<String>| values(&table(file(cells))).rsplit(' ').next().unwrap().to_owned();
    let months =
        (0..30).filter(|&at| at != 7).map(|at| format!("{}/1/{}", at % 12 + 1, 2015 + at / 12));
    assert_eq!(last(months.collect()), "2017-06-01");
    assert_eq!(last((1..=28).map(|day| format!("{day:02}/01/19")).collect()), "2019-01-28");
    assert_eq!(last((1..=28).map(|day| format!("{day:02}-01-19")).collect()), "2019-01-28");
    assert_eq!(last((1..=28).map(|day| format!("19-01-{day:02}")).collect()), "2019-01-28");
    assert_eq!(last((10..=20).map(|year| format!("01/01/{year}")).collect()), "2020-01-01");
    // One year's months are twelve days of January just as well.
    describe(file((1..=12).map(|month| format!("01/{month:02}/2015"))), "").fails(1, "--dates");
    first_column(file(["19-02-01"]), "--dates year-first", "is 2019-02-01");
}

#[test]
fn a_century_gives_the_shortest_span() {
    let years = values(&table(case("century")));
    assert!(years.starts_with("1950-01-13") && years.ends_with("1994-09-27"), "{years}");
    assert_eq!(reread(case("century"), "1/13/48,1\n1/13/25,1").unwrap(), "1948-01-13 2025-01-13");
    assert_eq!(values(&table(file(["31/01/98", "31/01/03"]))), "1998-01-31 2003-01-31");
    assert_eq!(values(&table(file(["31-Jan-55", "31-Jan-1960"]))), "1955-01-31 1960-01-31");
    assert_eq!(values(&table(file(["25/11/63", "25/11/66"]))), "1963-11-25 1966-11-25");
    first_column(file(["31/01/55"]), "--first-year 2000", "is 2055-01-31");
    describe(file(["31/01/55"]), "--first-year 19").fails(2, "from 1000 to 9900");
}

#[test]
fn basic_iso_dates_and_quarters() {
    assert!(values(&table(case("date_forms"))).starts_with("2017-01-28 2016-06-08"));
    let periods = table(file(["2001 Q1", "2001-Q2", "Q3 2001", "2001q4", "2002M02"]));
    assert_eq!(values(&periods), "2001-01-01 2001-04-01 2001-07-01 2001-10-01 2002-02-01");
    assert_eq!(table(file(["2001 Q5", "Q1"])).columns()[0].column_type(), ColumnType::Text);
}

#[test]
fn na_in_text_is_a_gap_only_on_evidence() {
    let label = |flags, note| {
        describe(case("text_na_target"), flags).fails(0, note).json()["columns"][2].take()
    };
    assert_has(&label("", "\"NA\" is taken as a category"), json!({"distinct": 3, "missing": 0}));
    assert_has(&label("--missing NA", ""), json!({"distinct": 2, "missing": 6}));
    let elsewhere = "x,n\nEU,1\nNA,NA\n?,3\nNone,4\n";
    assert_eq!(values(&table(elsewhere)), "EU _ _ None");
    assert_eq!(
        values(&Reader::new().parse(elsewhere).unwrap().table_of([0]).unwrap()),
        "EU _ _ None"
    );
    assert_eq!(first_column(elsewhere, "--keep-markers", "")["missing"], 0);
    assert_eq!(values(&table("\"x\",\"n\"\n\"FR\",1\nNA,2\n\"NA\",3\n")), "FR _ NA");
    assert_eq!(reread(elsewhere, "NA,1\n?,2\nEU,3").unwrap(), "_ _ EU");
    assert_eq!(reread(file(["EU", "NA"]), "NA,NA\n?,2").unwrap(), "NA _");
    assert_eq!(first_column(file(["1", "-999.0", "3"]), "--missing -999", "")["mean"], 2.0);
}

#[test]
fn kinds_of_the_first_release_read_as_they_did() {
    let read = |kind: Value, cell| {
        let sheet = Reader::new().header(true).parse(file([cell])).unwrap();
        values(&sheet.table_as([("x", &serde_json::from_value(kind).unwrap())]).unwrap())
    };
    assert_eq!(read(json!({"text": {"keep_case": false}}), "?"), "?");
    let date = json!({"order": "month_first", "month_before_point": false, "clock": false, "lenient": false});
    assert_eq!(read(json!({"date": date}), "10/11/50"), "2050-10-11");
    let number = json!({"decimal": null, "grouped": false, "unit": "", "lenient": true});
    assert_eq!(read(json!({"number": number}), "<5"), "_");
}

#[test]
fn strays_are_gaps_with_a_warning() {
    for (name, missing, first) in [
        ("stray_code", 1, "\"117B\" on line 22"),
        ("stray_marker", 1, "\"Unknown\" on line"),
        ("infinite", 1, "\"inf\" on line 8"),
        ("marker_many", 10, "\"**\" on line 2"),
    ] {
        let outcome = describe(case(name), "").fails(0, first).fails(0, "warning: ");
        assert_has(&outcome.json()["columns"][0], json!({"type": "number", "missing": missing}));
        describe(case(name), "--strict").fails(1, "number");
    }
    assert_eq!(reread(case("stray_marker"), "Unknown,1\n5,1").unwrap(), "_ 5");
    assert!(
        reread(case("stray_marker"), "old,1\n5,1")
            .unwrap_err()
            .to_string()
            .contains("\"old\" is not a number")
    );
    let chromosomes = (1..=22).map(|it| it.to_string()).chain(["X", "Y"].map(String::from));
    assert_eq!(first_column(file(chromosomes.cycle().take(96)), "", "")["type"], "text");
}

#[test]
fn bounds_and_suffixes_are_numbers() {
    let bounded = file(["0.7", "<0.5", "1.25", "<0.5", "2.5", ">= 9"]);
    assert_eq!(values(&table(&bounded)), "0.7 0.5 1.25 0.5 2.5 9");
    assert_eq!(reread(&bounded, "<0.2,1").unwrap(), "0.2");
    assert_eq!(values(&table(file(["0", "1", "3+", "<=50K"]))), "0 1 3+ <=50K");
    assert!(values(&table(case("suffix_amounts"))).starts_with("580000 36500000"));
    assert_eq!(
        values(&table(file(["98.0k", "1.1M", "1.234 bn", "950"]))),
        "98000 1100000 1234000000 950"
    );
    assert_eq!(reread(case("suffix_amounts"), "$2 M,1").unwrap(), "2000000");
    assert_eq!(values(&table(file(["5 m", "7 m"]))), "5 7");
}

#[test]
fn commas_beside_decimal_points_are_lists() {
    assert!(values(&table(case("list_as_decimal"))).starts_with("3 2 3 2,3 1,2"));
    assert_eq!(
        first_column(case("list_as_decimal"), "--type options=number,y=text", "")["type"],
        "number"
    );
}

#[test]
fn odd_headers() {
    let survey = "Id|Do you read?|Do you swim?|Which have you used?|Car|Boat|Van|Tram|Bus|Ski|Sled|Kart|Raft";
    for (name, header, rows, note) in [
        ("duplicate_names", "team|games|wins|games.1|y", 8, "\"games.1\""),
        ("row_names", "column_1|weight|length|kind", 8, "row names"),
        ("r_space", "column_1|dose|weight|group", 8, "row names"),
        (
            "survey_subheader",
            "RespondentID|Do you cycle?|Do you drive?|Region",
            20,
            "second header row",
        ),
        ("survey_refused", survey, 12, "second header row"),
        ("comment_as_header", "rain|yield|grade", 10, "# Trial 4"),
        ("comment_between", "x|z|y", 8, "1 comment, the first on line 6"),
        ("short_rows", "age|dose|y|remark", 8, "may be cut off"),
        ("footer", "year|output|y", 30, "Source: county survey"),
        ("backslash_quote", "title|price|y", 6, "quotation mark"),
        ("western_refused", "remark|score|y", 4, "Windows-1252"),
        ("arff", "height|width|kind", 9, ""),
    ] {
        let summary = describe(case(name), "").fails(0, note).json();
        assert_eq!(
            (names(&summary).join("|"), &summary["rows"]),
            (header.into(), &json!(rows)),
            "{name}"
        );
    }
    assert_eq!(names(&describe("a,a,a.1,a\n1,2,3,4\n", "").json()), ["a", "a.2", "a.1", "a.3"]);
    let cars = "\"mpg\" \"make\"\n\"Fiat, 128\" 32 \"a, b\"\n\"Volvo, 142\" 21 \"c, d\"\n";
    assert_eq!(values(&table(cars)), "Fiat, 128 Volvo, 142");
    assert_eq!(first_column("a,b\n5,1,2\n9,3,4\n", "", "")["usable"], false);
    assert_eq!(describe("id,a,b\n,no,no\n1,no,yes\n2,yes,no\n", "").json()["rows"], 3);
    assert_eq!(describe("ham\tHi\nham\tOk\nspam\tWin\nham\tBye\n", "").json()["rows"], 4);
    for top in ["id,a,b\n,Answer,Pick one\n", "id,a,b\nResponse,Response,Response\n"] {
        assert_eq!(describe(top.to_owned() + &"p,no,yes\n".repeat(4), "").json()["rows"], 4);
    }
    assert_eq!(describe(case("survey_subheader"), "--header").json()["rows"], 21);
}

#[test]
fn comments_are_skipped_and_hashes_stay() {
    let many = "# a, \"b\n".repeat(500);
    assert_eq!(values(&table(format!("{many}x,n\n1,2\n{many}#3,4\n5,6\n  # end"))), "1 5");
    assert_eq!(
        values(&table("x,n\n#ff0000,1\n# a remark, really\nred,2\n#00f,3\n")),
        "#ff0000 red #00f"
    );
    assert_eq!(values(&table("x\n#ff0000\n#00ff00\n")), "#ff0000 #00ff00");
    assert_eq!(values(&table("x,n\n1,1\n#N/A,2\n3,3\n")), "1 _ 3");
    for (content, name) in [("#,n\n1,a\n2,b\n", "#"), ("# made today\n# x,y\n1,2\n3,5\n", "# x")] {
        assert_has(&first_column(content, "", ""), json!({"name": name, "distinct": 2}));
    }
}

#[test]
fn closing_remarks_are_not_rows_but_a_short_row_is() {
    let rows = "town,a,b\nBern,1,2\nBonn,3,4\n";
    for remarks in ["\nAll rights reserved\n", "Source: a, b, c, d\n* estimated\n", "(2 rows)"] {
        assert_eq!(
            describe(format!("{rows}{remarks}"), "").fails(0, "below the table").json()["rows"],
            2
        );
    }
    assert_eq!(
        values(&table("year,a\n1990,1\n1991,2\nAs compiled by the office, 2020, Bern")),
        "1990 1991"
    );
    assert_eq!(describe(format!("{rows}Bas"), "").fails(0, "may be cut off").json()["rows"], 3);
    assert_eq!(describe(format!("{rows}Basel,,\n"), "").ok().json()["rows"], 3);
}

#[test]
fn other_ways_of_quoting() {
    assert!(values(&table(case("backslash_quote"))).contains("the \"big\", red one"));
    assert_eq!(values(&table("x,n\n\"say \\\"hi\\\"\",1\n\"a\\\\\",2\n")), "say \"hi\" a\\");
    assert_eq!(values(&table("x,n\n\"C:\\\",1\nb,2\n")), "C:\\ b");
    assert_eq!(values(&table("x\tn\n\"open\t1\nb\t2\nc \"d\" e\t3\n")), "\"open b c \"d\" e");
    describe("x,n\n\"a\",1\n\"b\",2\n\"cut", "").fails(1, "never closed");
}

#[test]
fn legacy_encodings_are_guessed() {
    for (encoding, words) in [
        (encoding_rs::WINDOWS_1251, ["Москва", "Новосибирск", "Казань"]),
        (encoding_rs::SHIFT_JIS, ["東京都の天気", "おおさか", "ラーメン"]),
        (encoding_rs::GBK, ["北京市", "上海的天气", "中国人民"]),
        (encoding_rs::EUC_KR, ["서울특별시", "부산광역시", "대한민국"]),
    ] {
        let text = file(words);
        assert_eq!(values(&table(encoding.encode(&text).0)), words.join(" "));
        describe(encoding.encode(&text).0, "").fails(0, &format!("{:?} on line 2", words[0]));
    }
}

#[test]
fn padded_gzip_is_read_and_lookalikes_are_named() {
    assert_eq!(values(&table([gzip(b"x,n\n1,2\n"), vec![0; 700]].concat())), "1");
    describe("version https://git-lfs.github.com/spec/v1\noid sha256:4d7a\nsize 12\n", "")
        .fails(1, "Git LFS pointer");
    describe("+1 1:0.7 3:1\n-1 2:0.25\n", "").fails(1, "libsvm");
    assert_eq!(describe("1 12:30\n2 13:45\n", "").ok().json()["rows"], 2);
}

#[test]
fn a_target_meets_the_classes_of_a_saved_model() {
    let sandbox = Sandbox::new();
    let rows = |end| {
        (0..20)
            .map(|x| format!("{x}.5,{}{end}\n", if x < 10 { "<=50K" } else { ">50K" }))
            .collect::<String>()
    };
    sandbox.write("train.csv", rows(""));
    sandbox.write("test.csv", rows("."));
    sandbox.write("other.csv", rows(" a year"));
    sandbox.run("train train.csv --target column_2 --model tree --test-size 0 --save m").ok();
    sandbox.run("evaluate m test.csv").ok().prints("1.000");
    sandbox.run("evaluate m other.csv").fails(1, "has none of the model's classes");
}
