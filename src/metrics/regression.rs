//! Scores for predicted numbers.

use ndarray::{ArrayBase, ArrayView1, Data, Ix1};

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
    let (truth, predicted) = checked(truth.view(), predicted.view())?;
    if truth.len() == 1 {
        return Err(Error::data("R² is undefined for one row; score more rows, or by `rmse`"));
    }
    let missed = Gaps::between(&truth, predicted);
    // Measured from the first value, a constant truth has exactly no spread.
    let mut spread = Gaps::between(&truth, std::iter::repeat(truth[0]));
    let centre = spread.mean(|gap| gap);
    spread.scaled.iter_mut().for_each(|gap| *gap -= centre);

    let (missed_square, variance) = (missed.mean(|gap| gap * gap), spread.mean(|gap| gap * gap));
    if missed_square == 0.0 || variance == 0.0 {
        return Ok(f64::from(missed_square == 0.0));
    }
    Ok(1.0 - missed_square / variance * (missed.unit / spread.unit).powi(2))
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
    let (truth, predicted) = checked(truth.view(), predicted.view())?;
    let errors = Gaps::between(&truth, predicted);
    Ok(errors.mean(|gap| gap * gap).sqrt() * errors.unit)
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
    let (truth, predicted) = checked(truth.view(), predicted.view())?;
    let errors = Gaps::between(&truth, predicted);
    Ok(errors.mean(f64::abs) * errors.unit)
}

fn checked<F: Float>(
    truth: ArrayView1<'_, F>,
    predicted: ArrayView1<'_, F>,
) -> Result<(Vec<f64>, Vec<f64>)> {
    super::require_pairs(truth.len(), predicted.len())?;
    let truth = input::finite_values("true values", truth)?;
    Ok((truth, input::finite_values("predictions", predicted)?))
}

/// Differences in a unit near the largest of them, so that their squares stay within `f64`.
struct Gaps {
    scaled: Vec<f64>,
    unit: f64,
}

impl Gaps {
    fn between(values: &[f64], others: impl IntoIterator<Item = f64>) -> Self {
        // Halved, even the two ends of `f64` have a finite difference.
        let mut scaled: Vec<f64> =
            values.iter().zip(others).map(|(value, other)| value / 2.0 - other / 2.0).collect();
        let factor = normaliser(scaled.iter().fold(0.0, |largest, gap| gap.abs().max(largest)));
        scaled.iter_mut().for_each(|gap| *gap *= factor);
        Self { scaled, unit: 2.0 / factor }
    }

    fn mean(&self, term: impl Fn(f64) -> f64) -> f64 {
        self.scaled.iter().map(|&gap| term(gap)).sum::<f64>() / self.scaled.len() as f64
    }
}
