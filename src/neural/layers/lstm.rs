//! Long short-term memory, with Keras's weights and its order of gates: input, forget, candidate,
//! output. Only the recurrent product goes step by step; the others cover all steps at once.

use std::f64::consts::TAU;

use faer::Mat;

use super::{Backward, Forward, Operation, glorot_uniform};
use crate::kernels::vectorised;
use crate::neural::activation::{logistic, tanh};
use crate::neural::math::{
    add, add_product, add_rows, add_to_rows, flush, matrix, matrix_mut, set_product, transpose,
    volume,
};
use crate::random::RandomState;

const GATES: usize = 4;
/// A gradient that has faded to this is dropped, before further steps make it subnormal.
const FADED: f32 = 1e-24;

#[derive(Debug)]
pub(super) struct Lstm {
    pub(super) steps: usize,
    pub(super) features: usize,
    pub(super) units: usize,
    /// Whether every step's state is output, or only the last.
    pub(super) sequences: bool,
}

/// The scratch space.
struct Memory<'a> {
    /// By row and step: the gates' values, which the backward pass replaces with their gradients.
    gates: &'a mut [f32],
    /// By row and step: the state that the step started from.
    earlier_states: &'a mut [f32],
    /// By row and step: the cell that the step started from.
    earlier_cells: &'a mut [f32],
    /// By row and step: the tangent of the cell that the step left.
    squashed_cells: &'a mut [f32],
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

    fn memory<'a>(&self, input: &[f32], scratch: &'a mut [f32]) -> Memory<'a> {
        let per_step = input.len() / (self.steps * self.features) * self.units;
        let all_steps = per_step * self.steps;
        let (gates, rest) = scratch.split_at_mut(GATES * all_steps);
        let (earlier_states, rest) = rest.split_at_mut(all_steps);
        let (earlier_cells, rest) = rest.split_at_mut(all_steps);
        let (squashed_cells, rest) = rest.split_at_mut(all_steps);
        let [carried, transposed, _] = three_mut(rest, [2 * per_step, self.units * self.width()]);
        carried.fill(0.0);
        let (state, cell) = carried.split_at_mut(per_step);
        Memory { gates, earlier_states, earlier_cells, squashed_cells, state, cell, transposed }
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
    fn forward_step(&self, step: usize, memory: &mut Memory<'_>, output: &mut [f32]) {
        let units = self.units;
        let carried = memory.state.chunks_exact_mut(units).zip(memory.cell.chunks_exact_mut(units));
        for (row, (state, cell)) in carried.enumerate() {
            let at = (row * self.steps + step) * units;
            memory.earlier_states[at..][..units].copy_from_slice(state);
            memory.earlier_cells[at..][..units].copy_from_slice(cell);

            let [input_gate, forget_gate, candidate, output_gate] =
                four(&mut memory.gates[GATES * at..], units);
            logistic(input_gate);
            logistic(forget_gate);
            tanh(candidate);
            logistic(output_gate);
            let squashed = &mut memory.squashed_cells[at..][..units];
            for unit in 0..units {
                cell[unit] = forget_gate[unit] * cell[unit] + input_gate[unit] * candidate[unit];
                squashed[unit] = cell[unit];
            }
            tanh(squashed);
            for unit in 0..units {
                state[unit] = output_gate[unit] * squashed[unit];
            }
            if let Some(at) = self.output_at(row, step) {
                output[at..][..units].copy_from_slice(state);
            }
        }
    }

    /// Replaces one step's gates with the gradients of their sums, and moves the cell's back.
    #[inline(always)]
    fn backward_step(&self, step: usize, memory: &mut Memory<'_>, output_gradient: &[f32]) {
        let units = self.units;
        let carried = memory.state.chunks_exact_mut(units).zip(memory.cell.chunks_exact_mut(units));
        for (row, (state_slope, cell_slope)) in carried.enumerate() {
            if let Some(at) = self.output_at(row, step) {
                add(state_slope, &output_gradient[at..][..units]);
            }
            let at = (row * self.steps + step) * units;
            let [input_gate, forget_gate, candidate, output_gate] =
                four(&mut memory.gates[GATES * at..], units);
            let earlier = &memory.earlier_cells[at..][..units];
            let squashed = &memory.squashed_cells[at..][..units];
            for unit in 0..units {
                let (i, f, g, o) =
                    (input_gate[unit], forget_gate[unit], candidate[unit], output_gate[unit]);
                let (state, squashed) = (flush(state_slope[unit], FADED), squashed[unit]);
                let cell = cell_slope[unit] + state * o * (1.0 - squashed * squashed);
                input_gate[unit] = cell * g * i * (1.0 - i);
                forget_gate[unit] = cell * earlier[unit] * f * (1.0 - f);
                candidate[unit] = cell * i * (1.0 - g * g);
                output_gate[unit] = state * squashed * o * (1.0 - o);
                cell_slope[unit] = flush(cell * f, FADED);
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
        let [kernel, recurrent, bias] = three_mut(weights, self.kernel_lens());
        glorot_uniform(kernel, self.features + self.width(), random);
        orthonormal_rows(recurrent, self.width(), random);
        // An open forget gate lets early gradients reach far back.
        bias[self.units..2 * self.units].fill(1.0);
    }

    fn weight_uses(&self) -> usize {
        self.steps
    }

    fn scratch(&self, rows: usize) -> usize {
        let per_unit = volume(&[rows, (GATES + 3) * self.steps + 2]).saturating_add(self.width());
        volume(&[self.units, per_unit])
    }

    fn forward(&self, Forward { weights, input, output, scratch, .. }: Forward<'_>) {
        let (units, width) = (self.units, self.width());
        let [kernel, recurrent, bias] = three(weights, self.kernel_lens());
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
        let [kernel, recurrent, _] = three(pass.weights, self.kernel_lens());
        let mut memory = self.memory(pass.input, pass.scratch);
        // faer would otherwise copy the kernel into this order at every step.
        transpose(memory.transposed, recurrent, width);
        let (carried, output_gradient) = (&mut memory, &*pass.output_gradient);
        vectorised!(for step in (0..self.steps).rev() {
            self.backward_step(step, carried, output_gradient);
            let slopes = matrix(carried.gates, self.steps * width).subcols(step * width, width);
            set_product(
                matrix_mut(carried.state, units),
                slopes,
                matrix(carried.transposed, units),
            );
        });

        let slopes = matrix(memory.gates, width);
        let sums = three_mut(pass.weight_gradient, self.kernel_lens());
        let [kernel_sums, recurrent_sums, bias_sums] = sums;
        let inputs = matrix(pass.input, self.features).transpose();
        add_product(matrix_mut(kernel_sums, width), inputs, slopes);
        let states = matrix(memory.earlier_states, units).transpose();
        add_product(matrix_mut(recurrent_sums, width), states, slopes);
        add_rows(bias_sums, memory.gates);
        if let Some(gradient) = pass.input_gradient {
            let kernel = matrix(kernel, width).transpose();
            set_product(matrix_mut(gradient, self.features), slopes, kernel);
        }
    }
}

fn three(values: &[f32], [first, second]: [usize; 2]) -> [&[f32]; 3] {
    [&values[..first], &values[first..first + second], &values[first + second..]]
}

fn three_mut(values: &mut [f32], [first, second]: [usize; 2]) -> [&mut [f32]; 3] {
    let (head, rest) = values.split_at_mut(first);
    let (middle, tail) = rest.split_at_mut(second);
    [head, middle, tail]
}

/// The first four runs of `len` values.
#[inline(always)]
fn four(values: &mut [f32], len: usize) -> [&mut [f32]; GATES] {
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
