//! Sparse input: its checks, and the methods of the classifiers that take it.

use ndarray::{Array2, ArrayView1};
use sprs::CsMat;

use super::input::{self, Classes, MAX_MAGNITUDE};
use super::training::label_name;
use super::{Label, Training};
use crate::kernels::rows::Rows;
use crate::{Error, Result};

/// Checks a CSR or CSC matrix, and lends it to `work`. A fitted model gives its `width`.
pub(crate) fn with_rows<T>(
    matrix: &CsMat<f64>,
    width: Option<usize>,
    work: impl FnOnce(Rows<'_>) -> Result<T>,
) -> Result<T> {
    input::require_shape(matrix.shape(), width.unwrap_or(matrix.cols()))?;
    if matrix.nnz().max(matrix.rows()).max(matrix.cols()) > i32::MAX as usize {
        return Err(Error::limit(format!(
            "sparse features may have at most {} rows, columns and values",
            i32::MAX
        )));
    }
    let converted = matrix.is_csc().then(|| matrix.to_csr());
    let matrix = converted.as_ref().unwrap_or(matrix);
    let [starts, columns] = [&*matrix.proper_indptr(), matrix.indices()]
        .map(|all| Vec::from_iter(all.iter().map(|&it| it as i32)));
    let rows = Rows::Sparse {
        values: matrix.data(),
        width: matrix.cols(),
        columns: &columns,
        starts: &starts,
    };
    rows.require(|value| value.abs() <= MAX_MAGNITUDE, "finite and within ±1e150")?;
    work(rows)
}

/// The model that `learn` fits, and the sorted labels. Its `Training` has rows of no columns.
pub(crate) fn fit_labels<M, L: Label>(
    matrix: &CsMat<f64>,
    labels: &[L],
    learn: impl FnOnce(Rows<'_>, Training<'_>) -> Result<M>,
) -> Result<(M, Vec<L>)> {
    input::require_same_length(("rows of features", matrix.rows()), ("targets", labels.len()))?;
    let Classes { sorted, indices } = Classes::of(ArrayView1::from(labels));
    let (classes, names) =
        (Vec::from_iter(0..sorted.len()), Vec::from_iter(sorted.iter().map(label_name)));
    let no_columns = Array2::zeros((labels.len(), 0));
    let data = Training {
        labels: &indices,
        classes: &classes,
        class_names: &names,
        ..Training::new(no_columns.view())
    };
    Ok((with_rows(matrix, None, |rows| learn(rows, data))?, sorted))
}

/// Lets a classifier take sparse rows. Its checked parameters need `learn_rows(&self, Rows,
/// Training)`, and the model `class_scores(&self, Rows)`. `with` names one more method.
macro_rules! sparse_classifier {
    ($model:ident { classes, $($field:ident),+ } by $builder:ident, with $part:ident) => {
        impl $builder {
            /// Fits a CSR or CSC matrix, with a label for each row. The time follows the number of
            /// stored values.
            ///
            /// # Errors
            /// As `fit`, and if a value is not within ±1e150.
            pub fn fit_sparse<L: $crate::Label>(
                &self,
                records: &sprs::CsMat<f64>,
                labels: &[L],
            ) -> $crate::Result<$model<L>> {
                let valid = linfa::ParamGuard::check_ref(self)?;
                let (model, classes) =
                    $crate::estimator::sparse::fit_labels(records, labels, |rows, data| {
                        valid.learn_rows(rows, data)
                    })?;
                Ok($model { classes, $($field: model.$field),+ })
            }
        }

        impl<L: $crate::Label> $model<L> {
            /// A label for each row of a CSR or CSC matrix.
            ///
            /// # Errors
            /// As [`try_predict`](crate::TryPredict::try_predict).
            pub fn predict_sparse(
                &self,
                records: &sprs::CsMat<f64>,
            ) -> $crate::Result<ndarray::Array1<L>> {
                let scores = self.sparse_scores(records)?;
                let best = $crate::estimator::class_scores::best_classes(scores, self.classes.len());
                Ok(best.into_iter().map(|class| self.classes[class].clone()).collect())
            }

            $crate::estimator::sparse::sparse_classifier!(@$part);

            fn sparse_scores(&self, records: &sprs::CsMat<f64>) -> $crate::Result<ndarray::Array2<f64>> {
                let width = Some(self.n_features());
                $crate::estimator::sparse::with_rows(records, width, |rows| self.class_scores(rows))
            }
        }
    };
    (@predict_proba) => {
        /// As [`predict_proba`](Self::predict_proba), for a CSR or CSC matrix.
        ///
        /// # Errors
        /// As [`try_predict`](crate::TryPredict::try_predict).
        pub fn predict_proba_sparse(
            &self,
            records: &sprs::CsMat<f64>,
        ) -> $crate::Result<ndarray::Array2<f64>> {
            let scores = self.sparse_scores(records)?;
            Ok($crate::estimator::class_scores::softmax(scores, self.classes.len()))
        }
    };
    (@decision_function) => {
        /// As [`decision_function`](Self::decision_function), for a CSR or CSC matrix.
        ///
        /// # Errors
        /// As [`try_predict`](crate::TryPredict::try_predict).
        pub fn decision_function_sparse(
            &self,
            records: &sprs::CsMat<f64>,
        ) -> $crate::Result<ndarray::Array2<f64>> {
            self.sparse_scores(records)
        }
    };
}

pub(crate) use sparse_classifier;
