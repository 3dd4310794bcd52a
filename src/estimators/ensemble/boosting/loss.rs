//! The losses: their best constants, values, gradients and hessians.
//!
//! Raw predictions are kept output after output, each with one value per row.

use serde::{Deserialize, Serialize};

use super::samples::Samples;
use super::settings::{BoostingLoss, Settings};
use super::sums::Gradient;
use crate::kernels::elementary::{exp, exp_of_negative, ln};
use crate::kernels::parallel::{fill_blocks, map_blocks};
use crate::kernels::{median, quantile, vectorised, weighted_quantile};
use crate::{Error, Result};

/// The rows of one task.
pub(super) const BLOCK: usize = 1 << 12;
/// The rough cost of one row.
const ROW_COST: usize = 128;

/// How a booster's raw scores become predictions.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Link {
    /// The raw score is the prediction.
    Identity,
    /// The raw score is the logarithm of the prediction.
    Log,
    /// The raw score is the log odds of the second of two classes.
    Logit,
    /// Each class has a raw score, and their softmax gives the probabilities.
    Softmax,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Loss {
    SquaredError,
    AbsoluteError,
    Pinball(f64),
    Poisson,
    Gamma,
    Binomial,
    Multinomial(usize),
}

impl Loss {
    /// The loss for this many classes, or for regression if there are none.
    pub(super) fn new(settings: &Settings, n_classes: usize) -> Self {
        match (n_classes, settings.loss) {
            (0, BoostingLoss::SquaredError) => Self::SquaredError,
            (0, BoostingLoss::AbsoluteError) => Self::AbsoluteError,
            (0, BoostingLoss::Quantile) => Self::Pinball(settings.quantile.unwrap_or(0.5)),
            (0, BoostingLoss::Poisson) => Self::Poisson,
            (0, BoostingLoss::Gamma) => Self::Gamma,
            (2, _) => Self::Binomial,
            _ => Self::Multinomial(n_classes),
        }
    }

    pub(super) fn link(self) -> Link {
        match self {
            Self::SquaredError | Self::AbsoluteError | Self::Pinball(_) => Link::Identity,
            Self::Poisson | Self::Gamma => Link::Log,
            Self::Binomial => Link::Logit,
            Self::Multinomial(_) => Link::Softmax,
        }
    }

    pub(super) fn n_outputs(self) -> usize {
        if let Self::Multinomial(classes) = self { classes } else { 1 }
    }

    /// Whether leaves take a quantile of their residuals, since the loss has no second derivative.
    pub(super) fn refits_leaves(self) -> bool {
        matches!(self, Self::AbsoluteError | Self::Pinball(_))
    }

    pub(super) fn check_targets(self, targets: &[f64]) -> Result<()> {
        let (allowed, needs): (fn(f64) -> bool, _) = match self {
            Self::Poisson if targets.iter().all(|&y| y == 0.0) => {
                return Err(Error::data(
                    "the targets are all 0, which the poisson loss cannot fit",
                ));
            }
            Self::Poisson => (|y| y >= 0.0, "at least 0 for the poisson loss"),
            Self::Gamma => (|y| y > 0.0, "above 0 for the gamma loss"),
            _ => return Ok(()),
        };
        let Some(row) = targets.iter().position(|&y| !allowed(y)) else { return Ok(()) };
        let found = targets[row];
        Err(Error::data(format!("the targets hold {found} at row {row}, but must be {needs}")))
    }

    /// The best constant raw prediction for each output.
    pub(super) fn baseline(self, samples: &Samples<'_>) -> Vec<f64> {
        const MARGIN: f64 = 10.0 * f64::EPSILON;
        let targets = samples.targets();
        let mean = || samples.mean(|row| targets[row]);
        vec![match self {
            Self::SquaredError => mean(),
            Self::AbsoluteError | Self::Pinball(_) => {
                self.best_quantile(&mut targets.to_vec(), samples.weights())
            }
            Self::Poisson | Self::Gamma => mean().max(MARGIN).ln(),
            Self::Binomial => {
                let share = mean().clamp(MARGIN, 1.0 - MARGIN);
                (share / (1.0 - share)).ln()
            }
            Self::Multinomial(classes) => {
                let log_share = |class: usize| {
                    let share = samples.mean(|row| f64::from(targets[row] == class as f64));
                    share.clamp(f64::EPSILON, 1.0 - f64::EPSILON).ln()
                };
                let logs: Vec<f64> = (0..classes).map(log_share).collect();
                let centre = logs.iter().sum::<f64>() / classes as f64;
                return logs.iter().map(|log| log - centre).collect();
            }
        }]
    }

    /// The constant with the least absolute or pinball loss on one or more values.
    pub(super) fn best_quantile(self, values: &mut [f64], weights: Option<&[f64]>) -> f64 {
        let share = if let Self::Pinball(share) = self { share } else { 0.5 };
        match weights {
            Some(weights) => weighted_quantile(
                values.iter().copied().zip(weights.iter().copied()).collect(),
                share,
            ),
            None if self == Self::AbsoluteError => median(values),
            None => quantile(values, share),
        }
    }

    /// For each row, the largest raw score and the softmax's denominator. Empty for other links.
    pub(super) fn normalisers(self, raw: &[f64]) -> Vec<[f64; 2]> {
        let Self::Multinomial(classes) = self else { return Vec::new() };
        let n_rows = raw.len() / classes;
        let mut all = vec![[f64::NEG_INFINITY, 0.0]; n_rows];
        fill_blocks(&mut all, BLOCK, ROW_COST * raw.len(), &|start, block| {
            vectorised!({
                for raw in raw.chunks(n_rows) {
                    for ([largest, _], &raw) in block.iter_mut().zip(&raw[start..]) {
                        *largest = if raw > *largest { raw } else { *largest };
                    }
                }
                for raw in raw.chunks(n_rows) {
                    for ([largest, sum], &raw) in block.iter_mut().zip(&raw[start..]) {
                        *sum += exp_of_negative(raw - *largest);
                    }
                }
            });
        });
        all
    }

    /// Fills in the weighted gradients and hessians for one output, whose raw predictions are `raw`.
    pub(super) fn gradients(
        self,
        samples: &Samples<'_>,
        (output, raw): (usize, &[f64]),
        normalisers: &[[f64; 2]],
        gradients: &mut [Gradient],
    ) {
        fill_blocks(gradients, BLOCK, ROW_COST * raw.len(), &|start, gradients| {
            let len = gradients.len();
            let weights = &samples.weights().map_or(&ONES[..], |weights| &weights[start..])[..len];
            let (targets, raw) = (&samples.targets()[start..][..len], &raw[start..][..len]);
            macro_rules! fill {
                (|$y:ident, $z:ident $(, $row:ident)?| $derivatives:expr) => {
                    vectorised!({
                        let (gradients, weights) = (&mut gradients[..len], &weights[..len]);
                        let (targets, raw) = (&targets[..len], &raw[..len]);
                        for at in 0..len {
                            let ($y, $z) = (targets[at], raw[at]);
                            $(let $row = start + at;)?
                            let (gradient, hessian): (f64, f64) = $derivatives;
                            gradients[at] = [(weights[at] * gradient) as f32, (weights[at] * hessian) as f32];
                        }
                    })
                };
            }
            match self {
                Self::SquaredError => fill!(|y, z| (z - y, 1.0)),
                Self::AbsoluteError => fill!(|y, z| (if z > y { 1.0 } else { -1.0 }, 1.0)),
                Self::Pinball(share) => fill!(|y, z| (f64::from(z > y) - share, 1.0)),
                Self::Poisson => fill!(|y, z| (exp(z) - y, exp(z))),
                Self::Gamma => fill!(|y, z| (1.0 - y * exp(-z), y * exp(-z))),
                Self::Binomial => fill!(|y, z| {
                    let odds = exp_of_negative(-z.abs());
                    let likelier = 1.0 / (1.0 + odds);
                    let rarer = odds * likelier;
                    let (yes, no) = if z > 0.0 { (likelier, rarer) } else { (rarer, likelier) };
                    (if y == 0.0 { yes } else { -no }, yes * no)
                }),
                Self::Multinomial(_) => fill!(|y, z, row| {
                    let [largest, sum] = normalisers[row];
                    let probability = exp_of_negative(z - largest) / sum;
                    (probability - f64::from(y == output as f64), probability * (1.0 - probability))
                }),
            }
        });
    }

    /// The weighted mean loss, without the terms that depend on the targets alone.
    pub(super) fn mean(self, samples: &Samples<'_>, raw: &[f64]) -> f64 {
        let normalisers = self.normalisers(raw);
        let sums = map_blocks(samples.len(), BLOCK, ROW_COST * samples.len(), &|rows| {
            let weights = samples.weights().map_or(&ONES[..], |weights| &weights[rows.clone()]);
            let targets = &samples.targets()[rows.clone()];
            let mut losses = raw[rows.clone()].to_vec();
            macro_rules! fill {
                (|$y:ident, $z:ident| $loss:expr) => {{
                    let places = losses.iter_mut().zip(targets);
                    vectorised!(for (place, &$y) in places {
                        let $z = *place;
                        *place = $loss;
                    })
                }};
            }
            match self {
                Self::SquaredError => fill!(|y, z| 0.5 * (z - y) * (z - y)),
                Self::AbsoluteError => fill!(|y, z| (z - y).abs()),
                Self::Pinball(share) => fill!(|y, z| (z - y) * (f64::from(z > y) - share)),
                Self::Poisson => fill!(|y, z| exp(z) - y * z),
                Self::Gamma => fill!(|y, z| z + y * exp(-z)),
                Self::Binomial => fill!(|y, z| ln(1.0 + exp(-z.abs())) + z.max(0.0) - y * z),
                Self::Multinomial(_) => {
                    for ((loss, &y), row) in losses.iter_mut().zip(targets).zip(rows) {
                        let [largest, sum] = normalisers[row];
                        *loss = ln(sum) + largest - raw[y as usize * samples.len() + row];
                    }
                }
            }
            losses.iter().zip(weights).map(|(loss, weight)| loss * weight).sum::<f64>()
        });
        sums.iter().sum::<f64>() / samples.total_weight()
    }
}

/// The weights of a block of unweighted rows.
static ONES: [f64; BLOCK] = [1.0; BLOCK];
