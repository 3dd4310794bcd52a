//! Random numbers that match NumPy's legacy `RandomState`, draw for draw.

/// The words in the state of MT19937.
pub(crate) const KEY_LENGTH: usize = 624;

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
pub struct RandomState {
    // As in NumPy's `get_state`, so that a generator can pass to and from Python.
    #[doc(hidden)]
    pub key: [u32; KEY_LENGTH],
    #[doc(hidden)]
    pub position: usize,
}

impl RandomState {
    /// As `RandomState(seed)`.
    pub fn new(seed: u32) -> Self {
        let mut key = [seed; KEY_LENGTH];
        for at in 1..KEY_LENGTH {
            let last = key[at - 1];
            key[at] = (last ^ last >> 30).wrapping_mul(1_812_433_253).wrapping_add(at as u32);
        }
        Self { key, position: KEY_LENGTH }
    }

    #[inline]
    fn next_u32(&mut self) -> u32 {
        if self.position >= KEY_LENGTH {
            self.twist();
        }
        let mut word = self.key[self.position];
        self.position += 1;
        word ^= word >> 11;
        word ^= word << 7 & 0x9d2c_5680;
        word ^= word << 15 & 0xefc6_0000;
        word ^ word >> 18
    }

    fn twist(&mut self) {
        const AHEAD: usize = 397;
        let mut renew = |at: usize, next: usize, ahead: usize| {
            let joined = self.key[at] & 0x8000_0000 | self.key[next] & 0x7fff_ffff;
            self.key[at] = self.key[ahead] ^ joined >> 1 ^ ((joined & 1) * 0x9908_b0df);
        };
        // Split where the indices wrap around, so that the loops are vectorised.
        let wrap = KEY_LENGTH - AHEAD;
        (0..wrap).for_each(|at| renew(at, at + 1, at + AHEAD));
        (wrap..KEY_LENGTH - 1).for_each(|at| renew(at, at + 1, at - wrap));
        renew(KEY_LENGTH - 1, 0, AHEAD - 1);
        self.position = 0;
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
            let mut draw = u64::from(self.next_u32());
            if largest > u32::MAX.into() {
                draw = draw << 32 | u64::from(self.next_u32());
            }
            if draw & mask <= largest {
                return (draw & mask) as usize;
            }
        }
    }

    /// A whole number in `0..n` by Lemire's method (2019), as scikit-learn's C++ solvers draw it.
    /// `n` is from 1 to 2³².
    #[inline]
    pub(crate) fn below_by_lemire(&mut self, n: usize) -> usize {
        let n = n as u64;
        loop {
            let product = u64::from(self.next_u32()) * n;
            let fraction = product & u64::from(u32::MAX);
            if fraction >= n || fraction >= (1 << 32) % n {
                return (product >> 32) as usize;
            }
        }
    }

    /// A number in `[0, 1)`, as `random_sample()`.
    #[inline]
    pub fn unit(&mut self) -> f64 {
        let (high, low) = (self.next_u32() >> 5, self.next_u32() >> 6);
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
    fn the_ten_thousandth_word_is_the_one_that_the_cpp_standard_requires() {
        let mut random = RandomState::new(5489);
        assert_eq!(std::iter::repeat_with(|| random.next_u32()).nth(9999), Some(4_123_659_995));
    }

    #[test]
    fn a_single_choice_draws_nothing() {
        let mut random = RandomState::new(42);
        assert_eq!([random.below(1), random.below(100)], [0, 51]);
    }
}
