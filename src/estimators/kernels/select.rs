//! Small operations on lists: argmax, sorting, quantiles, cumulative sums, and the order of a heap of splits.

use std::cmp::Ordering;

/// The index of the first of the largest, or 0 if there are none.
pub fn argmax<T: PartialOrd>(values: &[T]) -> usize {
    (1..values.len()).fold(0, |best, at| if values[at] > values[best] { at } else { best })
}

/// A stable sort, in the order of `f64::total_cmp`. With cached integer keys, all callers share one
/// compiled sort.
pub fn sort_ascending<T>(items: &mut [T], key: impl Fn(&T) -> f64) {
    items.sort_by_cached_key(|item| {
        let value = key(item);
        if value.is_sign_negative() { !value.to_bits() } else { value.to_bits() | 1 << 63 }
    });
}

/// As [`sort_ascending`], from the largest key down.
pub fn sort_descending<T>(items: &mut [T], key: impl Fn(&T) -> f64) {
    sort_ascending(items, |item| -key(item));
}

/// The median of one or more values, which it reorders.
pub fn median(values: &mut [f64]) -> f64 {
    let count = values.len();
    let (below, &mut middle, _) = values.select_nth_unstable_by(count / 2, f64::total_cmp);
    match count % 2 {
        0 => below.iter().copied().fold(f64::MIN, f64::max).midpoint(middle),
        _ => middle,
    }
}

/// The quantile of one or more values, which it reorders, as `numpy.percentile` interpolates it.
pub(crate) fn quantile(values: &mut [f64], share: f64) -> f64 {
    let position = (values.len() - 1) as f64 * (100.0 * share / 100.0);
    let (_, &mut low, above) = values.select_nth_unstable_by(position as usize, f64::total_cmp);
    lerp(low, above.iter().copied().reduce(f64::min).unwrap_or(low), position.fract())
}

/// Of values with their weights, the smallest at which the cumulative weight reaches `share`, or 0
/// if nothing has weight.
pub(crate) fn weighted_quantile(mut pairs: Vec<(f64, f64)>, share: f64) -> f64 {
    pairs.retain(|pair| pair.1 > 0.0);
    pairs.sort_by(|a, b| a.0.total_cmp(&b.0));
    let cumulative = cumulative_sum(pairs.iter().map(|pair| pair.1));
    let Some(total) = cumulative.last() else { return 0.0 };
    pairs[cumulative.partition_point(|&weight| weight < 100.0 * share / 100.0 * total)].0
}

/// Linear interpolation from the nearer end, as in NumPy's quantiles.
pub(crate) fn lerp(low: f64, high: f64, share: f64) -> f64 {
    match high - low {
        f64::INFINITY => low * (1.0 - share) + high * share,
        range if share < 0.5 => low + range * share,
        range => high - range * (1.0 - share),
    }
}

pub(crate) fn cumulative_sum(values: impl Iterator<Item = f64>) -> Vec<f64> {
    let mut total = 0.0;
    let add = |value: f64| {
        total += value;
        total
    };
    values.map(add).collect()
}

/// An entry of the heap of a tree that grows best first. Only the gain is compared.
pub(crate) struct ByGain<T>(pub(crate) f64, pub(crate) T);

impl<T> Ord for ByGain<T> {
    fn cmp(&self, other: &Self) -> Ordering {
        self.0.total_cmp(&other.0)
    }
}

impl<T> PartialOrd for ByGain<T> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<T> PartialEq for ByGain<T> {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl<T> Eq for ByGain<T> {}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sorts_are_stable_and_follow_total_cmp() {
        let keys = [2.5, -0.0, f64::NAN, -1.0, 0.0, 2.5, f64::NEG_INFINITY, -3.0, -1.0, 1e-320];
        let [mut ours, mut expected] = [(); 2].map(|()| (0..keys.len()).collect::<Vec<_>>());
        sort_descending(&mut ours, |&at| keys[at]);
        expected.sort_by(|&a, &b| keys[b].total_cmp(&keys[a]));
        assert_eq!(ours, expected);
        sort_ascending(&mut ours, |&at| keys[at]);
        expected.sort_by(|&a, &b| keys[a].total_cmp(&keys[b]));
        assert_eq!(ours, expected);
    }
}
