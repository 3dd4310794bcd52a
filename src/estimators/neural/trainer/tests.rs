//! Every layer's and every loss's gradient, against finite differences.

use super::*;
use crate::neural::Activation::{Identity, Logistic, Relu, Softmax, Tanh};
use crate::neural::{Network, NetworkBuilder};
use crate::random::RandomState;

const BATCH: Batch<'_> = Batch { rows: &[3, 0, 4, 1, 2], key: 8 };

/// A network with random weights, biases included, and data for it.
struct Problem {
    network: Network,
    inputs: Vec<f32>,
    truth: GroundTruth,
    l2: f64,
}

impl Problem {
    fn values(layers: NetworkBuilder) -> Self {
        let mut random = RandomState::new(1);
        let mut draw = |len| (0..len).map(|_| (1.6 * random.unit() - 0.8) as f32).collect();
        let mut network = layers.build(0).unwrap();
        network.weights = draw(network.weights.len());
        let inputs = draw(BATCH.rows.len() * network.plan.input_len());
        let truth = GroundTruth::Values(draw(BATCH.rows.len() * network.plan.last().output_len));
        Self { network, inputs, truth, l2: 0.0 }
    }

    fn classes(layers: NetworkBuilder, classes: [usize; 5]) -> Self {
        Self { truth: GroundTruth::Classes(classes.to_vec()), ..Self::values(layers) }
    }

    /// The mean loss and its gradient.
    fn evaluate(&self, weights: &[f32], block: usize, shards: usize) -> (f64, Vec<f32>) {
        let Self { network, inputs, truth, l2 } = self;
        let objective = Objective {
            plan: &network.plan,
            inputs,
            truth,
            sample_weights: SampleWeights(Some(&[1.0, 0.5, 2.0, 1.5, 1.0])),
            scale: 0.5,
            l2: *l2,
        };
        let adam = Adam::with_epsilon(1e-7);
        let mut trainer = Trainer::sharded(objective, weights, adam, block * shards, shards);
        let totals = trainer.differentiate(BATCH);
        let mut gradient = vec![0.0; weights.len()];
        trainer.shards.iter().for_each(|shard| add(&mut gradient, &shard.gradient));
        (totals.loss / totals.weight, gradient)
    }

    #[track_caller]
    fn check(&self) {
        let weights = &self.network.weights;
        let (_, gradient) = self.evaluate(weights, 5, 1);
        for (at, &grad) in gradient.iter().enumerate() {
            let nudged = |change: f32| {
                let mut weights = weights.clone();
                weights[at] += change;
                (f64::from(weights[at]), self.evaluate(&weights, 5, 1).0)
            };
            let (below, above) = (nudged(-1e-3), nudged(1e-3));
            let measured = (above.1 - below.1) / (above.0 - below.0);
            let error = (f64::from(grad) - measured).abs();
            assert!(error < 1e-4 + 1e-3 * measured.abs(), "weight {at}: {grad} against {measured}");
        }
        for (shape, range) in self.network.plan.weight_arrays() {
            let tested = gradient[range].iter().any(|grad| grad.abs() > 1e-3);
            assert!(tested, "the gradient of the array {shape:?} is lost in the tolerance");
        }
        for (block, shards) in [(2, 1), (1, 2), (2, 4)] {
            let (_, cut_up) = self.evaluate(weights, block, shards);
            let same = cut_up.iter().zip(&gradient).all(|(a, b)| (a - b).abs() < 1e-5);
            assert!(same, "{shards} shards in blocks of {block}");
        }
    }
}

#[test]
fn dense_layers_with_every_activation_under_squared_error() {
    for activation in [Identity, Relu, Logistic, Tanh, Softmax] {
        Problem::values(Network::input([3]).dense(4, activation).dense(3, activation)).check();
    }
}

#[test]
fn cross_entropy() {
    let hidden = || Network::input([3]).dense(4, Tanh);
    Problem::classes(hidden().dense(3, Softmax), [0, 2, 1, 1, 2]).check();
    Problem::classes(hidden().dense(1, Logistic), [0, 1, 1, 0, 1]).check();
}

#[test]
fn the_weight_penalty() {
    let layers = Network::input([3]).dense(4, Tanh).dense(1, Identity);
    Problem { l2: 0.7, ..Problem::values(layers) }.check();
}

#[test]
fn dropout_and_flatten() {
    let layers = Network::input([2, 3]).dropout(0.2).flatten().dense(6, Tanh).dropout(0.4);
    Problem::values(layers.dense(2, Identity)).check();
}

#[test]
fn convolutions() {
    let layers = Network::input([5, 6, 2]).conv2d(3, 2, Tanh).conv2d(2, 3, Relu).flatten();
    Problem::values(layers).check();
}

#[test]
fn max_pooling_with_and_without_an_edge() {
    for (input, size) in [([5, 5, 2], 2), ([6, 8, 1], 2), ([5, 7, 1], 3)] {
        let layers = Network::input(input).conv2d(3, 2, Identity).max_pool2d(size).flatten();
        Problem::values(layers).check();
    }
}

#[test]
fn lstms() {
    Problem::values(Network::input([4, 2]).lstm_sequences(3).lstm(2)).check();
    Problem::values(Network::input([3, 1]).lstm_sequences(17).flatten().dense(1, Identity)).check();
    Problem::values(Network::input([5, 3]).lstm(1)).check();
}
