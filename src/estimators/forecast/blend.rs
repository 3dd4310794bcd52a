//! The methods' forecasts of a series, and how backtests weigh them and size their interval.

use super::series::{last, mean};
use super::{ExponentialSmoothing, Theta};
use crate::Result;

pub(super) const METHODS: [&str; 3] = ["exponential smoothing", "theta", "boosting"];

/// Older values hardly move the smoothing methods, and would only cost time.
const SEASONS_SMOOTHED: usize = 12;
const FEWEST_SMOOTHED: usize = 400;

/// The future differs from the backtests, so more of them than this make the weights no surer.
const MOST_EVIDENCE: f64 = 200.0;

/// One period's forecast by each of the methods.
#[derive(Clone, Copy)]
pub(super) struct Candidates {
    values: [f64; 3],
    /// Of the error, by exponential smoothing.
    deviation: f64,
    floor: f64,
}

impl Candidates {
    /// Those of each period of the horizon.
    pub fn of(
        values: &[f64],
        season: usize,
        horizon: usize,
        boosted: Option<&[f64]>,
    ) -> Result<Vec<Self>> {
        let floor = if values.iter().all(|&value| value >= 0.0) { 0.0 } else { f64::NEG_INFINITY };
        let values = last(values, (SEASONS_SMOOTHED * season).max(FEWEST_SMOOTHED));
        let forms = ExponentialSmoothing::ranked(values, season);
        let smoothed = ExponentialSmoothing::averaged(&forms, |form| form.forecast(horizon));
        let deviations = ExponentialSmoothing::averaged(&forms, |form| form.deviations(horizon));
        let theta = Theta::fit(values, season)?.forecast(horizon);
        // The booster predicts medians, which are 0 for demand that is mostly 0.
        let boosted = boosted.filter(|_| mean(values.iter().map(|&it| f64::from(it == 0.0))) < 0.5);
        let candidates = |step: usize| {
            let third = boosted.map_or((smoothed[step] + theta[step]) / 2.0, |it| it[step]);
            Self {
                values: [smoothed[step], theta[step], third].map(|value| value.max(floor)),
                // The fitted parameters are uncertain too, and matter more the further ahead.
                deviation: deviations[step]
                    * (1.0 + (step + 1) as f64 / values.len() as f64).sqrt(),
                floor,
            }
        };
        Ok((0..horizon).map(candidates).collect())
    }

    fn weighted(&self, weights: [f64; 3]) -> f64 {
        // By differences, so that methods which agree give exactly their value.
        let [first, second, third] = self.values;
        first + weights[1] * (second - first) + weights[2] * (third - first)
    }
}

/// A period of a backtest.
pub(super) struct Trial {
    pub candidates: Candidates,
    pub actual: f64,
    /// The denominator of MASE.
    pub scale: f64,
    /// How much of an independent observation it is, as the errors of one forecast go together.
    pub evidence: f64,
}

/// The methods' weights, and the half width of the interval in standard deviations.
pub(super) struct Blend {
    pub weights: [f64; 3],
    width: f64,
}

impl Blend {
    /// With no trials, the weights are equal and the width is that of a normal distribution.
    pub fn of(trials: &[Trial], coverage: f64) -> Self {
        let trials = Vec::from_iter(
            trials.iter().filter(|it| it.scale > 0.0 && it.candidates.deviation > 0.0),
        );
        let evidence: f64 = trials.iter().map(|trial| trial.evidence).sum();
        let weights = Self::weights(&trials, evidence);
        let miss = |it: &&Trial| {
            (it.actual - it.candidates.weighted(weights)).abs() / it.candidates.deviation
        };
        let mut misses = Vec::from_iter(trials.iter().map(miss));
        misses.sort_unstable_by(f64::total_cmp);
        let seen = misses.get((misses.len() as f64 * coverage) as usize).copied().unwrap_or(0.0);
        // The normal width counts as much as the observations of which one would fall outside.
        let prior = 1.0 / (1.0 - coverage);
        Self {
            weights,
            width: (evidence * seen + prior * normal_width(coverage)) / (evidence + prior),
        }
    }

    /// The forecast, and the low and the high end of its interval.
    pub fn apply(&self, candidates: &Candidates) -> [f64; 3] {
        let (value, half) = (candidates.weighted(self.weights), self.width * candidates.deviation);
        [value, value - half, value + half].map(|value| value.max(candidates.floor))
    }

    /// The mean of a grid of weights, each by its likelihood if errors have Laplace's distribution.
    /// So the weights leave the middle only as far as the evidence goes.
    fn weights(trials: &[&Trial], evidence: f64) -> [f64; 3] {
        let tenths = (0..=10).flat_map(|a| (0..=10 - a).map(move |b| [a, b, 10 - a - b]));
        let with_error = |tenths: [i32; 3]| {
            let weights = tenths.map(|tenths| f64::from(tenths) / 10.0);
            // No one wild series decides for all.
            let error = |it: &&Trial| {
                ((it.actual - it.candidates.weighted(weights)).abs() / it.scale).min(20.0)
            };
            (weights, mean(trials.iter().map(error)) + 1e-12)
        };
        let grid = Vec::from_iter(tenths.map(with_error));
        let least = grid.iter().fold(f64::INFINITY, |least, point| least.min(point.1));
        let likelihood = |error: f64| libm::pow(least / error, evidence.min(MOST_EVIDENCE));
        let total: f64 = grid.iter().map(|point| likelihood(point.1)).sum();
        std::array::from_fn(|at| {
            grid.iter().map(|it| it.0[at] * likelihood(it.1)).sum::<f64>() / total
        })
    }
}

/// That share of a standard normal distribution lies within this distance of 0.
fn normal_width(share: f64) -> f64 {
    let halve = |(low, high): (f64, f64), _| match (low + high) / 2.0 {
        middle if libm::erf(middle / std::f64::consts::SQRT_2) < share => (middle, high),
        middle => (low, middle),
    };
    (0..50).fold((0.0, 10.0), halve).0
}
