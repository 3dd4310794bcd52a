//! Classical machine learning with scikit-learn's answers, seed for seed.

mod error;
mod estimator;
mod kernels;
mod persist;
mod warning;

pub mod cluster;
pub mod ensemble;
pub mod games;
pub mod linear;
pub mod metrics;
pub mod model_selection;
pub mod neighbors;
pub mod neural;
pub mod preprocessing;
pub mod random;
pub mod svm;
pub mod tree;

#[cfg(feature = "table")]
pub mod datasets;
#[cfg(feature = "table")]
pub mod pipeline;
#[cfg(feature = "table")]
pub mod table;

#[cfg(feature = "plot")]
pub mod plot;
#[cfg(feature = "plot")]
pub mod report;

#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod shell;

pub use error::{Error, ErrorKind, Result};
pub use estimator::{Float, Label, Score, TryPredict};
pub use persist::Persist;
pub use warning::Warning;

// The versions that our signatures use, so that callers need not match them by hand.
#[cfg(feature = "table")]
pub use polars;
pub use {linfa, ndarray};

/// The traits and the data set type that nearly every program needs.
pub mod prelude {
    pub use linfa::traits::{Fit, Predict, Transformer};
    pub use linfa::{Dataset, DatasetBase, ParamGuard};

    pub use crate::{Persist, Score, TryPredict};
}
