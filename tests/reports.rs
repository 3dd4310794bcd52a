//! Reports and pictures, through the library's API.
#![cfg(feature = "plot")]

use mlshop::ErrorKind;
use mlshop::metrics::confusion_matrix;
use mlshop::ndarray::{Array2, array};
use mlshop::plot::{Bars, Picture, Series, TreeNode};
use mlshop::prelude::*;
use mlshop::report::{Cell, Report, Table};
use mlshop::tree::DecisionTreeClassifier;

const HOSTILE: &str = "<script>&\u{1b}[31m\u{9b}\u{202e}\n\"";

/// A report with the text in every place that takes text.
fn report_of(text: &str) -> Report {
    let mut table = Table::new([text]).caption(text);
    table.row([text.into()]);
    let picture = Picture::bars(text, [text], [Bars::new(text, [1.0])]).axes(text, text);
    let mut report = Report::new(text);
    report.heading(text).paragraph(text).line(text).fact(text, text).table(table).link(text, text);
    report.values(text, [text]).matrix(text, &[text.to_owned()], &array![[text]]);
    report.picture(text, picture).field(text, text).figure(text, 1);
    report
}

#[test]
fn users_text_stays_text_in_every_view() {
    let report = report_of(HOSTILE);
    let (text, json, html) = (report.to_text(), report.to_json(), report.to_html().unwrap());
    for view in [&text, &json, &html] {
        assert!(!view.contains(['\u{1b}', '\u{9b}', '\u{202e}']), "{view}");
    }
    assert!(text.contains(r#"<script>&\u{1b}[31m\u{9b}\u{202e}\n""#));
    assert!(!html.contains("<script") && html.contains("&lt;script&gt;&amp;"));
    assert_eq!(serde_json::from_str::<serde_json::Value>(&json).unwrap()[HOSTILE], HOSTILE);
}

#[test]
fn tables_align_numbers_and_wide_characters() {
    let mut table = Table::new(["City", "People", "Share"]);
    table.row(["東京".into(), 14_000_000.into(), Cell::fixed(0.114, 2)]);
    table.row(["Bremen".into(), 570.into(), f64::NAN.into()]);
    table.row(["?".into()]);
    let expected = "\
Cities
======

  City        People  Share
  ──────  ──────────  ─────
  東京    14,000,000   0.11
  Bremen         570    n/a
  ?
";
    assert_eq!(Report::new("Cities").table(table).to_text(), expected);
}

#[test]
fn a_preview_gives_the_shape_and_fits_the_page() {
    let mut report = Report::new("");
    report.matrix("Features", &[], &Array2::from_elem((2000, 500), 1.0 / 3.0));
    report.values("Labels", 0..2000);
    let text = report.to_text();
    assert!(text.contains("Features (2,000 × 500)") && text.contains("… (2,000 in all)"));
    assert!(text.contains(" 499\n"), "the last column is shown");
    assert!(text.lines().count() < 20 && text.lines().all(|line| line.chars().count() <= 80));
}

#[test]
fn a_confusion_matrix_numbers_classes_whose_names_do_not_fit() {
    let matrix = confusion_matrix(&array![0, 0, 1], &array![0, 1, 1]).unwrap();
    let text = |length: usize| {
        let table =
            Table::confusion_matrix(&matrix, |&class: &usize| ["a", "b"][class].repeat(length));
        Report::new("").table(table).to_text()
    };
    assert!(text(1).contains("True class  a  b\n") && text(1).ends_with("b           0  1\n"));
    assert!(text(40).contains("  #1  #2\n") && text(40).contains("  #2 bbb"));
}

#[test]
fn a_fitted_tree_shows_its_questions_and_answers() {
    let data = Dataset::new(array![[1.0], [2.0], [4.0]], array![0usize, 0, 1]);
    let model = DecisionTreeClassifier::params().fit(&data).unwrap();
    let top = TreeNode::of(model.tree(), &["legs".into()], &["bird".into()]);
    let svg = Picture::tree("", top).to_svg().unwrap();
    for text in ["legs ≤ 3", "3 rows", "67% bird", "100% class 1", "1 row"] {
        assert!(svg.lines().any(|line| line == text), "{text}");
    }
}

#[test]
fn json_has_full_precision_and_null_for_the_undefined() {
    let mut report = Report::new("");
    report.field("rows", 3).figure("sum", 0.1 + 0.2).figure("r2", f64::NAN);
    assert_eq!(report.to_json(), r#"{"rows":3,"figures":{"sum":0.30000000000000004,"r2":null}}"#);
}

#[test]
fn a_picture_says_what_it_leaves_out() {
    let points = (0..100_000).map(f64::from).map(|x| (x, x.sin())).chain([(f64::NAN, 0.0)]);
    let svg = Picture::scatter("", [Series::new("", points)]).to_svg().unwrap();
    let drawn = svg.matches("<circle").count();
    assert!((2900..=3100).contains(&drawn));
    assert!(svg.contains(&format!("Thinned to {},{:03} of 100,000", drawn / 1000, drawn % 1000)));
    assert!(svg.contains("Left out as missing or infinite: 1."));
}

#[test]
fn a_dendrogram_is_cut_between_the_merges() {
    let merges = [(0, 1, 1.0), (2, 3, 2.0), (4, 5, 8.0)];
    let svg = Picture::dendrogram("", merges, [0, 0, 1, 1]).to_svg().unwrap();
    assert!(svg.contains("The dashed cut at 5 leaves 2 clusters."));
}

#[test]
fn parts_that_do_not_fit_together_are_errors() {
    let pictures = [
        Picture::bars("", ["a", "b"], [Bars::new("", [1.0])]),
        Picture::bars("", ["a"], [Bars::new("", [1.0]).errors([])]),
        Picture::confusion_matrix("", ["a"], array![[1, 2]].view()),
        Picture::dendrogram("", [(0, 2, 1.0)], []),
        Picture::dendrogram("", [(0, 1, 1.0), (0, 2, 2.0)], []),
        Picture::dendrogram("", [(0, 1, 1.0)], [0]),
    ];
    for picture in pictures {
        assert_eq!(picture.to_svg().unwrap_err().kind(), ErrorKind::Data, "{picture:?}");
    }
}

#[test]
fn a_png_holds_the_bars_in_proportion() {
    let folder = tempfile::tempdir().unwrap();
    let picture = Picture::bars("Two bars", ["a", "b"], [Bars::new("", [1.0, 3.0])]);
    assert_eq!(
        picture.save(folder.path().join("bars.gif")).unwrap_err().kind(),
        ErrorKind::Parameter
    );
    picture.save(folder.path().join("bars.PNG")).unwrap();

    let file = std::io::Cursor::new(std::fs::read(folder.path().join("bars.PNG")).unwrap());
    let mut reader = png::Decoder::new(file).read_info().unwrap();
    let mut pixels = vec![0; reader.output_buffer_size().unwrap()];
    let width = reader.next_frame(&mut pixels).unwrap().width as usize;
    let blue_in = |column: usize| {
        let pixels = pixels.chunks(3).skip(column).step_by(width);
        pixels.filter(|pixel| *pixel == [0x00, 0x72, 0xb2]).count() as f64
    };
    assert!((blue_in(width * 3 / 4) / blue_in(width / 4) - 3.0).abs() < 0.05);
}
