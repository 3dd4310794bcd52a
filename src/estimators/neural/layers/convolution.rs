//! 2-D convolution without padding: a dense layer on every patch of the image.

use super::dense::Dense;
use super::sparse::{add_terms, nonzero};
use super::{Backward, Forward, Image, Operation, glorot_uniform};
use crate::kernels::vectorised;
use crate::neural::Activation;
use crate::neural::math::{add, add_rows, n_elements, transpose};
use crate::random::RandomState;

/// Skipping zeros pays if at most one gradient in this many is not zero, as after 2 × 2 pooling...
const SPARSE_ONE_IN: usize = 4;
/// ...and the lines of a patch are long enough to fill vectors.
const SPARSE_LINE: usize = 48;

/// Its scratch space holds the patches of one image, which stay in cache while they are used, or
/// for the sparse pass the kernel and its gradient.
#[derive(Debug)]
pub(super) struct Convolution {
    image: Image,
    size: usize,
    dense: Dense,
}

impl Convolution {
    pub(super) fn new(image: Image, size: usize, filters: usize, activation: Activation) -> Self {
        let inputs = size * size * image.channels;
        Self { image, size, dense: Dense { inputs, units: filters, activation } }
    }

    fn patches(&self) -> usize {
        (self.image.height - self.size + 1) * (self.image.width - self.size + 1)
    }

    fn patches_len(&self) -> usize {
        self.patches() * self.dense.inputs
    }

    fn output_len(&self) -> usize {
        self.patches() * self.dense.units
    }

    /// The values in one line of a patch, which lie side by side in the image too.
    fn line_len(&self) -> usize {
        self.size * self.image.channels
    }

    /// Calls `visit` for each line of each patch, with its start in the image and in the patches.
    #[inline(always)]
    fn for_each_line(&self, mut visit: impl FnMut(usize, usize)) {
        let (image, size, line) = (self.image, self.size, self.line_len());
        let mut in_patches = 0;
        for y in 0..image.height - size + 1 {
            for x in 0..image.width - size + 1 {
                for down in 0..size {
                    visit(image.at(y + down, x), in_patches);
                    in_patches += line;
                }
            }
        }
    }

    fn im2col(&self, image: &[f32], patches: &mut [f32]) {
        let line = self.line_len();
        self.for_each_line(|from, to| {
            patches[to..to + line].copy_from_slice(&image[from..from + line]);
        });
    }

    fn col2im(&self, patches: &[f32], image: &mut [f32]) {
        let line = self.line_len();
        image.fill(0.0);
        vectorised!(self.for_each_line(
            #[inline(always)]
            |to, from| add(&mut image[to..to + line], &patches[from..from + line])
        ));
    }

    fn backward_by_products(&self, mut pass: Backward<'_>) {
        let (len, patches) = (self.image.len(), &mut pass.scratch[..self.patches_len()]);
        for (row, grads) in pass.output_gradient.chunks_exact(self.output_len()).enumerate() {
            self.im2col(&pass.input[row * len..][..len], patches);
            self.dense.add_weight_gradient(patches, grads, pass.weight_gradient);
            if let Some(gradient) = &mut pass.input_gradient {
                self.dense.input_gradient(pass.weights, grads, patches);
                self.col2im(patches, &mut gradient[row * len..][..len]);
            }
        }
    }

    /// Visits only the gradients that are not zero. Each adds a multiple of its patch to its
    /// filter's gradient, and a multiple of its filter to its patch's.
    fn backward_sparse(&self, mut pass: Backward<'_>) {
        let (image, size, line) = (self.image, self.size, self.line_len());
        let Dense { inputs: filter_len, units, .. } = self.dense;
        let kernel_len = self.dense.kernel_len();
        let (filters, filter_sums) = pass.scratch[..2 * kernel_len].split_at_mut(kernel_len);
        transpose(filters, &pass.weights[..kernel_len], units);
        filter_sums.fill(0.0);

        let across = image.width - size + 1;
        let (mut room, mut patches_by_filter) = (vec![(0, 0.0); units], vec![Vec::new(); units]);
        for (row, grads) in pass.output_gradient.chunks_exact(self.output_len()).enumerate() {
            let pixels = row * image.len()..(row + 1) * image.len();
            let mut gradient = pass.input_gradient.as_mut().map(|all| &mut all[pixels.clone()]);
            gradient.iter_mut().for_each(|gradient| gradient.fill(0.0));
            for (patch, grads) in grads.chunks_exact(units).enumerate() {
                let corner = image.at(patch / across, patch % across);
                let terms = nonzero(grads, &mut room);
                for (filter, grad) in &mut *terms {
                    patches_by_filter[*filter].push((corner, *grad));
                    *filter *= filter_len;
                }
                let Some(gradient) = &mut gradient else { continue };
                for down in 0..size {
                    let target = &mut gradient[corner + image.at(down, 0)..][..line];
                    add_terms(target, &filters[down * line..], terms);
                }
            }
            for (sums, terms) in
                filter_sums.chunks_exact_mut(filter_len).zip(&mut patches_by_filter)
            {
                for (down, target) in sums.chunks_exact_mut(line).enumerate() {
                    add_terms(target, &pass.input[pixels.start + image.at(down, 0)..], terms);
                }
                terms.clear();
            }
        }

        let (kernel_sums, bias_sums) = pass.weight_gradient.split_at_mut(kernel_len);
        transpose(filters, filter_sums, filter_len);
        add_rows(kernel_sums, filters);
        add_rows(bias_sums, pass.output_gradient);
    }
}

impl Operation for Convolution {
    fn weight_shapes(&self) -> Vec<Vec<usize>> {
        let filters = self.dense.units;
        vec![vec![self.size, self.size, self.image.channels, filters], vec![filters]]
    }

    fn initialise(&self, weights: &mut [f32], random: &mut RandomState) {
        let fans = self.size * self.size * (self.image.channels + self.dense.units);
        glorot_uniform(&mut weights[..self.dense.kernel_len()], fans, random);
    }

    fn weight_uses(&self) -> usize {
        self.patches()
    }

    fn scratch(&self, _rows: usize) -> usize {
        n_elements(&[self.patches().max(2 * self.dense.units), self.dense.inputs])
    }

    fn forward(&self, pass: Forward<'_>) {
        let patches = &mut pass.scratch[..self.patches_len()];
        let images = pass.input.chunks_exact(self.image.len());
        for (image, output) in images.zip(pass.output.chunks_exact_mut(self.output_len())) {
            self.im2col(image, patches);
            self.dense.outputs(pass.weights, patches, output);
        }
    }

    fn backward(&self, pass: Backward<'_>) {
        let grads = &*pass.output_gradient;
        let active = || vectorised!(grads.iter().filter(|&&grad| grad != 0.0).count());
        match self.line_len() >= SPARSE_LINE && active() <= grads.len() / SPARSE_ONE_IN {
            true => self.backward_sparse(pass),
            false => self.backward_by_products(pass),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::neural::layers::MaskSeed;

    #[test]
    fn the_sparse_pass_matches_the_products() {
        let image = Image { height: 5, width: 6, channels: 17 };
        let (layer, rows) = (Convolution::new(image, 3, 37, Activation::Identity), 2);
        // Small whole numbers keep every sum exact, in any order.
        let mut random = RandomState::new(0);
        let mut draw = |len| (0..len).map(|_| random.below(3) as f32 - 1.0).collect::<Vec<_>>();
        let (weights, input) = (draw(layer.dense.kernel_len() + 37), draw(rows * image.len()));
        let (grads, earlier_sums) = (draw(rows * layer.output_len()), draw(weights.len()));
        let gradients = |backward: fn(&Convolution, Backward<'_>), with_input: bool| {
            let (mut sums, mut at_input) = (earlier_sums.clone(), vec![7.0; input.len()]);
            let pass = Backward {
                weights: &weights,
                input: &input,
                output: &[],
                scratch: &mut vec![7.0; layer.scratch(rows)],
                mask_seed: MaskSeed { key: 0, first_row: 0 },
                output_gradient: &mut grads.clone(),
                weight_gradient: &mut sums,
                input_gradient: with_input.then_some(&mut at_input),
            };
            backward(&layer, pass);
            (sums, at_input)
        };
        for with_input in [true, false] {
            let expected = gradients(Convolution::backward_by_products, with_input);
            assert_eq!(gradients(Convolution::backward_sparse, with_input), expected);
        }
    }
}
