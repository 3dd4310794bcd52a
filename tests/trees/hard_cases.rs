//! Extreme values, extreme shapes, bad parameters and damaged models.

use mlshop::ensemble::*;
use mlshop::ndarray::{Array1, Array2, array};
use mlshop::prelude::*;
use mlshop::tree::*;
use mlshop::{ClassWeight, ErrorKind};
use serde_json::{Value, json};

use crate::common::assert_error;

fn line(rows: usize) -> Array2<f64> {
    Array2::from_shape_fn((rows, 1), |(row, _)| row as f64)
}

#[test]
fn values_at_the_ends_of_f32_are_split() {
    let ulp = f64::from(f32::EPSILON);
    for pair in [[3.0e38, 3.2e38], [-3.4e38, 3.4e38], [4.0 + 4.0 * ulp, 4.0 + 8.0 * ulp]] {
        let train = Dataset::new(array![[pair[0]], [pair[1]]], array![0, 1]);
        assert_eq!(
            DecisionTreeClassifier::params().fit(&train).unwrap().score(&train).unwrap(),
            1.0
        );
        let extra = ExtraTreesClassifier::params().fit(&train).unwrap();
        assert_eq!(extra.predict_proba(&train.records).unwrap(), Array2::<f64>::eye(2));
    }
}

#[test]
fn a_value_beyond_f32_is_an_error_that_names_its_column() {
    let (good, bad) = (array![[1.0, 2.0], [3.0, 4.0]], array![[1.0, 2.0], [3.0, -3.5e38]]);
    let params = RandomForestClassifier::params();
    let model = params.fit(&Dataset::new(good, array![0, 1])).unwrap();
    let phrases = ["-3.5e38", "row 1, column 1", "f32"];
    assert_error(model.try_predict(&bad), &phrases);
    assert_error(model.predict_proba(&bad), &phrases);
    let error = assert_error(params.fit(&Dataset::new(bad, array![0, 1])), &phrases);
    assert_eq!(error.column(), Some(1));
}

#[test]
fn values_too_close_to_tell_apart_make_one_leaf() {
    let train = Dataset::new(array![[0.0], [-0.0], [5e-8]], array!['b', 'a', 'c']);
    let model = DecisionTreeClassifier::params().fit(&train).unwrap();
    assert_eq!((model.tree().n_nodes(), model.tree().depth()), (1, 0));
    assert_eq!(model.predict(&train.records), array!['a', 'a', 'a']);
    assert_eq!(model.feature_importances(), array![0.0]);
}

#[test]
fn targets_far_from_the_origin_keep_their_differences() {
    for origin in [1e9, -1.7e12, 12_345_678.25] {
        let targets = Array1::from_shape_fn(400, |row| origin + (row / 100) as f64);
        let train = Dataset::new(line(400), targets);
        let model = DecisionTreeRegressor::params().fit(&train).unwrap();
        assert_eq!(model.tree().n_leaves(), 4);
        assert_eq!(model.predict(&train.records), train.targets);
    }
}

#[test]
fn equal_fractional_targets_are_not_split_on_rounding_noise() {
    let train =
        Dataset::new(line(200), Array1::from_shape_fn(200, |row| [0.1, 1234.567][row / 100]));
    let model = DecisionTreeRegressor::params().fit(&train).unwrap();
    assert_eq!(model.tree().n_leaves(), 2);
    assert_eq!(model.predict(&train.records), train.targets);
}

#[test]
fn targets_whose_squares_overflow_are_refused() {
    let fit = |high| DecisionTreeRegressor::params().fit(&Dataset::new(line(2), array![0.0, high]));
    assert_eq!(fit(1e140).unwrap().predict(&line(2)), array![0.0, 1e140]);
    assert_error(fit(1e200), &["1e200", "row 1"]);
}

#[test]
fn a_tree_as_deep_as_its_table_needs_no_stack() {
    const ROWS: usize = 20_000;
    let life = || {
        let train = Dataset::new(line(ROWS), Array1::from_shape_fn(ROWS, |row| row % 2));
        let model = DecisionTreeClassifier::params().fit(&train).unwrap();
        assert_eq!(model.tree().depth(), ROWS - 1);
        let loaded = DecisionTreeClassifier::from_bytes(&model.to_bytes().unwrap()).unwrap();
        assert!(loaded == model.clone());
        assert_eq!(loaded.predict(&train.records), train.targets);

        let (export, nodes) = (loaded.export(), loaded.tree().n_nodes());
        let (text, dot) = (export.to_text().unwrap(), export.to_dot().unwrap());
        assert!(text.contains("[depth 19999] class: ") && text.len() < 250 * nodes);
        assert!(dot.matches("->").count() == nodes - 1 && dot.len() < 250 * nodes);
        assert!(format!("{loaded:?}").len() < 250);
    };
    std::thread::Builder::new().stack_size(256 << 10).spawn(life).unwrap().join().unwrap();
}

#[test]
fn a_class_per_row_keeps_the_model_linear() {
    let train = Dataset::new(line(2000), Array1::from_iter(0..2000_usize));
    let model = DecisionTreeClassifier::params().criterion(Criterion::Entropy).fit(&train).unwrap();
    assert_eq!(model.predict(&train.records), train.targets);
    assert!(model.to_bytes().unwrap().len() < 30 * 2000);
}

#[test]
fn parameters_out_of_range_are_named() {
    let params = RandomForestRegressor::params;
    let cases = [
        (params().max_depth(0), "`max_depth` is 0"),
        (params().min_samples_split(1), "`min_samples_split` is 1"),
        (params().min_samples_leaf(0), "`min_samples_leaf` is 0"),
        (params().max_features(MaxFeatures::Count(0)), "`max_features` is 0"),
        (params().max_features(MaxFeatures::Share(0.0)), "`max_features` is 0"),
        (params().max_features(MaxFeatures::Share(1.5)), "`max_features` is 1.5"),
        (params().max_features(MaxFeatures::Share(f64::NAN)), "`max_features` is NaN"),
        (params().min_samples_leaf_share(1.0), "`min_samples_leaf` is 1.0"),
        (params().min_samples_split_share(f64::NAN), "`min_samples_split` is NaN"),
        (params().max_leaf_nodes(1), "`max_leaf_nodes` is 1"),
        (params().ccp_alpha(-1.0), "`ccp_alpha` is -1"),
        (params().min_weight_fraction_leaf(0.6), "from 0 to 0.5"),
        (params().max_samples(SampleCount::Count(0)), "`max_samples` is 0"),
        (params().max_samples(SampleCount::Share(1e30)), "at most 16777216"),
        (params().max_samples(SampleCount::Count(2)).bootstrap(false), "none unless `bootstrap`"),
        (params().n_estimators(0), "`n_estimators` is 0"),
        (params().n_estimators(usize::MAX), "from 1 to 100000"),
        (params().bootstrap(false).oob_score(true), "unless `bootstrap` is on"),
    ];
    let train = Dataset::new(line(3), array![0.0, 1.0, 5.0]);
    for (params, phrase) in cases {
        assert_eq!(assert_error(params.fit(&train), &[phrase]).kind(), ErrorKind::Parameter);
    }
    let huge = params().bootstrap(false).min_samples_leaf(usize::MAX).max_depth(usize::MAX);
    assert_eq!(huge.fit(&train).unwrap().predict(&line(1)), array![2.0]);
}

#[test]
fn class_weights_at_the_ends_of_f64_are_used_or_refused() {
    let train = Dataset::new(line(4), array![0, 1, 0, 1]);
    let fit = |weights: [f64; 2]| {
        let by_class = ClassWeight::of([(0, weights[0]), (1, weights[1])]);
        DecisionTreeClassifier::params().class_weight(by_class).fit(&train)
    };
    assert_eq!(fit([1e-300, 1.0]).unwrap().predict(&line(4)), array![1, 1, 1, 1]);
    assert_eq!(fit([1e-40, 3e-40]).unwrap().predict(&line(4)), train.targets);
    assert_eq!(fit([1.0, 0.0]).unwrap().tree().root().n_samples(), 2);
    assert_error(fit([0.0, 0.0]), &["weights", "sum to 0"]);
    assert_error(fit([1e300, 1.0]), &["weights", "sum to 2e300"]);
}

#[test]
fn missing_values_and_fractional_weights_survive_saving() {
    let nan = f64::NAN;
    let features = array![[1.0, 0.0], [1.0, 0.0], [nan, 0.0], [1.0, nan], [1.0, 2.0], [1.0, 2.0]];
    let train = Dataset::new(features, array![0, 0, 1, 2, 2, 2])
        .with_weights(array![0.3, 0.1, 1.0, 2.0, 0.7, 1e-3]);
    let model = DecisionTreeClassifier::params().fit(&train).unwrap();
    assert_eq!(model.predict(&train.records), train.targets);
    assert!(model.export().to_text().unwrap().contains("x[0] <= inf"));
    assert_eq!(DecisionTreeClassifier::from_bytes(&model.to_bytes().unwrap()).unwrap(), model);
    let json = serde_json::to_string(&model).unwrap();
    assert_eq!(serde_json::from_str::<DecisionTreeClassifier<i32>>(&json).unwrap(), model);
}

#[test]
fn a_gap_that_training_never_saw_follows_most_rows() {
    let released: DecisionTreeClassifier<String> = serde_json::from_value(saved_stump()).unwrap();
    assert_eq!(released.predict_proba(&array![[f64::NAN]]).unwrap(), array![[0.5, 0.5]]);
}

/// This is also the record of the saved form, which later versions must go on reading.
fn saved_stump() -> Value {
    let leaves = json!({"rows": [2, 1], "starts": [0, 2, 3], "weights": [[0, 1], [1, 1], [1, 1]]});
    json!({
        "classes": ["a", "b"],
        "fitted": {
            "task": {"classification": {"classes": 2, "criterion": "gini"}},
            "importances": [1.0],
            "trees": [{"features": [0, null, null], "thresholds": [2.0], "leaves": {"classes": leaves}}],
        },
    })
}

#[test]
fn the_saved_form_is_plain() {
    let train = Dataset::new(array![[1.0], [1.0], [3.0]], array!["a", "b", "b"]);
    let model = DecisionTreeClassifier::params().fit(&train).unwrap();
    assert_eq!(serde_json::to_value(model).unwrap(), saved_stump());
}

#[test]
fn an_inconsistent_model_is_refused_with_its_fault() {
    let tree = saved_stump()["fitted"]["trees"][0].clone();
    let cases = [
        ("/classes", json!(["a"]), "do not predict its classes"),
        ("/fitted/task", json!("regression"), "mixes"),
        ("/fitted/importances", json!([]), "no features"),
        ("/fitted/trees", json!([]), "no trees"),
        ("/fitted/trees", json!([tree, tree]), "more than one tree"),
        ("/fitted/trees/0/features", json!([1, null, null]), "no known feature"),
        ("/fitted/trees/0/features", json!([null, 0, null]), "does not lead to"),
        ("/fitted/trees/0/features", json!([0, 0, null]), "without children"),
        ("/fitted/trees/0/thresholds", json!([]), "disagree"),
        ("/fitted/trees/0/leaves/classes/starts", json!([0, 3]), "do not match"),
        ("/fitted/trees/0/leaves/classes/starts", json!([0, 9, 3]), "empty leaf"),
        ("/fitted/trees/0/leaves/classes/weights/2", json!([1, 0]), "empty leaf"),
        ("/fitted/trees/0/leaves/classes/weights/2", json!([2, 1]), "unknown"),
    ];
    for (place, value, fault) in cases {
        let mut saved = saved_stump();
        *saved.pointer_mut(place).unwrap() = value;
        let error = serde_json::from_value::<DecisionTreeClassifier<String>>(saved).unwrap_err();
        assert!(error.to_string().contains(fault), "{place}: {error}");
    }
}
