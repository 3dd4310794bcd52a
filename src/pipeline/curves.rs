//! The curves that a report draws of a classifier's probabilities.

use mlshop_estimators::metrics::{self, Bins, CalibrationCurve, PrecisionRecallCurve, RocCurve};
use ndarray::ArrayView1;

use super::scores::Evaluation;
use super::scoring::ScoredRows;

/// How the probabilities of one class, against all the others, fit the truth.
pub struct Curves {
    /// The true positive rate by the false positive rate.
    pub roc: RocCurve,
    /// The precision by the recall.
    pub precision_recall: PrecisionRecallCurve,
    /// In ten bins of equally many rows.
    pub calibration: CalibrationCurve,
}

impl Evaluation {
    /// The curves of the class at this place in [`classes`](Self::classes), if the model has
    /// probabilities and some of the rows, but not all, are of that class.
    #[doc(hidden)]
    pub fn curves(&self, class: usize) -> Option<Curves> {
        let ScoredRows { truth, probabilities, classes, .. } = &self.scored[0];
        let probabilities = probabilities.as_ref().filter(|_| class < *classes)?;
        let (truth, chances) = (&ArrayView1::from(truth.indices()), &probabilities.column(class));
        let bins = Bins::Quantile(10);
        Some(Curves {
            roc: metrics::roc_curve(truth, chances, &class).ok()?,
            precision_recall: metrics::precision_recall_curve(truth, chances, &class).ok()?,
            calibration: metrics::calibration_curve(truth, chances, &class, bins).ok()?,
        })
    }
}
