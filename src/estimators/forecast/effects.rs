//! The linear effect of a series' covariates, which smoothing would otherwise take for noise.

use ndarray::{Array1, ArrayView1, Axis, s};

use super::booster::History;
use super::series::mean;
use crate::TryPredict;
use crate::estimator::training::{self, Training};
use crate::linear::RidgeValidParams;

/// A weaker effect is left to the booster: this is the least adjusted R² of the changes.
const LEAST_EXPLAINED: f64 = 0.3;
const FEWEST_PER_COLUMN: usize = 5;

/// For each period of the history and after it, what the covariates add to its value.
///
/// Changes over a season are regressed on each other, so that neither a trend nor the season
/// passes for an effect.
pub(super) fn of(History { series, values }: History<'_>, season: usize) -> Option<Vec<f64>> {
    let (length, width) = (values.len(), series.covariates.ncols());
    let lag = if length >= 2 * season { season } else { 1 };
    let count = length.saturating_sub(lag);
    if width == 0 || count < FEWEST_PER_COLUMN * (width + 1) {
        return None;
    }
    let mut scores = series.covariates.clone();
    for mut column in scores.axis_iter_mut(Axis(1)) {
        let known = || column.iter().take(length).filter(|it| it.is_finite());
        let centre = mean(known().copied());
        let spread = mean(known().map(|it| (it - centre).abs()));
        column.mapv_inplace(|it| {
            Some((it - centre) / spread).filter(|it| it.is_finite()).unwrap_or(0.0)
        });
    }
    let values = ArrayView1::from(values);
    let changes: Array1<f64> = &values.slice(s![lag..]) - &values.slice(s![..count]);
    let causes = &scores.slice(s![lag..length, ..]) - &scores.slice(s![..count, ..]);
    let causes = causes.as_standard_layout();
    let data = Training { values: changes.as_slice()?, ..Training::new(causes.view()) };
    let model = training::fit(&RidgeValidParams::default(), data).ok()?;
    let errors = (model.try_predict(&causes).ok()? - &changes).pow2().sum();
    let unexplained = errors / (count - width - 1) as f64 / changes.var(1.0);
    (unexplained <= 1.0 - LEAST_EXPLAINED).then(|| scores.dot(&model.coefficients()).to_vec())
}
