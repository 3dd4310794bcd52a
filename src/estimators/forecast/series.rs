//! A series, and the sums that every method takes of one.

use ndarray::Array2;

use crate::estimator::require;
use crate::{Error, Result};

/// The values of one series, oldest first. NaN is a missing value, which the first may not be.
#[derive(Clone, Debug)]
#[must_use]
pub struct Series {
    pub(super) values: Vec<f64>,
    pub(super) covariates: Array2<f64>,
    pub(super) calendar: Array2<f64>,
}

impl Series {
    /// A series with no covariates.
    pub fn new(values: impl IntoIterator<Item = f64>) -> Self {
        let none = Array2::zeros((0, 0));
        Self { values: Vec::from_iter(values), covariates: none.clone(), calendar: none }
    }

    /// Columns that are known in advance, such as a price, with a row for each value and then for
    /// each period of the horizon. NaN is a missing value.
    pub fn covariates(self, covariates: Array2<f64>) -> Self {
        Self { covariates, ..self }
    }

    /// As [`covariates`](Self::covariates), for parts of the date such as the weekday.
    pub fn calendar(self, calendar: Array2<f64>) -> Self {
        Self { calendar, ..self }
    }

    /// Its values.
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    #[doc(hidden)]
    pub fn covariates_mut(&mut self) -> &mut Array2<f64> {
        &mut self.covariates
    }

    /// The values, where a missing one is the one before it, moved as it was last season. Only
    /// earlier values are used, so that no backtest sees its future.
    pub(super) fn filled(&self, season: usize) -> Vec<f64> {
        let (mut values, mut least, mut most) = (self.values.clone(), f64::MAX, f64::MIN);
        for at in 0..values.len() {
            if values[at].is_nan() && at > 0 {
                let is_seasonal = season > 1 && at > season;
                let change =
                    if is_seasonal { values[at - season] - values[at - season - 1] } else { 0.0 };
                values[at] = (values[at - 1] + change).min(most).max(least);
            }
            (least, most) = (least.min(values[at]), most.max(values[at]));
        }
        values
    }
}

/// Squares of larger values would overflow.
const LARGEST: f64 = 1e150;

pub(super) fn check(values: &[f64], season: usize) -> Result<()> {
    require::at_least("season", season, 1)?;
    match values.iter().position(|value| value.is_nan() || value.abs() > LARGEST) {
        Some(at) => Err(Error::data(format!(
            "value {at} is {:e}, but must be a number within ±{LARGEST:e}",
            values[at]
        ))),
        None if values.is_empty() => Err(Error::data("a series needs at least one value")),
        None => Ok(()),
    }
}

/// 0 if there are none.
pub(super) fn mean(values: impl IntoIterator<Item = f64>) -> f64 {
    let (sum, count) = values.into_iter().fold((0.0, 0), |(sum, n), value| (sum + value, n + 1));
    sum / f64::from(count.max(1))
}

/// The mean absolute value, or 1 if all are 0. Fits divide by it, so that units do not matter.
pub(super) fn magnitude(values: &[f64]) -> f64 {
    Some(mean(values.iter().map(|value| value.abs()))).filter(|it| it.is_normal()).unwrap_or(1.0)
}

pub(super) fn last(values: &[f64], count: usize) -> &[f64] {
    &values[values.len().saturating_sub(count)..]
}

/// The mean absolute change over a season, or over one period if there is no more than a season.
/// It is the denominator of MASE.
pub(super) fn naive_error(values: &[f64], season: usize) -> f64 {
    let lag = if values.len() > season { season } else { 1 };
    mean(values.iter().zip(&values[lag..]).map(|(before, after)| (after - before).abs()))
}

/// The same as last season, `step` periods after the one that follows the values.
pub(super) fn seasonal_naive(values: &[f64], season: usize, step: usize) -> f64 {
    let season = if values.len() >= season { season } else { 1 };
    last(values, season)[step % season]
}

/// The least-squares line through the values: its height one period before the first, and its slope.
pub(super) fn line(values: &[f64]) -> (f64, f64) {
    let count = values.len() as f64;
    let middle = (count - 1.0) / 2.0;
    let moment: f64 = values.iter().enumerate().map(|(at, y)| (at as f64 - middle) * y).sum();
    let slope = if count > 1.0 { 12.0 * moment / (count * (count * count - 1.0)) } else { 0.0 };
    (mean(values.iter().copied()) - slope * (middle + 1.0), slope)
}

/// The correlation of the values with themselves at a lag, or 0 if they are constant.
pub(super) fn autocorrelation(values: &[f64]) -> impl Fn(usize) -> f64 {
    let centre = mean(values.iter().copied());
    let centred = Vec::from_iter(values.iter().map(|value| value - centre));
    let at_lag = move |lag| centred.iter().zip(centred.iter().skip(lag)).map(|(a, b)| a * b).sum();
    let total: f64 = at_lag(0);
    move |lag| if total > 0.0 { at_lag(lag) / total } else { 0.0 }
}
