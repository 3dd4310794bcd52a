//! A network for tables whose weights are a running mean of Adam's (Polyak averaging).
//!
//! The mean smooths out the noise of the steps, so a high learning rate needs no schedule, and the
//! loss on held-out rows shows clearly when to stop.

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
const HIDDEN_UNITS: [usize; 2] = [128, 64];
const DROPOUT: f64 = 0.2;
const LEARNING_RATE: f64 = 3e-3;
/// About how many epochs the running mean covers.
const AVERAGED_EPOCHS: usize = 2;

params! {
    AveragedParams {
        /// The rows per update.
        batch_size: usize = 128;
        /// The most epochs.
        max_iter: usize = 200;
        /// Training stops after this many epochs without a lower loss.
        n_iter_no_change: usize = 6;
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
    let mut network = untrained(data, seed)?;
    let (plan, inputs, truth) = (&network.plan, &to_f32(data.rows)?, &GroundTruth::of(data));
    let sample_weights = SampleWeights(data.weights);
    let objective = Objective { plan, inputs, truth, sample_weights, scale: 1.0, l2: 0.0 };
    let mut order: Vec<usize> = (0..data.rows.nrows()).collect();
    order.retain(|&row| sample_weights.of(row) > 0.0);
    let batch_size = params.batch_size.min(order.len());
    let adam = Adam { learning_rate: LEARNING_RATE, beta_2: 0.99, ..Adam::with_epsilon(1e-8) };
    let mut trainer = Trainer::new(objective, &network.weights, adam, batch_size);

    let held_out =
        validation.map(|rows| to_f32(rows.rows).map(|inputs| (rows, inputs))).transpose()?;
    let loss_of = |weights: &[f32]| {
        let (rows, inputs) = held_out.as_ref()?;
        let (all, outputs) =
            ((0..rows.rows.nrows()).collect::<Vec<_>>(), inference::outputs(plan, weights, inputs));
        Some(GroundTruth::of(*rows).loss_totals(&all, SampleWeights(rows.weights), &outputs).loss)
    };

    let least_share =
        (STRIDE as f64 / (AVERAGED_EPOCHS * order.len().div_ceil(batch_size)) as f64).min(1.0);
    let (mut mean, mut best) =
        (network.weights.clone(), (f64::INFINITY, 0, network.weights.clone()));
    let (mut random, mut steps) = (RandomState::new(seed), 0);
    for epoch in 1..=params.max_iter {
        (data.progress)(epoch, params.max_iter)?;
        random.shuffle(&mut order);
        // A tiny table is gone through several times, or an epoch would not move the mean.
        let batches = (order.len() / batch_size).max(STRIDE);
        for rows in order.chunks_exact(batch_size).cycle().take(batches) {
            trainer.step(Batch { rows, key: random.below(u32::MAX as usize) as u32 })?;
            steps += 1;
            if steps % STRIDE == 0 {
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

fn untrained(data: Training<'_>, seed: u32) -> Result<Network> {
    let hidden =
        |layers: NetworkBuilder, units| layers.dense(units, Activation::Relu).dropout(DROPOUT);
    let layers = HIDDEN_UNITS.into_iter().fold(Network::input([data.rows.ncols()]), hidden);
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
