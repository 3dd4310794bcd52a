//! Inference: the forward pass without dropout.

use rayon::prelude::*;

use super::math::{first_not_finite, n_elements};
use super::plan::Plan;
use super::workspace::Workspace;
use crate::{Error, Result};

const BLOCK_ROWS: usize = 32;
/// Multiplications that are worth waking a thread for.
const TASK_COST: usize = 1 << 24;

/// The network's outputs for the rows in `inputs`, or an error if one is not finite.
pub(super) fn finite_outputs(plan: &Plan, weights: &[f32], inputs: &[f32]) -> Result<Vec<f32>> {
    let outputs = outputs(plan, weights, inputs);
    match first_not_finite(&outputs) {
        None => Ok(outputs),
        Some(at) => Err(Error::data(format!(
            "the network overflows on row {}; scale its values like those of the training rows",
            at / plan.last().output_len
        ))),
    }
}

/// The network's outputs for the rows in `inputs`.
pub(super) fn outputs(plan: &Plan, weights: &[f32], inputs: &[f32]) -> Vec<f32> {
    let (input_len, output_len) = (plan.input_len(), plan.last().output_len);
    let rows = inputs.len() / input_len;
    let block = Workspace::capacity(plan, BLOCK_ROWS);
    let run = |(inputs, outputs): (&[f32], &mut [f32])| {
        let mut workspace = Workspace::new(plan, block);
        let blocks = inputs.chunks(block * input_len).zip(outputs.chunks_mut(block * output_len));
        for (inputs, outputs) in blocks {
            // A short block runs at full size too. Products of another size round differently,
            // and a row's answer should not depend on how many rows come with it.
            workspace.load(block)[..inputs.len()].copy_from_slice(inputs);
            outputs.copy_from_slice(&workspace.forward(weights, None)[..outputs.len()]);
        }
    };

    let mut outputs = vec![0.0; rows * output_len];
    let tasks = n_elements(&[rows, plan.row_cost()]) / TASK_COST;
    if tasks < 2 {
        run((inputs, &mut outputs));
    } else {
        let tasks = tasks.min(4 * rayon::current_num_threads());
        let share = rows.div_ceil(tasks).next_multiple_of(block);
        let inputs = inputs.par_chunks(share * input_len);
        inputs.zip(outputs.par_chunks_mut(share * output_len)).for_each(run);
    }
    outputs
}
