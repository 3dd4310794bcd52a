//! Macros that tie an estimator to linfa's traits and to ours.

/// Implements `TryPredict` and linfa's `PredictInplace` from the model's `n_features` and a
/// function from checked rows to targets.
macro_rules! predictor {
    (
        $model:ident $(<$label:ident>)? by $valid:ty,
        float: $float:ident,
        target: $target:ty,
        blank: |$blank_self:ident| $blank:expr,
        predict: |$this:ident, $rows:ident| $predict:expr $(,)?
    ) => {
        impl<$float: $crate::Float $(, $label: $crate::Label)?> $crate::TryPredict<$float>
            for $model $(<$label>)?
        {
            type Target = $target;

            fn try_predict<D: ndarray::Data<Elem = $float>>(
                &self,
                records: &ndarray::ArrayBase<D, ndarray::Ix2>,
            ) -> $crate::Result<ndarray::Array1<$target>> {
                let features = <$valid as $crate::estimator::Estimator>::TAGS.features;
                let matrix =
                    $crate::estimator::input::new_rows(features, records.view(), self.n_features())?;
                let ($this, $rows) = (self, matrix.view());
                Ok($predict)
            }
        }

        /// # Panics
        /// Where [`try_predict`](crate::TryPredict::try_predict) returns an error.
        impl<$float: $crate::Float, D: ndarray::Data<Elem = $float> $(, $label: $crate::Label)?>
            linfa::traits::PredictInplace<ndarray::ArrayBase<D, ndarray::Ix2>, ndarray::Array1<$target>>
            for $model $(<$label>)?
        {
            fn predict_inplace(
                &self,
                records: &ndarray::ArrayBase<D, ndarray::Ix2>,
                targets: &mut ndarray::Array1<$target>,
            ) {
                *targets = $crate::TryPredict::try_predict(self, records)
                    .unwrap_or_else(|error| panic!("{error}"));
            }

            fn default_target(
                &self,
                records: &ndarray::ArrayBase<D, ndarray::Ix2>,
            ) -> ndarray::Array1<$target> {
                let $blank_self = self;
                ndarray::Array1::from_elem(records.nrows(), $blank)
            }
        }
    };
}

/// Implements `Score` with `$metric(truth, predictions)`.
macro_rules! scored_by {
    ($model:ident $(<$label:ident>)?, $metric:path) => {
        impl<F: $crate::Float $(, $label: $crate::Label)?> $crate::Score<F> for $model $(<$label>)? {
            fn score<D, T>(
                &self,
                dataset: &linfa::DatasetBase<ndarray::ArrayBase<D, ndarray::Ix2>, T>,
            ) -> $crate::Result<f64>
            where
                D: ndarray::Data<Elem = F>,
                T: linfa::dataset::AsSingleTargets<Elem = Self::Target>,
            {
                let truth = $crate::estimator::input::targets(dataset)?;
                $metric(&truth, &$crate::TryPredict::try_predict(self, &dataset.records)?)
            }
        }
    };
}

/// Implements linfa's `Fit` for `$valid`, as `$fit` of the parameters and the data set.
macro_rules! fit {
    ($valid:ty => $model:ty, [$($generics:tt)*], |$this:ident, $dataset:ident| $fit:expr) => {
        impl<F: $crate::Float, D: ndarray::Data<Elem = F>, $($generics)*>
            linfa::traits::Fit<ndarray::ArrayBase<D, ndarray::Ix2>, T, $crate::Error> for $valid
        {
            type Object = $model;

            fn fit(
                &self,
                $dataset: &linfa::DatasetBase<ndarray::ArrayBase<D, ndarray::Ix2>, T>,
            ) -> $crate::Result<$model> {
                let $this = self;
                $fit
            }
        }
    };
    ($valid:ty => $model:ty) => {
        $crate::estimator::glue::fit!($valid => $model, [T], |estimator, dataset| {
            $crate::estimator::training::fit_dataset(estimator, dataset, (&[], &[], &[]))
        });
    };
}

/// Implements `Fitted` from the model's own methods. Each `$part` names one more that it has.
macro_rules! fitted {
    ($model:ty, $form:ident, |$this:ident| $output_kind:expr $(, $part:ident)*) => {
        impl $crate::Fitted for $model {
            fn n_features(&self) -> usize {
                self.n_features()
            }

            fn output_kind(&self) -> $crate::OutputKind<'_> {
                let $this = self;
                $output_kind
            }

            fn predictions(
                &self,
                rows: ndarray::ArrayView2<'_, f64>,
            ) -> $crate::Result<$crate::Targets> {
                let predicted = $crate::TryPredict::try_predict(self, &rows)?;
                Ok($crate::Targets::$form(predicted.into_raw_vec_and_offset().0))
            }

            $($crate::estimator::glue::fitted!(@$part);)*
        }
    };
    (@predict_proba) => {
        fn probabilities(
            &self,
            rows: ndarray::ArrayView2<'_, f64>,
        ) -> Option<$crate::Result<ndarray::Array2<f64>>> {
            Some(self.predict_proba(&rows))
        }
    };
    (@feature_importances) => {
        fn importances(&self) -> Option<ndarray::ArrayView1<'_, f64>> {
            Some(self.feature_importances())
        }
    };
    (@trees) => {
        fn trees(&self) -> &[$crate::tree::Tree] {
            self.fitted.model.trees()
        }
    };
    (@coefficients) => {
        fn linear_terms(&self) -> Option<(ndarray::ArrayView1<'_, f64>, f64)> {
            Some((self.coefficients(), self.intercept()))
        }
    };
    (@linear_terms) => {
        fn linear_terms(&self) -> Option<(ndarray::ArrayView1<'_, f64>, f64)> {
            self.linear_terms()
        }
    };
    (@warnings) => {
        fn warnings(&self) -> Vec<$crate::Warning> {
            self.warnings()
        }
    };
}

/// Makes `$model<L>`, a struct of `classes` and `$field`s, the classifier that `$valid` fits. It
/// needs `n_features`, `classes` and `class_indices(&self, ArrayView2<f64>) -> Result<Vec<usize>>`.
macro_rules! classifier {
    ($model:ident { classes, $($field:ident),+ } by $valid:ty $(, with $($part:ident),+)?) => {
        $crate::estimator::glue::fit!(
            $valid => $model<L>,
            [L: $crate::Label, T: linfa::dataset::AsSingleTargets<Elem = L>],
            |estimator, dataset| {
                let (model, classes) = $crate::estimator::training::fit_labels(estimator, dataset)?;
                Ok($model { classes, $($field: model.$field),+ })
            }
        );
        $crate::estimator::glue::predictor!(
            $model<L> by $valid,
            float: F,
            target: L,
            blank: |model| model.classes()[0].clone(),
            predict: |model, rows| {
                let classes = model.classes();
                model.class_indices(rows)?.into_iter().map(|index| classes[index].clone()).collect()
            },
        );
        $crate::estimator::glue::scored_by!($model<L>, $crate::metrics::accuracy);
        $crate::estimator::glue::fitted!(
            $model, Indices, |model| $crate::OutputKind::Classes(model.classes()) $($(, $part)+)?
        );
    };
}

/// Makes `$model` the regressor that `$valid` fits. It needs `n_features` and
/// `values(&self, ArrayView2<f64>) -> Result<Vec<f64>>`.
macro_rules! regressor {
    ($model:ident by $valid:ty $(, with $($part:ident),+)?) => {
        $crate::estimator::glue::fit!(
            $valid => $model,
            [T: linfa::dataset::AsSingleTargets<Elem = F>],
            |estimator, dataset| $crate::estimator::training::fit_values(estimator, dataset)
        );
        $crate::estimator::glue::predictor!(
            $model by $valid,
            float: F,
            target: F,
            blank: |_model| F::zero(),
            predict: |model, rows| model.values(rows)?.into_iter().map(F::narrow).collect(),
        );
        $crate::estimator::glue::scored_by!($model, $crate::metrics::r2);
        $crate::estimator::glue::fitted!(
            $model, Values, |_model| $crate::OutputKind::Values $($(, $part)+)?
        );
    };
}

/// Makes `$model` the clustering that `$valid` fits, and lets it label new rows. It needs
/// `n_features`, `n_clusters` and `cluster_indices(&self, ArrayView2<f64>) -> Result<Vec<usize>>`.
/// One that cannot label new rows takes just [`fit!`].
macro_rules! clusterer {
    ($model:ident by $valid:ty $(, with $($part:ident),+)?) => {
        $crate::estimator::glue::fit!($valid => $model);
        $crate::estimator::glue::predictor!(
            $model by $valid,
            float: F,
            target: usize,
            blank: |_model| 0,
            predict: |model, rows| model.cluster_indices(rows)?.into(),
        );
        $crate::estimator::glue::fitted!(
            $model, Indices, |model| $crate::OutputKind::Clusters(model.n_clusters()) $($(, $part)+)?
        );
    };
}

pub(crate) use classifier;
pub(crate) use clusterer;
pub(crate) use fit;
pub(crate) use fitted;
pub(crate) use predictor;
pub(crate) use regressor;
pub(crate) use scored_by;
