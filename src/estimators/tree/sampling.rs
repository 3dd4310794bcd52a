//! How much each row counts in each tree: sample weights, class weights and the bootstrap.

use super::params::{SampleCount, Settings};
use crate::estimator::{ClassWeight, Training, require};
use crate::kernels::cumulative_sum;
use crate::random::RandomState;
use crate::{Error, Result};

/// Within these bounds, squares of summed weights neither overflow nor vanish.
const TOTAL_WEIGHT: std::ops::RangeInclusive<f64> = 1e-50..=1e50;
/// Lighter rows count as this heavy, for the same reason.
const MIN_WEIGHT: f64 = 1e-100;
/// Whole weights are treated as counts while they average at most this.
const MAX_MEAN_COUNT: usize = 16;
/// A bootstrap may draw this many rows from a table of any size.
const ALWAYS_DRAWABLE: usize = 1 << 24;

pub(crate) struct Sampling<'a> {
    rows: usize,
    scheme: Scheme,
    /// The labels and the number of classes, if each tree balances the rows that it drew.
    balanced: Option<(&'a [u32], usize)>,
}

enum Scheme {
    /// Every tree has these weights.
    Fixed(Vec<f64>),
    /// Rows are drawn with replacement: uniformly, or by these cumulative probabilities.
    Bootstrap { draws: usize, cumulative: Option<Vec<f64>> },
}

impl<'a> Sampling<'a> {
    pub(crate) fn new(settings: &Settings, data: Training<'a>) -> Result<Self> {
        let rows = data.rows.nrows();
        let per_tree = settings.bootstrap
            && matches!(settings.class_weight, Some(ClassWeight::BalancedSubsample));
        let weights = match &settings.class_weight {
            Some(by_class) if !per_tree => {
                // Only scikit-learn's forests count sample weights when they balance classes.
                let counts_weights = settings.is_forest() && *by_class == ClassWeight::Balanced;
                let weights = data.weights.filter(|_| counts_weights);
                Some(data.row_weights(&by_class.per_class(Training { weights, ..data })?))
            }
            _ => data.weights.map(<[f64]>::to_vec),
        };
        let total = weights.as_deref().map_or(rows as f64, compensated_sum);
        if !TOTAL_WEIGHT.contains(&total) {
            return Err(Error::data(format!(
                "the weights of the rows sum to {total:e}, but trees take {TOTAL_WEIGHT:?}"
            )));
        }
        let scheme = if settings.bootstrap {
            let draws = draws(settings.max_samples, rows, total)?;
            Scheme::Bootstrap { draws, cumulative: weights.map(|all| cumulative(all, total)) }
        } else {
            let mut weights = weights.unwrap_or_else(|| vec![1.0; rows]);
            weights.iter_mut().filter(|w| **w > 0.0).for_each(|w| *w = w.max(MIN_WEIGHT));
            Scheme::Fixed(weights)
        };
        Ok(Self { rows, scheme, balanced: per_tree.then_some((data.labels, data.classes.len())) })
    }

    /// The sum of a tree's weights, up to rounding.
    pub(super) fn total(&self) -> f64 {
        match &self.scheme {
            Scheme::Fixed(weights) => weights.iter().sum(),
            Scheme::Bootstrap { draws, .. } => *draws as f64,
        }
    }

    /// Whether all weights are small whole numbers, on which trees grow sooner.
    pub(super) fn gives_counts(&self) -> bool {
        match &self.scheme {
            Scheme::Fixed(weights) => {
                self.total() <= max_count(self.rows) as f64
                    && weights.iter().all(|&weight| f64::from(weight as u32) == weight)
            }
            Scheme::Bootstrap { .. } => self.balanced.is_none(),
        }
    }

    /// Each row's weight in the tree of this seed.
    pub(crate) fn weights(&self, seed: u32) -> Vec<f64> {
        let (draws, cumulative) = match &self.scheme {
            Scheme::Fixed(weights) => return weights.clone(),
            Scheme::Bootstrap { draws, cumulative } => (*draws, cumulative),
        };
        let (mut random, mut weights) = (RandomState::new(seed), vec![0.0; self.rows]);
        for _ in 0..draws {
            let row = match cumulative {
                None => random.below(self.rows),
                Some(cumulative) => {
                    let draw = random.unit();
                    cumulative.partition_point(|&share| share <= draw)
                }
            };
            weights[row] += 1.0;
        }
        if let Some((labels, classes)) = self.balanced {
            let mut totals = vec![0.0_f64; classes];
            labels.iter().zip(&weights).for_each(|(&class, w)| totals[class as usize] += w);
            let drawn_classes = totals.iter().filter(|&&total| total > 0.0).count() as f64;
            for (&class, weight) in labels.iter().zip(&mut weights) {
                *weight *= draws as f64 / (drawn_classes * totals[class as usize].max(1.0));
            }
        }
        weights
    }
}

fn max_count(rows: usize) -> usize {
    rows.saturating_mul(MAX_MEAN_COUNT).min(i32::MAX as usize)
}

fn draws(max_samples: Option<SampleCount>, rows: usize, total_weight: f64) -> Result<usize> {
    let draws = match max_samples {
        None => rows,
        Some(SampleCount::Count(count)) => count,
        Some(SampleCount::Share(share)) => ((share * total_weight) as usize).max(1),
    };
    let most = max_count(rows).max(ALWAYS_DRAWABLE);
    let found = format_args!("{draws} rows");
    require::that(draws <= most, "max_samples", found, format_args!("at most {most}"))?;
    Ok(draws)
}

/// Kahan's sum. Balanced weights add up to a whole number, and a share of it is rounded down.
fn compensated_sum(values: &[f64]) -> f64 {
    let (mut sum, mut excess) = (0.0, 0.0);
    for value in values {
        let next = sum + (value - excess);
        (sum, excess) = (next, (next - sum) - (value - excess));
    }
    sum
}

/// The running shares of the weights. The last is exactly 1.
fn cumulative(weights: Vec<f64>, total: f64) -> Vec<f64> {
    let shares = cumulative_sum(weights.into_iter().map(|weight| weight / total));
    let sum = shares[shares.len() - 1];
    shares.into_iter().map(|share| share / sum).collect()
}
