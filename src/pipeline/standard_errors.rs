//! The standard errors of an unpenalised linear, logistic or Tweedie model, as in statsmodels.

use mlshop_estimators::estimator::settings::Params;
use mlshop_estimators::linear::covariance::inverse_information;
use ndarray::Array1;
use serde::{Deserialize, Serialize};

use super::configured::Prepared;
use super::formula::FormulaLink;
use super::scores::Z;
use super::significance::student_t;
use crate::registry::Model;

/// The work grows with the square of the number of terms.
const MOST_TERMS: usize = 500;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct StandardErrors {
    /// That of the intercept, and then of each feature that is no reference level.
    pub values: Vec<f64>,
    /// How many of them a 95% interval reaches to either side.
    pub multiple: f64,
}

impl StandardErrors {
    /// There are none with a penalty, without an intercept, or if the features are collinear.
    pub fn of(estimator: &Model, params: &Params, prepared: &Prepared<'_>) -> Option<Self> {
        let number = |name| params.get(name)?.parse::<f64>().ok();
        let is_plain = (number("alpha") == Some(0.0) || number("C") == Some(f64::INFINITY))
            && params.get("fit_intercept").is_none_or(|it| it == "true")
            && params.get("class_weight").is_none_or(|it| it == "none");
        let (link, sums) = estimator.weighted_sums().filter(|_| is_plain)?;
        let [(_, coefficients, intercept)] = &sums[..] else { return None };
        let (data, levels) = (prepared.training(), prepared.preparation.reference_levels());
        let features: Vec<usize> = (0..levels.len()).filter(|&at| levels[at] != Some(at)).collect();
        let freedom = data.rows.nrows().checked_sub(features.len() + 1).filter(|&it| it > 0)?;
        if features.len() > MOST_TERMS {
            return None;
        }

        let (power, mut pearson) = (number("power"), 0.0);
        let mut weights = Vec::with_capacity(data.rows.nrows());
        for (row, sum) in (data.rows.dot(coefficients) + *intercept).into_iter().enumerate() {
            let own = data.weights.map_or(1.0, |weights| weights[row]);
            if link == FormulaLink::Logit {
                weights.push(own / (2.0 + 2.0 * sum.cosh()));
                continue;
            }
            let (mean, slope) =
                if link == FormulaLink::Log { (sum.exp(), sum.exp()) } else { (sum, 1.0) };
            let variance = power.map_or(1.0, |power| mean.powf(power));
            weights.push(own * slope * slope / variance);
            pearson += own * (data.values[row] - mean).powi(2) / variance;
        }
        // The binomial and the Poisson distribution have no dispersion to estimate.
        let is_fixed = link == FormulaLink::Logit || power == Some(1.0);
        let dispersion = if is_fixed { 1.0 } else { pearson / freedom as f64 };
        let covariance = inverse_information(data.rows, &features, &weights)? * dispersion;

        let scales = features.iter().map(|&at| prepared.preparation.scaler.origin_and_unit(at));
        let at_zero: Array1<f64> =
            [1.0].into_iter().chain(scales.clone().map(|(origin, unit)| -origin / unit)).collect();
        let mut values = vec![at_zero.dot(&covariance.dot(&at_zero)).sqrt()];
        values.extend(scales.zip(1..).map(|((_, unit), at)| covariance[(at, at)].sqrt() / unit));
        let is_least_squares = link != FormulaLink::Logit && power.is_none();
        let multiple = if is_least_squares { student_t(freedom) } else { Z };
        values.iter().all(|it| it.is_finite()).then_some(Self { values, multiple })
    }
}
