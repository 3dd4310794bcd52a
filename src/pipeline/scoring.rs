//! A model's predictions beside the truth, and the scores that can be taken of them.

use std::time::Duration;

use mlshop_estimators::estimator::{Targets, Task, keyword_enum};
use mlshop_estimators::kernels::argmax;
use mlshop_estimators::metrics::{self, ClassScores, Weighted};
use mlshop_estimators::wording::{list, quoted};
use mlshop_estimators::{Error, Result, message};
use ndarray::{Array1, Array2, ArrayView1, Axis};

use super::encoder::{Encoder, for_all_classes};
use super::recipe::timed;
use super::target::{Baseline, Target};
use crate::registry::Model;

/// Rows are scored without probabilities if there would be more of them than this.
const MAX_PROBABILITIES: usize = 50_000_000;

keyword_enum! {
    /// What models are ranked by, under scikit-learn's name. Higher is always better.
    Scoring as "score" {
        /// The share of the rows that are right.
        Accuracy = "accuracy",
        /// The mean of the classes' recalls.
        BalancedAccuracy = "balanced_accuracy",
        /// The area under the ROC curve; with more than two classes, its mean over them.
        RocAuc = "roc_auc",
        /// The area under the positive class's precision-recall curve.
        AveragePrecision = "average_precision",
        /// Minus the log loss.
        NegLogLoss = "neg_log_loss",
        /// Minus the Brier score.
        NegBrierScore = "neg_brier_score",
        /// The positive class's precision.
        Precision = "precision",
        /// The positive class's recall.
        Recall = "recall",
        /// The positive class's F1.
        F1 = "f1",
        /// The mean of the classes' F1.
        F1Macro = "f1_macro",
        /// That mean, weighted by the classes' sizes.
        F1Weighted = "f1_weighted",
        /// R².
        R2 = "r2",
        /// Minus the root mean squared error.
        NegRootMeanSquaredError = "neg_root_mean_squared_error",
        /// Minus the mean squared error.
        NegMeanSquaredError = "neg_mean_squared_error",
        /// Minus the mean absolute error.
        NegMeanAbsoluteError = "neg_mean_absolute_error",
    }
}

impl Scoring {
    /// Its heading in a table.
    #[doc(hidden)]
    pub fn title(self) -> &'static str {
        match self {
            Self::Accuracy => "Accuracy",
            Self::BalancedAccuracy => "Balanced",
            Self::RocAuc => "ROC AUC",
            Self::AveragePrecision => "Avg precision",
            Self::NegLogLoss => "Log loss",
            Self::NegBrierScore => "Brier score",
            Self::Precision => "Precision",
            Self::Recall => "Recall",
            Self::F1 => "F1",
            Self::F1Macro => "Macro F1",
            Self::F1Weighted => "Weighted F1",
            Self::R2 => "R²",
            Self::NegRootMeanSquaredError => "RMSE",
            Self::NegMeanSquaredError => "MSE",
            Self::NegMeanAbsoluteError => "MAE",
        }
    }

    /// The main scores for a target, the default first.
    pub(super) fn main(target: &Target) -> &'static [Self] {
        use Scoring::*;
        match target.classes().len() {
            0 => &[R2, NegRootMeanSquaredError, NegMeanAbsoluteError],
            2 => &[Accuracy, BalancedAccuracy, RocAuc, AveragePrecision, NegLogLoss],
            _ => &[Accuracy, BalancedAccuracy, RocAuc, NegLogLoss],
        }
    }

    /// Fails unless this score can be taken of the target.
    pub(super) fn check(self, target: &Target) -> Result<()> {
        use Scoring::*;
        let (task, classes) = (target.task(), target.classes().len());
        let is_for_regression = matches!(
            self,
            R2 | NegRootMeanSquaredError | NegMeanSquaredError | NegMeanAbsoluteError
        );
        let fault = if is_for_regression != (task == Task::Regression) {
            format!("does not suit the task, which is {task}")
        } else if matches!(self, AveragePrecision | Precision | Recall | F1) && classes != 2 {
            format!("needs two classes, but there are {classes}; try f1_macro or roc_auc")
        } else {
            return Ok(());
        };
        Err(Error::usage(message!([score] " {self} {fault}")))
    }
}

impl Target {
    /// Of two classes, the one that is named, or else the one that is rarer in training.
    pub(super) fn positive(&self, name: Option<&str>) -> Result<Option<usize>> {
        match (&self.baseline, name) {
            (Baseline::Classes { names, commonest }, None) if names.len() == 2 => {
                Ok(Some(1 - commonest))
            }
            (_, None) => Ok(None),
            (_, Some(name)) => find_positive(self.classes(), name).map(Some),
        }
    }
}

pub(super) fn find_positive(classes: &[String], name: &str) -> Result<usize> {
    if classes.len() != 2 {
        let message = message!([positive] " needs a target of two classes");
        return Err(Error::usage(message));
    }
    let exact = classes.iter().position(|class| class == name);
    exact.or_else(|| classes.iter().position(|class| class.eq_ignore_ascii_case(name))).ok_or_else(
        || Error::parameter("positive", quoted(name), format!("one of {}", list(classes, 2))),
    )
}

/// What a model says of some rows whose targets are known.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct ScoredRows {
    pub truth: Targets,
    pub predicted: Targets,
    /// A column for each class, if the model has probabilities.
    pub probabilities: Option<Array2<f64>>,
    /// The decision function of a two-class model that has no probabilities.
    margins: Option<Array1<f64>>,
    pub classes: usize,
    pub positive: Option<usize>,
}

impl ScoredRows {
    /// Runs the model over the rows, and adds its share of the time to `clock`.
    pub fn new(
        estimator: &Model,
        encoder: &Encoder<'_>,
        rows: &[usize],
        truth: Targets,
        classes: usize,
        clock: &mut Duration,
    ) -> Result<Self> {
        let probabilities = match classes > 0 && rows.len() * classes <= MAX_PROBABILITIES {
            true => encoder.probabilities(estimator, rows, clock)?,
            false => None,
        };
        let probabilities = probabilities.map(|own| for_all_classes(estimator, own, classes));
        // The likeliest class is the prediction, which saves a second pass through the model.
        let likeliest = |row: ArrayView1<'_, f64>| argmax(&row.to_vec());
        let predicted = match &probabilities {
            Some(all) => Targets::Indices(all.rows().into_iter().map(likeliest).collect()),
            None => encoder.predictions(estimator, rows, clock)?,
        };
        Ok(Self { truth, predicted, probabilities, margins: None, classes, positive: None })
    }

    /// As [`new`](Self::new), but a two-class model with decision scores and no probabilities can
    /// be scored on how it ranks the rows. The side of the margin is its prediction, which saves a
    /// second pass.
    pub fn with_margins(
        estimator: &Model,
        encoder: &Encoder<'_>,
        rows: &[usize],
        truth: Targets,
        classes: usize,
        clock: &mut Duration,
    ) -> Result<Self> {
        if classes == 2
            && !estimator.has_probabilities()
            && let Ok(matrix) = encoder.matrix(rows)
            && let Some(Ok(margins)) = timed(clock, || estimator.decision_scores(matrix.view()))
        {
            let predicted =
                Targets::Indices(margins.iter().map(|&by| (by >= 0.0).into()).collect());
            let margins = Some(margins.into_iter().collect());
            return Ok(Self {
                truth,
                predicted,
                probabilities: None,
                margins,
                classes,
                positive: None,
            });
        }
        Self::new(estimator, encoder, rows, truth, classes, clock)
    }

    /// The predictions of the baseline, which gives every row the classes' shares as probabilities.
    pub fn baseline(truth: Targets, classes: usize, target: &Target) -> Self {
        let rows = truth.indices().len().max(truth.values().len());
        let mut shares = vec![0.0; classes];
        truth.indices().iter().for_each(|&class| shares[class] += 1.0);
        let probabilities = (classes > 0 && rows * classes <= MAX_PROBABILITIES)
            .then(|| Array2::from_shape_fn((rows, classes), |(_, at)| shares[at] / rows as f64));
        let predicted = target.baseline_predictions(rows);
        Self { truth, predicted, probabilities, margins: None, classes, positive: None }
    }

    /// Only the rows at these places.
    pub fn select(&self, places: &[usize]) -> Self {
        Self {
            truth: self.truth.select(places),
            predicted: self.predicted.select(places),
            probabilities: self.probabilities.as_ref().map(|all| all.select(Axis(0), places)),
            margins: self.margins.as_ref().map(|all| all.select(Axis(0), places)),
            ..*self
        }
    }

    pub fn per_class(&self) -> Vec<ClassScores> {
        let pairs = self.truth.indices().iter().zip(self.predicted.indices());
        Weighted::default().class_scores(pairs.map(|(&a, &b)| [a, b]), self.classes)
    }

    /// Each row's probability of the class, or else its margin towards it.
    pub fn decision_scores(&self, class: usize) -> Option<Array1<f64>> {
        let by_margin = || Some(self.margins.as_ref()? * if class == 1 { 1.0 } else { -1.0 });
        self.probabilities.as_ref().map(|all| all.column(class).to_owned()).or_else(by_margin)
    }

    /// NaN if it is undefined on these rows, or needs probabilities that the model does not give.
    pub fn score(&self, scoring: Scoring) -> f64 {
        self.try_score(scoring).unwrap_or(f64::NAN)
    }

    fn try_score(&self, scoring: Scoring) -> Option<f64> {
        let [truth, guess] =
            [&self.truth, &self.predicted].map(|it| ArrayView1::from(it.indices()));
        let [values, fit] = [&self.truth, &self.predicted].map(|it| ArrayView1::from(it.values()));
        let (classes, probabilities) = (Vec::from_iter(0..self.classes), &self.probabilities);
        let report = || metrics::classification_report(&truth, &guess);
        let of_positive = || Some(self.per_class()[self.positive?]);
        let auc = |class| metrics::roc_auc(&truth, &self.decision_scores(class)?, &class).ok();
        let score = match scoring {
            Scoring::Accuracy => metrics::accuracy(&truth, &guess),
            Scoring::BalancedAccuracy => metrics::balanced_accuracy(&truth, &guess),
            // A class that no row has is left out of the mean.
            Scoring::RocAuc => {
                let wanted = self.positive.map_or(classes, |positive| vec![positive]);
                return Array1::from_iter(wanted.into_iter().filter_map(auc)).mean();
            }
            Scoring::AveragePrecision => {
                let positive = self.positive?;
                metrics::average_precision(&truth, &self.decision_scores(positive)?, &positive)
            }
            Scoring::NegLogLoss => {
                metrics::log_loss(&truth, probabilities.as_ref()?, &classes).map(|it| -it)
            }
            Scoring::NegBrierScore => {
                metrics::brier_score(&truth, probabilities.as_ref()?, &classes).map(|it| -it)
            }
            Scoring::Precision => Ok(of_positive()?.precision),
            Scoring::Recall => Ok(of_positive()?.recall),
            Scoring::F1 => Ok(of_positive()?.f1),
            Scoring::F1Macro => report().map(|report| report.macro_avg().f1),
            Scoring::F1Weighted => report().map(|report| report.weighted_avg().f1),
            Scoring::R2 => metrics::r2(&values, &fit),
            Scoring::NegRootMeanSquaredError => metrics::rmse(&values, &fit).map(|it| -it),
            Scoring::NegMeanSquaredError => metrics::rmse(&values, &fit).map(|it| -it * it),
            Scoring::NegMeanAbsoluteError => metrics::mae(&values, &fit).map(|it| -it),
        };
        score.ok()
    }
}
