//! Calibration curves (reliability diagrams).

use ndarray::{ArrayBase, Data, Ix1};

use super::Weighted;
use super::probability::require_probability;
use crate::estimator::require;
use crate::kernels::lerp;
use crate::{Float, Label, Result};

const MAX_BINS: usize = 100_000;

/// How [`calibration_curve`] groups the probabilities. One on an edge goes to the lower bin.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Bins {
    /// This many bins of equal width.
    Uniform(usize),
    /// This many bins with about as many rows each, whatever their weights.
    Quantile(usize),
}

/// One point per bin that is not empty; see [`calibration_curve`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct CalibrationCurve {
    /// The mean probability in each bin, rising.
    pub predicted: Vec<f64>,
    /// The share of each bin's rows that are positive.
    pub observed: Vec<f64>,
}

/// Groups rows by their probability of the `positive` class, and compares that with how many are
/// positive. A well calibrated model lies on the diagonal.
///
/// ```
/// use mlshop::metrics::{Bins, calibration_curve};
/// use mlshop::ndarray::array;
///
/// let probabilities = array![0.0, 0.25, 0.75, 1.0];
/// let curve = calibration_curve(&array![0, 1, 1, 1], &probabilities, &1, Bins::Uniform(2))?;
/// assert_eq!((curve.predicted, curve.observed), (vec![0.125, 0.875], vec![0.5, 1.0]));
/// # Ok::<(), mlshop::Error>(())
/// ```
///
/// # Errors
/// If there are no rows, the lengths differ, a probability is not between 0 and 1, or there are
/// no bins or over 100,000.
pub fn calibration_curve<L: Label>(
    truth: &ArrayBase<impl Data<Elem = L>, Ix1>,
    probabilities: &ArrayBase<impl Data<Elem = impl Float>, Ix1>,
    positive: &L,
    bins: Bins,
) -> Result<CalibrationCurve> {
    Weighted::default().calibration_curve(truth, probabilities, positive, bins)
}

impl Weighted<'_> {
    /// [`calibration_curve`] with these weights.
    pub fn calibration_curve<L: Label>(
        self,
        truth: &ArrayBase<impl Data<Elem = L>, Ix1>,
        probabilities: &ArrayBase<impl Data<Elem = impl Float>, Ix1>,
        positive: &L,
        bins: Bins,
    ) -> Result<CalibrationCurve> {
        self.check(truth.len(), probabilities.len())?;
        let probabilities: Vec<f64> = probabilities.iter().map(|p| p.widen()).collect();
        probabilities.iter().zip(0..).try_for_each(|(&p, row)| require_probability(p, row))?;
        let edges = bins.inner_edges(&probabilities)?;
        let mut sums = vec![[0.0; 3]; edges.len() + 1];
        for (row, &probability) in probabilities.iter().enumerate() {
            let [total, predicted, observed] =
                &mut sums[edges.partition_point(|&edge| edge < probability)];
            *total += self.of(row);
            *predicted += self.of(row) * probability;
            *observed += self.of(row) * f64::from(truth[row] == *positive);
        }
        let filled = sums.into_iter().filter(|[total, ..]| *total > 0.0);
        let (predicted, observed) = filled
            .map(|[total, predicted, observed]| (predicted / total, observed / total))
            .unzip();
        Ok(CalibrationCurve { predicted, observed })
    }
}

impl Bins {
    fn inner_edges(self, probabilities: &[f64]) -> Result<Vec<f64>> {
        let (Self::Uniform(count) | Self::Quantile(count)) = self;
        let allowed = format_args!("from 1 to {MAX_BINS}");
        require::that((1..=MAX_BINS).contains(&count), "n_bins", count, allowed)?;
        // These products round as NumPy's do, which decides the bin of a value on an edge.
        let shares = (1..count).map(|edge| edge as f64 * (1.0 / count as f64));
        if let Self::Uniform(_) = self {
            return Ok(shares.collect());
        }
        let mut sorted = probabilities.to_vec();
        sorted.sort_unstable_by(f64::total_cmp);
        let quantile = |share: f64| {
            let place = (sorted.len() - 1) as f64 * (share * 100.0 / 100.0);
            let (low, high) = (sorted[place as usize], sorted[place.ceil() as usize]);
            lerp(low, high, place.fract())
        };
        Ok(shares.map(quantile).collect())
    }
}
