//! Products with a vector that is mostly zeros.

use pulp::{Simd, WithSimd};

use crate::kernels::dispatch::instruction_set;

/// Where a run of values starts, and what to multiply it by.
pub(super) type Term = (usize, f32);

/// The places and values of all but the zeros, written into `room`.
pub(super) fn nonzero<'a>(values: &[f32], room: &'a mut [Term]) -> &'a mut [Term] {
    let mut count = 0;
    for (place, &value) in values.iter().enumerate() {
        // Writing every time avoids a branch that cannot be predicted.
        room[count] = (place, value);
        count += usize::from(value != 0.0);
    }
    &mut room[..count]
}

/// For each term, adds its multiple of the run that it names in `source` to `target`.
pub(super) fn add_terms(target: &mut [f32], source: &[f32], terms: &[Term]) {
    instruction_set().dispatch(AddTerms { target, source, terms });
}

struct AddTerms<'a> {
    target: &'a mut [f32],
    source: &'a [f32],
    terms: &'a [Term],
}

impl AddTerms<'_> {
    /// Goes on from `done` in strips of `N` vectors, whose sums stay in registers.
    #[inline(always)]
    fn strips<S: Simd, const N: usize>(&mut self, simd: S, mut done: usize) -> usize {
        let len = N * S::F32_LANES;
        for strip in S::as_mut_simd_f32s(&mut self.target[done..]).0.as_chunks_mut::<N>().0 {
            let mut sums = *strip;
            for &(start, factor) in self.terms {
                let run = S::as_simd_f32s(&self.source[start + done..][..len]).0;
                let factor = simd.splat_f32s(factor);
                for (sum, &values) in sums.iter_mut().zip(run) {
                    *sum = simd.mul_add_e_f32s(factor, values, *sum);
                }
            }
            *strip = sums;
            done += len;
        }
        done
    }
}

impl WithSimd for AddTerms<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(mut self, simd: S) {
        let done = self.strips::<S, 12>(simd, 0);
        let done = self.strips::<S, 3>(simd, done);
        let done = self.strips::<S, 1>(simd, done);
        for (place, sum) in self.target.iter_mut().enumerate().skip(done) {
            for &(start, factor) in self.terms {
                *sum += factor * self.source[start + place];
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernels::dispatch::on_every_instruction_set;

    #[test]
    fn terms_add_up_as_in_a_plain_product() {
        let source: Vec<f32> = (0..500).map(|place| (place * place % 17) as f32).collect();
        let (factors, mut room) = ([0.0, 2.0, 0.0, 0.0, -3.0, 0.5, 0.0], [(0, 0.0); 7]);
        let terms = nonzero(&factors, &mut room);
        assert_eq!(terms.len(), 3);
        on_every_instruction_set(|| {
            for len in 0..=470 {
                let mut fast = vec![1.0; len];
                add_terms(&mut fast, &source, terms);
                let product =
                    |at| factors.iter().zip(&source[at..]).map(|(a, b)| a * b).sum::<f32>();
                assert_eq!(fast, (0..len).map(|at| 1.0 + product(at)).collect::<Vec<_>>());
            }
        });
    }
}
