//! Shapley values, and their estimate by sampling (Štrumbelj and Kononenko, 2014).

use std::fmt::{self, Display};

use ndarray::{Array2, ArrayView2};

use super::outputs::{n_outputs, outputs, require_index};
use crate::estimator::input;
use crate::random::RandomState;
use crate::{Fitted, OutputKind, Result};

/// The model predicts this many values at a time, which bounds the memory.
const BATCH: usize = 1 << 21;

/// What Shapley values add up to. It prints as the end of "they add up to".
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Scale {
    /// The predicted number.
    Value,
    /// The logarithm of the predicted number, or of 1 more if the model was fitted to that.
    Log,
    /// The probability of a class.
    Probability,
    /// Of two classes, the logarithm of one's odds.
    LogOdds,
    /// Of more classes, one's score before the softmax.
    SoftmaxScore,
    /// A class's decision score, which has no probability.
    DecisionScore,
}

impl Display for Scale {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Value => "the prediction",
            Self::Log => "the logarithm of the prediction",
            Self::Probability => "the probability",
            Self::LogOdds => "the log-odds",
            Self::SoftmaxScore => "the class's score before the softmax",
            Self::DecisionScore => "the class's decision score",
        })
    }
}

/// Each feature's contribution to one [output](super) of a model, for some rows.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ShapleyValues {
    /// What a row's values and `base` add up to.
    pub scale: Scale,
    /// The expected output when no feature is known.
    pub base: f64,
    /// By row and feature.
    pub values: Array2<f64>,
}

/// Estimates the Shapley values of one [output](super) of any model.
///
/// Each `background` row is changed into the explained row a feature at a time, in a random order
/// and then in its reverse, and a feature is credited with the mean change of the output at its
/// step. The values always add up, and are exact if features interact at most in pairs. A row
/// costs up to two predictions for each feature and background row, and its values do not depend on
/// the other rows.
///
/// # Errors
/// If there is no such output, or the model cannot predict the rows or the background.
pub fn sampled_shapley(
    model: &dyn Fitted,
    rows: ArrayView2<'_, f64>,
    background: ArrayView2<'_, f64>,
    output: usize,
    random_state: u32,
) -> Result<ShapleyValues> {
    let width = model.n_features();
    input::require_width(input::unscanned(rows)?.ncols(), width)?;
    require_index("output", output, n_outputs(model))?;
    let starts = outputs(model, background)?.column(output).to_vec();

    let mut random = RandomState::new(random_state);
    let mut walks = Vec::new();
    for start in 0..background.nrows() {
        let order = random.permutation(width);
        walks.extend([(start, order.iter().rev().copied().collect()), (start, order)]);
    }
    let mut values = Array2::zeros(rows.raw_dim());
    let n_walks = rows.nrows() * walks.len();
    let per_batch = (BATCH / (width * width)).max(1);
    for first in (0..n_walks).step_by(per_batch) {
        let batch = (first..n_walks.min(first + per_batch))
            .map(|walk| (walk / walks.len(), &walks[walk % walks.len()]));
        // A step to the value that is there already changes nothing.
        let changes = |row: usize, start: usize, feature: &usize| {
            rows[(row, *feature)].to_bits() != background[(start, *feature)].to_bits()
        };
        let mut steps = Vec::with_capacity(batch.len() * width * width);
        for (row, (start, order)) in batch.clone() {
            let mut step = background.row(*start).to_vec();
            for &feature in order.iter().filter(|it| changes(row, *start, it)) {
                step[feature] = rows[(row, feature)];
                steps.extend_from_slice(&step);
            }
        }
        if steps.is_empty() {
            continue;
        }
        let steps = Array2::from_shape_vec((steps.len() / width, width), steps);
        let reached = outputs(model, steps.expect("steps are whole rows").view())?;
        let mut reached = reached.column(output).into_iter();
        for (row, (start, order)) in batch {
            let mut before = starts[*start];
            let changed = order.iter().filter(|it| changes(row, *start, it));
            for (&feature, &after) in changed.zip(&mut reached) {
                values[(row, feature)] += after - std::mem::replace(&mut before, after);
            }
        }
    }
    let is_number = model.output_kind() == OutputKind::Values;
    Ok(ShapleyValues {
        scale: if is_number { Scale::Value } else { Scale::Probability },
        base: starts.iter().sum::<f64>() / starts.len() as f64,
        values: values / walks.len() as f64,
    })
}
