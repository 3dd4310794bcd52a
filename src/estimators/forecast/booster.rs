//! One booster over all series. It learns how far a simple forecast misses, from scaled lags, the
//! calendar and the covariates, and predicts each step ahead directly.

use linfa::Dataset;
use linfa::traits::Fit;
use ndarray::{Array1, Array2, s};

use super::seasonal::Seasonal;
use super::series::{Series, autocorrelation, last, line, magnitude, mean, naive_error};
use crate::ensemble::{BoostingLoss, HistGradientBoostingRegressor};
use crate::kernels::median;
use crate::kernels::parallel::{map_blocks, map_each};
use crate::random::RandomState;
use crate::{Result, TryPredict};

/// A series up to a period, which is all that may be known of its values.
#[derive(Clone, Copy)]
pub(super) struct History<'a> {
    pub series: &'a Series,
    /// With the missing ones filled.
    pub values: &'a [f64],
}

impl History<'_> {
    pub fn before(self, end: usize) -> Self {
        Self { values: &self.values[..end], ..self }
    }
}

/// The forecasts of each history, by a booster that has learned from them all.
pub(super) fn forecast(
    histories: &[History<'_>],
    season: usize,
    horizon: usize,
    n_examples: usize,
) -> Result<Vec<Vec<f64>>> {
    let (features, misses) = examples(histories, season, horizon, n_examples);
    let model = match misses.len() {
        0 => None,
        _ => Some(
            HistGradientBoostingRegressor::params()
                .loss(BoostingLoss::AbsoluteError)
                .max_iter(80)
                .learning_rate(0.12)
                .min_samples_leaf((misses.len() / 1000).max(20))
                .max_features(0.3)
                .early_stopping(false)
                .random_state(0)
                .fit(&Dataset::new(features, misses))?,
        ),
    };
    let predict = |history: &History<'_>| {
        let (origin, mut features) = (Origin::new(*history, season), Vec::new());
        (0..horizon).for_each(|step| origin.describe(step, &mut features));
        let misses = match &model {
            Some(model) => model.try_predict(&matrix(features, horizon))?,
            None => Array1::zeros(horizon),
        };
        Ok((0..horizon).map(|step| origin.simple(step) + misses[step] * origin.scale).collect())
    };
    map_each(histories.iter(), true, &predict).into_iter().collect()
}

/// About `most` forecasts from random periods of the past, with how far the simple one missed.
fn examples(
    histories: &[History<'_>],
    season: usize,
    horizon: usize,
    most: usize,
) -> (Array2<f64>, Array1<f64>) {
    let first = |history: &History<'_>| (2 * season).min(history.values.len() / 2).max(3);
    let n_origins: usize =
        histories.iter().map(|it| it.values.len().saturating_sub(first(it))).sum();
    let steps = (most / n_origins.max(1)).clamp(2, 12).max(season / 8).min(horizon);
    let share = most as f64 / (n_origins * steps) as f64;

    let (mut random, mut drawn) = (RandomState::new(0), Vec::new());
    for history in histories {
        for end in first(history)..history.values.len() {
            if random.unit() < share {
                drawn.push((history, end, random.unit()));
            }
        }
    }
    let blocks = map_blocks(drawn.len(), 256, usize::MAX, &|block| {
        let (mut features, mut misses) = (Vec::new(), Vec::new());
        for &(history, end, offset) in &drawn[block] {
            let origin = Origin::new(history.before(end), season);
            for step in
                (0..steps).map(|at| ((at as f64 + offset) / steps as f64 * horizon as f64) as usize)
            {
                let actual = history.series.values[..history.values.len()].get(end + step);
                if let Some(actual) = actual.filter(|it| !it.is_nan() && origin.scale > 0.0) {
                    origin.describe(step, &mut features);
                    misses.push(((actual - origin.simple(step)) / origin.scale).clamp(-1e6, 1e6));
                }
            }
        }
        (features, misses)
    });
    let (features, misses): (Vec<_>, Vec<_>) = blocks.into_iter().unzip();
    let misses = Array1::from(misses.concat());
    (matrix(features.concat(), misses.len()), misses)
}

fn matrix(cells: Vec<f64>, rows: usize) -> Array2<f64> {
    Array2::from_shape_vec((rows, cells.len() / rows.max(1)), cells)
        .expect("rows are of one length")
}

/// What is known of a series when a forecast is made.
struct Origin<'a> {
    history: History<'a>,
    /// The latest values, from which all that follows comes.
    recent: &'a [f64],
    season: usize,
    seasonal: Seasonal,
    level: f64,
    drift: f64,
    scale: f64,
    slopes: [f64; 3],
    /// The features that are the same for every step.
    summary: Vec<f64>,
    usual_covariates: Vec<f64>,
}

impl<'a> Origin<'a> {
    fn new(history: History<'a>, season: usize) -> Self {
        let recent = last(history.values, (8 * season).max(48));
        let season = if recent.len() >= season { season } else { 1 };
        let (seasonal, unexplained) = Seasonal::shrunk(recent, season);
        let adjusted = seasonal.adjusted(recent);
        let scale = naive_error(recent, season).max(naive_error(&adjusted, 1) / 4.0);
        // In a long season the level must hold for more than one period, and so moves more slowly.
        let (lead, pace) =
            (if season > 12 { season / 4 } else { 1 }, libm::log(season as f64) / libm::log(12.0));
        let smoothed = |alpha: f64| {
            let (alpha, mut level, mut error) = (libm::pow(alpha, pace.max(1.0)), adjusted[0], 0.0);
            for (at, value) in adjusted.iter().enumerate() {
                level += alpha * (value - level);
                error += adjusted.get(at + lead).map_or(0.0, |later| (later - level).abs());
            }
            (level, error)
        };
        let levels = [1.0, 0.6, 0.35, 0.15, 0.05].map(smoothed);
        let best =
            (0..levels.len()).min_by(|&a, &b| levels[a].1.total_cmp(&levels[b].1)).unwrap_or(0);
        let level = levels[best].0;
        let spans = [recent.len(), (2 * season).max(8), season.max(3)];
        let slopes = spans.map(|span| line(last(&adjusted, span)).1);

        let changes = Vec::from_iter(adjusted.windows(2).map(|pair| pair[1] - pair[0]));
        let from_level = |value: f64| (value - level) / scale;
        let mut summary = Vec::from_iter(levels.map(|it| from_level(it.0)));
        summary.extend((2..=3).map(|lag| from_level(last(&adjusted, lag)[0])));
        summary.extend(spans.map(|span| from_level(mean(last(&adjusted, span).iter().copied()))));
        summary.extend(
            [f64::min, f64::max].map(|pick| from_level(adjusted.iter().copied().fold(level, pick))),
        );
        summary.extend([
            best as f64,
            level / scale,
            recent.len() as f64,
            unexplained,
            levels[best].1 / recent.len() as f64 / scale,
            magnitude(last(&changes, spans[2])) / scale,
            autocorrelation(&changes)(1),
            mean(changes.iter().map(|change| change.signum())),
            slopes[0] / scale,
        ]);

        let (covariates, end) = (&history.series.covariates, history.values.len());
        let usual = |column: ndarray::ArrayView1<'_, f64>| {
            let latest = column.slice(s![end.saturating_sub(spans[2])..end]);
            mean(latest.iter().copied().filter(|value| !value.is_nan()))
        };
        let usual_covariates = covariates.columns().into_iter().map(usual).collect();
        let drift = slopes[0] / 2.0;
        Self {
            history,
            recent,
            season,
            seasonal,
            level,
            drift,
            scale,
            slopes,
            summary,
            usual_covariates,
        }
    }

    /// The forecast that the booster corrects.
    fn simple(&self, step: usize) -> f64 {
        self.seasonal.restore(self.level + self.drift * (step + 1) as f64, self.recent.len() + step)
    }

    /// Appends the features of a forecast.
    fn describe(&self, step: usize, features: &mut Vec<f64>) {
        let (start, simple, ahead) = (features.len(), self.simple(step), (step + 1) as f64);
        let from_simple = |value: f64| (value - simple) / self.scale;
        features.push(ahead);
        features.extend(&self.summary);
        features.extend(self.slopes.map(|slope| slope * ahead / self.scale));
        features.extend([from_simple(0.0), from_simple(self.level + self.drift * ahead)]);

        let back = self.season - 1 - step % self.season;
        let mut alike = Vec::from_iter(
            self.recent.iter().rev().skip(back).step_by(self.season).take(5).copied(),
        );
        features.extend((0..2).map(|at| from_simple(alike.get(at).copied().unwrap_or(f64::NAN))));
        // Last season's value, moved as the whole season has since.
        let around = |back: usize| {
            mean(last(&self.recent[..self.recent.len() - back], self.season).iter().copied())
        };
        features
            .push(from_simple(alike[0] + around(0) - around(back.saturating_sub(self.season / 2))));
        features.push(from_simple(median(&mut alike)));

        let (series, row) = (self.history.series, self.history.values.len() + step);
        features.extend(series.calendar.columns().into_iter().map(|column| column[row]));
        for (column, usual) in series.covariates.columns().into_iter().zip(&self.usual_covariates) {
            features.extend([column[row], column[row] - usual]);
        }
        features[start..].iter_mut().filter(|it| it.is_infinite()).for_each(|it| *it = f64::NAN);
    }
}
