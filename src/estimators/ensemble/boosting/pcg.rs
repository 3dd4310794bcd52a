//! NumPy's `default_rng`, from which scikit-learn draws the features that a node may use.

/// PCG64 (O'Neill, 2014), with NumPy's seeding.
pub(super) struct Pcg64 {
    state: u128,
    increment: u128,
    /// The upper half of the last 64-bit output, if it is still unused.
    spare: Option<u32>,
}

impl Pcg64 {
    pub(super) fn new(seed: u32) -> Self {
        let words = seed_sequence(seed).map(u128::from);
        let [state, stream] = [&words[..4], &words[4..]]
            .map(|words| words[1] << 96 | words[0] << 64 | words[3] << 32 | words[2]);
        let increment = stream << 1 | 1;
        let mut random = Self { state: state.wrapping_add(increment), increment, spare: None };
        random.next_u64();
        random
    }

    #[inline]
    pub(super) fn next_u64(&mut self) -> u64 {
        const MULTIPLIER: u128 = 0x2360_ed05_1fc6_5da4_4385_df64_9fcc_f645;
        self.state = self.state.wrapping_mul(MULTIPLIER).wrapping_add(self.increment);
        ((self.state >> 64) as u64 ^ self.state as u64).rotate_right((self.state >> 122) as u32)
    }

    #[inline]
    pub(super) fn next_u32(&mut self) -> u32 {
        self.spare.take().unwrap_or_else(|| {
            let output = self.next_u64();
            self.spare = Some((output >> 32) as u32);
            output as u32
        })
    }

    /// A number in `0..n`, without bias (Lemire, 2019). For n = 1 it draws nothing.
    fn below(&mut self, n: usize) -> usize {
        let n = n as u32;
        if n == 1 {
            return 0;
        }
        loop {
            let product = u64::from(self.next_u32()) * u64::from(n);
            if product as u32 >= n || product as u32 >= n.wrapping_neg() % n {
                return (product >> 32) as usize;
            }
        }
    }

    /// Marks `k` of `n` places, as `choice(n, k, replace=False)` does by Floyd's algorithm.
    pub(super) fn choose(&mut self, n: usize, k: usize) -> Vec<bool> {
        let mut chosen = vec![false; n];
        for last in n - k..n {
            let drawn = self.below(last + 1);
            let place = if chosen[drawn] { last } else { drawn };
            chosen[place] = true;
        }
        // NumPy goes on to shuffle its choice, which uses up draws.
        for remaining in (2..=k).rev() {
            self.below(remaining);
        }
        chosen
    }
}

/// Spreads a seed over 256 bits, as NumPy's `SeedSequence` does.
fn seed_sequence(seed: u32) -> [u32; 8] {
    let fold = |word: u32| word ^ word >> 16;
    let hasher = |mut key: u32, multiplier: u32| {
        move |word: u32| {
            let keyed = word ^ key;
            key = key.wrapping_mul(multiplier);
            fold(keyed.wrapping_mul(key))
        }
    };
    let mut hash = hasher(0x43b0_d7e5, 0x931e_8875);
    let mut pool = [seed, 0, 0, 0].map(&mut hash);
    for from in 0..4 {
        for to in (0..4).filter(|&to| to != from) {
            let mixed_in = hash(pool[from]).wrapping_mul(0x4973_f715);
            pool[to] = fold(pool[to].wrapping_mul(0xca01_f9dd).wrapping_sub(mixed_in));
        }
    }
    let mut hash = hasher(0x8b51_f9dd, 0x58f3_8ded);
    std::array::from_fn(|at| hash(pool[at % 4]))
}
