//! Building, predicting, saving and loading.

use mlshop::ndarray::{Array1, Array2, Axis, Ix2, array, s};
use mlshop::neural::Activation::{Identity, Logistic, Relu, Softmax};
use mlshop::neural::Network;
use mlshop::{ErrorKind, Persist};
use serde_json::json;

use crate::common::assert_error;
use crate::{largest_gap, noise};

fn small() -> Network {
    Network::input([3]).dense(4, Relu).dense(2, Softmax).build(0).unwrap()
}

#[test]
fn the_summary_has_the_shapes_and_counts_of_the_book() {
    let layers = Network::input([28, 28, 1]).conv2d(64, 3, Relu).max_pool2d(2).conv2d(64, 3, Relu);
    let network = layers.max_pool2d(2).flatten().dense(128, Relu).dense(10, Softmax).build(8);
    let table = "\
Layer           Output shape        Parameters
conv2d          (26, 26, 64)               640
max_pool2d      (13, 13, 64)                 0
conv2d          (11, 11, 64)             36928
max_pool2d      (5, 5, 64)                   0
flatten         (1600)                       0
dense           (128)                   204928
dense           (10)                      1290
Total                                   243786";
    assert_eq!(network.unwrap().summary().to_string(), table);
}

#[test]
fn a_layer_that_does_not_fit_is_named() {
    let image = || Network::input([6, 5, 1]);
    for (layers, words) in [
        (image().dense(3, Relu), "layer 1 (dense): its input has the shape (6, 5, 1)"),
        (image().flatten().conv2d(2, 3, Relu), "layer 2 (conv2d): its input has the shape (30)"),
        (image().conv2d(2, 3, Relu).conv2d(2, 4, Relu), "layer 2 (conv2d): `size` is 4"),
        (image().conv2d(0, 3, Relu), "layer 1 (conv2d): `filters` is 0"),
        (image().max_pool2d(0), "layer 1 (max_pool2d): `size` is 0"),
        (image().dropout(1.0), "layer 1 (dropout): `rate` is 1"),
        (image().dropout(f64::NAN), "layer 1 (dropout): `rate` is NaN"),
        (image().flatten().dense(0, Relu), "layer 2 (dense): `units` is 0"),
        (image().conv2d(2, 3, Relu), "layer 1 (conv2d): its output has the shape (4, 3, 2)"),
        (Network::input([9, 1]).lstm(4).lstm(4), "layer 2 (lstm): its input has the shape (4)"),
        (image().flatten(), "no layer with weights"),
        (Network::input([3, 0]).flatten(), "`input` is (3, 0)"),
        (Network::input([]).flatten(), "`input` is ()"),
    ] {
        assert_error(layers.build(0), &[words]);
    }
}

#[test]
fn a_huge_network_is_refused_before_it_is_allocated() {
    let huge = usize::MAX;
    for layers in [
        Network::input([huge, huge]).flatten(),
        Network::input([10_000]).dense(10_000, Relu),
        Network::input([10]).dense(huge, Relu),
        Network::input([10, 2]).lstm_sequences(huge),
        Network::input([1_000_000, 1]).lstm(100),
        Network::input([9, 9, 1]).conv2d(huge, 3, Relu),
        Network::input([2000, 2000, 1]).conv2d(1, 1000, Relu),
        (0..2000).fold(Network::input([1]), |net, _| net.dense(1, Relu)),
    ] {
        assert_eq!(layers.build(0).unwrap_err().kind(), ErrorKind::Limit);
    }
}

#[test]
fn the_first_weights_follow_keras() {
    let network = Network::input([8, 8, 4]).conv2d(20, 3, Relu).flatten().dense(9, Relu).build(8);
    let recurrent = Network::input([5, 30]).lstm(10).build(8).unwrap();
    let network = network.unwrap();
    let (weights, lstm) = (network.weights(), recurrent.weights());
    for (kernel, fans) in [(&weights[0], 36 + 180), (&weights[2], 720 + 9), (&lstm[0], 30 + 40)] {
        let bound = (6.0 / fans as f32).sqrt();
        let widest = kernel.fold(0.0, |widest, weight| weight.abs().max(widest));
        assert!(
            (0.98 * bound..=bound).contains(&widest) && kernel.mean().unwrap().abs() < 0.1 * bound
        );
    }
    assert!(weights[1].iter().chain(&weights[3]).all(|&bias| bias == 0.0));

    let rows = lstm[1].view().into_dimensionality::<Ix2>().unwrap();
    assert!(largest_gap(&rows.dot(&rows.t()).into_dyn(), &Array2::eye(10).into_dyn()) < 1e-6);
    let forget_only = Array1::from_shape_fn(40, |at| f32::from((10..20).contains(&at)));
    assert_eq!(lstm[2], forget_only.into_dyn());
}

#[test]
fn a_row_has_the_same_answer_in_any_company_and_layout() {
    for (layers, shape) in [
        (Network::input([70, 3]).flatten().dense(100, Relu).dense(1, Identity), (75, 70, 3)),
        (Network::input([7, 5, 1]).conv2d(5, 2, Relu).flatten().dense(3, Softmax), (41, 7, 5)),
        (Network::input([4, 2]).lstm(19).dropout(0.5).dense(1, Logistic), (35, 4, 2)),
    ] {
        let (network, inputs) = (layers.build(0).unwrap(), noise(shape));
        let together = network.predict(&inputs).unwrap();
        for (row, expected) in inputs.axis_chunks_iter(Axis(0), 1).zip(together.rows()) {
            assert_eq!(network.predict(&row).unwrap().row(0), expected);
        }
        let backwards = network.predict(&inputs.slice(s![..;-2, .., ..])).unwrap();
        assert_eq!(backwards, together.slice(s![..;-2, ..]));
    }
}

#[test]
fn unusable_inputs_and_targets_are_named() {
    let (network, rows) = (small(), noise((2, 3)));
    assert_error(network.predict(&noise((0, 3))), &["no rows"]);
    assert_error(network.predict(&noise((2, 4))), &["shape (4), but the network takes (3)"]);
    assert_error(network.predict(&array![[0.0; 3], [0.0, f32::NAN, 0.0]]), &["NaN at row 1"]);
    assert_error(network.evaluate(&rows, &array![0usize]), &["2 rows of inputs, but 1 targets"]);
    assert_error(network.evaluate(&rows, &array![0usize, 2]), &["class 2 at row 1"]);
    assert_error(network.evaluate(&rows, &array![[0u8, 1], [1, 0]]), &["one class number per row"]);
    let one_hot = array![[0f32, 1.0], [1.0, 0.0]];
    assert_error(network.evaluate(&rows, &one_hot), &["pass each row's class as `usize`"]);

    let mut linear = Network::input([3]).dense(1, Identity).build(0).unwrap();
    assert_error(linear.predict_classes(&rows), &["softmax"]);
    assert_error(linear.evaluate(&rows, &one_hot), &["shape (2, 2)", "outputs have (2, 1)"]);
    assert_error(linear.evaluate(&rows, &array![0.0, f32::INFINITY]), &["inf at row 1"]);
    let (kernel, bias) = (array![[2.0], [2.0], [2.0]].into_dyn(), array![0.0].into_dyn());
    assert_error(linear.set_weights(&[kernel.view()]), &["2 weight arrays, but 1"]);
    assert_error(linear.set_weights(&[kernel.t(), bias.view()]), &["array 0 has the shape (1, 3)"]);
    assert_error(
        linear.set_weights(&[kernel.view(), (&bias / 0.0).view()]),
        &["array 1 holds NaN"],
    );
    linear.set_weights(&[kernel.view(), bias.view()]).unwrap();
    assert_error(linear.predict(&array![[0.0; 3], [f32::MAX; 3]]), &["overflows on row 1"]);
}

#[test]
fn every_kind_of_layer_survives_saving() {
    let images = Network::input([6, 6, 1]).conv2d(2, 3, Relu).max_pool2d(2).dropout(0.1).flatten();
    for layers in [images.dense(2, Softmax), Network::input([6, 6]).lstm_sequences(3).lstm(2)] {
        let (network, inputs) = (layers.build(0).unwrap(), noise((3, 6, 6)));
        let from_file = Network::from_bytes(&network.to_bytes().unwrap()).unwrap();
        let from_json: Network = serde_json::from_str(&json!(network).to_string()).unwrap();
        assert_eq!([&from_file, &from_json], [&network; 2]);
        assert_eq!(from_file.predict(&inputs).unwrap(), network.predict(&inputs).unwrap());
    }
}

#[test]
fn a_damaged_network_does_not_load() {
    for (place, value, words) in [
        ("/weights", json!([1.0]), "do not match its layers"),
        ("/weights/0", json!(1e300), "not finite"),
        ("/input", json!([3, 1, 1]), "layer 1 (dense)"),
        ("/layers/1/dense/units", json!(u32::MAX), "the limit is"),
    ] {
        let mut saved = json!(small());
        *saved.pointer_mut(place).unwrap() = value;
        let message = serde_json::from_value::<Network>(saved).unwrap_err().to_string();
        assert!(message.contains(words), "{place}: {message}");
    }
}
