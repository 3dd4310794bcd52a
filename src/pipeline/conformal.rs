//! Prediction intervals from the errors on held-out rows: split conformal prediction
//! (Lei et al., 2018).

use mlshop_estimators::estimator::require;
use mlshop_estimators::persist::{Consistency, ensure, ensure_finite};
use mlshop_estimators::wording::counted;
use mlshop_estimators::{Error, Result};
use serde::{Deserialize, Serialize};

/// The most errors that are kept. With 999, a level in tenths of a per cent has its own.
const MOST_KEPT: usize = 999;
/// With fewer rows, choosing how errors grow would fit the noise.
const FEWEST_FOR_GROWTH: usize = 100;

/// The sizes of a model's errors on rows that it was not fitted on.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct ConformalScores {
    /// Absolute errors as multiples of the spread at their predictions, in rising order.
    scores: Vec<f64>,
    spread: Spread,
}

/// Errors in amounts tend to grow with the amount: as `prediction ^ power`, between two limits.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
struct Spread {
    power: f64,
    low: f64,
    high: f64,
}

impl Spread {
    const CONSTANT: Self = Self { power: 0.0, low: 1.0, high: 1.0 };

    fn at(self, prediction: f64) -> f64 {
        prediction.max(self.low).min(self.high).powf(self.power)
    }
}

impl ConformalScores {
    /// From pairs of a true and a predicted value, if there are any. Of a constant spread and two
    /// that grow, it takes the one whose 90% intervals are narrowest on average.
    pub fn new(pairs: &[(f64, f64)]) -> Option<Self> {
        let mut predictions: Vec<f64> = pairs.iter().map(|pair| pair.1).collect();
        predictions.sort_unstable_by(f64::total_cmp);
        let (low, high) = (*predictions.get(pairs.len() / 20)?, *predictions.last()?);
        let mut spreads = vec![Spread::CONSTANT];
        if low > 0.0 && pairs.len() >= FEWEST_FOR_GROWTH {
            spreads.extend([0.5, 1.0].map(|power| Spread { power, low, high }));
        }
        let with_width = |spread: Spread| {
            let errors = Self::with(spread, pairs);
            let total: f64 = predictions.iter().map(|&prediction| spread.at(prediction)).sum();
            (errors.scores[errors.scores.len() * 9 / 10] * total, errors)
        };
        let sound = spreads.into_iter().map(with_width).filter(|it| it.1.check().is_ok());
        sound.min_by(|a, b| a.0.total_cmp(&b.0)).map(|it| it.1)
    }

    fn with(spread: Spread, pairs: &[(f64, f64)]) -> Self {
        let score =
            |&(truth, predicted): &(f64, f64)| (truth - predicted).abs() / spread.at(predicted);
        let mut sorted: Vec<f64> = pairs.iter().map(score).collect();
        sorted.sort_unstable_by(f64::total_cmp);
        // Ranks are rounded up, so that thinning never narrows an interval.
        let kept = sorted.len().min(MOST_KEPT);
        let ranks = (1..=kept).map(|rank| (rank * (sorted.len() + 1)).div_ceil(kept + 1));
        Self { scores: ranks.map(|rank| sorted[rank - 1]).collect(), spread }
    }

    /// For each prediction, bounds that hold the truth with the probability `level`.
    pub fn intervals(&self, predictions: &[f64], level: f64) -> Result<Vec<(f64, f64)>> {
        require::that(level > 0.0 && level < 1.0, "interval", level, "above 0 and below 1")?;
        let count = self.scores.len();
        // 0.9 · 10 must count as 9, although it may be rounded to just above.
        let rank = ((count + 1) as f64 * level - 1e-9).ceil().max(1.0) as usize;
        let Some(score) = self.scores.get(rank - 1) else {
            let highest = (1000 * count / (count + 1)) as f64 / 1000.0;
            let message = format!(
                "the model keeps {}, which support intervals up to {highest}, not {level}",
                counted(count, "held-out error")
            );
            return Err(Error::usage(message));
        };
        let around = |&prediction: &f64| {
            let margin = score * self.spread.at(prediction);
            (prediction - margin, prediction + margin)
        };
        Ok(predictions.iter().map(around).collect())
    }

    pub fn check(&self) -> Consistency {
        let Spread { power, low, high } = self.spread;
        ensure_finite(self.scores.iter().chain([&high]))?;
        let is_sound = self.scores.is_sorted() && self.scores.first() >= Some(&0.0);
        let is_spread = (0.0..=1.0).contains(&power) && 0.0 < low && low <= high;
        ensure(is_sound && is_spread, "its held-out errors are out of order or range")
    }
}
