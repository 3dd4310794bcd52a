//! Sorts a node's samples by key without a data-dependent branch.

use crate::kernels::vectorised;

/// The most entries that are sorted by comparing all pairs.
const FEW: usize = 64;
/// Bits that tell [`FEW`] entries apart.
const FEW_BITS: u32 = FEW.ilog2();
/// The widest radix digit; its counters still fit the first-level cache.
const MAX_DIGIT_BITS: u32 = 11;

/// A key, and the position of the sample that it belongs to.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Entry(u64);

impl Entry {
    #[inline]
    pub(super) fn new(key: u32, position: usize) -> Self {
        Self(u64::from(key) << 32 | position as u64)
    }

    #[inline]
    pub(super) fn key(self) -> u32 {
        (self.0 >> 32) as u32
    }

    #[inline]
    pub(super) fn position(self) -> usize {
        self.0 as u32 as usize
    }
}

/// The buffers that sorting needs.
#[derive(Default)]
pub(super) struct Sorter {
    spare: Vec<Entry>,
    counts: Vec<u32>,
}

impl Sorter {
    /// A stable sort of entries whose keys lie in `low..=high`.
    #[inline]
    pub(super) fn sort(&mut self, entries: &mut [Entry], low: u32, high: u32) {
        let bits = u32::BITS - (high - low).leading_zeros();
        if entries.len() > FEW || bits + FEW_BITS >= u32::BITS {
            return self.radix_sort(entries, low, bits);
        }
        vectorised!(|_simd| match entries.len() {
            0..=8 => pairwise_sort::<8>(entries, low),
            9..=16 => pairwise_sort::<16>(entries, low),
            17..=32 => pairwise_sort::<32>(entries, low),
            _ => pairwise_sort::<FEW>(entries, low),
        });
    }

    /// Least significant digit first, with about as many counters as there are entries.
    fn radix_sort(&mut self, entries: &mut [Entry], low: u32, bits: u32) {
        let widest = (entries.len().max(1).ilog2() + 2).clamp(4, MAX_DIGIT_BITS);
        let passes = bits.div_ceil(widest);
        if self.spare.len() < entries.len() {
            self.spare.resize(entries.len(), Entry::default());
        }
        let (mut to, mut from) = (&mut self.spare[..entries.len()], entries);
        for pass in 0..passes {
            let width = bits.div_ceil(passes);
            self.counts.clear();
            self.counts.resize(1 << width, 0);
            let (shift, mask) = (pass * width, self.counts.len() - 1);
            let digit = |entry: Entry| ((entry.key() - low) >> shift) as usize & mask;
            distribute(from, to, &mut self.counts, digit);
            (from, to) = (to, from);
        }
        if passes % 2 == 1 {
            to.copy_from_slice(from);
        }
    }
}

/// One pass of a counting sort. `counts` starts as zeros.
#[inline]
fn distribute(
    from: &[Entry],
    to: &mut [Entry],
    counts: &mut [u32],
    digit: impl Fn(Entry) -> usize,
) {
    for &entry in from {
        counts[digit(entry)] += 1;
    }
    let mut start = 0;
    for count in counts.iter_mut() {
        start += std::mem::replace(count, start);
    }
    for &entry in from {
        let next = &mut counts[digit(entry)];
        to[*next as usize] = entry;
        *next += 1;
    }
}

/// Puts each entry at the number of entries below it. The inner loop is a few vector compares.
#[inline(always)]
fn pairwise_sort<const N: usize>(entries: &mut [Entry], low: u32) {
    let (mut unsorted, mut keys, mut places) = ([Entry::default(); N], [0i32; N], [0u32; N]);
    for (index, &entry) in entries.iter().enumerate().take(N) {
        unsorted[index] = entry;
        keys[index] = ((entry.key() - low) << FEW_BITS | index as u32) as i32;
    }
    for &key in &keys[..entries.len()] {
        for (place, &other) in places.iter_mut().zip(&keys) {
            *place += u32::from(key < other);
        }
    }
    for (&entry, &place) in unsorted[..entries.len()].iter().zip(&places) {
        entries[place as usize] = entry;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernels::dispatch::on_every_instruction_set;
    use crate::random::RandomState;

    #[test]
    fn every_path_equals_the_standard_stable_sort() {
        on_every_instruction_set(|| {
            let (mut random, mut sorter) = (RandomState::new(1), Sorter::default());
            for len in (0..=70).chain([300, 5000]) {
                for span in [0, 1, 5, 1000, (1 << 25) - 1, 1 << 25, u32::MAX - 7] {
                    let key = |_| 7 + random.below(span as usize + 1) as u32;
                    let keys = (0..len).map(key).enumerate();
                    let mut entries: Vec<_> = keys.map(|(at, key)| Entry::new(key, at)).collect();
                    let mut expected = entries.clone();
                    expected.sort_by_key(|entry| entry.key());
                    sorter.sort(&mut entries, 7, 7 + span);
                    assert_eq!(entries, expected, "{len} keys over {span}");
                }
            }
        });
    }
}
