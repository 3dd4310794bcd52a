//! Histogram gradient boosting.
//!
//! `binning` turns each value into a byte. In each round of `fit`, the `loss` gives every row
//! a gradient, and the `grower` builds a `tree`: it sums a node's gradients into a
//! `histogram`, `splitting` picks the best split from that, and `partition` divides the rows.

// Iterator adapters are not always inlined, and a call would keep a short loop from being unrolled.
#![allow(clippy::needless_range_loop)]

mod binning;
mod booster;
mod classifier;
mod fit;
mod grower;
mod histogram;
mod loss;
mod node;
mod partition;
mod pcg;
mod quantiles;
mod regressor;
mod samples;
mod saved;
mod screen;
pub(crate) mod settings;
mod splitting;
mod sums;
#[cfg(test)]
mod tests;
mod tree;

pub use booster::Booster;
pub use classifier::{
    HistGradientBoostingClassifier, HistGradientBoostingClassifierParams,
    HistGradientBoostingClassifierValidParams,
};
#[doc(hidden)]
pub use fit::Stopping;
pub use loss::Link;
pub use node::{BoostedNode, BoostedSplit, Condition};
pub use regressor::{
    HistGradientBoostingRegressor, HistGradientBoostingRegressorParams,
    HistGradientBoostingRegressorValidParams,
};
pub use settings::{BoostingLoss, Interactions};
