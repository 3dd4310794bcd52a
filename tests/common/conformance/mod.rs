//! The checks that every estimator goes through. Each line below makes a module of tests:
//!
//! ```text
//! common::conformance::classifier!(knn, KnnClassifier::params());
//! common::conformance::regressor!(ridge, Ridge::params());
//! common::conformance::clusterer!(k_means, KMeans::params().n_clusters(3));
//! common::conformance::clusterer_without_predict!(ward, Agglomerative::params().n_clusters(3));
//! common::conformance::transformer!(scaler, StandardScaler::params());
//! ```
//!
//! The parameters must be able to learn 60 rows of 4 columns of about unit size, which lie in 3
//! clear blobs. Options may follow them, as in `classifier!(svc, Svc::params(), thread_rows(500))`:
//! they are the methods of [`Estimator`]. The binary must have the shared module as `common`.

pub mod checks;
mod damage;
mod subject;

pub use damage::survives_damage;
pub use subject::{Estimator, Input, Kind, Subject, Table};

/// The tests that all kinds share. `$output` turns a model and rows into a list of numbers.
macro_rules! suite {
    (
        $name:ident, $kind:ident, $params:expr, [$($option:ident $arguments:tt),*],
        data: $dataset:ident,
        output: |$model:ident, $rows:pat_param| $output:expr,
        $($more_tests:item)*
    ) => {
        mod $name {
            #[allow(unused_imports)]
            use super::*;
            use $crate::common::conformance as suite;

            fn subject() -> suite::Subject {
                use mlshop::prelude::Fit;
                suite::Estimator::new(
                    suite::Kind::$kind,
                    $params,
                    |params, input| Fit::fit(params, &input.$dataset()),
                    |params, input| Fit::fit(params, &input.$dataset()),
                    |$model, $rows| $output,
                    |$model, $rows| $output,
                )
                $(.$option $arguments)*
                .subject()
            }

            suite::each_check!(
                learns,
                takes_f32,
                takes_any_layout,
                refuses_empty_input,
                refuses_values_that_are_not_finite,
                refuses_mismatched_shapes,
                uses_or_refuses_weights,
                copes_with_the_smallest_inputs,
                copes_with_extreme_values,
                refits_alike,
                ignores_the_number_of_threads,
                saves_and_loads
            );

            #[test]
            fn survives_damage() {
                suite::survives_damage(subject);
            }

            $($more_tests)*
        }
    };
}

macro_rules! each_check {
    ($($check:ident),*) => {
        $(#[test]
        fn $check() {
            suite::checks::$check(&subject());
        })*
    };
}

/// Tests linfa's `cross_validate` and `predict`, and our `Score`, on one kind of targets.
macro_rules! linfa_test {
    ($params:expr, $targets:ident, $metric:path) => {
        #[test]
        fn works_with_linfa() {
            use mlshop::prelude::*;
            let table = suite::Table::small();
            let mut dataset = Dataset::new(table.records, table.$targets);
            let model = Fit::<_, _, mlshop::Error>::fit(&$params, &dataset).unwrap();
            let predicted = model.try_predict(&dataset.records).unwrap();
            let by_linfa: mlshop::ndarray::Array1<_> = Predict::predict(&model, &dataset);
            assert_eq!(predicted, by_linfa);
            let score = $metric(&dataset.targets, &predicted).unwrap();
            assert_eq!(model.score(&dataset).unwrap(), score);

            let folds = mlshop::model_selection::KFold::new(3);
            let ours = mlshop::model_selection::cross_val_score(&$params, &dataset, folds).unwrap();
            let theirs: mlshop::Result<_> =
                dataset.cross_validate_single(3, &[$params], |predicted, truth| {
                    Ok($metric(truth, predicted).unwrap())
                });
            // linfa hands the training rows over in another order, which a seeded fit may feel.
            $crate::common::assert_close(theirs.unwrap()[0], ours.mean(), 0.15, "mean score");
        }
    };
}

macro_rules! classifier {
    ($name:ident, $params:expr $(, $option:ident $arguments:tt)* $(,)?) => {
        $crate::common::conformance::suite!(
            $name, Classifier, $params, [$($option $arguments),*],
            data: labelled,
            output: |model, rows| mlshop::TryPredict::try_predict(model, &rows).map(suite::indices),

            suite::linfa_test!($params, labels, mlshop::metrics::accuracy);

            #[test]
            fn takes_any_ordered_labels() {
                fn predicted_classes<L>(classes: &[L]) -> Vec<usize>
                where
                    L: mlshop::Label + serde::Serialize + serde::de::DeserializeOwned,
                {
                    use mlshop::prelude::*;
                    let table = suite::Table::small();
                    let labels = table.labels.map(|&label| classes[label % classes.len()].clone());
                    let dataset = Dataset::new(table.records, labels);
                    let model = Fit::<_, _, mlshop::Error>::fit(&$params, &dataset).unwrap();
                    let model = suite::through_bytes(&model);
                    assert_eq!(model.classes(), classes);
                    let predicted = model.try_predict(&dataset.records).unwrap();
                    predicted.iter().map(|label| classes.binary_search(label).unwrap()).collect()
                }
                let plain = predicted_classes(&[0_usize, 1, 2]);
                assert_eq!(predicted_classes(&[-7_i64, 0, i64::MAX]), plain);
                assert_eq!(predicted_classes(&["", "cat", "émeu"].map(String::from)), plain);
                assert_eq!(predicted_classes(&[false, true]), predicted_classes(&[0_usize, 1]));
            }
        );
    };
}

macro_rules! regressor {
    ($name:ident, $params:expr $(, $option:ident $arguments:tt)* $(,)?) => {
        $crate::common::conformance::suite!(
            $name, Regressor, $params, [$($option $arguments),*],
            data: valued,
            output: |model, rows| mlshop::TryPredict::try_predict(model, &rows).map(suite::numbers),

            suite::linfa_test!($params, values, mlshop::metrics::r2);
        );
    };
}

macro_rules! clusterer {
    ($name:ident, $params:expr $(, $option:ident $arguments:tt)* $(,)?) => {
        $crate::common::conformance::suite!(
            $name, Clusterer, $params, [$($option $arguments),*],
            data: unlabelled,
            output: |model, rows| mlshop::TryPredict::try_predict(model, &rows).map(suite::indices),
        );
    };
}

/// For a model that only has the `labels()` of its training rows.
macro_rules! clusterer_without_predict {
    ($name:ident, $params:expr $(, $option:ident $arguments:tt)* $(,)?) => {
        $crate::common::conformance::suite!(
            $name, ClustererWithoutPredict, $params, [$($option $arguments),*],
            data: unlabelled,
            output: |model, _| Ok(suite::indices(model.labels().iter().copied())),
        );
    };
}

macro_rules! transformer {
    ($name:ident, $params:expr $(, $option:ident $arguments:tt)* $(,)?) => {
        $crate::common::conformance::suite!(
            $name, Transformer, $params, [$($option $arguments),*],
            data: unlabelled,
            output: |model, rows| model.try_transform(rows).map(suite::numbers),

            #[test]
            fn keeps_the_rest_of_a_data_set() {
                use mlshop::prelude::*;
                let table = suite::Table::small();
                let dataset = Dataset::new(table.records, table.labels);
                let model = Fit::<_, _, mlshop::Error>::fit(&$params, &dataset).unwrap();
                let expected = model.try_transform(&dataset.records).unwrap();
                let dataset = dataset
                    .with_feature_names(vec!["a", "b", "c", "d"])
                    .with_target_names(vec!["blob"])
                    .with_weights(table.values.mapv(|value| value.abs() as f32));
                for result in [model.transform(&dataset), model.transform(dataset.clone())] {
                    assert_eq!(result.records, expected);
                    assert_eq!(result.feature_names().len(), expected.ncols());
                    assert_eq!(result.target_names(), ["blob"]);
                    assert_eq!(result.targets, dataset.targets);
                    assert_eq!(result.weights, dataset.weights);
                }
            }
        );
    };
}

pub(crate) use {classifier, clusterer, clusterer_without_predict, regressor, transformer};
pub(crate) use {each_check, linfa_test, suite};

/// Noise is -1.
pub fn indices(labels: impl IntoIterator<Item: Into<Option<usize>>>) -> Vec<f64> {
    labels.into_iter().map(|label| label.into().map_or(-1.0, |label| label as f64)).collect()
}

pub fn numbers(values: impl IntoIterator<Item: Into<f64>>) -> Vec<f64> {
    values.into_iter().map(Into::into).collect()
}

pub fn through_bytes<M: mlshop::Persist>(model: &M) -> M {
    M::from_bytes(&model.to_bytes().unwrap()).unwrap()
}
