//! The workshop's three architectures in miniature, against what `keras_fixture.py` recorded.

use mlshop::ndarray::ArrayD;
use mlshop::neural::Activation::{Identity, Relu, Softmax};
use mlshop::neural::{Network, NetworkBuilder, Target, Training};
use serde_json::Value;

use crate::common::fixture;
use crate::{largest_gap, numbers};

fn array(recorded: &Value) -> ArrayD<f32> {
    let shape: Vec<usize> = serde_json::from_value(recorded["shape"].clone()).unwrap();
    ArrayD::from_shape_vec(shape, numbers(&recorded["values"])).unwrap().mapv(|value| value as f32)
}

fn arrays(recorded: &Value) -> Vec<ArrayD<f32>> {
    recorded.as_array().unwrap().iter().map(array).collect()
}

fn assert_matches<T: Target>(name: &str, layers: NetworkBuilder, target: fn(f32) -> T) {
    let fixture: Value = fixture("keras");
    let case = &fixture[name];
    let (inputs, targets) = (array(&case["inputs"]), array(&case["targets"]).mapv(target));
    let mut network = layers.build(0).unwrap();
    let weights = arrays(&case["weights"]);
    network.set_weights(&weights.iter().map(ArrayD::view).collect::<Vec<_>>()).unwrap();

    let outputs = network.predict(&inputs).unwrap().into_dyn();
    assert!(largest_gap(&outputs, &array(&case["outputs"])) < 1e-6);
    let loss = network.evaluate(&inputs, &targets).unwrap().loss;
    assert!((loss - case["loss"].as_f64().unwrap()).abs() < 1e-6);

    let later = case["later_steps"].as_u64().unwrap() as usize;
    for (steps, recorded) in [(1, "after_one_step"), (later, "after_later_steps")] {
        let mut trained = network.clone();
        trained.fit(&inputs, &targets, &Training::new().epochs(steps)).unwrap();
        for (index, (ours, theirs)) in
            trained.weights().iter().zip(arrays(&case[recorded])).enumerate()
        {
            // A step moves a weight by about 1e-3.
            let gap = largest_gap(&ours.to_owned(), &theirs);
            assert!(gap < 2e-6, "{recorded}, array {index}: off by {gap}");
        }
    }
}

#[test]
fn the_dense_network() {
    let layers = Network::input([4, 5]).flatten().dense(8, Relu).dropout(0.0).dense(3, Softmax);
    assert_matches("dense", layers, |class| class as usize);
}

#[test]
fn the_convolutional_network() {
    let layers = Network::input([16, 12, 1]).conv2d(3, 3, Relu).max_pool2d(2);
    let layers = layers.conv2d(4, 3, Relu).max_pool2d(2).flatten().dense(6, Relu).dense(3, Softmax);
    assert_matches("convolutional", layers, |class| class as u8);
}

#[test]
fn the_recurrent_network() {
    let layers = (0..3).fold(Network::input([5, 1]), |net, _| net.lstm_sequences(3).dropout(0.0));
    assert_matches("recurrent", layers.lstm(3).dropout(0.0).dense(1, Identity), |value| value);
}
