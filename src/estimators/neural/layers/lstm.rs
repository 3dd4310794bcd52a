//! Long short-term memory, with Keras's weights and its order of gates: input, forget, candidate,
//! output. Only the recurrent product goes step by step; the others cover all steps at once.

use std::f64::consts::TAU;

use faer::Mat;

use super::{Backward, Forward, Operation, glorot_uniform};
use crate::kernels::vectorised;
use crate::neural::activation::{logistic, tanh};
use crate::neural::math::{
    add, add_product, add_rows, add_to_rows, flush_to_zero, matrix, matrix_mut, n_elements,
    set_product, transpose,
};
use crate::random::RandomState;

const GATES: usize = 4;
/// A gradient below this is set to 0, before further steps make it subnormal.
const MIN_GRADIENT: f32 = 1e-24;

#[derive(Debug)]
pub(super) struct Lstm {
    pub(super) steps: usize,
    pub(super) features: usize,
    pub(super) units: usize,
    /// Whether every step's state is output, or only the last.
    pub(super) sequences: bool,
}

/// The scratch space.
struct LstmBuffers<'a> {
    /// By row and step: the gates' values, which the backward pass replaces with their gradients.
    gates: &'a mut [f32],
    /// By row and step: the state that the step started from.
    earlier_states: &'a mut [f32],
    /// By row and step: the cell that the step started from.
    earlier_cells: &'a mut [f32],
    /// By row and step: the tanh of the new cell state.
    cell_tanhs: &'a mut [f32],
    /// By row: what passes from step to step. Forwards these are values, backwards gradients.
    state: &'a mut [f32],
    cell: &'a mut [f32],
    /// The recurrent kernel, by columns.
    transposed: &'a mut [f32],
}

impl Lstm {
    fn width(&self) -> usize {
        self.units.saturating_mul(GATES)
    }

    /// The lengths of the input kernel and of the recurrent one. The bias follows them.
    fn kernel_lens(&self) -> [usize; 2] {
        [self.features * self.width(), self.units * self.width()]
    }

    fn memory<'a>(&self, input: &[f32], scratch: &'a mut [f32]) -> LstmBuffers<'a> {
        let per_step = input.len() / (self.steps * self.features) * self.units;
        let all_steps = per_step * self.steps;
        let (gates, rest) = scratch.split_at_mut(GATES * all_steps);
        let (earlier_states, rest) = rest.split_at_mut(all_steps);
        let (earlier_cells, rest) = rest.split_at_mut(all_steps);
        let (cell_tanhs, rest) = rest.split_at_mut(all_steps);
        let [carried, transposed, _] =
            split_three_mut(rest, [2 * per_step, self.units * self.width()]);
        carried.fill(0.0);
        let (state, cell) = carried.split_at_mut(per_step);
        LstmBuffers { gates, earlier_states, earlier_cells, cell_tanhs, state, cell, transposed }
    }

    /// Where the state of this row and step lies in the output, if it is part of it.
    fn output_at(&self, row: usize, step: usize) -> Option<usize> {
        match self.sequences {
            true => Some((row * self.steps + step) * self.units),
            false => (step + 1 == self.steps).then_some(row * self.units),
        }
    }

    /// Turns one step's sums into gates, and moves each row's cell and state on.
    #[inline(always)]
    fn forward_step(&self, step: usize, memory: &mut LstmBuffers<'_>, output: &mut [f32]) {
        let units = self.units;
        let carried = memory.state.chunks_exact_mut(units).zip(memory.cell.chunks_exact_mut(units));
        for (row, (state, cell)) in carried.enumerate() {
            let at = (row * self.steps + step) * units;
            memory.earlier_states[at..][..units].copy_from_slice(state);
            memory.earlier_cells[at..][..units].copy_from_slice(cell);

            let [input_gate, forget_gate, candidate, output_gate] =
                split_gates(&mut memory.gates[GATES * at..], units);
            logistic(input_gate);
            logistic(forget_gate);
            tanh(candidate);
            logistic(output_gate);
            let cell_tanh = &mut memory.cell_tanhs[at..][..units];
            for unit in 0..units {
                cell[unit] = forget_gate[unit] * cell[unit] + input_gate[unit] * candidate[unit];
                cell_tanh[unit] = cell[unit];
            }
            tanh(cell_tanh);
            for unit in 0..units {
                state[unit] = output_gate[unit] * cell_tanh[unit];
            }
            if let Some(at) = self.output_at(row, step) {
                output[at..][..units].copy_from_slice(state);
            }
        }
    }

    /// Replaces one step's gates with the gradients of their sums, and moves the cell's back.
    #[inline(always)]
    fn backward_step(&self, step: usize, memory: &mut LstmBuffers<'_>, output_gradient: &[f32]) {
        let units = self.units;
        let carried = memory.state.chunks_exact_mut(units).zip(memory.cell.chunks_exact_mut(units));
        for (row, (state_grad, cell_grad)) in carried.enumerate() {
            if let Some(at) = self.output_at(row, step) {
                add(state_grad, &output_gradient[at..][..units]);
            }
            let at = (row * self.steps + step) * units;
            let [input_gate, forget_gate, candidate, output_gate] =
                split_gates(&mut memory.gates[GATES * at..], units);
            let earlier = &memory.earlier_cells[at..][..units];
            let cell_tanh = &memory.cell_tanhs[at..][..units];
            for unit in 0..units {
                let (i, f, g, o) =
                    (input_gate[unit], forget_gate[unit], candidate[unit], output_gate[unit]);
                let (state, cell_tanh) =
                    (flush_to_zero(state_grad[unit], MIN_GRADIENT), cell_tanh[unit]);
                let cell = cell_grad[unit] + state * o * (1.0 - cell_tanh * cell_tanh);
                input_gate[unit] = cell * g * i * (1.0 - i);
                forget_gate[unit] = cell * earlier[unit] * f * (1.0 - f);
                candidate[unit] = cell * i * (1.0 - g * g);
                output_gate[unit] = state * cell_tanh * o * (1.0 - o);
                cell_grad[unit] = flush_to_zero(cell * f, MIN_GRADIENT);
            }
        }
    }
}

impl Operation for Lstm {
    fn weight_shapes(&self) -> Vec<Vec<usize>> {
        let width = self.width();
        vec![vec![self.features, width], vec![self.units, width], vec![width]]
    }

    fn initialise(&self, weights: &mut [f32], random: &mut RandomState) {
        let [kernel, recurrent, bias] = split_three_mut(weights, self.kernel_lens());
        glorot_uniform(kernel, self.features + self.width(), random);
        orthonormal_rows(recurrent, self.width(), random);
        // An open forget gate lets early gradients reach far back.
        bias[self.units..2 * self.units].fill(1.0);
    }

    fn weight_uses(&self) -> usize {
        self.steps
    }

    fn scratch(&self, rows: usize) -> usize {
        let per_unit =
            n_elements(&[rows, (GATES + 3) * self.steps + 2]).saturating_add(self.width());
        n_elements(&[self.units, per_unit])
    }

    fn forward(&self, Forward { weights, input, output, scratch, .. }: Forward<'_>) {
        let (units, width) = (self.units, self.width());
        let [kernel, recurrent, bias] = split_three(weights, self.kernel_lens());
        let memory = &mut self.memory(input, scratch);
        let all_steps = matrix(input, self.features);
        set_product(matrix_mut(memory.gates, width), all_steps, matrix(kernel, width));
        add_to_rows(memory.gates, bias);
        vectorised!(for step in 0..self.steps {
            let sums =
                matrix_mut(memory.gates, self.steps * width).subcols_mut(step * width, width);
            add_product(sums, matrix(memory.state, units), matrix(recurrent, width));
            self.forward_step(step, memory, output);
        });
    }

    fn backward(&self, pass: Backward<'_>) {
        let (units, width) = (self.units, self.width());
        let [kernel, recurrent, _] = split_three(pass.weights, self.kernel_lens());
        let mut memory = self.memory(pass.input, pass.scratch);
        // faer would otherwise copy the kernel into this order at every step.
        transpose(memory.transposed, recurrent, width);
        let (carried, output_gradient) = (&mut memory, &*pass.output_gradient);
        vectorised!(for step in (0..self.steps).rev() {
            self.backward_step(step, carried, output_gradient);
            let grads = matrix(carried.gates, self.steps * width).subcols(step * width, width);
            set_product(matrix_mut(carried.state, units), grads, matrix(carried.transposed, units));
        });

        let grads = matrix(memory.gates, width);
        let sums = split_three_mut(pass.weight_gradient, self.kernel_lens());
        let [kernel_sums, recurrent_sums, bias_sums] = sums;
        let inputs = matrix(pass.input, self.features).transpose();
        add_product(matrix_mut(kernel_sums, width), inputs, grads);
        let states = matrix(memory.earlier_states, units).transpose();
        add_product(matrix_mut(recurrent_sums, width), states, grads);
        add_rows(bias_sums, memory.gates);
        if let Some(gradient) = pass.input_gradient {
            let kernel = matrix(kernel, width).transpose();
            set_product(matrix_mut(gradient, self.features), grads, kernel);
        }
    }
}

fn split_three(values: &[f32], [first, second]: [usize; 2]) -> [&[f32]; 3] {
    [&values[..first], &values[first..first + second], &values[first + second..]]
}

fn split_three_mut(values: &mut [f32], [first, second]: [usize; 2]) -> [&mut [f32]; 3] {
    let (head, rest) = values.split_at_mut(first);
    let (middle, tail) = rest.split_at_mut(second);
    [head, middle, tail]
}

/// The first four runs of `len` values.
#[inline(always)]
fn split_gates(values: &mut [f32], len: usize) -> [&mut [f32]; GATES] {
    let (first, rest) = values.split_at_mut(len);
    let (second, rest) = rest.split_at_mut(len);
    let (third, rest) = rest.split_at_mut(len);
    [first, second, third, &mut rest[..len]]
}

/// Draws a matrix with orthonormal rows of `width`, each such matrix being equally likely.
fn orthonormal_rows(weights: &mut [f32], width: usize, random: &mut RandomState) {
    let mut normal = |_, _| {
        let radius = (-2.0 * libm::log(1.0 - random.unit())).sqrt();
        radius * libm::cos(TAU * random.unit())
    };
    let factors = Mat::<f64>::from_fn(width, weights.len() / width, &mut normal).qr();
    let basis = factors.compute_thin_Q();
    for (index, row) in weights.chunks_exact_mut(width).enumerate() {
        // Without this sign, the factorisation's own convention would bias the draw.
        let sign = factors.thin_R()[(index, index)].signum();
        for (weight, value) in row.iter_mut().zip(basis.col(index).iter()) {
            *weight = (sign * value) as f32;
        }
    }
}
