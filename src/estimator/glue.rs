//! Macros that tie an estimator to linfa's traits and to ours.

/// Implements `ParamGuard` for `$params`, a newtype over `$valid`, from `$valid::validate`.
macro_rules! param_guard {
    ($params:ty => $valid:ty) => {
        impl linfa::ParamGuard for $params {
            type Checked = $valid;
            type Error = $crate::Error;

            fn check_ref(&self) -> $crate::Result<&$valid> {
                self.0.validate().map(|()| &self.0)
            }

            fn check(self) -> $crate::Result<$valid> {
                self.0.validate().map(|()| self.0)
            }
        }
    };
}

/// Implements `TryPredict` and linfa's `PredictInplace` from the model's `n_features` and a
/// function from checked rows to targets.
macro_rules! predictor {
    (
        $model:ident $(<$label:ident>)?,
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
                let matrix = $crate::estimator::input::queries(records.view(), self.n_features())?;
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

/// Makes `$model<L>` a classifier. It needs `n_features`, `classes` and
/// `class_indices(&self, rows: ArrayView2<f64>) -> Result<Vec<usize>>`.
macro_rules! classifier {
    ($model:ident) => {
        $crate::estimator::glue::predictor!(
            $model<L>,
            float: F,
            target: L,
            blank: |model| model.classes()[0].clone(),
            predict: |model, rows| {
                let classes = model.classes();
                model.class_indices(rows)?.into_iter().map(|index| classes[index].clone()).collect()
            },
        );
        $crate::estimator::glue::scored_by!($model<L>, $crate::metrics::accuracy);
    };
}

/// Makes `$model` a regressor. It needs `n_features` and
/// `values(&self, rows: ArrayView2<f64>) -> Result<Vec<f64>>`.
macro_rules! regressor {
    ($model:ident) => {
        $crate::estimator::glue::predictor!(
            $model,
            float: F,
            target: F,
            blank: |_model| F::zero(),
            predict: |model, rows| model.values(rows)?.into_iter().map(F::narrow).collect(),
        );
        $crate::estimator::glue::scored_by!($model, $crate::metrics::r2);
    };
}

/// Lets `$model` put new rows in its clusters. It needs `n_features` and
/// `cluster_indices(&self, rows: ArrayView2<f64>) -> Result<Vec<usize>>`.
macro_rules! clusterer {
    ($model:ident) => {
        $crate::estimator::glue::predictor!(
            $model,
            float: F,
            target: usize,
            blank: |_model| 0,
            predict: |model, rows| model.cluster_indices(rows)?.into(),
        );
    };
}

pub(crate) use {classifier, clusterer, param_guard, predictor, regressor, scored_by};
