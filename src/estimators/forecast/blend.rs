//! The methods' forecasts of a series, and how backtests weigh them and size their interval.

use std::collections::HashMap;

use serde::{Deserialize, Serialize};

use super::series::{last, mean};
use super::{ExponentialSmoothing, Theta};
use crate::Result;
use crate::kernels::parallel::map_each;
use crate::kernels::workers::Tasks;

pub(super) const METHODS: [&str; 3] = ["exponential smoothing", "theta", "boosting"];

/// Older values hardly move the smoothing methods, and would only cost time.
const SEASONS_SMOOTHED: usize = 12;
const FEWEST_SMOOTHED: usize = 400;

/// The future differs from the backtests, so more of them than this make the weights no surer.
const MOST_EVIDENCE: f64 = 200.0;

/// One period's forecast by each of the methods.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Candidates {
    values: [f64; 3],
    /// Of the error, by exponential smoothing.
    deviation: f64,
    floor: f64,
}

impl Candidates {
    /// Those of each period of the horizon.
    fn of(
        values: &[f64],
        effects: Option<&[f64]>,
        season: usize,
        horizon: usize,
        boosted: Option<&[f64]>,
    ) -> Result<Vec<Self>> {
        let floor = if values.iter().all(|&value| value >= 0.0) { 0.0 } else { f64::NEG_INFINITY };
        let (length, n_smoothed) = (values.len(), (SEASONS_SMOOTHED * season).max(FEWEST_SMOOTHED));
        // The booster predicts medians, which are 0 for demand that is mostly 0.
        let zeros = mean(last(values, n_smoothed).iter().map(|&it| f64::from(it == 0.0)));
        let boosted = boosted.filter(|_| zeros < 0.5);
        let effect = |at: usize| effects.map_or(0.0, |all| all[at]);
        let adjusted = Vec::from_iter((0..length).map(|at| values[at] - effect(at)));
        let values = last(&adjusted, n_smoothed);
        let forms = ExponentialSmoothing::ranked(values, season);
        let smoothed = ExponentialSmoothing::averaged(&forms, |form| form.forecast(horizon));
        let deviations = ExponentialSmoothing::averaged(&forms, |form| form.deviations(horizon));
        let theta = Theta::fit(values, season)?.forecast(horizon);
        let candidates = |step: usize| {
            let [first, second] = [&smoothed, &theta].map(|it| it[step] + effect(length + step));
            let third = boosted.map_or((first + second) / 2.0, |it| it[step]);
            Self {
                values: [first, second, third].map(|value| value.max(floor)),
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

/// The fits of the methods that take one series at a time.
#[derive(Serialize, Deserialize)]
pub struct SeriesFits {
    pub(super) values: Vec<Vec<f64>>,
    /// Those of the covariates, where they are strong.
    pub(super) effects: Vec<Option<Vec<f64>>>,
    /// Empty if the booster takes no part.
    pub(super) boosted: Vec<Vec<f64>>,
    pub(super) season: usize,
    pub(super) horizon: usize,
}

impl SeriesFits {
    pub(super) fn of(&self, series: usize) -> Result<Vec<Candidates>> {
        let boosted = self.boosted.get(series).map(Vec::as_slice);
        let effects = self.effects[series].as_deref();
        Candidates::of(&self.values[series], effects, self.season, self.horizon, boosted)
    }
}

impl Tasks for SeriesFits {
    const NAME: &'static str = "forecast";
    type Output = Vec<Candidates>;

    fn run(&self, is_own: &(dyn Fn(usize) -> bool + Sync)) -> HashMap<usize, Self::Output> {
        let own = Vec::from_iter((0..self.values.len()).filter(|&at| is_own(at)));
        map_each(own.into_iter(), true, &|at| Some((at, self.of(at).ok()?)))
            .into_iter()
            .flatten()
            .collect()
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
