//! 2-D convolution without padding: a dense layer on every patch of the image.

use super::dense::Dense;
use super::{Backward, Forward, Image, Operation, glorot_uniform};
use crate::neural::Activation;
use crate::neural::math::{add, vectorized, volume};
use crate::random::RandomState;

/// Its scratch space holds the patches of one image, which stay in cache while they are used.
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

    fn cut_patches(&self, image: &[f32], patches: &mut [f32]) {
        let line = self.line_len();
        self.for_each_line(|from, to| {
            patches[to..to + line].copy_from_slice(&image[from..from + line]);
        });
    }

    fn overlay_patches(&self, patches: &[f32], image: &mut [f32]) {
        let line = self.line_len();
        image.fill(0.0);
        vectorized!(self.for_each_line(
            #[inline(always)]
            |to, from| add(&mut image[to..to + line], &patches[from..from + line])
        ));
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
        volume(&[self.patches(), self.dense.inputs])
    }

    fn forward(&self, pass: Forward<'_>) {
        let images = pass.input.chunks_exact(self.image.len());
        for (image, output) in images.zip(pass.output.chunks_exact_mut(self.output_len())) {
            self.cut_patches(image, pass.scratch);
            self.dense.outputs(pass.weights, pass.scratch, output);
        }
    }

    fn backward(&self, mut pass: Backward<'_>) {
        let len = self.image.len();
        for (row, slopes) in pass.output_gradient.chunks_exact(self.output_len()).enumerate() {
            self.cut_patches(&pass.input[row * len..][..len], pass.scratch);
            self.dense.add_weight_gradient(pass.scratch, slopes, pass.weight_gradient);
            if let Some(gradient) = &mut pass.input_gradient {
                self.dense.input_gradient(pass.weights, slopes, pass.scratch);
                self.overlay_patches(pass.scratch, &mut gradient[row * len..][..len]);
            }
        }
    }
}
