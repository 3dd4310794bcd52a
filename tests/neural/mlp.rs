//! The perceptrons for tables, against what `oracle/mlp.py` recorded from scikit-learn.

use mlshop::Warning;
use mlshop::ndarray::{Array1, Array2, array, s};
use mlshop::neural::Activation::{Logistic, Softmax, Tanh};
use mlshop::neural::{MlpClassifier, MlpClassifierParams, MlpRegressor, MlpRegressorParams};
use mlshop::prelude::*;
use serde_json::{Value, json};

use crate::common::conformance::{classifier, regressor};
use crate::common::{assert_error, fixture};
use crate::numbers;

classifier!(
    classifier,
    MlpClassifier::params().hidden_layer_sizes([12]).learning_rate_init(0.02).max_iter(60)
);
regressor!(
    regressor,
    MlpRegressor::params().hidden_layer_sizes([12]).learning_rate_init(0.02).scale_targets(true)
);

/// The recorded case, its features and its targets.
fn recorded(name: &str) -> (Value, Array2<f64>, Array1<f64>) {
    let fixture: Value = fixture("mlp");
    let targets = Array1::from(numbers(&fixture[name]["targets"]));
    let features = Array2::from_shape_vec((targets.len(), 3), numbers(&fixture["features"]));
    (fixture[name].clone(), features.unwrap(), targets)
}

/// The sample weights of a recorded case, if it has any.
fn weights(name: &str) -> Array1<f32> {
    let rows = if name.starts_with("weighted") { 230 } else { 0 };
    (0..rows).map(|row| (row % 4) as f32 * 1.5).collect()
}

#[track_caller]
fn assert_agrees(case: &Value, losses: &[f64], outputs: impl IntoIterator<Item = f64>) {
    assert_eq!(losses.len(), case["epochs"]);
    let (ours, theirs) = (losses[losses.len() - 1], case["loss"].as_f64().unwrap());
    assert!((ours - theirs).abs() < 1e-4, "loss {ours} against {theirs}");
    for (ours, theirs) in outputs.into_iter().zip(numbers(&case["outputs"])) {
        assert!((ours - theirs).abs() < 1e-3, "{ours} against {theirs}");
    }
}

#[test]
fn the_classifier_follows_scikit_learn_seed_for_seed() {
    let small = MlpClassifier::params().hidden_layer_sizes([7, 5]).batch_size(50);
    let small = small.learning_rate_init(0.01).random_state(3);
    let stopping = small.clone().early_stopping(true).validation_fraction(0.2).n_iter_no_change(4);
    for (name, params) in [
        ("two_classes", MlpClassifierParams::default()),
        ("penalised", small.activation(Logistic).alpha(0.1).tol(0.003)),
        ("stopped_on_accuracy", stopping.clone()),
        ("weighted_classes", stopping),
    ] {
        let (case, features, targets) = recorded(name);
        let train = Dataset::new(features, targets.mapv(|class| class as usize))
            .with_weights(weights(name));
        let model = params.fit(&train).unwrap();
        assert_agrees(&case, model.loss_curve(), model.predict_proba(&train.records).unwrap());
        let warned =
            matches!(model.warnings()[..], [Warning::NotConverged { iterations: 200, .. }]);
        assert_eq!(warned, case["epochs"] == 200, "{name}");
    }
}

#[test]
fn the_regressor_follows_scikit_learn_seed_for_seed() {
    let small = MlpRegressor::params().hidden_layer_sizes([7, 5]).batch_size(50);
    let small = small.learning_rate_init(0.01).random_state(3);
    let stopping = small.clone().early_stopping(true).validation_fraction(0.2).n_iter_no_change(4);
    let other_adam = small.beta_1(0.8).beta_2(0.99).epsilon(1e-3).shuffle(false);
    for (name, params) in [
        ("values", MlpRegressorParams::default()),
        ("other_adam", other_adam.activation(Tanh).max_iter(30)),
        ("stopped_on_r2", stopping.clone().tol(0.01)),
        ("weighted_values", stopping.alpha(0.1).tol(0.01)),
    ] {
        let (case, features, targets) = recorded(name);
        let train = Dataset::new(features, targets).with_weights(weights(name));
        let model = params.fit(&train).unwrap();
        assert_agrees(&case, model.loss_curve(), model.predict(&train.records));
    }
}

#[test]
fn batches_without_weight_are_skipped() {
    let train = Dataset::new(array![[0.0], [1.0], [2.0], [3.0]], array![5.0, 5.0, -9.0, -9.0]);
    let train = train.with_weights(array![1.0, 1.0, 0.0, 0.0]);
    let params = MlpRegressor::params().batch_size(1).learning_rate_init(0.02).tol(0.0);
    let predicted = params.fit(&train).unwrap().predict(&array![[0.0], [1.0]]);
    assert!(predicted.iter().all(|value: &f64| (value - 5.0).abs() < 0.2), "{predicted}");
}

#[test]
fn scaled_targets_make_the_unit_and_the_origin_irrelevant() {
    let (_, features, targets) = recorded("values");
    let predictions = |targets: Array1<f64>| {
        let params = MlpRegressor::params().scale_targets(true).max_iter(20);
        let model = params.fit(&Dataset::new(features.clone(), targets)).unwrap();
        model.predict(&features.slice(s![..5, ..]))
    };
    let moved = predictions(&targets * 1e5 + 1e12);
    assert!(((moved - 1e12) / 1e5 - predictions(targets)).iter().all(|gap| gap.abs() < 1e-4));
    assert_eq!(predictions(Array1::from_elem(features.nrows(), 0.1)), Array1::from_elem(5, 0.1));
}

#[test]
fn bad_parameters_and_values_beyond_f32_are_named() {
    let train = Dataset::new(array![[0.0, 1.0], [1.0, 0.0], [1.0, 1.0]], array![0.0, 1.0, 2.0]);
    let params = MlpRegressor::params;
    for (params, words) in [
        (params().hidden_layer_sizes([4, 0]), "`hidden_layer_sizes` is [4, 0]"),
        (params().hidden_layer_sizes([10_000, 10_000]), "the limit is 50000000"),
        (params().activation(Softmax), "`activation` is softmax"),
        (params().alpha(-1.0), "`alpha` is -1"),
        (params().batch_size(0), "`batch_size` is 0"),
        (params().learning_rate_init(0.0), "`learning_rate_init` is 0"),
        (params().max_iter(0), "`max_iter` is 0"),
        (params().tol(f64::NAN), "`tol` is NaN"),
        (params().validation_fraction(1.0), "`validation_fraction` is 1"),
        (params().beta_2(1.0), "`beta_2` is 1"),
        (params().early_stopping(true), "holds out 1 of 3"),
    ] {
        assert_error(params.fit(&train), &[words]);
    }
    let error = params().fit(&Dataset::new(array![[0.0, 1e39]], array![0.0])).unwrap_err();
    assert_eq!(error.column(), Some(1));
    assert_error(params().fit(&Dataset::new(array![[0.0]], array![1e39])), &["1e39 at row 0"]);
}

#[test]
fn a_classifier_whose_parts_disagree_does_not_load() {
    let train = Dataset::new(array![[0.0], [1.0], [2.0]], array![4usize, 5, 6]);
    let mut saved = json!(MlpClassifier::params().max_iter(1).fit(&train).unwrap());
    saved["classes"] = json!([4, 5]);
    let message = serde_json::from_value::<MlpClassifier>(saved).unwrap_err().to_string();
    assert!(message.contains("do not match its classes"), "{message}");
}
