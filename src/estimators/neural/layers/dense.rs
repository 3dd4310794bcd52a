//! The fully connected layer, whose products the convolution also uses.

use super::{Backward, Forward, Operation, glorot_uniform};
use crate::neural::Activation;
use crate::neural::math::{add_product, add_rows, add_to_rows, matrix, matrix_mut, set_product};
use crate::random::RandomState;

/// Its weights are a kernel of `inputs` × `units`, then a bias per unit.
#[derive(Debug)]
pub(super) struct Dense {
    pub(super) inputs: usize,
    pub(super) units: usize,
    pub(super) activation: Activation,
}

impl Dense {
    pub(super) fn kernel_len(&self) -> usize {
        self.inputs * self.units
    }

    pub(super) fn outputs(&self, weights: &[f32], input: &[f32], output: &mut [f32]) {
        let (kernel, bias) = weights.split_at(self.kernel_len());
        let input = matrix(input, self.inputs);
        set_product(matrix_mut(output, self.units), input, matrix(kernel, self.units));
        add_to_rows(output, bias);
        self.activation.apply(output, self.units);
    }

    pub(super) fn add_weight_gradient(&self, input: &[f32], grads: &[f32], sums: &mut [f32]) {
        let (kernel, bias) = sums.split_at_mut(self.kernel_len());
        let input = matrix(input, self.inputs).transpose();
        add_product(matrix_mut(kernel, self.units), input, matrix(grads, self.units));
        add_rows(bias, grads);
    }

    pub(super) fn input_gradient(&self, weights: &[f32], grads: &[f32], gradient: &mut [f32]) {
        let kernel = matrix(&weights[..self.kernel_len()], self.units).transpose();
        set_product(matrix_mut(gradient, self.inputs), matrix(grads, self.units), kernel);
    }
}

impl Operation for Dense {
    fn weight_shapes(&self) -> Vec<Vec<usize>> {
        vec![vec![self.inputs, self.units], vec![self.units]]
    }

    fn initialise(&self, weights: &mut [f32], random: &mut RandomState) {
        glorot_uniform(&mut weights[..self.kernel_len()], self.inputs + self.units, random);
    }

    fn forward(&self, pass: Forward<'_>) {
        self.outputs(pass.weights, pass.input, pass.output);
    }

    fn backward(&self, pass: Backward<'_>) {
        self.add_weight_gradient(pass.input, pass.output_gradient, pass.weight_gradient);
        if let Some(gradient) = pass.input_gradient {
            self.input_gradient(pass.weights, pass.output_gradient, gradient);
        }
    }
}
