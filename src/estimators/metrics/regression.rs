//! Regression metrics: R², RMSE and MAE.

use ndarray::{ArrayBase, ArrayView1, Data, Ix1};

use super::Weighted;
use crate::estimator::input;
use crate::preprocessing::columns::normaliser;
use crate::{Error, Float, Result};

/// The share of the truth's variance that the predictions explain: 1 at best, 0 for predicting
/// the mean. For a constant truth it is 1 if the predictions are exact, and otherwise 0.
///
/// ```
/// use mlshop::{metrics::r2, ndarray::array};
///
/// assert_eq!(r2(&array![1.0, 2.0, 3.0], &array![1.0, 2.0, 4.0])?, 0.5);
/// # Ok::<(), mlshop::Error>(())
/// ```
///
/// # Errors
/// If there are fewer than two rows, the lengths differ or a value is not finite.
pub fn r2<F: Float>(
    truth: &ArrayBase<impl Data<Elem = F>, Ix1>,
    predicted: &ArrayBase<impl Data<Elem = F>, Ix1>,
) -> Result<f64> {
    Weighted::default().r2(truth, predicted)
}

/// The root of the mean squared error, in the targets' own unit.
///
/// ```
/// use mlshop::{metrics::rmse, ndarray::array};
///
/// assert_eq!(rmse(&array![0.0, 0.0], &array![1.0, 7.0])?, 5.0);
/// # Ok::<(), mlshop::Error>(())
/// ```
///
/// # Errors
/// If there are no rows, the lengths differ or a value is not finite.
pub fn rmse<F: Float>(
    truth: &ArrayBase<impl Data<Elem = F>, Ix1>,
    predicted: &ArrayBase<impl Data<Elem = F>, Ix1>,
) -> Result<f64> {
    Weighted::default().rmse(truth, predicted)
}

/// The mean absolute error, in the targets' own unit.
///
/// ```
/// use mlshop::{metrics::mae, ndarray::array};
///
/// assert_eq!(mae(&array![0.0, 0.0], &array![1.0, -7.0])?, 4.0);
/// # Ok::<(), mlshop::Error>(())
/// ```
///
/// # Errors
/// If there are no rows, the lengths differ or a value is not finite.
pub fn mae<F: Float>(
    truth: &ArrayBase<impl Data<Elem = F>, Ix1>,
    predicted: &ArrayBase<impl Data<Elem = F>, Ix1>,
) -> Result<f64> {
    Weighted::default().mae(truth, predicted)
}

impl Weighted<'_> {
    /// [`r2`] with these weights.
    pub fn r2<F: Float>(
        self,
        truth: &ArrayBase<impl Data<Elem = F>, Ix1>,
        predicted: &ArrayBase<impl Data<Elem = F>, Ix1>,
    ) -> Result<f64> {
        let (truth, predicted) = self.finite_pairs(truth.view(), predicted.view())?;
        if truth.len() == 1 {
            return Err(Error::data("R² is undefined for one row; score more rows, or by `rmse`"));
        }
        let errors = Differences::between(&truth, predicted);
        // Measured from one of its own values, a constant truth has exactly no spread.
        let origin = (0..truth.len()).find(|&row| self.of(row) > 0.0).unwrap_or(0);
        let mut spread = Differences::between(&truth, std::iter::repeat(truth[origin]));
        let centre = self.mean(spread.scaled.iter().copied());
        spread.scaled.iter_mut().for_each(|difference| *difference -= centre);

        let (squared_error, variance) = (self.mean(errors.squares()), self.mean(spread.squares()));
        if squared_error == 0.0 || variance == 0.0 {
            return Ok(f64::from(squared_error == 0.0));
        }
        Ok(1.0 - squared_error / variance * (errors.unit / spread.unit).powi(2))
    }

    /// [`rmse`] with these weights.
    pub fn rmse<F: Float>(
        self,
        truth: &ArrayBase<impl Data<Elem = F>, Ix1>,
        predicted: &ArrayBase<impl Data<Elem = F>, Ix1>,
    ) -> Result<f64> {
        let (truth, predicted) = self.finite_pairs(truth.view(), predicted.view())?;
        let errors = Differences::between(&truth, predicted);
        Ok(self.mean(errors.squares()).sqrt() * errors.unit)
    }

    /// [`mae`] with these weights.
    pub fn mae<F: Float>(
        self,
        truth: &ArrayBase<impl Data<Elem = F>, Ix1>,
        predicted: &ArrayBase<impl Data<Elem = F>, Ix1>,
    ) -> Result<f64> {
        let (truth, predicted) = self.finite_pairs(truth.view(), predicted.view())?;
        let errors = Differences::between(&truth, predicted);
        Ok(self.mean(errors.scaled.iter().map(|error| error.abs())) * errors.unit)
    }

    fn finite_pairs<F: Float>(
        self,
        truth: ArrayView1<'_, F>,
        predicted: ArrayView1<'_, F>,
    ) -> Result<(Vec<f64>, Vec<f64>)> {
        self.check(truth.len(), predicted.len())?;
        let truth = input::finite_values("true values", truth)?;
        Ok((truth, input::finite_values("predictions", predicted)?))
    }
}

/// Differences in a unit near the largest of them, so that their squares stay within `f64`.
struct Differences {
    scaled: Vec<f64>,
    unit: f64,
}

impl Differences {
    fn between(values: &[f64], others: impl IntoIterator<Item = f64>) -> Self {
        // Halved, even the two ends of `f64` have a finite difference.
        let mut scaled: Vec<f64> =
            values.iter().zip(others).map(|(value, other)| value / 2.0 - other / 2.0).collect();
        let factor = normaliser(scaled.iter().fold(0.0, |largest, it| it.abs().max(largest)));
        scaled.iter_mut().for_each(|difference| *difference *= factor);
        Self { scaled, unit: 2.0 / factor }
    }

    fn squares(&self) -> impl Iterator<Item = f64> {
        self.scaled.iter().map(|difference| difference * difference)
    }
}
