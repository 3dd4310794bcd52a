//! The losses: where boosting starts, what its trees are fitted to, and their leaves' values.

use ndarray::{Array1, Array2};

use self::GradientBoostingLoss::{AbsoluteError, Huber, Quantile, SquaredError};
use crate::estimator::class_scores::{scored_classes, softmax};
use crate::estimator::{Training, choices};
use crate::kernels::{quantile, weighted_quantile};

/// What a [`GradientBoostingRegressor`](super::GradientBoostingRegressor) minimises.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum GradientBoostingLoss {
    /// Predicts the mean.
    SquaredError,
    /// Predicts the median.
    AbsoluteError,
    /// Squared for the share `alpha` of the errors that are smallest, and absolute for the others.
    Huber,
    /// Predicts the quantile `alpha`.
    Quantile,
}

choices!(GradientBoostingLoss {
    "squared_error" => SquaredError,
    "absolute_error" => AbsoluteError,
    "huber" => Huber,
    "quantile" => Quantile,
});

#[derive(Clone, Copy)]
pub(super) enum Loss {
    /// The log loss.
    Classes,
    /// With the value of `alpha`.
    Values(GradientBoostingLoss, f64),
}

/// One output's view of the training rows in one round.
pub(super) struct Residuals {
    loss: Loss,
    /// The target less the prediction, which for a class is its probability.
    errors: Vec<f64>,
    /// Where Huber's loss turns from squared to absolute.
    delta: f64,
    /// What the Newton step of a class is multiplied by.
    damping: f64,
}

impl Loss {
    /// The raw scores before the first tree.
    pub(super) fn baseline(self, data: Training<'_>) -> Vec<f64> {
        let pairs = || {
            data.values.iter().enumerate().map(|(row, &value)| (value, data.weight(row))).collect()
        };
        match self {
            Self::Classes => {
                let totals = Array1::from(data.class_totals());
                let logs = (&totals / totals.sum())
                    .mapv(|share| share.clamp(f64::EPSILON, 1.0 - f64::EPSILON).ln());
                match logs.len() {
                    2 => vec![logs[1] - logs[0]],
                    classes => (&logs - logs.sum() / classes as f64).to_vec(),
                }
            }
            Self::Values(SquaredError, _) => vec![mean(pairs())],
            Self::Values(loss, alpha) => {
                let share = if loss == Quantile { alpha } else { 0.5 };
                // As in scikit-learn, only this quantile is interpolated, and only without weights.
                vec![match data.weights {
                    Some(_) => weighted_quantile(pairs(), share),
                    None => quantile(&mut data.values.to_vec(), share),
                }]
            }
        }
    }

    /// One for each column of `scores`.
    pub(super) fn residuals(self, data: Training<'_>, scores: &Array2<f64>) -> Vec<Residuals> {
        let blank = Residuals { loss: self, errors: Vec::new(), delta: 0.0, damping: 1.0 };
        let Self::Values(loss, alpha) = self else {
            let classes = data.classes.len();
            let probabilities = softmax(scores.clone(), classes);
            let damping = if classes == 2 { 1.0 } else { (classes - 1) as f64 / classes as f64 };
            let of_class = |class: usize| {
                let rows = data.labels.iter().zip(probabilities.column(class));
                let errors = rows
                    .map(|(&label, probability)| f64::from(label as usize == class) - probability);
                Residuals { errors: errors.collect(), damping, ..blank }
            };
            return scored_classes(classes).map(of_class).collect();
        };
        let errors: Vec<f64> =
            data.values.iter().zip(scores).map(|(value, score)| value - score).collect();
        let sizes = errors.iter().enumerate().map(|(row, error)| (error.abs(), data.weight(row)));
        let delta = if loss == Huber { weighted_quantile(sizes.collect(), alpha) } else { 0.0 };
        vec![Residuals { errors, delta, ..blank }]
    }
}

impl Residuals {
    /// The targets of the next tree.
    pub(super) fn negative_gradients(&self) -> Vec<f64> {
        let gradient = |&error: &f64| match self.loss {
            Loss::Classes | Loss::Values(SquaredError, _) => error,
            Loss::Values(AbsoluteError, _) => {
                if error >= 0.0 {
                    1.0
                } else {
                    -1.0
                }
            }
            Loss::Values(Huber, _) => error.max(-self.delta).min(self.delta),
            Loss::Values(Quantile, alpha) => {
                if error >= 0.0 {
                    alpha
                } else {
                    alpha - 1.0
                }
            }
        };
        self.errors.iter().map(gradient).collect()
    }

    /// For each of `count` leaves, what to add to its rows' scores.
    pub(super) fn steps(&self, leaves: &[u32], count: usize, weights: &[f64]) -> Vec<f64> {
        let mut members = vec![Vec::new(); count];
        for ((&leaf, &error), &weight) in leaves.iter().zip(&self.errors).zip(weights) {
            if weight > 0.0 {
                members[leaf as usize].push((error, weight));
            }
        }
        members.into_iter().map(|pairs| self.step(pairs)).collect()
    }

    /// From the errors and the weights of a leaf's rows.
    fn step(&self, mut pairs: Vec<(f64, f64)>) -> f64 {
        match self.loss {
            Loss::Classes => {
                // For either answer, p · (1 − p) is |error| · (1 − |error|).
                let (slope, curvature) = pairs.iter().fold((0.0, 0.0), |sums, &(error, weight)| {
                    (sums.0 + weight * error, sums.1 + weight * error.abs() * (1.0 - error.abs()))
                });
                if curvature > 1e-150 { self.damping * slope / curvature } else { 0.0 }
            }
            Loss::Values(SquaredError, _) => mean(pairs),
            Loss::Values(AbsoluteError, _) => weighted_quantile(pairs, 0.5),
            Loss::Values(Quantile, alpha) => weighted_quantile(pairs, alpha),
            Loss::Values(Huber, _) => {
                let median = weighted_quantile(pairs.clone(), 0.5);
                pairs.iter_mut().for_each(|(error, _)| {
                    *error = (*error - median).max(-self.delta).min(self.delta)
                });
                median + mean(pairs)
            }
        }
    }
}

fn mean(pairs: Vec<(f64, f64)>) -> f64 {
    let sum: f64 = pairs.iter().map(|(value, weight)| value * weight).sum();
    sum / pairs.iter().map(|pair| pair.1).sum::<f64>()
}
