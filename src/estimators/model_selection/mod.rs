//! Holding rows out to judge a model: splits, folds, cross-validation and grid search.
//!
//! For the same `random_state`, every split and fold holds the rows that scikit-learn's does, in
//! the same order.
//!
//! ```
//! use mlshop::linear::Ridge;
//! use mlshop::model_selection::{KFold, Split, grid_search};
//! use mlshop::ndarray::Array2;
//! use mlshop::prelude::*;
//!
//! let x = Array2::from_shape_fn((40, 1), |(row, _)| row as f64);
//! let y = x.column(0).mapv(|x| 3.0 * x + 1.0);
//! let (train, test) = Split::test_share(0.25).random_state(7).apply(&Dataset::new(x, y))?;
//!
//! let ridge = |&alpha: &f64| Ridge::params().alpha(alpha);
//! let (search, model) = grid_search([100.0, 1.0, 0.01], ridge, &train, KFold::new(5))?;
//! assert_eq!(*search.best(), 0.01);
//! assert!(model.score(&test)? > 0.999);
//! # Ok::<(), mlshop::Error>(())
//! ```

mod folds;
mod groups;
mod partition;
mod search;
mod split;
mod time_series;

pub use folds::{Folds, KFold, Splitter, StratifiedKFold};
pub use groups::{GroupKFold, GroupShuffleSplit};
pub use partition::{Partition, TrainTest};
pub use search::{
    FoldScores, SearchResults, cross_val_score, cross_val_score_with, grid, grid_search,
    grid_search_with,
};
pub use split::Split;
pub use time_series::TimeSeriesSplit;
