//! Scores for classifiers, regressors and clusterings. The truth always comes first.

mod classification;
mod regression;
mod silhouette;

pub use classification::accuracy;
pub use regression::r2;
pub use silhouette::*;

use crate::estimator::input;
use crate::{Error, Result};

fn require_pairs(truth: usize, predicted: usize) -> Result<()> {
    input::require_same_length(("true values", truth), ("predictions", predicted))?;
    if truth == 0 { Err(Error::data("there are no rows to score")) } else { Ok(()) }
}
