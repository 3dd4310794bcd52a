//! Reading in batches, and where and how output is written.

use mlshop::table::{Reader, Sheet};

use crate::gzip;
use crate::support::Sandbox;

const ROWS: usize = 130_000;

/// Each row's line and cells, as a model trained on `training` would read them.
fn rows(
    training: &str,
    sheets: impl Iterator<Item = mlshop::Result<Sheet>>,
) -> mlshop::Result<Vec<String>> {
    let training = Reader::new().parse(training)?.table()?;
    let mut rows = Vec::new();
    for sheet in sheets {
        let table = sheet?.table_as(training.columns().iter().map(|it| (it.name(), it.kind())))?;
        let cells = |row| {
            Vec::from_iter(table.columns().iter().map(|it| it.text(row).unwrap_or_default()))
                .join("|")
        };
        rows.extend((0..table.n_rows()).map(|row| format!("{} {}", table.place(row), cells(row))));
    }
    Ok(rows)
}

#[test]
fn batches_have_the_rows_of_the_whole_file() {
    let csv = |row: usize| match row % 1000 {
        7 => ";\n".to_owned(),
        8 => "# checked\n".to_owned(),
        _ if row == 1 => "0,5;a\n".to_owned(),
        _ => format!("{},125;\"b\n{}\"\n", row % 90 + 1, row % 3),
    };
    let csv = format!("Title\n\nx;t\n{};\n\nSource: us\n", (0..ROWS).map(csv).collect::<String>());
    let jsonl = |row| {
        if row < 9 { "{\"x\":1,\"t\":\"a\"}\n".to_owned() } else { format!("{{\"x\":{row}}}\n") }
    };
    let (reader, training) = (Reader::new().keep_empty_rows(true), "x,t\n1.5,a\n");
    for content in [csv.into_bytes(), gzip((0..ROWS).map(jsonl).collect::<String>().as_bytes())] {
        assert!(reader.batches(&content[..], "t").count() > 1);
        let whole = rows(training, [reader.parse(&content)].into_iter()).unwrap();
        assert!(rows(training, reader.batches(&content[..], "t")).unwrap() == whole);
    }
}

#[test]
fn a_convention_that_shows_late_is_an_error() {
    let content = format!("d,n\n{}31/01/2024,1\n", "01/02/2024,1\n".repeat(ROWS));
    let error =
        rows("d,n\n01/31/2024,1\n", Reader::new().batches(content.as_bytes(), "t")).unwrap_err();
    assert!(error.to_string().ends_with("pass --dates"), "{error}");
}

fn trained() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("t.csv", "zip,x,y\n01,1,=a\n02,2.5,=a\n,8,b\n04,9,b\n");
    sandbox.run("train t.csv --target y --drop zip --model tree --test-size 0 --save m").ok();
    sandbox
}

#[test]
fn a_long_file_is_predicted_whole_or_not_at_all() {
    let sandbox = trained();
    let rows = format!("x,id\n{}", "1.00,p\n9.00,q\n,r\n".repeat(ROWS / 2));
    let outcome = sandbox
        .pipe("predict m - --keep id --raw", &rows)
        .fails(0, "rows 1 to 99,999: column \"x\": 33,333 missing");
    // The median, which fills a gap, is the tree's threshold too.
    assert!(outcome.stdout == format!("id,prediction\n{}", "p,=a\nq,b\nr,=a\n".repeat(ROWS / 2)));
    assert_eq!(outcome.stderr.lines().count(), 1);
    let failed = sandbox.pipe("predict m -", rows + "many,s\n").fails(1, "line 195002");
    assert_eq!(failed.stdout, "");
}

#[test]
fn the_name_of_the_output_chooses_its_format() {
    let sandbox = trained();
    sandbox.run("predict m t.csv --keep zip,x --output p.jsonl").ok();
    let lines: Vec<_> = sandbox.read("p.jsonl").lines().map(str::to_owned).collect();
    assert_eq!(lines[0], r#"{"zip":"01","x":1.0,"prediction":"=a"}"#);
    assert_eq!(lines[2], r#"{"zip":null,"x":8.0,"prediction":"b"}"#);
    sandbox.run("predict m t.csv --keep zip,x --output p.parquet").ok();
    let sheet = Reader::new().open(sandbox.path("p.parquet")).unwrap();
    assert_eq!([1, 2].map(|row| Vec::from_iter(sheet.row(row)).join("|")), ["02|2.5|=a", "|8|b"]);
}

#[cfg(unix)]
#[test]
fn a_stream_is_written_to_and_a_link_is_followed() {
    let sandbox = trained();
    sandbox.write("log", "earlier\n");
    let log = std::fs::OpenOptions::new().append(true).open(sandbox.path("log")).unwrap();
    let call = ["predict", "m", "t.csv", "--raw", "--output", "/dev/stdout"];
    crate::support::finish(sandbox.command("mlshop").args(call).stdout(log)).ok();
    assert_eq!(sandbox.read("log"), "earlier\nprediction\n=a\n=a\nb\nb\n");

    std::os::unix::fs::symlink("absent.csv", sandbox.path("link")).unwrap();
    sandbox.run("predict m t.csv --output link").ok();
    assert!(
        sandbox.path("link").is_symlink() && sandbox.read("absent.csv").starts_with("prediction")
    );
    std::os::unix::fs::symlink("nowhere/m", sandbox.path("lost")).unwrap();
    sandbox.run("train absent-table.csv --target y --save lost").fails(1, "cannot write lost");
}

#[test]
fn a_read_only_file_is_refused_before_the_work() {
    let sandbox = trained();
    sandbox.write("kept", "precious");
    let mut permissions = sandbox.path("kept").metadata().unwrap().permissions();
    permissions.set_readonly(true);
    std::fs::set_permissions(sandbox.path("kept"), permissions).unwrap();
    sandbox.run("train absent.csv --target y --save kept").fails(1, "kept: it is read-only");
    assert_eq!(sandbox.read("kept"), "precious");
}
