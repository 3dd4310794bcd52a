//! The training loop: validation, stopping, progress, failure and threads.

use mlshop::ndarray::{Array1, Array2, ArrayD, Axis, array, s};
use mlshop::neural::Activation::{Identity, Relu, Softmax};
use mlshop::neural::{Network, NetworkBuilder, Progress, Training};
use mlshop::{Error, ErrorKind};
use rayon::prelude::*;

use crate::common::{assert_error, on_threads};
use crate::noise;

fn line() -> Network {
    let mut network = Network::input([1]).dense(1, Identity).build(0).unwrap();
    let zeros = [ArrayD::zeros(vec![1, 1]), ArrayD::zeros(vec![1])];
    network.set_weights(&zeros.each_ref().map(ArrayD::view)).unwrap();
    network
}

#[test]
fn the_last_rows_are_scored_and_never_learnt_from() {
    let inputs = noise((50, 4));
    let classes = inputs.map_axis(Axis(1), |row| usize::from(row[0] > row[1]));
    let fresh = Network::input([4]).dense(8, Relu).dropout(0.2).dense(2, Softmax).build(1).unwrap();
    let (mut split, mut cut) = (fresh.clone(), fresh);
    let training = Training::new().epochs(3).batch_size(16);
    let history = split.fit(&inputs, &classes, &training.clone().validation_split(0.2)).unwrap();
    cut.fit(&inputs.slice(s![..40, ..]), &classes.slice(s![..40]), &training).unwrap();
    assert_eq!(split, cut);

    let (inputs, classes) = (inputs.slice(s![40.., ..]), classes.slice(s![40..]));
    let scores = cut.evaluate(&inputs, &classes).unwrap();
    assert_eq!(history.last().validation, Some(scores));
    let predicted = cut.predict_classes(&inputs).unwrap();
    let right = predicted.iter().zip(classes).filter(|(a, b)| a == b).count();
    assert_eq!(scores.accuracy, Some(right as f64 / 10.0));
}

#[test]
fn the_training_score_is_the_mean_over_rows_even_with_a_short_batch() {
    let training = Training::new().batch_size(2).learning_rate(1e-12);
    let history = line().fit(&noise((3, 1)), &array![1f32, 2.0, 4.0], &training).unwrap();
    assert!((history.last().train.loss - 7.0).abs() < 1e-6);
    assert_eq!(history.last().to_string(), "epoch 1: loss 7.000000");
}

#[test]
fn patience_counts_the_epochs_since_the_best_one() {
    // Each step towards the first row's target is one away from the second's.
    let (inputs, targets) = (array![[1.0], [1.0]], array![1f32, -1.0]);
    let fitted = |training: Training| {
        let mut network = line();
        let history = network.fit(&inputs, &targets, &training.validation_split(0.5)).unwrap();
        (network, history.epochs().len(), history.stopped_early())
    };
    let after = |epochs| fitted(Training::new().epochs(epochs)).0;
    let patient = Training::new().epochs(10).patience(3);
    assert_eq!(fitted(patient.clone()), (after(4), 4, true));
    assert_eq!(fitted(patient.clone().epochs(4)), (after(4), 4, false));
    assert_eq!(fitted(patient.restore_best_weights(true)), (after(1), 4, true));
}

#[test]
fn progress_names_each_batch_and_each_epoch() {
    let (mut news, training) = (Vec::new(), Training::new().epochs(2).batch_size(2));
    let note = |progress| {
        match progress {
            Progress::Batch { done, total, .. } => news.push(format!("{done}/{total}")),
            Progress::Epoch(epoch) => news.push(format!("epoch {}", epoch.number)),
            _ => {}
        }
        Ok(())
    };
    line().fit_with_progress(&noise((3, 1)), &noise(3), &training, note).unwrap();
    assert_eq!(news, ["1/4", "2/4", "epoch 1", "3/4", "4/4", "epoch 2"]);
}

#[test]
fn an_error_from_the_callback_cancels_the_fit() {
    let (mut network, endless) = (line(), Training::new().epochs(usize::MAX));
    let cancel = |_| Err(Error::new(ErrorKind::Data, "enough"));
    assert_error(
        network.fit_with_progress(&noise((3, 1)), &noise(3), &endless, cancel),
        &["enough"],
    );
    assert_eq!(network, line());
}

#[test]
fn divergence_is_an_error_that_leaves_the_network_alone() {
    let fresh = Network::input([4]).dense(8, Identity).dense(3, Softmax).build(0).unwrap();
    let (mut network, classes) = (fresh.clone(), Array1::from_shape_fn(64, |row| row % 3));
    let reckless = Training::new().epochs(5).learning_rate(1e30);
    assert_error(
        network.fit(&noise((64, 4)), &classes, &reckless),
        &["epoch 1: the loss became NaN"],
    );
    assert_eq!(network, fresh);
    let outcome = line().fit(&array![[1.0]], &array![1e30f32], &Training::new());
    assert_error(outcome, &["epoch 1: the gradient overflowed"]);
}

#[test]
fn settings_out_of_range_are_named() {
    for (training, words) in [
        (Training::new().epochs(0), "`epochs` is 0"),
        (Training::new().batch_size(0), "`batch_size` is 0"),
        (Training::new().patience(0), "`patience` is 0"),
        (Training::new().learning_rate(f64::NAN), "`learning_rate` is NaN"),
        (Training::new().validation_split(1.0), "`validation_split` is 1"),
        (Training::new().validation_split(0.9), "leaves none of the 3 rows"),
    ] {
        assert_error(line().fit(&noise((3, 1)), &noise(3), &training), &[words]);
    }
    line().fit(&noise((3, 1)), &noise(3), &Training::new().batch_size(usize::MAX)).unwrap();
}

/// The layers must be heavy enough for their batches to be cut into shards.
fn assert_same_on_any_threads(layers: NetworkBuilder) {
    let fresh = layers.dropout(0.2).dense(3, Softmax).build(8).unwrap();
    let inputs = noise([&[100], fresh.input_shape()].concat());
    let classes = Array1::from_shape_fn(100, |row| row % 3);
    let fit = |seed| -> (_, _, Array2<f32>) {
        let (mut network, training) = (fresh.clone(), Training::new().validation_split(0.33));
        let history = network.fit(&inputs, &classes, &training.seed(seed)).unwrap();
        let outputs = network.predict(&inputs).unwrap();
        (network, history, outputs)
    };
    let alone = on_threads(1, || fit(8));
    assert!(on_threads(2, || fit(8)) == alone);
    let nested: Vec<_> = on_threads(3, || [8, 8, 9].into_par_iter().map(fit).collect());
    assert!(nested[0] == alone && nested[1] == alone && nested[2] != alone);
}

#[test]
fn a_seed_gives_one_result_on_any_number_of_threads() {
    assert_same_on_any_threads(Network::input([700]).dense(500, Relu));
    assert_same_on_any_threads(Network::input([20, 1]).lstm_sequences(50).dropout(0.2).lstm(50));
    let layers = Network::input([20, 20, 1]).conv2d(32, 3, Relu).max_pool2d(2);
    assert_same_on_any_threads(layers.conv2d(40, 3, Relu).max_pool2d(2).flatten());
}
