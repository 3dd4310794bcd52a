//! Random numbers that match NumPy's legacy `RandomState`, draw for draw.

use rand_mt::Mt;

/// The generator behind scikit-learn's `random_state`: 32-bit MT19937 with NumPy's ways of
/// turning its output into bounded integers, floats and permutations.
///
/// ```
/// use mlshop::random::RandomState;
///
/// // numpy.random.RandomState(0).permutation(5)
/// assert_eq!(RandomState::new(0).permutation(5), [2, 0, 1, 3, 4]);
/// ```
#[derive(Clone, Debug)]
pub struct RandomState(Mt);

impl RandomState {
    /// As `RandomState(seed)`.
    pub fn new(seed: u32) -> Self {
        Self(Mt::new(seed))
    }

    /// A whole number in `0..n`, as `randint(n)`.
    ///
    /// # Panics
    /// If `n` is 0.
    #[inline]
    pub fn below(&mut self, n: usize) -> usize {
        assert!(n > 0, "no number is below 0");
        let largest = n as u64 - 1;
        if largest == 0 {
            return 0;
        }
        let mask = u64::MAX >> largest.leading_zeros();
        loop {
            let mut draw = u64::from(self.0.next_u32());
            if largest > u32::MAX.into() {
                draw = draw << 32 | u64::from(self.0.next_u32());
            }
            if draw & mask <= largest {
                return (draw & mask) as usize;
            }
        }
    }

    /// A number in `[0, 1)`, as `random_sample()`.
    #[inline]
    pub fn unit(&mut self) -> f64 {
        let (high, low) = (self.0.next_u32() >> 5, self.0.next_u32() >> 6);
        (u64::from(high) << 26 | u64::from(low)) as f64 / (1u64 << 53) as f64
    }

    /// Reorders `items`, as `shuffle(items)`.
    pub fn shuffle<T>(&mut self, items: &mut [T]) {
        for last in (1..items.len()).rev() {
            items.swap(last, self.below(last + 1));
        }
    }

    /// `0..n` in random order, as `permutation(n)`.
    pub fn permutation(&mut self, n: usize) -> Vec<usize> {
        let mut order: Vec<usize> = (0..n).collect();
        self.shuffle(&mut order);
        order
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn draws_match_numpy() {
        let mut random = RandomState::new(0);
        assert_eq!([random.unit(), random.unit()], [0.5488135039273248, 0.7151893663724195]);
        let mut random = RandomState::new(42);
        assert_eq!([(); 5].map(|()| random.below(100)), [51, 92, 14, 71, 60]);
    }

    #[test]
    fn a_single_choice_draws_nothing() {
        let mut random = RandomState::new(42);
        assert_eq!([random.below(1), random.below(100)], [0, 51]);
    }
}
