//! The methods that trees and forests share: fitting, predicting and saving.
//!
//! An estimator is a struct with a field `fitted` (and `classes`, if it classifies). The type of
//! that field, `$fitted` below, has a field `model` and the functions `fit` and `check`.

use crate::estimator::{Features, Tags, TextEncoding};

pub(crate) const fn tags(task: Tags) -> Tags {
    let (features, text) = (Features::CheckedByModel, TextEncoding::Ordinal);
    Tags { features, text, takes_weights: true, needs_scaling: false, ..task }
}

/// Makes `$model<L>` a classifier that `$valid` fits, and that is saved as `$kind`.
macro_rules! tree_classifier {
    ($model:ident, $valid:ident => $fitted:ident as $kind:literal) => {
        impl $crate::estimator::Estimator for $valid {
            type Model = $model;
            const TAGS: $crate::estimator::Tags = $crate::tree::glue::tags($crate::estimator::Tags::CLASSIFIER);

            fn learn(&self, data: $crate::estimator::Training<'_>) -> $crate::Result<$model> {
                Ok($model { classes: data.classes.to_vec(), fitted: $fitted::fit(&self.0, data)? })
            }
        }

        impl<L: $crate::Label> $model<L> {
            $crate::tree::glue::accessors!();

            /// The distinct training labels, sorted.
            pub fn classes(&self) -> &[L] {
                &self.classes
            }

            /// For each row, the probability of each of the [`classes`](Self::classes): its share
            /// of the leaf that the row reaches, averaged over the trees.
            ///
            /// # Errors
            /// If there are no rows, the width is not that of the training rows, or a value is
            /// infinite as an `f32`.
            pub fn predict_proba<F: $crate::Float>(
                &self,
                records: &ndarray::ArrayBase<impl ndarray::Data<Elem = F>, ndarray::Ix2>,
            ) -> $crate::Result<ndarray::Array2<f64>> {
                $crate::estimator::input::require_width(records.ncols(), self.n_features())?;
                let rows = $crate::estimator::input::unscanned(records.view())?;
                self.fitted.model.probabilities(rows.view())
            }

            fn class_indices(
                &self,
                rows: ndarray::ArrayView2<'_, f64>,
            ) -> $crate::Result<Vec<usize>> {
                self.fitted.model.class_indices(rows, $crate::tree::VotingTrees::UntilDecided)
            }

            fn check(&self) -> $crate::persist::Consistency {
                self.fitted.check()?;
                self.fitted.model.check_classifier(&self.classes)
            }
        }

        $crate::estimator::glue::classifier!(
            $model { classes, fitted } by $valid, with predict_proba, feature_importances, trees
        );
        $crate::persist::checked_serde!($model<L: $crate::Label> { classes, fitted } as $kind);
    };
}

/// Makes `$model` a regressor that `$valid` fits, and that is saved as `$kind`.
macro_rules! tree_regressor {
    ($model:ident, $valid:ident => $fitted:ident as $kind:literal) => {
        impl $crate::estimator::Estimator for $valid {
            type Model = $model;
            const TAGS: $crate::estimator::Tags = $crate::tree::glue::tags($crate::estimator::Tags::REGRESSOR);

            fn learn(&self, data: $crate::estimator::Training<'_>) -> $crate::Result<$model> {
                Ok($model { fitted: $fitted::fit(&self.0, data)? })
            }
        }

        impl $model {
            $crate::tree::glue::accessors!();

            fn values(&self, rows: ndarray::ArrayView2<'_, f64>) -> $crate::Result<Vec<f64>> {
                self.fitted.model.means(rows, $crate::tree::VotingTrees::All)
            }

            fn check(&self) -> $crate::persist::Consistency {
                self.fitted.check()?;
                self.fitted.model.check_regressor()
            }
        }

        $crate::estimator::glue::regressor!($model by $valid, with feature_importances, trees);
        $crate::persist::checked_serde!($model { fitted } as $kind);
    };
}

macro_rules! accessors {
    () => {
        /// The number of columns that the model was fitted on.
        pub fn n_features(&self) -> usize {
            self.fitted.model.importances().len()
        }

        /// Each feature's share of the fall in impurity over a tree's splits, averaged over the
        /// trees. They sum to 1, or are all 0 if no split reduced the impurity.
        ///
        /// They come from the training rows, and favour features with many distinct values.
        pub fn feature_importances(&self) -> ndarray::ArrayView1<'_, f64> {
            self.fitted.model.importances().into()
        }
    };
}

pub(crate) use accessors;
pub(crate) use tree_classifier;
pub(crate) use tree_regressor;
