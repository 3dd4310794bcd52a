//! Searches along vectors of values: the largest, and the lanes that pass a test.

use pulp::Simd;

use super::panels::LANES;

/// A set of lanes, yielded in rising order.
pub(crate) struct LaneSet(u64);

impl LaneSet {
    /// The lowest lane of a set that is not empty.
    #[inline(always)]
    pub(crate) fn first(&self) -> usize {
        self.0.trailing_zeros() as usize
    }
}

impl Iterator for LaneSet {
    type Item = usize;

    #[inline(always)]
    fn next(&mut self) -> Option<usize> {
        let lane = (self.0 != 0).then_some(self.first());
        self.0 &= self.0.wrapping_sub(1);
        lane
    }
}

/// The lanes of `0..W` that pass `test`. Quickest when there are none.
#[inline(always)]
pub(crate) fn lanes_where<const W: usize>(test: impl Fn(usize) -> bool) -> LaneSet {
    let mut any = false;
    for lane in 0..W {
        any |= test(lane);
    }
    let mut set = 0;
    if any {
        for lane in 0..W {
            set |= u64::from(test(lane)) << lane;
        }
    }
    LaneSet(set)
}

/// As [`lanes_where`] for values up to `limit`, and quicker when there usually are some.
#[inline(always)]
pub(crate) fn lanes_at_most<S: Simd>(simd: S, values: &[f64; LANES], limit: f64) -> LaneSet {
    const BITS: [u64; LANES] = {
        let (mut bits, mut lane) = ([0; LANES], 0);
        while lane < LANES {
            bits[lane] = 1 << lane;
            lane += 1;
        }
        bits
    };
    let (limit, none) = (simd.splat_f64s(limit), simd.splat_u64s(0));
    let mut sets = none;
    for (&values, &bits) in S::as_simd_f64s(values).0.iter().zip(S::as_simd_u64s(&BITS).0) {
        let within = simd.less_than_or_equal_f64s(values, limit);
        sets = simd.or_u64s(sets, simd.select_u64s(within, bits, none));
    }
    LaneSet(bytemuck::cast_slice::<_, u64>(&[sets]).iter().fold(0, |all, set| all | set))
}

/// The largest of `values`, which hold no NaN and fill whole panels.
#[inline(always)]
pub(crate) fn max<S: Simd>(simd: S, values: &[f64]) -> f64 {
    debug_assert!(values.len().is_multiple_of(LANES));
    let mut best = [simd.splat_f64s(f64::NEG_INFINITY); 4];
    for vectors in S::as_simd_f64s(values).0.as_chunks::<4>().0 {
        for (best, &vector) in best.iter_mut().zip(vectors) {
            *best = simd.max_f64s(*best, vector);
        }
    }
    let [a, b, c, d] = best;
    simd.reduce_max_f64s(simd.max_f64s(simd.max_f64s(a, b), simd.max_f64s(c, d)))
}

/// The index and value of the last largest of `len` scores, or `None` if all are −∞.
///
/// `score(first, out)` writes the scores from `first` on, a cache-sized block at a time, so that
/// the pass that makes them is also the pass that searches them. `len` fills whole panels.
#[inline(always)]
pub(crate) fn last_max<S: Simd>(
    simd: S,
    len: usize,
    mut score: impl FnMut(usize, &mut [f64]),
) -> Option<(usize, f64)> {
    const BLOCK: usize = 8 * LANES;
    let (mut front, mut back) = ([0.0; BLOCK], [0.0; BLOCK]);
    let (mut scores, mut best_scores) = (&mut front, &mut back);
    let (mut best, mut best_first) = (f64::NEG_INFINITY, 0);
    for first in (0..len).step_by(BLOCK) {
        let block = &mut scores[..BLOCK.min(len - first)];
        score(first, block);
        let largest = max(simd, block);
        if largest >= best {
            (best, best_first) = (largest, first);
            std::mem::swap(&mut scores, &mut best_scores);
        }
    }
    let block = &best_scores[..BLOCK.min(len - best_first)];
    let mut last = 0;
    for (offset, &score) in block.iter().enumerate() {
        last = last.max(if score == best { offset } else { 0 });
    }
    (best > f64::NEG_INFINITY).then_some((best_first + last, best))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernels::dispatch::on_every_instruction_set;
    use crate::kernels::{noise, vectorised};

    fn search(values: &[f64]) -> Option<(usize, f64)> {
        vectorised!(|simd| last_max(simd, values.len(), |first, out| {
            out.copy_from_slice(&values[first..][..out.len()]);
        }))
    }

    #[test]
    fn last_max_matches_a_plain_search() {
        on_every_instruction_set(|| {
            for panels in 1..30 {
                let tied: Vec<f64> =
                    noise(panels, panels * LANES).iter().map(|x| (x * 50.0).round()).collect();
                let naive = tied.iter().copied().enumerate().max_by(|a, b| a.1.total_cmp(&b.1));
                assert_eq!(search(&tied), naive);
            }
            assert_eq!(search(&[f64::NEG_INFINITY; LANES]), None);
        });
    }
}
