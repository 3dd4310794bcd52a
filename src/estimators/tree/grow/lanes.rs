//! Vector loops over a node's keys.
//!
//! Most nodes are shorter than a vector or two, so a scalar tail would be most of the work. These
//! loops read whole vectors instead, from a buffer that has [`LANES`] places to spare.

use std::ops::Range;

pub(super) const LANES: usize = 16;
/// Nodes up to this size get no histograms. It is a multiple of [`LANES`].
pub(super) const SMALL_NODE: usize = 32;

/// The lowest and highest of the first `len` keys. Overwrites the spare places after them.
#[inline(always)]
pub(super) fn extremes(keys: &mut [u32], len: usize) -> (u32, u32) {
    let first = keys[0];
    keys[len..][..LANES].fill(first);
    let (mut lows, mut highs, mut start) = ([first; LANES], [first; LANES], 0);
    while start < len {
        let keys = &keys[start..][..LANES];
        for lane in 0..LANES {
            lows[lane] = lows[lane].min(keys[lane]);
            highs[lane] = highs[lane].max(keys[lane]);
        }
        start += LANES;
    }
    (lows.into_iter().fold(first, u32::min), highs.into_iter().fold(first, u32::max))
}

/// How many of the keys at `positions` are at most `limit`.
#[inline(always)]
pub(super) fn count_up_to(limit: u32, keys: &[u32], positions: Range<usize>) -> u32 {
    // Any window of this is some ones, then zeros.
    static COUNTED: [[u32; LANES]; 2] = [[1; LANES], [0; LANES]];
    let (mut counts, mut start) = ([0; LANES], positions.start);
    while start < positions.end {
        let excess = (start + LANES).saturating_sub(positions.end);
        let (keys, counted) = (&keys[start..][..LANES], &COUNTED.as_flattened()[excess..][..LANES]);
        for lane in 0..LANES {
            counts[lane] += u32::from(keys[lane] <= limit) & counted[lane];
        }
        start += LANES;
    }
    counts.iter().sum()
}

/// The totals of the `sums` and `weights` whose key is at most `limit`. Both must end in [`LANES`]
/// zeros, and add up exactly in any order.
#[inline(always)]
pub(super) fn sum_up_to(limit: u32, keys: &[u32], sums: &[f64], weights: &[f64]) -> (f64, f64) {
    const WIDE_LANES: usize = LANES / 2;
    let (mut sum, mut weight, mut start) = ([0.0; WIDE_LANES], [0.0; WIDE_LANES], 0);
    while start + LANES < sums.len() {
        let keys = &keys[start..][..WIDE_LANES];
        let (sums, weights) = (&sums[start..][..WIDE_LANES], &weights[start..][..WIDE_LANES]);
        for lane in 0..WIDE_LANES {
            let mask = u64::from(keys[lane] <= limit).wrapping_neg();
            sum[lane] += f64::from_bits(sums[lane].to_bits() & mask);
            weight[lane] += f64::from_bits(weights[lane].to_bits() & mask);
        }
        start += WIDE_LANES;
    }
    let total = |[a, b, c, d, e, f, g, h]: [f64; 8]| ((a + e) + (c + g)) + ((b + f) + (d + h));
    (total(sum), total(weight))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernels::dispatch::on_every_instruction_set;
    use crate::kernels::vectorised;
    use crate::random::RandomState;

    #[test]
    fn each_loop_equals_a_plain_one_at_every_length() {
        on_every_instruction_set(|| {
            let mut random = RandomState::new(3);
            for len in 1..=70 {
                let mut keys: Vec<_> =
                    (0..len + LANES).map(|_| random.below(1 << 32) as u32).collect();
                let (start, limit) = (random.below(len), keys[random.below(len)]);
                let count = keys[start..len].iter().filter(|&&key| key <= limit).count() as u32;
                let range =
                    (*keys[..len].iter().min().unwrap(), *keys[..len].iter().max().unwrap());
                assert_eq!(vectorised!(|_simd| count_up_to(limit, &keys, start..len)), count);
                assert_eq!(vectorised!(|_simd| extremes(&mut keys, len)), range);

                let (mut sums, mut weights) = (vec![0.0; len + LANES], vec![0.0; len + LANES]);
                (start..len).for_each(|at| (sums[at], weights[at]) = (at as f64, 2.0));
                let sum: f64 =
                    (start..len).filter(|&at| keys[at] <= limit).map(|at| at as f64).sum();
                let found = vectorised!(|_simd| sum_up_to(limit, &keys, &sums, &weights));
                assert_eq!(found, (sum, f64::from(2 * count)));
            }
        });
    }
}
