//! What every fitted model can do, whatever its type.

use ndarray::{Array2, ArrayView1, ArrayView2};

use super::Task;
use crate::tree::Tree;
use crate::{Result, Warning};

/// Any fitted model that takes new rows, behind one type. A classifier needs `usize` labels.
///
/// ```
/// use mlshop::{Fitted, Targets, linear::Ridge, ndarray::array, prelude::*};
///
/// let train = Dataset::new(array![[0.0], [1.0], [2.0]], array![5.0, 5.0, 5.0]);
/// let models: Vec<Box<dyn Fitted>> = vec![
///     Box::new(Ridge::params().fit(&train)?),
///     Box::new(mlshop::tree::DecisionTreeRegressor::params().fit(&train)?),
/// ];
/// for model in &models {
///     assert_eq!(model.predictions(array![[3.0]].view())?, Targets::Values(vec![5.0]));
/// }
/// # Ok::<(), mlshop::Error>(())
/// ```
pub trait Fitted: Send + Sync {
    /// The number of columns that it takes.
    fn n_features(&self) -> usize;

    /// What it predicts.
    fn output_kind(&self) -> OutputKind<'_>;

    /// A prediction per row.
    ///
    /// # Errors
    /// As [`TryPredict::try_predict`](crate::TryPredict::try_predict).
    fn predictions(&self, rows: ArrayView2<'_, f64>) -> Result<Targets>;

    /// If it has probabilities, a column for each class or cluster.
    fn probabilities(&self, _rows: ArrayView2<'_, f64>) -> Option<Result<Array2<f64>>> {
        None
    }

    /// For trees and their ensembles, each feature's share of the gain of the splits.
    fn importances(&self) -> Option<ArrayView1<'_, f64>> {
        None
    }

    /// The coefficients and the intercept, if a prediction is just their weighted sum.
    fn linear_terms(&self) -> Option<(ArrayView1<'_, f64>, f64)> {
        None
    }

    /// For a decision tree or a forest, the trees whose mean it is. Other models have none.
    #[doc(hidden)]
    fn trees(&self) -> &[Tree] {
        &[]
    }

    /// What went less than cleanly in the fit.
    fn warnings(&self) -> Vec<Warning> {
        Vec::new()
    }
}

/// What a [`Fitted`] model predicts.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum OutputKind<'a> {
    /// One of these labels, which are sorted.
    Classes(&'a [usize]),
    /// A number.
    Values,
    /// One of this many clusters.
    Clusters(usize),
}

impl OutputKind<'_> {
    #[doc(hidden)]
    pub fn task(self) -> Task {
        match self {
            Self::Classes(_) => Task::Classification,
            Self::Values => Task::Regression,
            Self::Clusters(_) => Task::Clustering,
        }
    }
}

/// One target per row, true or predicted.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Targets {
    /// Classes or clusters, by number.
    Indices(Vec<usize>),
    /// Numbers.
    Values(Vec<f64>),
}

impl Targets {
    /// The classes or clusters; empty for numbers.
    pub fn indices(&self) -> &[usize] {
        if let Self::Indices(indices) = self { indices } else { &[] }
    }

    /// The numbers; empty for classes and clusters.
    pub fn values(&self) -> &[f64] {
        if let Self::Values(values) = self { values } else { &[] }
    }

    #[doc(hidden)]
    pub fn select(&self, rows: &[usize]) -> Self {
        match self {
            Self::Indices(all) => Self::Indices(rows.iter().map(|&row| all[row]).collect()),
            Self::Values(all) => Self::Values(rows.iter().map(|&row| all[row]).collect()),
        }
    }
}
