//! Vector loops over a node's keys.
//!
//! Most nodes are shorter than a vector or two, so a scalar tail would be most of the work. These
//! loops read whole vectors instead, from a buffer that has [`LANES`] places to spare.

use std::ops::Range;

use pulp::Arch;

pub(super) const LANES: usize = 16;

/// Runs `kernel`, which must be `#[inline(always)]`, compiled for this processor's vectors.
// The `FnOnce` bound matters: a closure of another kind is called through a shim that is not
// inlined, and so is compiled for the baseline processor only.
#[inline(always)]
pub(super) fn vectorised<R>(arch: Arch, kernel: impl FnOnce() -> R) -> R {
    arch.dispatch(kernel)
}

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
    use crate::random::RandomState;

    #[test]
    fn both_loops_equal_plain_ones_at_every_length() {
        let mut random = RandomState::new(3);
        for (arch, len) in (1..=70).flat_map(|len| [(Arch::new(), len), (Arch::Scalar, len)]) {
            let mut keys: Vec<_> = (0..len + LANES).map(|_| random.below(1 << 32) as u32).collect();
            let (start, limit) = (random.below(len), keys[random.below(len)]);
            let count = keys[start..len].iter().filter(|&&key| key <= limit).count() as u32;
            let range = (*keys[..len].iter().min().unwrap(), *keys[..len].iter().max().unwrap());
            let found = vectorised(
                arch,
                #[inline(always)]
                || (count_up_to(limit, &keys, start..len), extremes(&mut keys, len)),
            );
            assert_eq!(found, (count, range), "{len} keys");
        }
    }
}
