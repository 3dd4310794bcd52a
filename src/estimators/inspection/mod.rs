//! What a fitted model has learned: which features it relies on, and how.
//!
//! | Question | Answer |
//! |---|---|
//! | Which features matter? | [`permutation_importance`] |
//! | How does the prediction change with one? | [`partial_dependence`] |
//! | Why did this row get its prediction? | [`ExactShapley`], or for any model [`sampled_shapley`] |
//!
//! A model's *outputs* are its predicted number, or the probability of each class or cluster. A
//! model that has no probabilities gives 1 to its answer and 0 to the others.
//!
//! ```
//! use mlshop::{Targets, inspection, linear::LinearRegression, ndarray::array, prelude::*};
//!
//! let rows = array![[0.0, 1.0], [1.0, 0.0], [2.0, 1.0], [3.0, 0.0]];
//! let model = LinearRegression::params().fit(&Dataset::new(rows.clone(), array![0.0, 2.0, 4.0, 6.0]))?;
//!
//! let truth = Targets::Values(vec![0.0, 2.0, 4.0, 6.0]);
//! let importances = inspection::permutation_importance(&model, rows.view(), &truth, 5, 0)?.mean();
//! assert!(importances[0] > 1.0 && importances[1].abs() < 1e-9);
//! # Ok::<(), mlshop::Error>(())
//! ```

mod dependence;
mod exact;
#[doc(hidden)]
pub mod outputs;
#[doc(hidden)]
pub mod permutation;
mod shapley;
mod tree_shap;

pub use dependence::partial_dependence;
pub use exact::ExactShapley;
pub use permutation::{Importances, Loss, permutation_importance};
pub use shapley::{Scale, ShapleyValues, sampled_shapley};
