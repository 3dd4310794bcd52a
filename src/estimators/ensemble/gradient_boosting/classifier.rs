//! Gradient boosting for classes.

use ndarray::{Array2, ArrayBase, ArrayView2, Data, Ix2};
use serde::Serialize;

use super::loss::Loss;
use super::{Stages, boosting_params, stage_accessors, tags};
use crate::estimator::class_scores::{best_classes, require_two_classes, scored_classes, softmax};
use crate::estimator::glue::classifier;
use crate::estimator::{Estimator, Features, Tags, Training, input};
use crate::persist::{Consistency, checked_serde, ensure, ensure_classes};
use crate::{Float, Label, Result};

/// Adds up small regression trees, each fitted to the gradient of the log loss that the earlier
/// ones leave (Friedman, 2001). Each round grows one tree for two classes, and otherwise one for
/// each class. It takes sample weights, and NaN as a missing value.
///
/// The trees try every threshold, so a tree of depth h on n rows of d features takes O(n·d·h)
/// time. From about 10,000 rows,
/// [`HistGradientBoostingClassifier`](crate::ensemble::HistGradientBoostingClassifier) is far faster.
///
/// ```
/// use mlshop::{ensemble::GradientBoostingClassifier, ndarray::array, prelude::*};
///
/// let train = Dataset::new(array![[1.0], [2.0], [8.0], [9.0]], array!["low", "low", "high", "high"]);
/// let model = GradientBoostingClassifier::params().n_estimators(10).fit(&train)?;
/// assert_eq!(model.try_predict(&array![[7.0]])?, array!["high"]);
/// # Ok::<(), mlshop::Error>(())
/// ```
///
/// # Errors
/// `fit` fails where that of a [tree](crate::tree::DecisionTreeClassifier) does, and if fewer than
/// two classes have any weight.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct GradientBoostingClassifier<L = usize> {
    classes: Vec<L>,
    stages: Stages,
}

boosting_params!(
    GradientBoostingClassifier: GradientBoostingClassifierParams => GradientBoostingClassifierValidParams {}
);
classifier!(
    GradientBoostingClassifier { classes, stages }
    by GradientBoostingClassifierValidParams, with predict_proba, feature_importances
);
checked_serde!(
    GradientBoostingClassifier<L: Label> { classes, stages } as "gradient-boosting-classifier", since 2
);

impl Estimator for GradientBoostingClassifierValidParams {
    type Model = GradientBoostingClassifier;
    const TAGS: Tags = tags(Tags::CLASSIFIER);

    fn learn(&self, data: Training<'_>) -> Result<GradientBoostingClassifier> {
        require_two_classes(data)?;
        let stages = Stages::fit(&self.plan(), Loss::Classes, data)?;
        Ok(GradientBoostingClassifier { classes: data.classes.to_vec(), stages })
    }
}

impl<L: Label> GradientBoostingClassifier<L> {
    stage_accessors!();

    /// The labels met in training, sorted.
    pub fn classes(&self) -> &[L] {
        &self.classes
    }

    /// The raw scores: a column per class, or with two classes one, the log odds of the second.
    ///
    /// # Errors
    /// As [`try_predict`](crate::TryPredict::try_predict).
    pub fn decision_function<F: Float>(
        &self,
        records: &ArrayBase<impl Data<Elem = F>, Ix2>,
    ) -> Result<Array2<f64>> {
        let rows = input::new_rows(Features::CheckedByModel, records.view(), self.n_features())?;
        self.stages.scores(rows.view())
    }

    /// The probabilities, with a column for each of the [`classes`](Self::classes).
    ///
    /// # Errors
    /// As [`try_predict`](crate::TryPredict::try_predict).
    pub fn predict_proba<F: Float>(
        &self,
        records: &ArrayBase<impl Data<Elem = F>, Ix2>,
    ) -> Result<Array2<f64>> {
        Ok(softmax(self.decision_function(records)?, self.classes.len()))
    }

    fn class_indices(&self, rows: ArrayView2<'_, f64>) -> Result<Vec<usize>> {
        Ok(best_classes(self.stages.scores(rows)?, self.classes.len()))
    }

    fn check(&self) -> Consistency {
        ensure_classes(&self.classes)?;
        let fits = self.stages.outputs().len() == scored_classes(self.classes.len()).len();
        ensure(fits, "its scores do not match its classes")
    }
}
