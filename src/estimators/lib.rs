//! The estimators, and what goes before and after a fit. Programs use them through the `mlshop`
//! crate; the hidden modules are for its other crates, and may change at any time.

mod error;
mod warning;

pub mod cluster;
pub mod ensemble;
pub mod forecast;
pub mod inspection;
pub mod linear;
pub mod manifold;
pub mod metrics;
pub mod model_selection;
pub mod naive_bayes;
pub mod neighbors;
pub mod neural;
pub mod preprocessing;
pub mod random;
pub mod svm;
pub mod text;
pub mod tree;

#[doc(hidden)]
pub mod diagnostic;
#[doc(hidden)]
pub mod estimator;
#[doc(hidden)]
pub mod kernels;
#[doc(hidden)]
pub mod message;
#[doc(hidden)]
pub mod persist;
#[doc(hidden)]
pub mod wording;

pub use error::{Error, ErrorKind, Result};
pub use estimator::{ClassWeight, Fitted, Float, Label, OutputKind, Score, Targets, TryPredict};
pub use linfa;
pub use ndarray;
pub use persist::Persist;
pub use sprs;
pub use warning::Warning;

/// The traits and the data set type that nearly every program needs.
pub mod prelude {
    pub use linfa::traits::{Fit, Predict, Transformer};
    pub use linfa::{Dataset, DatasetBase, ParamGuard};

    pub use crate::{Persist, Score, TryPredict};
}
