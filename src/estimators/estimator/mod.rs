//! The contract of an estimator: its declared parameters, its training data and its fitted model.
//!
//! Each estimator is a thin generic shell around a core that works on row-major `f64` and class
//! indices. The cores are compiled once, here, however many float and label types callers use.

pub(crate) mod class_scores;
mod class_weight;
pub mod declaration;
mod fitted;
mod folds;
pub(crate) mod glue;
pub mod input;
mod keyword;
mod param_type;
mod range;
pub mod require;
pub mod settings;
pub(crate) mod sparse;
mod tags;
mod task;
pub mod training;
pub mod value;

use std::fmt::Debug;

use linfa::DatasetBase;
use linfa::dataset::AsSingleTargets;
use ndarray::{Array1, ArrayBase, Data, Ix2};

pub use self::class_weight::ClassWeight;
pub use self::declaration::{Declared, Parameter, params};
pub use self::fitted::{Fitted, OutputKind, Targets};
pub use self::folds::InnerFolds;
pub use self::input::Features;
pub use self::keyword::keyword_enum;
pub use self::param_type::ParamType;
pub use self::param_type::choices;
pub use self::range::{Range, above};
pub use self::tags::{Tags, TextEncoding};
pub use self::task::Task;
pub use self::training::{Estimator, Grouping, Training};
pub use self::value::Value;
use crate::Result;

/// `f32` or `f64`. Estimators take both, and compute in `f64`.
pub trait Float: linfa::Float + sealed::Widen {}

impl Float for f32 {}
impl Float for f64 {}

/// A class label: any ordered type, such as an integer, `bool` or `String`.
pub trait Label: Ord + Clone + Debug + Send + Sync {}

impl<L: Ord + Clone + Debug + Send + Sync> Label for L {}

/// Prediction that returns an error where linfa's `predict` has to panic.
pub trait TryPredict<F: Float> {
    /// What is predicted for each row: a label, a number or a cluster.
    type Target;

    /// Predicts one target per row.
    ///
    /// # Errors
    /// If there are no rows, the width is not that of the training rows, or a value is not finite.
    /// Trees and their ensembles take NaN as a missing value.
    fn try_predict<D: Data<Elem = F>>(
        &self,
        records: &ArrayBase<D, Ix2>,
    ) -> Result<Array1<Self::Target>>;
}

/// A supervised model's own measure of success: accuracy for classifiers, R² for regressors.
pub trait Score<F: Float>: TryPredict<F> {
    /// Predicts the data set's rows and scores the result against its targets. Higher is better.
    ///
    /// # Errors
    /// As [`TryPredict::try_predict`], and if the targets do not match the rows or carry weights.
    fn score<D, T>(&self, dataset: &DatasetBase<ArrayBase<D, Ix2>, T>) -> Result<f64>
    where
        D: Data<Elem = F>,
        T: AsSingleTargets<Elem = Self::Target>;
}

pub mod sealed {
    use ndarray::{Array2, ArrayView2, CowArray, Ix2};

    pub trait Widen: Copy {
        fn widen(self) -> f64;
        fn narrow(value: f64) -> Self;

        /// The matrix as row-major `f64`, borrowed if it is that already.
        fn widen_matrix(matrix: ArrayView2<'_, Self>) -> CowArray<'_, f64, Ix2> {
            row_major_copy(matrix).into()
        }
    }

    fn row_major_copy<F: Widen>(matrix: ArrayView2<'_, F>) -> Array2<f64> {
        let mut copy = Array2::zeros(matrix.raw_dim());
        copy.zip_mut_with(&matrix, |wide, value| *wide = value.widen());
        copy
    }

    impl Widen for f32 {
        fn widen(self) -> f64 {
            self.into()
        }

        fn narrow(value: f64) -> Self {
            value as f32
        }
    }

    impl Widen for f64 {
        fn widen(self) -> f64 {
            self
        }

        fn narrow(value: f64) -> Self {
            value
        }

        fn widen_matrix(matrix: ArrayView2<'_, f64>) -> CowArray<'_, f64, Ix2> {
            if matrix.is_standard_layout() { matrix.into() } else { row_major_copy(matrix).into() }
        }
    }
}
