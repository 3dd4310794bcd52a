//! Which features matter, by a short run of boosting.

use std::io;

use mlshop_estimators::estimator::{InnerFolds, Training};
use mlshop_estimators::{ErrorKind, Result};

use super::candidates::LATEST_FOLDS;
use super::learner::{Fit, Learner, StoppingRule};
use super::splits::Subset;
use super::transform::SAMPLE;

/// With fewer rows for each feature, luck decides much of the gains. A member that followed them
/// would look better on the folds than it is.
const ROWS_PER_FEATURE: usize = 25;

/// Each feature's share of the gain. They are all 0 if boosting finds nothing.
pub(super) fn gains(data: Training<'_>, folds: &InnerFolds) -> Result<Vec<f64>> {
    let first_validated =
        if data.times.is_empty() { folds.count } else { folds.count - LATEST_FOLDS };
    let rows = (0..data.rows.nrows()).step_by(data.rows.nrows().div_ceil(SAMPLE));
    let sample =
        Subset::of(data, &Vec::from_iter(rows.filter(|&it| folds.may_inform(it, first_validated))));
    let sample = sample.within(Training { stream: None, ..data.reborrow() });
    let settings = "learning_rate=0.2 max_leaf_nodes=8 max_bins=63 many_categories=true";
    match Learner::Boosting.fit(settings, sample, StoppingRule::Steps(40), 0) {
        Ok((Fit::Booster(booster), _)) => Ok(booster.importances().to_vec()),
        Err(error) if error.kind() == ErrorKind::Io(io::ErrorKind::Interrupted) => Err(error),
        // The other candidates can fit what boosting refuses, such as very many classes.
        _ => Ok(vec![0.0; data.rows.ncols()]),
    }
}

/// Each gain as a share of the highest, or all 1 if they cannot be trusted.
pub(super) fn strengths(gains: &[f64], rows: usize) -> Vec<f64> {
    let highest = gains.iter().copied().fold(0.0, f64::max);
    let are_trusted = highest > 0.0 && rows >= ROWS_PER_FEATURE * gains.len();
    gains.iter().map(|gain| if are_trusted { gain / highest } else { 1.0 }).collect()
}
