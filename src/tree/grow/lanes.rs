//! Vector loops over a node's keys.
//!
//! Most nodes are shorter than a vector or two, so a scalar tail would be most of the work. These
//! loops read whole vectors instead, from a buffer that has [`LANES`] places to spare.

use std::ops::Range;

pub(super) const LANES: usize = 16;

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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernels::dispatch::on_every_instruction_set;
    use crate::kernels::vectorised;
    use crate::random::RandomState;

    #[test]
    fn both_loops_equal_plain_ones_at_every_length() {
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
            }
        });
    }
}
