//! Permutation importance (Breiman, 2001).

use std::fmt::{self, Display};

use ndarray::{Array1, Array2, ArrayView1, ArrayView2, Axis, s};

use super::outputs::output_of;
use crate::estimator::{input, require};
use crate::random::RandomState;
use crate::{Error, Fitted, OutputKind, Result, Targets, metrics};

/// Forests give probabilities of exactly 0, and one such row would outweigh all the others.
const LEAST_PROBABILITY: f64 = 1e-4;

/// How far predictions are from the truth. It prints as `RMSE`, `log loss` or `error rate`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Loss {
    /// For numbers, the root of the mean squared error.
    Rmse,
    /// For models with probabilities, which count as at least 1e-4.
    LogLoss,
    /// For other models, the share of wrong answers.
    ErrorRate,
}

impl Display for Loss {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Rmse => "RMSE",
            Self::LogLoss => "log loss",
            Self::ErrorRate => "error rate",
        })
    }
}

/// What [`permutation_importance`] gives.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Importances {
    /// The loss that suits the model.
    pub loss: Loss,
    /// Its value on the rows as they are.
    pub baseline: f64,
    /// Its rise, with a row for each feature and a column for each shuffle.
    pub increases: Array2<f64>,
}

impl Importances {
    /// Each feature's mean increase.
    pub fn mean(&self) -> Array1<f64> {
        self.increases.sum_axis(Axis(1)) / self.increases.ncols() as f64
    }
}

/// How much the model's loss on `rows` rises when one feature is shuffled among them. The shuffles
/// are those of scikit-learn's function of this name. It predicts the rows `n_repeats` times for
/// each feature.
///
/// Correlated features share their importance, and may each seem to have little.
///
/// # Errors
/// If `n_repeats` is 0, `truth` does not match the rows or the model, or the model cannot predict
/// the rows.
pub fn permutation_importance(
    model: &dyn Fitted,
    rows: ArrayView2<'_, f64>,
    truth: &Targets,
    n_repeats: usize,
    random_state: u32,
) -> Result<Importances> {
    let features: Vec<usize> = (0..rows.ncols()).collect();
    importance_of(&features, model, rows, truth, n_repeats, random_state)
}

/// As [`permutation_importance`], for some of the features.
#[doc(hidden)]
pub fn importance_of(
    features: &[usize],
    model: &dyn Fitted,
    rows: ArrayView2<'_, f64>,
    truth: &Targets,
    n_repeats: usize,
    random_state: u32,
) -> Result<Importances> {
    require::at_least("n_repeats", n_repeats, 1)?;
    if matches!(truth, Targets::Values(_)) != (model.output_kind() == OutputKind::Values) {
        return Err(Error::data("the truth is not of the kind that the model predicts"));
    }
    let n_truths = truth.indices().len().max(truth.values().len());
    input::require_same_length(("rows of features", rows.nrows()), ("targets", n_truths))?;
    let mut shuffled = input::unscanned(rows)?.into_owned();
    let (loss, baseline) = measure(model, shuffled.view(), truth)?;

    let seed = RandomState::new(random_state).below(1 << 31) as u32;
    let mut increases = Array2::zeros((features.len(), n_repeats));
    for (&feature, mut increases) in features.iter().zip(increases.rows_mut()) {
        let (mut random, mut order) = (RandomState::new(seed), Vec::from_iter(0..rows.nrows()));
        for increase in &mut increases {
            // As in scikit-learn, each shuffle starts from the last one's order and column.
            random.shuffle(&mut order);
            let column: Array1<f64> = order.iter().map(|&row| shuffled[(row, feature)]).collect();
            shuffled.column_mut(feature).assign(&column);
            *increase = measure(model, shuffled.view(), truth)?.1 - baseline;
        }
        shuffled.slice_mut(s![.., feature]).assign(&rows.column(feature));
    }
    Ok(Importances { loss, baseline, increases })
}

fn measure(model: &dyn Fitted, rows: ArrayView2<'_, f64>, truth: &Targets) -> Result<(Loss, f64)> {
    let (labels, count) = (truth.indices(), rows.nrows() as f64);
    if let Some(probabilities) = model.probabilities(rows).transpose()? {
        let loss = |(row, &label): (usize, &usize)| {
            let probability = output_of(model, label).map_or(0.0, |at| probabilities[(row, at)]);
            -probability.max(LEAST_PROBABILITY).ln()
        };
        return Ok((Loss::LogLoss, labels.iter().enumerate().map(loss).sum::<f64>() / count));
    }
    Ok(match model.predictions(rows)? {
        Targets::Values(values) => {
            let truth = ArrayView1::from(truth.values());
            (Loss::Rmse, metrics::rmse(&truth, &ArrayView1::from(&values))?)
        }
        Targets::Indices(answers) => {
            let wrong = answers.iter().zip(labels).filter(|(answer, label)| answer != label);
            (Loss::ErrorRate, wrong.count() as f64 / count)
        }
    })
}
