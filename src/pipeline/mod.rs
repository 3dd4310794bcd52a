//! From a table to a saved model: the logic of `mlshop train` and its sister commands.
//!
//! A [`Selection`] picks the target and the features of a [`Sheet`](crate::table::Sheet), which
//! comes from a file or a data frame. A [`Recipe`] names a model, and trains, compares, tunes or
//! clusters with it. The resulting [`Pipeline`] fills gaps, codes text and scales new rows as it
//! did the training rows, and is saved as one file.
//!
//! ```
//! use mlshop::Persist;
//! use mlshop::pipeline::{Pipeline, Recipe, Selection};
//! use mlshop::table::Reader;
//!
//! let pets = Reader::new().parse("kg,coat,kind\n30,fur,dog\n0.1,down,bird\n,fur,dog\n2,down,bird")?;
//! let examples = Selection::target("kind").read(&pets)?;
//! let pipeline = Recipe::new().model("tree").set("max_depth", 3).fit(&examples)?;
//! let file = pipeline.to_bytes()?;
//!
//! let new = Reader::new().parse("coat,kg\nfur,25")?;
//! assert_eq!(Pipeline::from_bytes(&file)?.predict(&new)?.text(0), "dog");
//! # Ok::<(), mlshop::Error>(())
//! ```
//!
//! [`models`] and [`parameters`] list what can be named and set. Messages name the setters by
//! their flags in the `mlshop` command, such as `--task`.

mod cells;
mod clustering;
mod configured;
mod conformal;
mod cross_validation;
#[cfg(feature = "cli")]
mod curves;
mod encoder;
pub(crate) mod encoding;
mod examples;
mod fitted;
mod grids;
pub(crate) mod insight;
mod leaks;
mod predict;
pub(crate) mod prepare;
mod profile;
mod ranking;
mod reasons;
mod recipe;
mod reference;
#[cfg(feature = "cli")]
mod relations;
mod reliance;
mod roles;
pub(crate) mod scaler;
mod scores;
mod scoring;
mod splits;
mod target;
mod train;
mod words;

pub use clustering::Clustering;
#[cfg(feature = "cli")]
pub(crate) use curves::Curves;
pub use examples::{Examples, Selection};
pub use fitted::Pipeline;
pub use insight::Input;
pub use predict::Predictions;
pub use profile::Typical;
pub use ranking::{Ranking, Skipped, Trial};
pub use reasons::{Reason, Reasons};
pub use recipe::{Event, Log, Recipe, models, parameters};
#[cfg(feature = "cli")]
pub(crate) use relations::Relation;
#[cfg(feature = "cli")]
pub(crate) use reliance::FEWEST_TO_SHUFFLE;
pub use reliance::{Dependence, Explanation, Reliance};
pub use roles::FeatureSet;
pub use scaler::Scaling;
pub use scores::{Evaluation, Measure, Scores};
pub use scoring::Scoring;
pub use train::Trained;

pub use crate::engines::Engine;
pub use crate::estimator::settings::Params;
pub use crate::estimator::{Parameter, Task};
