//! Scores for classifiers, regressors and clusterings. The truth always comes first.
//!
//! | To judge | Use |
//! |---|---|
//! | predicted classes | [`accuracy`], [`balanced_accuracy`], [`confusion_matrix`], [`classification_report`] |
//! | the probabilities of all classes | [`log_loss`], [`brier_score`], [`roc_auc_ovr`] |
//! | the scores of one class | [`roc_auc`], [`average_precision`], [`roc_curve`], [`precision_recall_curve`], [`calibration_curve`] |
//! | predicted numbers | [`r2`], [`rmse`], [`mae`] |
//! | clusters against known classes | [`adjusted_rand`], [`adjusted_mutual_info`], [`v_measure`], [`fowlkes_mallows`] |
//! | clusters by their shape alone | [`silhouette`](fn@silhouette), [`calinski_harabasz`], [`davies_bouldin`] |
//!
//! [`Weighted`] has the scores of classifiers and regressors with sample weights.

mod agreement;
mod calibration;
mod classification;
mod contingency;
mod dispersion;
mod probability;
mod ranking;
mod regression;
mod report;
mod silhouette;
mod weighted;

pub use agreement::{
    AverageMethod, adjusted_mutual_info, adjusted_rand, fowlkes_mallows, v_measure,
};
pub use calibration::{Bins, CalibrationCurve, calibration_curve};
pub use classification::{ConfusionMatrix, accuracy, confusion_matrix};
pub use dispersion::{calinski_harabasz, davies_bouldin};
pub use probability::{brier_score, log_loss, roc_auc_ovr};
pub use ranking::{
    PrecisionRecallCurve, RocCurve, average_precision, precision_recall_curve, roc_auc, roc_curve,
};
pub use regression::{mae, r2, rmse};
pub use report::{ClassScores, ClassificationReport, balanced_accuracy, classification_report};
pub use silhouette::{silhouette, silhouette_samples};
pub use weighted::Weighted;

use crate::estimator::input;
use crate::{Error, Result};

fn require_pairs(truth: usize, predicted: usize) -> Result<()> {
    input::require_same_length(("true values", truth), ("predictions", predicted))?;
    if truth == 0 { Err(Error::data("there are no rows to score")) } else { Ok(()) }
}

/// `part / whole`, or 0 where there is no whole.
fn share(part: f64, whole: f64) -> f64 {
    if whole > 0.0 { part / whole } else { 0.0 }
}
