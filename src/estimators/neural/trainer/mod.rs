//! One step of mini-batch training: the gradient, and Adam's update.
//!
//! A batch is cut into shards, whose gradients are summed in order. The cut depends on the network
//! and the batch size alone, so the threads that happen to run the shards cannot change the result.

use std::convert::identity;
use std::ops::Range;

use rayon::prelude::*;

use super::adam::{Adam, NEGLIGIBLE_F32};
use super::layers::MaskSeed;
use super::loss::{GroundTruth, LossTotals, SampleWeights};
use super::math::{Buffer, add, first_not_finite, n_elements, squared_norm};
use super::plan::{MAX_WEIGHTS, Plan};
use super::workspace::Workspace;
use crate::kernels::dense::add_scaled;
use crate::kernels::vectorised;
use crate::{Error, Result};

/// Forward multiplications that make a shard worth a thread. Below this, waking it and passing the
/// weights and gradients between the cores' caches takes as long as the work.
const SHARD_COST: usize = 1 << 22;
/// Fewer rows make the matrix products inefficient.
const SHARD_ROWS: usize = 8;
const MAX_SHARDS: usize = 8;
/// Weights that one task updates.
const UPDATE_BLOCK: usize = 1 << 13;

/// What is minimised: `scale` times the weighted mean loss on rows of the data, plus any penalty.
pub(super) struct Objective<'a> {
    pub(super) plan: &'a Plan,
    pub(super) inputs: &'a [f32],
    pub(super) truth: &'a GroundTruth,
    pub(super) sample_weights: SampleWeights<'a>,
    pub(super) scale: f64,
    /// A batch's summed loss grows by half this, times the squares of all weights but the biases.
    pub(super) l2: f64,
}

struct Shard<'a> {
    workspace: Workspace<'a>,
    gradient: Buffer,
    totals: LossTotals,
}

impl Shard<'_> {
    /// Computes the part of the batch's gradient that is due to the rows at `places` in it.
    fn run(
        &mut self,
        objective: &Objective<'_>,
        weights: &[f32],
        batch: Batch<'_>,
        places: Range<usize>,
    ) {
        let Objective { plan, inputs, truth, sample_weights, scale, .. } = *objective;
        let (width, block) = (plan.input_len(), self.workspace.capacity);
        let total = sample_weights.total(batch.rows);
        let scale = |row| (scale * sample_weights.of(row) / total) as f32;
        self.gradient.fill(0.0);
        self.totals = LossTotals::default();
        for (index, rows) in batch.rows[places.clone()].chunks(block).enumerate() {
            for (slot, row) in self.workspace.load(rows.len()).chunks_exact_mut(width).zip(rows) {
                slot.copy_from_slice(&inputs[row * width..][..width]);
            }
            let mask_seed = MaskSeed { key: batch.key, first_row: places.start + index * block };
            self.totals += truth.loss_totals(
                rows,
                sample_weights,
                self.workspace.forward(weights, Some(mask_seed)),
            );
            truth.output_gradient(rows, plan.last(), scale, self.workspace.outputs_and_grads());
            self.workspace.backward(weights, mask_seed, &mut self.gradient);
        }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Batch<'a> {
    pub(super) rows: &'a [usize],
    /// Chooses the dropout masks.
    pub(super) key: u32,
}

/// Works on its own copy of the weights, so that a failed fit leaves the network as it was.
pub(super) struct Trainer<'a> {
    objective: Objective<'a>,
    adam: Adam,
    steps: u64,
    weights: Buffer,
    means: Buffer,
    squares: Buffer,
    shards: Vec<Shard<'a>>,
    /// The weights that the penalty covers.
    penalised: Vec<Range<usize>>,
}

impl<'a> Trainer<'a> {
    pub(super) fn new(
        objective: Objective<'a>,
        weights: &[f32],
        adam: Adam,
        batch_size: usize,
    ) -> Self {
        let plan = objective.plan;
        let worthwhile = n_elements(&[batch_size, plan.row_cost()]) / SHARD_COST;
        let most = worthwhile.min(batch_size / SHARD_ROWS).min(MAX_WEIGHTS / weights.len());
        // A power of two divides evenly among the usual numbers of cores.
        let shards = 1 << most.clamp(1, MAX_SHARDS).ilog2();
        Self::sharded(objective, weights, adam, batch_size, shards)
    }

    fn sharded(
        objective: Objective<'a>,
        weights: &[f32],
        adam: Adam,
        batch_size: usize,
        shards: usize,
    ) -> Self {
        let plan = objective.plan;
        let shard = |_| Shard {
            workspace: Workspace::with_gradients(plan, batch_size.div_ceil(shards)),
            gradient: Buffer::zeros(weights.len()),
            totals: LossTotals::default(),
        };
        let kernels =
            plan.weight_arrays().filter(|(shape, _)| shape.len() > 1 && objective.l2 > 0.0);
        Self {
            penalised: kernels.map(|(_, range)| range).collect(),
            objective,
            adam,
            steps: 0,
            weights: Buffer::copy_of(weights),
            means: Buffer::zeros(weights.len()),
            squares: Buffer::zeros(weights.len()),
            shards: (0..shards).map(shard).collect(),
        }
    }

    /// Shrinks all weights by this share, and sets the learning rate of the next steps.
    pub(super) fn decay(&mut self, share: f32, learning_rate: f64) {
        self.adam.learning_rate = learning_rate;
        vectorised!(self.weights.iter_mut().for_each(|weight| *weight -= share * *weight));
    }

    /// The weights so far.
    pub(super) fn weights(&self) -> Result<&[f32]> {
        // A gradient too large to square would freeze its weight without showing in the loss.
        require_finite_weights(&self.squares)?;
        require_finite_weights(&self.weights).map(|()| &self.weights[..])
    }

    /// Learns from one batch, and returns its scores from before the update.
    pub(super) fn step(&mut self, batch: Batch<'_>) -> Result<LossTotals> {
        let alone = self.shards.len() == 1;
        let mut learn = || {
            let totals = self.differentiate(batch);
            self.update();
            totals
        };
        // Entering the pool once for both halves keeps its threads awake between them.
        let totals = if alone { learn() } else { rayon::scope(|_| learn()) };
        require_finite_loss(totals.loss).map(|()| totals)
    }

    /// Leaves the batch's gradient in the shards.
    fn differentiate(&mut self, batch: Batch<'_>) -> LossTotals {
        let (rows, count) = (batch.rows.len(), self.shards.len());
        let share = rows.div_ceil(count);
        let run = |(index, shard): (usize, &mut Shard<'_>)| {
            let places = rows.min(index * share)..rows.min((index + 1) * share);
            shard.run(&self.objective, &self.weights, batch, places);
        };
        match self.shards.as_mut_slice() {
            [only] => run((0, only)),
            shards => shards.par_iter_mut().enumerate().for_each(run),
        }
        let mut totals: LossTotals = self.shards.iter().map(|shard| shard.totals).sum();
        totals.loss = self.objective.scale * totals.loss + self.penalise(totals.weight);
        totals
    }

    /// Adds the penalty's gradient to the first shard's, and returns the penalty.
    fn penalise(&mut self, batch_weight: f64) -> f64 {
        let weight_decay = (self.objective.l2 / batch_weight) as f32;
        let mut squares = 0.0;
        for range in &self.penalised {
            let weights = &self.weights[range.clone()];
            let grads = &mut self.shards[0].gradient[range.clone()];
            vectorised!(add_scaled(grads, weight_decay, weights));
            squares += squared_norm(weights);
        }
        self.objective.l2 * squares / 2.0
    }

    fn update(&mut self) {
        self.steps += 1;
        let step = self.adam.step(self.steps, NEGLIGIBLE_F32);
        let Self { weights, means, squares, shards, .. } = self;
        let (first, others) = shards.split_first_mut().expect("there is a shard");
        if others.is_empty() {
            return step.apply(weights, means, squares, &first.gradient, identity);
        }
        let others = &*others;
        let blocks = [weights, means, squares, &mut first.gradient];
        let [weights, means, squares, sums] = blocks.map(|all| all.par_chunks_mut(UPDATE_BLOCK));
        (weights, means, squares, sums).into_par_iter().enumerate().for_each(
            |(index, (weights, means, squares, sums))| {
                for shard in others {
                    let (sums, part) = (&mut *sums, &shard.gradient[index * UPDATE_BLOCK..]);
                    vectorised!(add(sums, part));
                }
                step.apply(weights, means, squares, sums, identity);
            },
        );
    }
}

pub(super) fn require_finite_weights(weights: &[f32]) -> Result<()> {
    first_not_finite(weights).map_or(Ok(()), |_| Err(diverged("the gradient overflowed")))
}

pub(super) fn require_finite_loss(loss: f64) -> Result<()> {
    if loss.is_finite() { Ok(()) } else { Err(diverged(&format!("the loss became {loss}"))) }
}

fn diverged(symptom: &str) -> Error {
    Error::data(format!("{symptom}; scale the inputs and targets, or lower the learning rate"))
}

#[cfg(test)]
mod tests;
