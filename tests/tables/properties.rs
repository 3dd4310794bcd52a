//! Seeded properties of the reader.

use mlshop::table::{ColumnType, Reader};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

/// Pieces of files, chosen to meet in awkward ways.
const PIECES: &str = ",~,~;~\t~|~ ~\n~\n~\r~\r\n~\"~\"\"~1~23~1,234~.~-~e9~%~€~a~Total~NA~true~inf~é~\u{308}~\
                      \u{feff}~\0~31/01/2024~Jan~12:30~sep=~```~（~１~#~# ~\\~<~k~M~?~19-02-01";

/// How a table is saved.
#[derive(Clone, Debug)]
struct Style {
    delimiter: char,
    line_end: &'static str,
    quote_all: bool,
    padding: &'static str,
}

impl Style {
    fn line<S: AsRef<str>>(&self, cells: impl IntoIterator<Item = S>) -> String {
        let cells = cells.into_iter().map(|cell| {
            let (cell, padding) = (cell.as_ref(), self.padding);
            if self.quote_all || cell.contains([self.delimiter, '"', '\n']) {
                format!("{padding}\"{}\"{padding}", cell.replace('"', "\"\""))
            } else {
                format!("{padding}{cell}{padding}")
            }
        });
        cells.collect::<Vec<_>>().join(&self.delimiter.to_string()) + self.line_end
    }
}

fn style() -> impl Strategy<Value = Style> {
    (
        select(&[',', ';', '\t', '|'][..]),
        select(&["\n", "\r\n", "\r"][..]),
        any::<bool>(),
        select(&["", " "][..]),
    )
        .prop_map(|(delimiter, line_end, quote_all, padding)| Style {
            delimiter,
            line_end,
            quote_all,
            padding,
        })
}

fn number() -> impl Strategy<Value = f64> {
    prop_oneof![
        prop::num::f64::NORMAL,
        (any::<i32>(), 0..9).prop_map(|(digits, shift)| f64::from(digits) / 10_f64.powi(shift)),
        (-999_999..999_999).prop_map(|digits| f64::from(digits) / 1000.0),
    ]
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 400,
        rng_seed: RngSeed::Fixed(6),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn a_saved_table_is_read_back_exactly(
        rows in vec(("x([a-zé,;|\t\n\" ]{0,8}y)?", number()), 1..30),
        style in style(),
        mark in select(&[".", ","][..]),
        title in select(&["", "A title\n\n"][..]),
    ) {
        let spell = |value: f64| format!("{value:?}").replace('.', mark);
        let mut content = title.to_owned() + &style.line(["word", "value", "half"]);
        content.extend(rows.iter().map(|(word, value)| style.line([word, &spell(*value), &spell(0.5)])));

        let table = Reader::new().keep_case(true).parse(&content).unwrap().table().unwrap();
        prop_assert_eq!(table.n_rows(), rows.len());
        for (row, (word, value)) in rows.iter().enumerate() {
            prop_assert_eq!(&table.column("word").unwrap().text(row).unwrap(), word);
            prop_assert_eq!(table.column("value").unwrap().numbers().unwrap()[row], *value);
        }
    }

    /// Bare numbers take a short cut, which a space before the cell rules out.
    #[test]
    fn padding_changes_nothing_about_a_number(
        cells in vec("[-+]?(0|007|12|345|9007199254740993)?([.,](5|250|0123456789012345678))?([eE]-?(2|999)?)?%?", 1..4),
        first in select(&["1", "0.5", "0,5", "$1"][..]),
        delimiter in select(&[';', '\t', '|', '.', 'e'][..]),
    ) {
        let [bare, padded] = ["", " "].map(|padding| {
            let column = [first].into_iter().chain(cells.iter().map(String::as_str));
            let rows: String = column.map(|cell| format!("{padding}{cell}{delimiter}{padding}1\n")).collect();
            let reader = Reader::new().delimiter(delimiter).header(true);
            let table = reader.parse(format!("x{delimiter}y\n{rows}")).and_then(|sheet| sheet.table());
            table.ok().map(|table| format!("{:?} {:?}", table.columns(), table.notes()))
        });
        prop_assert_eq!(bare, padded);
    }

    /// Blocks of rows and single cells are split by different code, which must agree.
    #[test]
    fn any_text_is_an_error_or_one_consistent_table(
        files in vec(vec(select(PIECES.split('~').collect::<Vec<_>>()), 0..24), 40),
    ) {
        for content in files.iter().map(|pieces| pieces.concat()) {
            let Ok(sheet) = Reader::new().parse(&content) else { continue };
            let detected = sheet.table();
            prop_assert!(detected.is_err() || detected.unwrap().to_frame().is_ok());

            let as_text = |reader: Reader, name| reader.column_type(name, ColumnType::Text);
            let reader = sheet.names().iter().fold(Reader::new().keep_case(true).keep_markers(true), as_text);
            let table = reader.parse(&content).unwrap().table().unwrap();
            for (index, column) in table.columns().iter().enumerate() {
                prop_assert_eq!(column.categories().unwrap().codes().len(), sheet.n_rows());
                for row in 0..sheet.n_rows() {
                    let cell = sheet.cell(row, index);
                    if cell.is_ascii() && !cell.contains('\r') {
                        prop_assert_eq!(column.text(row).unwrap_or_default(), cell, "{:?}", content);
                    }
                }
            }
        }
    }
}

#[test]
fn many_blocks_give_the_same_table_on_any_number_of_threads() {
    let label = |row: usize| format!("line\n{}", row % 7);
    let rows = (0..60_000).map(|row| format!("{row}.125,\"{}\"\n", label(row)));
    let content = format!("x,label\n{}", rows.collect::<String>());
    for threads in [1, 3] {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        let table = pool.install(|| Reader::new().parse(&content)?.table()).unwrap();
        for row in 0..60_000 {
            assert_eq!(table.columns()[0].numbers().unwrap()[row], row as f64 + 0.125);
            assert_eq!(table.columns()[1].text(row).unwrap(), label(row));
        }
        assert_eq!(table.place(59_999), "line 120000");
    }
}

#[test]
fn a_file_of_several_megabytes_is_read_whole_and_in_order() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let expected: Vec<f64> = (0..300_000).map(|row| f64::from(row - 1000) / 7.0).collect();
    let rows: String = expected.iter().map(|value| format!("{value},1\n")).collect();
    std::fs::write(&file, format!("x,y\n{rows}")).unwrap();
    let table = Reader::new().open(&file).unwrap().table().unwrap();
    assert!(table.columns()[0].numbers().unwrap() == expected);
}
