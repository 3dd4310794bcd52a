//! Each estimator's fit, and its prediction of one row and of many, beside stock linfa's where it
//! has one. Choose with a filter: `cargo bench --bench estimators -- forest`.

use divan::Bencher;
use mlshop::cluster::{Agglomerative, KMeans, Linkage, MeanShift};
use mlshop::ensemble::{ExtraTreesClassifier, RandomForestClassifier, RandomForestRegressor};
use mlshop::linear::{LinearRegression, PolynomialRegression, Ridge};
use mlshop::ndarray::{Array1, Array2, Axis, Ix1};
use mlshop::neighbors::{KnnClassifier, KnnRegressor};
use mlshop::neural::MlpClassifier;
use mlshop::prelude::*;
use mlshop::random::RandomState;
use mlshop::svm::Svc;
use mlshop::tree::{DecisionTreeClassifier, DecisionTreeRegressor};

const ROWS: usize = 5000;
const COLUMNS: usize = 20;
const MILLION: usize = 1_000_000;

fn main() {
    divan::Divan::default()
        .sample_count(10)
        .max_time(std::time::Duration::from_secs(3))
        .config_with_args()
        .main();
}

fn features(rows: usize, seed: u32) -> Array2<f64> {
    let mut random = RandomState::new(seed);
    Array2::from_shape_simple_fn((rows, COLUMNS), || random.unit() + random.unit() - 1.0)
}

/// The target is a curved function of a few columns.
fn values() -> Dataset<f64, f64, Ix1> {
    let rows = features(ROWS, 0);
    let values = rows.map_axis(Axis(1), |x| x[0] + x[1] * x[2] + (3.0 * x[3]).sin());
    Dataset::new(rows, values)
}

fn classes() -> Dataset<f64, bool, Ix1> {
    values().map_targets(|&value| value > 0.0)
}

/// A module with the benchmarks of one estimator, which predicts arrays of `$target`.
macro_rules! estimator {
    ($name:ident, $data:ident, $params:expr $(, predicts: $target:ty, rows: $rows:expr)?) => {
        mod $name {
            use super::*;

            #[divan::bench]
            fn fit(bencher: Bencher) {
                let (data, params) = ($data(), $params);
                bencher.bench_local(|| params.fit(&data).unwrap());
            }

            $(
                #[divan::bench(args = [1, $rows])]
                fn predict(bencher: Bencher, rows: usize) {
                    let (model, queries) = ($params.fit(&$data()).unwrap(), features(rows, 1));
                    bencher.bench_local(|| -> Array1<$target> { model.predict(&queries) });
                }
            )?
        }
    };
}

estimator!(linear, values, LinearRegression::params(), predicts: f64, rows: MILLION);
estimator!(linear_linfa, values, linfa_linear::LinearRegression::new(), predicts: f64, rows: MILLION);
estimator!(ridge, values, Ridge::params(), predicts: f64, rows: MILLION);
estimator!(polynomial, values, PolynomialRegression::params(), predicts: f64, rows: MILLION);
estimator!(knn, classes, KnnClassifier::params(), predicts: bool, rows: MILLION);
estimator!(knn_regressor, values, KnnRegressor::params(), predicts: f64, rows: MILLION);
estimator!(svc, classes, Svc::params().gamma(0.25), predicts: bool, rows: 10_000);
estimator!(
    svc_linfa,
    classes,
    linfa_svm::Svm::<f64, bool>::params().pos_neg_weights(1.0, 1.0).eps(1e-3).gaussian_kernel(4.0),
    predicts: bool,
    rows: 10_000
);
estimator!(tree, classes, DecisionTreeClassifier::params(), predicts: bool, rows: MILLION);
estimator!(tree_linfa, classes, linfa_trees::DecisionTree::params(), predicts: bool, rows: MILLION);
estimator!(tree_regressor, values, DecisionTreeRegressor::params(), predicts: f64, rows: MILLION);
estimator!(forest, classes, RandomForestClassifier::params(), predicts: bool, rows: MILLION);
estimator!(forest_regressor, values, RandomForestRegressor::params(), predicts: f64, rows: MILLION);
estimator!(extra_trees, classes, ExtraTreesClassifier::params(), predicts: bool, rows: MILLION);
estimator!(mlp, classes, MlpClassifier::params().max_iter(20), predicts: bool, rows: MILLION);
estimator!(k_means, values, KMeans::params(), predicts: usize, rows: MILLION);
estimator!(k_means_linfa, values, linfa_clustering::KMeans::params(8).n_runs(1), predicts: usize, rows: MILLION);
estimator!(mean_shift, values, MeanShift::params(), predicts: usize, rows: MILLION);
estimator!(ward, values, Agglomerative::params());
estimator!(average_linkage, values, Agglomerative::params().linkage(Linkage::Average));
estimator!(single_linkage, values, Agglomerative::params().linkage(Linkage::Single));
