//! The methods and linfa traits that all transformers of numbers have.

/// Makes `$model`, whose parameters `params!` declared, a transformer. It needs
/// - `$valid`: `learn(&self, rows: ArrayView2<f64>) -> Result<$model>`,
///   whose rows are row-major and not empty, but have yet to be checked for NaN;
/// - `$model`: `n_features`, `apply<F>(&self, rows: CowArray<F, Ix2>) -> Result<Array2<F>>`, whose
///   rows have the right width, and `rename(&self, names: &[String]) -> Vec<String>`.
macro_rules! transformer {
    ($model:ident, $params:ident => $valid:ident) => {
        impl $params {
            /// Learns from an array or a data set.
            ///
            /// # Errors
            #[doc = concat!("See [`", stringify!($model), "`].")]
            pub fn fit<F: $crate::Float>(
                &self,
                features: impl $crate::preprocessing::Features<Elem = F>,
            ) -> $crate::Result<$model> {
                self.fit_on(&features)
            }

            /// Learns from an array or a data set, and transforms it.
            ///
            /// # Errors
            #[doc = concat!("See [`", stringify!($model), "`].")]
            pub fn fit_transform<F: $crate::Float, X: $crate::preprocessing::Features<Elem = F>>(
                &self,
                features: X,
            ) -> $crate::Result<X::With<F>> {
                self.fit_on(&features)?.try_transform(features)
            }

            fn fit_on<F: $crate::Float>(
                &self,
                features: &impl $crate::preprocessing::Features<Elem = F>,
            ) -> $crate::Result<$model> {
                $crate::estimator::Declared::validate(&self.0)?;
                features.refuse_weights()?;
                self.0.learn($crate::estimator::input::unscanned(features.matrix())?.view())
            }
        }

        impl<F: $crate::Float, D: ndarray::Data<Elem = F>, T>
            linfa::traits::Fit<ndarray::ArrayBase<D, ndarray::Ix2>, T, $crate::Error> for $valid
        {
            type Object = $model;

            fn fit(
                &self,
                dataset: &linfa::DatasetBase<ndarray::ArrayBase<D, ndarray::Ix2>, T>,
            ) -> $crate::Result<$model> {
                $crate::estimator::input::refuse_weights(dataset)?;
                self.learn($crate::estimator::input::unscanned(dataset.records.view())?.view())
            }
        }

        impl $model {
            /// Transforms an array or a data set.
            ///
            /// # Errors
            /// If there are no rows, the width is not that of the training rows, a value is not
            /// allowed, or the result is too large.
            pub fn try_transform<F: $crate::Float, X: $crate::preprocessing::Features<Elem = F>>(
                &self,
                features: X,
            ) -> $crate::Result<X::With<F>> {
                $crate::estimator::input::require_shape(
                    features.matrix().dim(),
                    self.n_features(),
                )?;
                features.replace(|rows, names| {
                    Ok((
                        self.apply(rows)?,
                        if names.is_empty() { vec![] } else { self.rename(names) },
                    ))
                })
            }
        }

        /// # Panics
        /// Where `try_transform` returns an error.
        impl<F: $crate::Float, X: $crate::preprocessing::Features<Elem = F>>
            linfa::traits::Transformer<X, X::With<F>> for $model
        {
            fn transform(&self, features: X) -> X::With<F> {
                self.try_transform(features).unwrap_or_else(|error| panic!("{error}"))
            }
        }
    };
}

pub(super) use transformer;
