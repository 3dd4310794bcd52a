//! Feature sampling and random thresholds. The order of draws decides ties, so it is
//! scikit-learn's.

use crate::random::RandomState;

/// Seeds lie below this, and it is the largest value of [`Xorshift::next`].
const LARGEST: u32 = (1 << 31) - 1;

/// The seed that a generator hands to the next one down: forest to tree, tree to splitter.
pub(crate) fn next_seed(random: &mut RandomState) -> u32 {
    random.below(LARGEST as usize) as u32
}

/// The seeds of one tree.
#[derive(Clone, Copy)]
pub(crate) struct Seeds {
    /// For its bootstrap.
    pub(crate) rows: u32,
    /// For its features and thresholds.
    pub(crate) splits: u32,
}

/// Marsaglia's 32-bit xorshift generator.
pub(super) struct Xorshift(u32);

impl Xorshift {
    #[inline]
    fn next(&mut self) -> u32 {
        self.0 ^= self.0 << 13;
        self.0 ^= self.0 >> 17;
        self.0 ^= self.0 << 5;
        self.0 & LARGEST
    }

    pub(super) fn coin(&mut self) -> bool {
        self.next() % 2 == 1
    }

    /// A threshold from `low` up to, but not including, `high`.
    #[inline]
    pub(super) fn threshold(&mut self, low: f32, high: f32) -> f64 {
        let (low, high) = (f64::from(low), f64::from(high));
        let threshold = low + (high - low) * f64::from(self.next()) / f64::from(LARGEST);
        if threshold < high { threshold } else { low }
    }
}

/// Whether a feature varies within a node.
#[derive(PartialEq)]
pub(super) enum FeatureStatus {
    Constant,
    Varied,
}

/// Draws features for one node after another, without replacement within a node.
pub(super) struct FeatureSampler {
    random: Xorshift,
    max_features: usize,
    /// All features. Each node shuffles on from where the last one stopped.
    order: Vec<u32>,
    /// Features found constant on the way from the root, in the order of finding.
    constants: Vec<u32>,
}

impl FeatureSampler {
    pub(super) fn new(width: usize, max_features: usize, seed: u32) -> Self {
        let order = (0..width as u32).collect();
        Self { random: Xorshift(seed.max(1)), max_features, order, constants: Vec::new() }
    }

    /// Calls `try_feature` on features until `max_features` are drawn and one of them varies,
    /// or none are left. The first `known` constants use up draws, but are not examined again.
    /// Returns the number of constants that the node's children know.
    #[inline]
    pub(super) fn draw(
        &mut self,
        known: usize,
        mut try_feature: impl FnMut(usize, &mut Xorshift) -> FeatureStatus,
    ) -> usize {
        // `order` holds: known and drawn | known | newly found constant | undrawn | varied.
        let order = &mut self.order[..];
        let (mut met, mut found, mut top, mut draws) = (0, 0, order.len(), 0);
        while top > known + found && (draws < self.max_features || draws <= met + found) {
            draws += 1;
            let pick = met + (self.random.next() % (top - found - met) as u32) as usize;
            if pick < known {
                order.swap(met, pick);
                met += 1;
            } else if try_feature(order[pick + found] as usize, &mut self.random)
                == FeatureStatus::Constant
            {
                order.swap(pick + found, known + found);
                found += 1;
            } else {
                top -= 1;
                order.swap(pick + found, top);
            }
        }
        self.constants.truncate(known);
        if known + found > 0 {
            order[..known].copy_from_slice(&self.constants);
            self.constants.extend(&order[known..known + found]);
        }
        known + found
    }
}
