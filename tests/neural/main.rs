//! The networks, through the public API. Their gradients are tested beside the trainer.

#[cfg(feature = "cli")]
mod activities;
#[path = "../common/mod.rs"]
mod common;
mod keras;
mod mlp;
mod network;
#[cfg(feature = "cli")]
#[path = "../support/mod.rs"]
mod support;
mod training;

use mlshop::ndarray::{Array, ArrayD, Dimension, ShapeBuilder};
use mlshop::random::RandomState;

/// Values between 0 and 1.
fn noise<D: Dimension>(shape: impl ShapeBuilder<Dim = D>) -> Array<f32, D> {
    let mut random = RandomState::new(1);
    Array::from_shape_simple_fn(shape, || random.unit() as f32)
}

fn numbers(list: &serde_json::Value) -> Vec<f64> {
    serde_json::from_value(list.clone()).unwrap()
}

fn largest_gap(left: &ArrayD<f32>, right: &ArrayD<f32>) -> f32 {
    assert_eq!(left.shape(), right.shape());
    (left - right).iter().map(|gap| gap.abs()).max_by(f32::total_cmp).unwrap()
}
