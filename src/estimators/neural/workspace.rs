//! One thread's buffers, and the forward and backward passes (backpropagation).

use super::layers::{Backward, Forward, MaskSeed};
use super::math::Buffer;
use super::plan::{Plan, Stage};

/// Rows go through the layers in blocks of about this many values, so that a block stays in cache
/// and memory does not grow with the batch.
const BLOCK_VALUES: usize = 1 << 19;

pub(super) struct Workspace<'a> {
    plan: &'a Plan,
    /// The most rows that it takes at once.
    pub(super) capacity: usize,
    /// The rows that it holds now.
    rows: usize,
    /// The input, then each stage's output.
    values: Vec<Buffer>,
    scratch: Vec<Buffer>,
    /// The gradients at the output and at the input of the stage at hand; empty for prediction.
    grads: [Buffer; 2],
}

impl<'a> Workspace<'a> {
    /// Room for predicting up to `rows` rows at once.
    pub(super) fn new(plan: &'a Plan, rows: usize) -> Self {
        let capacity = Self::capacity(plan, rows);
        let lens = [plan.input_len()].into_iter().chain(plan.stages.iter().map(|s| s.output_len));
        let scratch = plan.stages.iter().map(|stage| stage.operation.scratch(capacity));
        Self {
            plan,
            capacity,
            rows: 0,
            values: lens.map(|len| Buffer::zeros(capacity * len)).collect(),
            scratch: scratch.map(Buffer::zeros).collect(),
            grads: [0, 0].map(Buffer::zeros),
        }
    }

    /// Room for learning from up to `rows` rows at once.
    pub(super) fn with_gradients(plan: &'a Plan, rows: usize) -> Self {
        let workspace = Self::new(plan, rows);
        let widest = workspace.values[1..].iter().map(|values| values.len()).max().unwrap_or(0);
        Self { grads: [widest, widest].map(Buffer::zeros), ..workspace }
    }

    /// The size of the blocks into which `rows` rows are cut.
    pub(super) fn capacity(plan: &Plan, rows: usize) -> usize {
        let growth = |stage: &Stage| {
            stage.output_len + stage.operation.scratch(2) - stage.operation.scratch(1)
        };
        let per_row = plan.input_len() + plan.stages.iter().map(growth).sum::<usize>();
        let most = (BLOCK_VALUES / per_row).max(1);
        rows.div_ceil(rows.div_ceil(most))
    }

    /// Starts on a block of `rows` rows, which the caller writes into the result.
    pub(super) fn load(&mut self, rows: usize) -> &mut [f32] {
        self.rows = rows;
        &mut self.values[0][..rows * self.plan.input_len()]
    }

    /// Computes the block's outputs. Dropout is on if there is `mask_seed`.
    pub(super) fn forward(&mut self, weights: &[f32], mask_seed: Option<MaskSeed>) -> &[f32] {
        let mut input_len = self.rows * self.plan.input_len();
        for (index, stage) in self.plan.stages.iter().enumerate() {
            let (earlier, later) = self.values.split_at_mut(index + 1);
            let output_len = self.rows * stage.output_len;
            stage.operation.forward(Forward {
                weights: &weights[stage.weights.clone()],
                input: &earlier[index][..input_len],
                output: &mut later[0][..output_len],
                scratch: &mut self.scratch[index],
                mask_seed: mask_seed.map(|mask_seed| mask_seed.for_layer(index)),
            });
            input_len = output_len;
        }
        &self.values[self.plan.stages.len()][..input_len]
    }

    /// The block's outputs, and the place for the loss's gradient before the last activation.
    pub(super) fn outputs_and_grads(&mut self) -> (&[f32], &mut [f32]) {
        let len = self.rows * self.plan.last().output_len;
        (&self.values[self.plan.stages.len()][..len], &mut self.grads[0][..len])
    }

    /// Carries the loss's gradient back through the layers, and adds the weights' to `gradient`.
    pub(super) fn backward(&mut self, weights: &[f32], mask_seed: MaskSeed, gradient: &mut [f32]) {
        let stages = &self.plan.stages;
        let [at_output, at_input] = &mut self.grads;
        for (index, stage) in stages.iter().enumerate().rev() {
            let input = &self.values[index];
            let input = &input[..input.len() / self.capacity * self.rows];
            let output_len = self.rows * stage.output_len;
            let needs_input_gradient = stage.weights.start > 0;
            stage.operation.backward(Backward {
                weights: &weights[stage.weights.clone()],
                input,
                output: &self.values[index + 1][..output_len],
                scratch: &mut self.scratch[index],
                mask_seed: mask_seed.for_layer(index),
                output_gradient: &mut at_output[..output_len],
                weight_gradient: &mut gradient[stage.weights.clone()],
                input_gradient: needs_input_gradient.then(|| &mut at_input[..input.len()]),
            });
            if !needs_input_gradient {
                return;
            }
            let earlier = &stages[index - 1];
            earlier.activation.backward(&mut at_input[..input.len()], input, earlier.units);
            std::mem::swap(at_output, at_input);
        }
    }
}
