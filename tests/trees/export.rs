//! Reading a tree: its nodes, its text and its graph.

use mlshop::ndarray::array;
use mlshop::prelude::*;
use mlshop::tree::*;

use crate::common::assert_error;

/// Splits `a a | b b c` on the first column, then `b b | c` on the second.
fn two_splits() -> DecisionTreeClassifier<char> {
    let features = array![[0.1, 9.0], [0.1, 1.0], [0.2, 1.0], [0.2, 2.0], [0.2, 6.0]];
    let train = Dataset::new(features, array!['a', 'a', 'b', 'b', 'c']);
    DecisionTreeClassifier::params().fit(&train).unwrap()
}

#[test]
fn nodes_describe_their_training_rows() {
    let model = two_splits();
    let describe = |node: Node<'_>| (node.index(), node.depth(), node.n_samples(), node.class());
    let nodes: Vec<_> = model.tree().nodes().map(describe).collect();
    let (a, b, c) = (Some(0), Some(1), Some(2));
    assert_eq!(nodes, [(0, 0, 5, a), (1, 1, 2, a), (2, 1, 3, b), (3, 2, 2, b), (4, 2, 1, c)]);
    let root = model.tree().root();
    assert_eq!((root.value(), root.impurity()), (vec![0.4, 0.4, 0.2], 1.0 - 9.0 / 25.0));
    assert_eq!(root.weighted_n_samples(), 5.0);
}

#[test]
fn text_lists_the_rules() {
    let model = two_splits();
    let expected = "\
|--- x[0] <= 0.15
|   |--- class: a (2 samples)
|--- x[0] >  0.15
|   |--- x[1] <= 4
|   |   |--- class: b (2 samples)
|   |--- x[1] >  4
|   |   |--- class: c (1 sample)
";
    assert_eq!(model.export().to_text().unwrap(), expected);
    let top = model.tree().export().max_depth(1).to_text().unwrap();
    assert!(top.ends_with("|   |--- class: 1 (3 samples, split further)\n"), "{top}");
}

#[test]
fn dot_draws_the_levels_asked_for() {
    let expected = r##"digraph tree {
  node [shape=box, style="rounded,filled", fillcolor=white, fontname=Helvetica];
  edge [fontname=Helvetica];
  0 [label="u <= 0.15\ngini: 0.64\n5 samples\nclass: a"];
  0 -> 1 [label=yes]; 0 -> 2 [label=no];
  1 [label="gini: 0\n2 samples\nclass: a", fillcolor="#cfe3f5"];
  2 [label="gini: 0.444\n3 samples\nclass: b", fillcolor="#fbdcb8", style="rounded,filled,dashed"];
}
"##;
    let dot = two_splits().export().feature_names(["u", "v"]).max_depth(1).to_dot();
    assert_eq!(dot.unwrap(), expected);
}

#[test]
fn a_regressor_shows_means_and_a_threshold_that_parts_its_rows() {
    // These are neighbours in `f32`, and their midpoint rounds to the upper.
    let train = Dataset::new(array![[16_777_218.0], [16_777_220.0]], array![0.1, 0.2]);
    let model = DecisionTreeRegressor::params().fit(&train).unwrap();
    let text = model.export().to_text().unwrap();
    assert!(text.starts_with("|--- x[0] <= 16777218\n|   |--- value: 0.1 (1 sample)\n"), "{text}");
    let dot = model.export().to_dot().unwrap();
    assert!(dot.contains(r"squared error: 0.0025\n2 samples\nvalue: 0.15"), "{dot}");
}

#[test]
fn names_stay_text() {
    let model = two_splits();
    let export = model.export().feature_names(["a\"b,c\\", "\u{1b}[2J\n\u{202e}"]);
    let export = export.class_names(["<script>", "&lt;", "\\N"]);
    let (text, dot) = (export.to_text().unwrap(), export.to_dot().unwrap());
    assert!(text.contains(r"\u{1b}[2J\n\u{202e} <= 4") && text.lines().count() == 7, "{text}");
    for escaped in [r#""a\"b,c\\ <= "#, r"\\u{1b}[2J\\n", "<script>\"", "&amp;lt;", r"\\N"] {
        assert!(dot.contains(escaped), "{escaped} is not in {dot}");
    }
}

#[test]
fn the_wrong_number_of_names_is_an_error() {
    let model = two_splits();
    assert_error(model.export().feature_names(["u"]).to_text(), &["2 features", "1 names"]);
    assert_error(model.export().class_names(1..=4).to_dot(), &["3 classes", "4 names"]);
}
