//! SIMD scans: maximum, argmax, and bit masks of the lanes that pass a test.

use pulp::Simd;

use super::panels::LANES;

/// The bit of each lane in a [`LaneSet`].
const BITS: [u64; LANES] = {
    let (mut bits, mut lane) = ([0; LANES], 0);
    while lane < LANES {
        bits[lane] = 1 << lane;
        lane += 1;
    }
    bits
};

/// A set of lanes, yielded in rising order.
#[derive(Clone, Copy, Default)]
pub struct LaneSet(u64);

impl LaneSet {
    /// The lanes `0..count`, of at most 64.
    #[inline(always)]
    pub fn below(count: usize) -> Self {
        Self(!u64::MAX.unbounded_shl(count as u32))
    }

    /// The lowest lane of a set that is not empty.
    #[inline(always)]
    pub(crate) fn first(self) -> usize {
        self.0.trailing_zeros() as usize
    }

    #[inline(always)]
    pub fn len(self) -> usize {
        self.0.count_ones() as usize
    }

    #[inline(always)]
    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    #[inline(always)]
    pub(crate) fn contains(self, lane: usize) -> bool {
        self.0 >> lane & 1 == 1
    }

    #[inline(always)]
    pub(crate) fn set(&mut self, lane: usize, is_member: bool) {
        self.0 = self.0 & !(1 << lane) | u64::from(is_member) << lane;
    }

    #[inline(always)]
    pub fn intersection(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }

    #[inline(always)]
    pub(crate) fn difference(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }

    /// `values` in the lanes of this set, and `otherwise` in the rest.
    #[inline(always)]
    pub(crate) fn select<S: Simd>(
        self,
        simd: S,
        mut values: [f64; LANES],
        otherwise: f64,
    ) -> [f64; LANES] {
        let (set, otherwise) = (simd.splat_u64s(self.0), simd.splat_f64s(otherwise));
        let bits = S::as_simd_u64s(&BITS).0;
        for (at, value) in S::as_mut_simd_f64s(&mut values).0.iter_mut().enumerate() {
            let is_absent = simd.equal_u64s(simd.and_u64s(set, bits[at]), simd.splat_u64s(0));
            *value = simd.select_f64s(is_absent, otherwise, *value);
        }
        values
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

/// As `lanes_where` for a test of bytes that many of 64 lanes pass.
#[inline(always)]
pub fn bytes_where(bytes: &[u8; 64], test: impl Fn(u8) -> bool) -> LaneSet {
    #[cfg(target_arch = "x86_64")]
    if let Some(sse) = pulp::core_arch::x86::Sse2::try_new() {
        let (mut flags, mut set) = (*bytes, 0);
        for flag in &mut flags {
            *flag = if test(*flag) { u8::MAX } else { 0 };
        }
        for (at, &sixteen) in flags.as_chunks::<16>().0.iter().enumerate() {
            set |= (sse._mm_movemask_epi8(pulp::cast(sixteen)) as u64) << (16 * at);
        }
        return LaneSet(set);
    }
    lanes_where::<64>(|lane| test(bytes[lane]))
}

/// As [`lanes_where`] for values up to `limit`, and quicker when there usually are some.
#[inline(always)]
pub(crate) fn lanes_at_most<S: Simd>(simd: S, values: &[f64; LANES], limit: f64) -> LaneSet {
    let (limit, none) = (simd.splat_f64s(limit), simd.splat_u64s(0));
    let mut sets = none;
    for (&values, &bits) in S::as_simd_f64s(values).0.iter().zip(S::as_simd_u64s(&BITS).0) {
        let within = simd.less_than_or_equal_f64s(values, limit);
        sets = simd.or_u64s(sets, simd.select_u64s(within, bits, none));
    }
    LaneSet(bytemuck::cast_slice::<_, u64>(&[sets]).iter().fold(0, |all, set| all | set))
}

/// The largest of `values`, which hold no NaN.
#[inline(always)]
pub(crate) fn max<S: Simd>(simd: S, values: &[f64; LANES]) -> f64 {
    simd.reduce_max_f64s(fold_max(simd, values))
}

/// Folds a panel into one vector that holds its maximum.
#[inline(always)]
pub(crate) fn fold_max<S: Simd>(simd: S, values: &[f64; LANES]) -> S::f64s {
    let vectors = S::as_simd_f64s(values).0;
    let (mut even, mut odd) = (vectors[0], vectors[1]);
    for pair in 1..vectors.len() / 2 {
        even = simd.max_f64s(even, vectors[2 * pair]);
        odd = simd.max_f64s(odd, vectors[2 * pair + 1]);
    }
    simd.max_f64s(even, odd)
}

/// Finds the last of the largest scores in the pass that computes them, without branches.
///
/// It tracks only the panel that holds the maximum, and that panel is scored again at the end.
pub(crate) struct LastArgMax<S: Simd> {
    simd: S,
    best: S::f64s,
    panel: S::f64s,
}

impl<S: Simd> LastArgMax<S> {
    #[inline(always)]
    pub(crate) fn new(simd: S) -> Self {
        Self { simd, best: simd.splat_f64s(f64::NEG_INFINITY), panel: simd.splat_f64s(0.0) }
    }

    /// Panels must come in rising order.
    #[inline(always)]
    pub(crate) fn update(&mut self, panel: usize, scores: &[f64; LANES]) {
        let (simd, largest) = (self.simd, fold_max(self.simd, scores));
        let leads = simd.less_than_or_equal_f64s(self.best, largest);
        self.panel = simd.select_f64s(leads, simd.splat_f64s(f64::from(panel as u32)), self.panel);
        self.best = simd.max_f64s(self.best, largest);
    }

    /// The index of the last largest score, if that is above `floor`.
    #[inline(always)]
    pub(crate) fn above(
        self,
        floor: f64,
        scores_of: impl FnOnce(usize) -> [f64; LANES],
    ) -> Option<usize> {
        let (simd, best) = (self.simd, self.simd.reduce_max_f64s(self.best));
        let is_best = simd.equal_f64s(self.best, simd.splat_f64s(best));
        let panels = simd.select_f64s(is_best, self.panel, simd.splat_f64s(0.0));
        let panel = simd.reduce_max_f64s(panels) as u32 as usize;
        let mut negated = scores_of(panel);
        for score in &mut negated {
            *score = -*score;
        }
        let lane = lanes_at_most(simd, &negated, -best).0.checked_ilog2()?;
        (best > floor).then_some(panel * LANES + lane as usize)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernels::dispatch::on_every_instruction_set;
    use crate::kernels::{noise, vectorised};

    fn search(values: &[f64]) -> Option<usize> {
        let panels = values.as_chunks::<LANES>().0;
        vectorised!(|simd| {
            let mut largest = LastArgMax::new(simd);
            panels.iter().enumerate().for_each(|(panel, scores)| largest.update(panel, scores));
            largest.above(f64::NEG_INFINITY, |panel| panels[panel])
        })
    }

    #[test]
    fn arg_max_matches_a_plain_search() {
        on_every_instruction_set(|| {
            for panels in 1..30 {
                let tied: Vec<f64> =
                    noise(panels, panels * LANES).iter().map(|x| (x * 50.0).round()).collect();
                let naive = tied.iter().copied().enumerate().max_by(|a, b| a.1.total_cmp(&b.1));
                assert_eq!(search(&tied), naive.map(|(at, _)| at));
            }
            assert_eq!(search(&[f64::NEG_INFINITY; LANES]), None);
        });
    }
}
