//! Dropout, with masks that are computed from a value's place and never stored.

use super::{Backward, Forward, Operation};
use crate::kernels::vectorised;

/// What a mask depends on, so that it is the same however a batch is cut up.
#[derive(Clone, Copy)]
pub(in crate::neural) struct MaskSeed {
    /// Drawn afresh for each batch.
    pub(in crate::neural) key: u32,
    /// The place in the batch of the first row at hand.
    pub(in crate::neural) first_row: usize,
}

impl MaskSeed {
    /// The seed for one layer, independent of those of the others.
    pub(in crate::neural) fn for_layer(self, index: usize) -> Self {
        Self { key: murmur3_mix(self.key.wrapping_add(index as u32)), ..self }
    }
}

/// MurmurHash3's final mix: each bit of the input flips about half of the output's.
#[inline(always)]
fn murmur3_mix(bits: u32) -> u32 {
    let bits = (bits ^ bits >> 16).wrapping_mul(0x85eb_ca6b);
    let bits = (bits ^ bits >> 13).wrapping_mul(0xc2b2_ae35);
    bits ^ bits >> 16
}

#[derive(Debug)]
pub(super) struct Dropout {
    /// A value is dropped if its hash is below this.
    threshold: u32,
    /// Makes up for what is dropped, so that prediction needs no scaling.
    gain: f32,
    width: usize,
}

impl Dropout {
    pub(super) fn new(rate: f64, width: usize) -> Self {
        let threshold = (rate * f64::from(u32::MAX)) as u32;
        Self { threshold, gain: (1.0 / (1.0 - rate)) as f32, width }
    }

    fn mask(&self, mask_seed: MaskSeed, source: &[f32], target: &mut [f32]) {
        let Self { threshold, gain, width } = *self;
        let start = mask_seed.key.wrapping_add(mask_seed.first_row.wrapping_mul(width) as u32);
        vectorised!(for (place, (target, value)) in target.iter_mut().zip(source).enumerate() {
            let kept = murmur3_mix(start.wrapping_add(place as u32)) >= threshold;
            *target = value * if kept { gain } else { 0.0 };
        });
    }
}

impl Operation for Dropout {
    fn forward(&self, pass: Forward<'_>) {
        match pass.mask_seed {
            Some(mask_seed) => self.mask(mask_seed, pass.input, pass.output),
            None => pass.output.copy_from_slice(pass.input),
        }
    }

    fn backward(&self, pass: Backward<'_>) {
        if let Some(gradient) = pass.input_gradient {
            self.mask(pass.mask_seed, pass.output_gradient, gradient);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn masks_drop_their_share_independently_and_keep_the_mean() {
        let masked = |layer| {
            let mut values = vec![0.0; 100_000];
            let mask_seed = MaskSeed { key: 8, first_row: 0 }.for_layer(layer);
            Dropout::new(0.25, 100).mask(mask_seed, &vec![3.0; 100_000], &mut values);
            values
        };
        let (first, second) = (masked(0), masked(1));
        assert!(first.iter().all(|&value| value == 0.0 || value == 4.0));
        let both_dropped = |a: &[f32], b: &[f32]| {
            a.iter().zip(b).filter(|&(a, b)| a + b == 0.0).count() as f64 / 1e5
        };
        assert!((both_dropped(&first, &first) - 0.25).abs() < 0.005);
        assert!((both_dropped(&first, &second) - 0.0625).abs() < 0.003);
        assert!((both_dropped(&first, &first[1..]) - 0.0625).abs() < 0.003);
    }
}
