//! Histogram gradient boosting for classification.

use ndarray::{Array2, ArrayBase, ArrayView1, ArrayView2, Data, Ix2};
use serde::Serialize;

use super::settings::{ClassLoss, Settings, boosting_params};
use super::{Booster, Link, Stopping};
use crate::estimator::glue::classifier;
use crate::estimator::{ClassWeight, Estimator, Features, Tags, TextEncoding, Training, input};
use crate::kernels::argmax;
use crate::persist::{Consistency, checked_serde, ensure, ensure_classes};
use crate::{Float, Label, Result};

/// Labels a row by a sum of small trees, each fitted to the errors of those before it (Friedman,
/// 2001), with splits found from histograms of binned values (Ke et al., 2017).
///
/// It takes NaN as a missing value, columns of categories and a data set's weights, and needs no
/// scaling. For the same `random_state` the trees are scikit-learn's, on any number of threads.
///
/// A tree of mean depth h on n rows of d features takes O(n·d·h) time, and the fit needs a byte for
/// each value and a few numbers for each row. Each round grows one tree, or one per class if there
/// are more than two.
///
/// ```
/// use mlshop::ensemble::HistGradientBoostingClassifier;
/// use mlshop::{ndarray::array, prelude::*};
///
/// let train = Dataset::new(array![[1.0], [2.0], [3.0], [f64::NAN]], array!["a", "a", "b", "b"]);
/// let model = HistGradientBoostingClassifier::params().min_samples_leaf(1).fit(&train)?;
/// assert_eq!(model.try_predict(&array![[0.0], [f64::NAN]])?, array!["a", "b"]);
/// # Ok::<(), mlshop::Error>(())
/// ```
///
/// # Errors
/// `fit` fails if a parameter is out of range or names a column that does not exist, a feature is
/// infinite, a column has more categories than allowed, or there are over 1,000 classes.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct HistGradientBoostingClassifier<L = usize> {
    classes: Vec<L>,
    booster: Booster,
}

boosting_params! {
    HistGradientBoostingClassifier:
    HistGradientBoostingClassifierParams => HistGradientBoostingClassifierValidParams {}
    rare {
        /// What the trees minimise.
        class_loss("loss"): ClassLoss as ByName = ClassLoss::LogLoss;
        /// A factor on the weight of each class's rows.
        class_weight: Option<ClassWeight> as Into = None;
    }
}

impl<L: Label> HistGradientBoostingClassifier<L> {
    /// The number of columns that it was fitted on.
    pub fn n_features(&self) -> usize {
        self.booster.n_features()
    }

    /// The labels seen in training, sorted.
    pub fn classes(&self) -> &[L] {
        &self.classes
    }

    /// The number of rounds, which early stopping may leave below `max_iter`.
    pub fn n_iter(&self) -> usize {
        self.booster.n_iter()
    }

    /// Each column's share of the gain of all splits; all 0 if there are none.
    pub fn feature_importances(&self) -> ArrayView1<'_, f64> {
        self.booster.importances()
    }

    /// Its trees, and the scores that early stopping saw.
    pub fn booster(&self) -> &Booster {
        &self.booster
    }

    /// The probability of each class, in the order of [`classes`](Self::classes).
    ///
    /// # Errors
    /// As [`try_predict`](crate::TryPredict::try_predict).
    pub fn predict_proba<F: Float>(
        &self,
        records: &ArrayBase<impl Data<Elem = F>, Ix2>,
    ) -> Result<Array2<f64>> {
        let rows = input::new_rows(Features::FiniteOrMissing, records.view(), self.n_features())?;
        Ok(self.booster.predict(rows.view()))
    }

    /// The raw scores: the log odds of the second of two classes, or else a column per class.
    ///
    /// # Errors
    /// As [`try_predict`](crate::TryPredict::try_predict).
    pub fn decision_function<F: Float>(
        &self,
        records: &ArrayBase<impl Data<Elem = F>, Ix2>,
    ) -> Result<Array2<f64>> {
        let rows = input::new_rows(Features::FiniteOrMissing, records.view(), self.n_features())?;
        Ok(self.booster.raw_scores(rows.view()))
    }

    fn class_indices(&self, rows: ArrayView2<'_, f64>) -> Result<Vec<usize>> {
        Ok(predicted_classes(&self.booster, rows))
    }

    fn check(&self) -> Consistency {
        ensure_classes(&self.classes)?;
        ensure(self.classes.len() == self.booster.n_classes(), "its trees are for other classes")
    }
}

fn predicted_classes(booster: &Booster, rows: ArrayView2<'_, f64>) -> Vec<usize> {
    let scores = booster.raw_scores(rows);
    match booster.link() {
        Link::Logit => scores.iter().map(|&log_odds| usize::from(log_odds > 0.0)).collect(),
        _ => input::flat(scores.view()).chunks(scores.ncols()).map(argmax).collect(),
    }
}

impl Estimator for HistGradientBoostingClassifierValidParams {
    type Model = HistGradientBoostingClassifier;
    const TAGS: Tags = Tags {
        features: Features::FiniteOrMissing,
        takes_weights: true,
        takes_stream: true,
        text: TextEncoding::Native,
        needs_scaling: false,
        presets: &[("many_categories", "true")],
        ..Tags::CLASSIFIER
    };

    fn learn(&self, data: Training<'_>) -> Result<Self::Model> {
        let booster = Booster::fit(&self.0, data, Stopping::default())?;
        Ok(HistGradientBoostingClassifier { classes: data.classes.to_vec(), booster })
    }
}

classifier!(
    HistGradientBoostingClassifier { classes, booster } by HistGradientBoostingClassifierValidParams,
    with predict_proba, feature_importances
);
checked_serde!(
    HistGradientBoostingClassifier<L: Label> { classes, booster } as "boosting-classifier"
);
