//! Classical machine learning with scikit-learn's answers, seed for seed.
//!
//! The estimators work on [`ndarray`] arrays, behind [`linfa`]'s traits. Each is built the same way:
//! `params()`, setters with scikit-learn's names, and `fit`.
//!
//! ```
//! use mlshop::{ensemble::RandomForestClassifier, ndarray::array, prelude::*};
//!
//! let pets = Dataset::new(array![[4.0], [5.0], [25.0], [30.0]], array!["cat", "cat", "dog", "dog"]);
//! let forest = RandomForestClassifier::params().n_estimators(20).random_state(7).fit(&pets)?;
//! assert_eq!(forest.try_predict(&array![[28.0]])?, array!["dog"]);
//! # Ok::<(), mlshop::Error>(())
//! ```
//!
//! Features may be `f32` or `f64` in any memory layout, and labels of any ordered type. A fit uses
//! all of rayon's threads and gives the same result on any number. Bad input is an [`Error`] that
//! names the place, and every fitted model can be [saved](Persist).
//!
//! | To | See |
//! |---|---|
//! | Predict a class or a number | [`linear`], [`neighbors`], [`svm`], [`tree`], [`ensemble`], [`neural`] |
//! | Find groups | [`cluster`] |
//! | Prepare, split and judge | [`preprocessing`], [`model_selection`], [`metrics`] |
//! | See what a model has learned | [`inspection`] |
//! | Search a two-player game | [`games`] |
//!
//! # Features
//!
//! All are on by default. With `default-features = false` there is just the above, which builds far
//! sooner.
//!
//! | Feature | Adds |
//! |---|---|
//! | `table` | `table` for CSV files and polars frames, `datasets`, and `pipeline` from a table to a saved model |
//! | `plot` | `plot` for SVG and PNG pictures, and `report` |
//! | `cli` | `commands` for any program to run, the binaries, and both of the above |

mod error;
mod estimator;
mod kernels;
mod persist;
mod warning;
mod wording;

pub mod cluster;
pub mod ensemble;
pub mod games;
pub mod inspection;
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
mod auto;
#[cfg(feature = "table")]
pub mod datasets;
#[cfg(feature = "table")]
mod engines;
#[cfg(feature = "table")]
pub mod pipeline;
#[cfg(feature = "table")]
mod registry;
#[cfg(feature = "table")]
pub mod table;

#[cfg(feature = "plot")]
pub mod plot;
#[cfg(feature = "plot")]
pub mod report;

#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod activities;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod bridge;
#[cfg(feature = "cli")]
pub mod cli;
#[cfg(feature = "cli")]
pub mod commands;
#[cfg(feature = "cli")]
mod dialogue;
#[cfg(feature = "cli")]
mod host;
#[cfg(feature = "cli")]
mod mcp;
#[cfg(feature = "cli")]
mod onnx;
#[cfg(feature = "cli")]
mod serve;

// The activities call the library by the name that its users do.
#[cfg(feature = "cli")]
extern crate self as mlshop;

pub use error::{Error, ErrorKind, Result};
pub use estimator::{ClassWeight, Fitted, Float, Label, OutputKind, Score, Targets, TryPredict};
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

/// Runs the code in the README and the manual.
#[cfg(all(doctest, feature = "table"))]
mod manual {
    #[doc = include_str!("../README.md")]
    struct Readme;

    #[doc = include_str!("../docs/scikit-learn.md")]
    struct ScikitLearn;

    #[doc = include_str!("../docs/games.md")]
    struct Games;

    #[doc = include_str!("../docs/neural-networks.md")]
    struct NeuralNetworks;
}
