//! Reading new rows as training rows were read, data frames, and writing CSV.

use mlshop::polars::df;
use mlshop::table::{ColumnKind, ColumnType, CsvWriter, Reader, Table, ToDataset};
use mlshop::{ErrorKind, Result, datasets};

const TRAINING: &str = "\
price;weight;sold;doors;answer;new
1.200,5 €;1,5;31/01/2024;2;Yes;TRUE
900 €;2,25;01/02/2024;5more;no;FALSE
";

/// The named columns of `content`, as kinds that went through serde.
fn later(reader: Reader, content: &str, names: &[&str]) -> Result<Table> {
    let training = Reader::new().parse(TRAINING)?.table()?;
    let saved = |name: &&str| serde_json::to_string(training.column(name).unwrap().kind()).unwrap();
    let kinds: Vec<ColumnKind> =
        names.iter().map(|name| serde_json::from_str(&saved(name)).unwrap()).collect();
    reader.parse(content)?.table_as(names.iter().copied().zip(&kinds))
}

fn first_row(table: &Table) -> Vec<String> {
    table.columns().iter().map(|column| column.text(0).unwrap_or_default().into_owned()).collect()
}

#[test]
fn one_new_row_is_read_as_training_settled_it() {
    let content = "junk;NEW;Doors;sold;weight;price;answer\ninf;1;4;03/04/2024;1,234;2.500;\n";
    let table =
        later(Reader::new(), content, &["price", "weight", "sold", "doors", "answer", "new"])
            .unwrap();
    assert_eq!(first_row(&table), ["2500", "1.234", "2024-04-03", "4", "", "TRUE"]);
    assert_eq!(table.columns()[3].name(), "doors");
    assert_eq!(table.columns()[3].column_type(), ColumnType::Text);
    assert_eq!(table.columns()[4].column_type(), ColumnType::Text);
}

#[test]
fn a_new_file_may_have_conventions_of_its_own() {
    let content = "weight,sold\n1.234,03/04/2024\n2,04/13/2024\n";
    let table = later(Reader::new(), content, &["weight", "sold"]).unwrap();
    assert_eq!(first_row(&table), ["1.234", "2024-03-04"]);
}

#[test]
fn new_rows_that_do_not_fit_are_errors() {
    let message = |content, names| later(Reader::new(), content, names).unwrap_err().to_string();
    assert!(
        message("a,doors\n1,2\n", &["price", "doors", "sold"])
            .contains("\"price\", \"sold\" are missing")
    );
    assert!(
        message("weight,a\nheavy,1\n", &["weight"])
            .starts_with("line 2, column \"weight\": \"heavy\"")
    );
    assert!(message("price,a\n$5,1\n", &["price"]).contains("\"$5\" is not in \"€\""));
    let lenient = Reader::new().column_type("weight", ColumnType::Number);
    assert_eq!(
        later(lenient, "weight,a\nheavy,1\n", &["weight"]).unwrap().columns()[0].n_missing(),
        1
    );
}

#[test]
fn new_spellings_find_their_categories() {
    let positions = |reader: Reader| {
        let table = reader.parse("x,n\n2.0,1\nMW,1\nYES ,1\nmaybe,1\n").unwrap().table().unwrap();
        table.columns()[0].categories().unwrap().positions_in(&["2", "Yes", "mW"])
    };
    assert_eq!(positions(Reader::new()), [Some(0), None, Some(1), None]);
    assert_eq!(positions(Reader::new().keep_case(true)), [Some(0), None, None, None]);
}

#[test]
fn a_sheet_keeps_cells_lines_and_names() {
    let sheet = Reader::new()
        .strict(true)
        .parse("Title\n\nprice,a,A\n\n$1.50, \"x,\"\"y\"\"\" ,inf\n007,5\",1\n")
        .unwrap();
    assert_eq!(sheet.row(0).collect::<Vec<_>>(), ["$1.50", "x,\"y\"", "inf"]);
    assert_eq!([sheet.cell(1, 0), sheet.cell(1, 1)], ["007", "5\""]);
    assert_eq!(["Price", "a", "A"].map(|name| sheet.find(name).unwrap()), [0, 1, 2]);
    assert!(sheet.find("prize").unwrap_err().to_string().ends_with("did you mean \"price\"?"));
    assert_eq!(sheet.table().unwrap_err().kind(), ErrorKind::Data);
    let table = sheet.table_of([1, 0]).unwrap();
    assert_eq!(
        (first_row(&table), table.place(1)),
        (vec!["x,\"y\"".into(), "1.5".into()], "line 6".into())
    );
}

#[test]
fn a_data_frame_becomes_a_table_and_back() {
    let frame = df!(
        "n" => [Some(1.234), None], "word" => [None, Some("a")], "flag" => [Some(true), None],
    )
    .unwrap();
    assert_eq!(Table::from_frame(&frame).unwrap().to_frame().unwrap(), frame);
    let table = Table::from_frame(&datasets::sp500().unwrap()).unwrap();
    assert_eq!(table.columns()[0].column_type(), ColumnType::Date);
    let infinite = df!("x" => [1.0, f64::INFINITY]).unwrap();
    let infinite = Reader::new().strict(true).frame(&infinite).unwrap().table().unwrap_err();
    assert!(infinite.to_string().starts_with("row 1, column \"x\": \"inf\""), "{infinite}");
}

#[test]
fn a_data_frame_becomes_a_data_set() {
    let frame = df!("a" => [1, 2], "y" => [3.0, 4.0], "b" => [true, false]).unwrap();
    let dataset = frame.labelled_by::<usize>("Y").unwrap();
    assert_eq!(dataset.records, mlshop::ndarray::array![[1.0, 1.0], [2.0, 0.0]]);
    assert_eq!(
        (dataset.targets.to_vec(), dataset.feature_names()),
        (vec![3, 4], &["a".into(), "b".into()][..])
    );
    assert_eq!(frame.valued_by("a").unwrap().targets.to_vec(), [1.0, 2.0]);
    assert_eq!(frame.unlabelled().unwrap().records.ncols(), 3);

    assert!(
        frame.labelled_by::<bool>("a").unwrap_err().to_string().contains("\"1\" is not a label")
    );
    let text = datasets::car().unwrap().labelled_by::<String>("class").unwrap_err();
    assert!(text.to_string().contains("\"buying\" holds str"), "{text}");
    let gap = df!("x" => [Some(1), None]).unwrap().unlabelled().unwrap_err();
    assert!(gap.to_string().starts_with("row 1, column \"x\""), "{gap}");
}

#[test]
fn the_image_sets_have_their_published_first_labels() {
    let store = datasets::Store::from_env().offline();
    for (name, labels) in
        [(datasets::Name::Mnist, [5, 0, 4]), (datasets::Name::FashionMnist, [9, 0, 0])]
    {
        if crate::support::has_data(&name.to_string()) {
            let set = store.images(name).unwrap();
            assert_eq!((set.train.pixels.dim(), set.test.labels.len()), ((60_000, 28, 28), 10_000));
            assert_eq!(set.train.labels.to_vec()[..3], labels);
        }
    }
}

#[test]
fn written_text_stays_text_unless_raw() {
    let written = |cell: &str, raw| {
        let mut out = Vec::new();
        let mut writer = CsvWriter::new(&mut out).raw(raw);
        writer.write_row([cell]).and_then(|()| writer.finish()).unwrap();
        String::from_utf8(out).unwrap()
    };
    for formula in ["=1+1", "+A1", "-2+3", "@SUM(A1)", "\t=1", " =1", "-1 A1"] {
        assert_eq!(
            [written(formula, false), written(formula, true)],
            [format!("'{formula}\n"), format!("{formula}\n")]
        );
    }
    for harmless in ["-2.5", "+1e3", "-5%", "-", "+", "a=b", "<script>"] {
        assert_eq!(written(harmless, false), format!("{harmless}\n"));
    }
    assert_eq!(written("\x1b[2J", false), "\\u{1b}[2J\n");
    assert_eq!(written("", false), "\"\"\n");
}

/// The first of the rows in `later`, read as the columns of `training` were.
fn reread(reader: Reader, training: &str, later: &str) -> Result<Vec<String>> {
    let training = reader.parse(training)?.table()?;
    let kinds = training.columns().iter().map(|column| (column.name(), column.kind()));
    Ok(first_row(&Reader::new().parse(later)?.table_as(kinds)?))
}

#[test]
fn a_column_keeps_its_conventions_until_another_changes_its_own() {
    let read = |training, later| reread(Reader::new(), training, later).unwrap();
    let marks = "a;b\n0.5;1,5\n1.250;2,5\n";
    assert_eq!(read(marks, "a;b\n1.250;2,5\n"), ["1.25", "2.5"]);
    assert_eq!(read("a,b\n0.5,1.5\n1.250,2.5\n", "a;b\n1.250;2,5\n"), ["1250", "2.5"]);
    let orders = "a,b\n31/01/2024,01/31/2024\n01/02/2024,01/30/2024\n";
    assert_eq!(read(orders, "a,b\n01/02/2024,01/30/2024\n"), ["2024-02-01", "2024-01-30"]);
    assert_eq!(read("a,b\n01.31.2024,1\n", "a,b\n01.02.2024,1\n"), ["2024-01-02", "1"]);
    assert_eq!(read("a,b\n01/31/2024,1\n", "a,b\n01.02.2024,1\n"), ["2024-02-01", "1"]);
}

#[test]
fn only_a_percentage_cannot_follow_plain_numbers() {
    let read = |later| reread(Reader::new(), "a,b\n0.12,1\n0.3,2\n", later);
    assert_eq!(read("a,b\n$0.5,3 kg\n").unwrap(), ["0.5", "3"]);
    assert!(read("a,b\n12%,3\n").unwrap_err().to_string().contains("\"12%\" is a share"));
}

#[test]
fn a_type_that_was_given_in_training_forgives_strays_later_too() {
    for (column_type, cell) in
        [(ColumnType::Number, "5"), (ColumnType::Boolean, "yes"), (ColumnType::Date, "2024-01-31")]
    {
        let training = format!("a,b\n{cell},1\n{cell},2\nmaybe,3\n");
        let reader = Reader::new().column_type("a", column_type);
        assert_eq!(reread(reader, &training, "a,b\nmaybe,3\n").unwrap(), ["", "3"]);
    }
}

#[test]
fn dates_come_back_from_a_data_frame() {
    let table = Reader::new().parse("a,b\n31.01.2024,1\n").unwrap().table().unwrap();
    let sheet = Reader::new().frame(&table.to_frame().unwrap()).unwrap();
    let again = sheet.table_as([("a", table.columns()[0].kind())]).unwrap();
    assert_eq!(first_row(&again), ["2024-01-31"]);
}

#[test]
fn codes_too_long_for_a_float_stay_text() {
    let read = |cell| {
        let table = Reader::new().parse(format!("a,b\n{cell},1\n")).unwrap().table().unwrap();
        table.columns()[0].numbers().is_none()
    };
    assert_eq!(["9007199254740993", "9007199254740991", "1e20"].map(read), [true, false, false]);
}
