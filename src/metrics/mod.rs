//! Scores for classifiers, regressors and clusterings. The truth always comes first.
//!
//! | To judge | Use |
//! |---|---|
//! | predicted classes | [`accuracy`], [`confusion_matrix`], [`classification_report`] |
//! | predicted numbers | [`r2`], [`rmse`], [`mae`] |
//! | clusters against known classes | [`adjusted_rand`], [`adjusted_mutual_info`], [`v_measure`], [`fowlkes_mallows`] |
//! | clusters by their shape alone | [`silhouette`](fn@silhouette), [`calinski_harabasz`], [`davies_bouldin`] |

mod agreement;
mod classification;
mod contingency;
mod dispersion;
mod regression;
mod report;
mod silhouette;

pub use agreement::{
    AverageMethod, adjusted_mutual_info, adjusted_rand, fowlkes_mallows, v_measure,
};
pub use classification::{ConfusionMatrix, accuracy, confusion_matrix};
pub use dispersion::{calinski_harabasz, davies_bouldin};
pub use regression::{mae, r2, rmse};
pub use report::{ClassScores, ClassificationReport, classification_report};
pub use silhouette::{silhouette, silhouette_samples};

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
