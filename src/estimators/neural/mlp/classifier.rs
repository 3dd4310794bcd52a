//! The multi-layer perceptron for classification.

use ndarray::{Array2, ArrayBase, ArrayView2, Data, Ix2};
use serde::Serialize;

use super::{MlpClassifierValidParams, Perceptron, solver};
use crate::estimator::glue::classifier;
use crate::estimator::{Estimator, Tags, Training, input};
use crate::neural::loss::{class_count, predicted_class};
use crate::neural::{Activation, Network};
use crate::persist::{Consistency, checked_serde, ensure, ensure_classes};
use crate::{Float, Label, Result, Warning};

/// A multi-layer perceptron that learns class probabilities by Adam on the cross-entropy.
///
/// The defaults are those of scikit-learn's `MLPClassifier`: one hidden layer of 100 ReLU units,
/// and up to 200 epochs in batches of 200. So are a seed's first weights and batches, but the
/// arithmetic is `f32`, so the two agree closely and not exactly. With `early_stopping` and two
/// classes they hold out other rows, as scikit-learn then stratifies. Scale the features first.
///
/// An epoch costs O(rows · weights), and a prediction O(weights).
///
/// ```
/// use mlshop::{ndarray::array, neural::MlpClassifier, prelude::*};
///
/// let train = Dataset::new(array![[-2.0], [-1.0], [1.0], [2.0]], array!["low", "low", "high", "high"]);
/// let model = MlpClassifier::params().hidden_layer_sizes([16]).max_iter(500).fit(&train)?;
/// assert_eq!(model.predict(&array![[-1.5], [1.5]]), array!["low", "high"]);
/// # Ok::<(), mlshop::Error>(())
/// ```
///
/// # Errors
/// `fit` fails if a parameter is out of range, the data is empty, not finite or beyond `f32`, the
/// network would have over 50 million weights, or training overflows.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct MlpClassifier<L = usize> {
    classes: Vec<L>,
    perceptron: Perceptron,
}

impl<L: Label> MlpClassifier<L> {
    /// The number of columns that it was fitted on.
    pub fn n_features(&self) -> usize {
        self.network().plan.input_len()
    }

    /// The labels, sorted.
    pub fn classes(&self) -> &[L] {
        &self.classes
    }

    /// The fitted network. For two classes it has one output: the second's probability.
    pub fn network(&self) -> &Network {
        &self.perceptron.network
    }

    /// The training loss, penalty included, of each epoch that ran.
    pub fn loss_curve(&self) -> &[f64] {
        &self.perceptron.loss_curve
    }

    /// [`Warning::NotConverged`] if training was still making progress at `max_iter`.
    pub fn warnings(&self) -> Vec<Warning> {
        self.perceptron.warnings()
    }

    /// Each row's probabilities, in the order of [`classes`](Self::classes).
    ///
    /// # Errors
    /// As [`try_predict`](crate::TryPredict::try_predict), and if a row overflows `f32`.
    pub fn predict_proba<F: Float, D: Data<Elem = F>>(
        &self,
        records: &ArrayBase<D, Ix2>,
    ) -> Result<Array2<f64>> {
        let rows = input::queries(records.view(), self.n_features())?;
        Ok(probabilities(&self.perceptron.outputs(rows.view())?, rows.nrows(), self.classes.len()))
    }

    fn class_indices(&self, rows: ArrayView2<'_, f64>) -> Result<Vec<usize>> {
        let outputs = self.perceptron.outputs(rows)?;
        let last = self.classes.len() - 1;
        let by_row = outputs.chunks_exact(outputs.len() / rows.nrows());
        Ok(by_row.map(|output| predicted_class(output).min(last)).collect())
    }

    fn check(&self) -> Consistency {
        ensure_classes(&self.classes)?;
        self.perceptron.check()?;
        let outputs = class_count(self.network().plan.last()).ok();
        ensure(outputs == Some(self.classes.len().max(2)), "its outputs do not match its classes")
    }
}

fn probabilities(outputs: &[f32], rows: usize, classes: usize) -> Array2<f64> {
    let mut table = Array2::ones((rows, classes));
    for (mut row, output) in table.rows_mut().into_iter().zip(outputs.chunks(outputs.len() / rows))
    {
        match *output {
            _ if classes == 1 => {}
            [second] => (row[0], row[1]) = (1.0 - f64::from(second), second.into()),
            _ => {
                // They sum to 1 within the rounding of `f32` only.
                let total: f64 = output.iter().copied().map(f64::from).sum();
                row.iter_mut().zip(output).for_each(|(share, &p)| *share = f64::from(p) / total);
            }
        }
    }
    table
}

impl Estimator for MlpClassifierValidParams {
    type Model = MlpClassifier;
    const TAGS: Tags = Tags { takes_weights: true, slow_above: 500_000, ..Tags::CLASSIFIER };

    fn learn(&self, data: Training<'_>) -> Result<MlpClassifier> {
        let head = match data.classes.len() {
            ..=2 => (1, Activation::Logistic),
            count => (count, Activation::Softmax),
        };
        let perceptron = solver::fit(&self.0, data, head)?;
        Ok(MlpClassifier { classes: data.classes.to_vec(), perceptron })
    }
}

classifier!(MlpClassifier { classes, perceptron } by MlpClassifierValidParams, with predict_proba, warnings);
checked_serde!(MlpClassifier<L: Label> { classes, perceptron } as "mlp-classifier");
