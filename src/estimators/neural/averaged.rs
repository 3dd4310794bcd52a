//! A network for tables whose weights are a running mean of Adam's (Polyak averaging).
//!
//! The mean smooths out the noise of the steps, so the loss on held-out rows shows clearly when to
//! stop. The learning rate rises over the first steps, and then falls to 0 at `max_iter`.

use std::time::Instant;

use ndarray::{Array2, ArrayView2};

use super::adam::Adam;
use super::loss::{GroundTruth, SampleWeights};
use super::mlp::to_f32;
use super::trainer::{Batch, Objective, Trainer};
use super::{Activation, Network, NetworkBuilder, inference};
use crate::Result;
use crate::estimator::{Training, params};
use crate::random::RandomState;

/// The mean is updated once in this many steps.
const STRIDE: usize = 4;
/// The share of the steps in which the learning rate rises.
const WARM_UP: f64 = 0.05;
/// A step shrinks the weights by this times the learning rate (Loshchilov and Hutter, 2019).
const WEIGHT_DECAY: f64 = 0.1;
const BATCH_SIZE: usize = 128;

params! {
    AveragedParams {
        /// The units of each hidden layer.
        hidden_layer_sizes: Vec<usize> = vec![64, 64, 64];
        /// The share of the hidden units that a step leaves out.
        dropout: f64 = 0.0;
        /// The highest learning rate.
        learning_rate: f64 = 0.01;
        /// The most epochs.
        max_iter: usize = 30;
        /// Training stops after this many epochs without a lower loss.
        n_iter_no_change: usize = 15;
    }
}

/// The network at its best on the validation rows, or else at the end, and the epochs until then.
#[doc(hidden)]
pub fn fit(
    params: &AveragedParams,
    data: Training<'_>,
    validation: Option<Training<'_>>,
    seed: u32,
) -> Result<(Network, usize)> {
    let mut network = untrained(params, data, seed)?;
    let (plan, inputs, truth) = (&network.plan, &to_f32(data.rows)?, &GroundTruth::of(data));
    let sample_weights = SampleWeights(data.weights);
    let objective = Objective { plan, inputs, truth, sample_weights, scale: 1.0, l2: 0.0 };
    let mut order: Vec<usize> = (0..data.rows.nrows()).collect();
    order.retain(|&row| sample_weights.of(row) > 0.0);
    let batch_size = BATCH_SIZE.min(order.len());
    // A tiny table is gone through several times, or an epoch would not move the mean.
    let batches = (order.len() / batch_size).max(STRIDE);
    let rate_at = |step: usize| {
        let done = step as f64 / (batches * params.max_iter) as f64;
        params.learning_rate * (done / WARM_UP).min(1.0) * (1.0 - done)
    };
    let adam = Adam { learning_rate: rate_at(1), beta_2: 0.99, ..Adam::with_epsilon(1e-8) };
    let mut trainer = Trainer::new(objective, &network.weights, adam, batch_size);

    let held_out =
        validation.map(|rows| to_f32(rows.rows).map(|inputs| (rows, inputs))).transpose()?;
    let loss_of = |weights: &[f32]| {
        let (rows, inputs) = held_out.as_ref()?;
        let (all, outputs) =
            ((0..rows.rows.nrows()).collect::<Vec<_>>(), inference::outputs(plan, weights, inputs));
        Some(GroundTruth::of(*rows).loss_totals(&all, SampleWeights(rows.weights), &outputs).loss)
    };

    // The mean covers about the last epoch.
    let least_share = STRIDE as f64 / batches as f64;
    let (mut mean, mut best) =
        (network.weights.clone(), (f64::INFINITY, 0, network.weights.clone()));
    let (mut random, mut steps) = (RandomState::new(seed), 0);
    for epoch in 1..=params.max_iter {
        (data.progress)(epoch, params.max_iter)?;
        random.shuffle(&mut order);
        for rows in order.chunks_exact(batch_size).cycle().take(batches) {
            trainer.step(Batch { rows, key: random.below(u32::MAX as usize) as u32 })?;
            steps += 1;
            if steps % STRIDE == 0 {
                let rate = rate_at(steps);
                trainer.decay((STRIDE as f64 * rate * WEIGHT_DECAY) as f32, rate);
                // At first the weights move fast, and the mean must keep up.
                let share = least_share.max(4.0 / (3 + steps / STRIDE) as f64) as f32;
                mean.iter_mut()
                    .zip(trainer.weights()?)
                    .for_each(|(mean, it)| *mean += share * (it - *mean));
            }
        }
        let loss = loss_of(&mean);
        if loss.is_none_or(|loss| loss < best.0) {
            best = (loss.unwrap_or(0.0), epoch, mean.clone());
        }
        let has_stalled = epoch >= best.1 + params.n_iter_no_change;
        if has_stalled || data.deadline.is_some_and(|end| Instant::now() > end) {
            break;
        }
    }
    network.weights = best.2;
    Ok((network, best.1))
}

fn untrained(params: &AveragedParams, data: Training<'_>, seed: u32) -> Result<Network> {
    let hidden = |layers: NetworkBuilder, &units| {
        let layers = layers.dense(units, Activation::Relu);
        if params.dropout > 0.0 { layers.dropout(params.dropout) } else { layers }
    };
    let input = Network::input([data.rows.ncols()]);
    let layers = params.hidden_layer_sizes.iter().fold(input, hidden);
    match data.classes.len() {
        0 => layers.dense(1, Activation::Identity),
        classes => layers.dense(classes, Activation::Softmax),
    }
    .build(seed)
}

/// The columns that a network takes, and those that it gives.
#[doc(hidden)]
pub fn shape(network: &Network) -> (usize, usize) {
    (network.plan.input_len(), network.plan.last().output_len)
}

/// The outputs of a network, of which probabilities sum to 1 in `f64` too.
#[doc(hidden)]
pub fn predict(network: &Network, rows: ArrayView2<'_, f64>) -> Result<Array2<f64>> {
    let outputs = inference::finite_outputs(&network.plan, &network.weights, &to_f32(rows)?)?;
    let width = shape(network).1;
    let mut outputs =
        Array2::from_shape_fn((rows.nrows(), width), |(row, at)| outputs[row * width + at].into());
    if width > 1 {
        outputs.rows_mut().into_iter().for_each(|mut row| row /= row.sum());
    }
    Ok(outputs)
}
