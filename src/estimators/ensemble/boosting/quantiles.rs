//! Quantiles for bins, defined and rounded as in scikit-learn.

use crate::kernels::{cumulative_sum, lerp};

/// The thresholds between at most `max_bins` bins: midpoints if the distinct values are that few,
/// and otherwise averaged inverted-CDF quantiles. NaN and rows of weight 0 play no part.
pub(super) fn bin_thresholds(values: &[f64], weights: Option<&[f64]>, max_bins: usize) -> Vec<f64> {
    let values = values.iter().copied();
    let (sorted, cumulative) = match weights {
        Some(weights) => {
            let pairs = values.zip(weights.iter().copied()).filter(|(value, _)| !value.is_nan());
            let (sorted, cumulative) = distribution(pairs);
            (sorted, Some(cumulative))
        }
        None => (sort(values.filter(|value| !value.is_nan())), None),
    };
    let distinct = sorted.chunk_by(|a, b| a == b).map(|run| run[0]).take(max_bins + 1);
    let distinct: Vec<f64> = distinct.collect();
    let mut thresholds: Vec<f64> = if distinct.len() <= max_bins {
        distinct.windows(2).map(|pair| pair[0].midpoint(pair[1])).collect()
    } else {
        let shares = (1..max_bins).map(|bin| bin as f64 * (100.0 / max_bins as f64) / 100.0);
        let quantile = |share: f64| match &cumulative {
            Some(cumulative) => {
                let rank = share * cumulative[cumulative.len() - 1];
                let at = cumulative.partition_point(|&weight| weight < rank);
                let is_between = cumulative[at] - rank <= f64::EPSILON && at + 1 < sorted.len();
                if is_between { sorted[at].midpoint(sorted[at + 1]) } else { sorted[at] }
            }
            None => {
                let rank = share * sorted.len() as f64;
                let at = rank as usize;
                if rank == at as f64 { lerp(sorted[at - 1], sorted[at], 0.5) } else { sorted[at] }
            }
        };
        shares.map(quantile).collect()
    };
    thresholds.dedup();
    thresholds
}

/// The values that have weight, sorted, and their cumulative weights.
fn distribution(pairs: impl Iterator<Item = (f64, f64)>) -> (Vec<f64>, Vec<f64>) {
    let mut pairs: Vec<_> = pairs.filter(|&(_, weight)| weight > 0.0).collect();
    pairs.sort_by(|a, b| a.0.total_cmp(&b.0));
    (pairs.iter().map(|pair| pair.0).collect(), cumulative_sum(pairs.iter().map(|pair| pair.1)))
}

/// Sorts the values as integers, which compare faster. The mapping is its own inverse.
fn sort(values: impl Iterator<Item = f64>) -> Vec<f64> {
    let flip = |bits: i64| bits ^ ((bits >> 63) as u64 >> 1) as i64;
    let mut keys: Vec<i64> = values.map(|value| flip(value.to_bits() as i64)).collect();
    keys.sort_unstable();
    keys.into_iter().map(|key| f64::from_bits(flip(key) as u64)).collect()
}
