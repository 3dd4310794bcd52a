use mlshop::Warning;
use mlshop::cluster::{CovarianceType, GaussianMixture, MixtureInit};
use mlshop::ndarray::{Array2, Axis, array, s};
use mlshop::prelude::*;
use serde::Deserialize;

use crate::common::conformance::clusterer;
use crate::common::data::Recipe;
use crate::common::{assert_all_close, assert_error};
use crate::{case_table, cases, column, line, standardised};

clusterer!(full, GaussianMixture::params().n_components(3), thread_rows(40_000));
clusterer!(diag, GaussianMixture::params().n_components(3).covariance_type(CovarianceType::Diag));

#[derive(Deserialize)]
struct Case {
    recipe: Recipe,
    n_components: usize,
    covariance_type: CovarianceType,
    init_params: String,
    n_init: usize,
    max_iter: usize,
    tol: f64,
    reg_covar: f64,
    random_state: u32,
    labels: Vec<usize>,
    n_iter: usize,
    converged: bool,
    weights: Vec<f64>,
    first_shares: Vec<f64>,
    criteria: [f64; 2],
}

#[test]
fn matches_scikit_learn() {
    for case in cases::<Case>("cluster", "mixtures") {
        let (rows, name) = (case.recipe.make().features, (case.recipe, case.random_state));
        let init = match &case.init_params[..] {
            "kmeans" => MixtureInit::KMeans,
            "k-means++" => MixtureInit::KMeansPlusPlus,
            "random" => MixtureInit::Random,
            _ => MixtureInit::RandomFromData,
        };
        let params = GaussianMixture::params().n_components(case.n_components).init_params(init);
        let params = params.covariance_type(case.covariance_type).reg_covar(case.reg_covar);
        let params = params.n_init(case.n_init).max_iter(case.max_iter).tol(case.tol);
        let model = params.random_state(case.random_state).fit(&rows.view().into()).unwrap();
        assert_eq!(model.predict(&rows).to_vec(), case.labels, "{name:?}");
        let steps = (model.n_iter(), model.warnings().is_empty());
        assert_eq!(steps, (case.n_iter, case.converged), "{name:?}");
        assert_all_close(model.weights(), case.weights, 1e-7, name);
        assert_all_close(model.predict_proba(&rows).unwrap().row(0), case.first_shares, 1e-7, name);
        let criteria = [model.bic(&rows).unwrap(), model.aic(&rows).unwrap()];
        assert_all_close(criteria, case.criteria, 1e-7, name);
    }
}

#[test]
fn one_component_has_the_moments_of_the_rows_wherever_the_origin_is() {
    use CovarianceType::{Diag, Full, Spherical, Tied};
    let full = [1.0, 1.0, 1.0, 5.0];
    for (shape, covariance) in [
        (Full, full),
        (Tied, full),
        (Diag, [1.0, 0.0, 0.0, 5.0]),
        (Spherical, [3.0, 0.0, 0.0, 3.0]),
    ] {
        for origin in [0.0, 1e9] {
            let rows = array![[0.0, 0.0], [0.0, 4.0], [2.0, 2.0], [2.0, 6.0]] + origin;
            let params = GaussianMixture::params().covariance_type(shape).reg_covar(0.0);
            let model = params.fit(&DatasetBase::from(rows)).unwrap();
            assert_all_close(model.means(), [origin + 1.0, origin + 3.0], 1e-14, shape);
            assert_all_close(model.covariances(), covariance, 1e-9, shape);
        }
    }
}

#[test]
fn a_lone_component_weighs_exactly_one() {
    let model = GaussianMixture::params().fit(&DatasetBase::from(array![[0.0], [1.0], [3.0]]));
    assert_eq!(model.unwrap().weights(), array![1.0]);
}

fn sizes(rows: Array2<f64>, components: usize) -> Vec<usize> {
    let data = DatasetBase::from(rows);
    let model = GaussianMixture::params().n_components(components).fit(&data).unwrap();
    let mut sizes = vec![0; components];
    model.predict(data.records()).iter().for_each(|&label| sizes[label] += 1);
    sizes.sort();
    sizes
}

#[test]
fn an_outlier_flat_components_and_empty_ones_are_fitted() {
    assert_eq!(sizes(standardised(&case_table("gmm_outlier")), 2), [2000, 2000]);
    assert_eq!(sizes(standardised(&case_table("gmm_few_distinct")), 4), [0, 5, 5, 5]);

    let table = case_table("gmm_wide");
    let shops =
        Array2::from_shape_fn((600, 250), |(row, shop)| (table[(row, 1)] == shop as f64).into());
    let mut rows = standardised(&table.slice(s![.., ..1]).to_owned());
    rows.append(Axis(1), shops.view()).unwrap();
    assert_eq!(sizes(rows, 2), [223, 377]);
}

#[test]
fn no_tolerance_or_a_single_step_gives_a_model_and_a_warning() {
    let (data, two) = (line([0.0, 1.0, 10.0, 11.0]), || GaussianMixture::params().n_components(2));
    for (params, steps) in [(two().tol(0.0), 100), (two().max_iter(1), 1)] {
        let model = params.fit(&data).unwrap();
        assert_all_close(model.weights(), [0.5, 0.5], 1e-12, steps);
        let warnings = model.warnings();
        assert!(
            matches!(warnings[..], [Warning::NotConverged { iterations, .. }] if iterations == steps)
        );
    }
}

#[test]
fn what_cannot_be_done_is_refused() {
    let (data, params) = (line([1.0, 1.0, 1.0]), GaussianMixture::params);
    assert_error(params().n_components(4).fit(&data), &["`n_components` is 4", "rows, 3"]);
    assert_error(params().reg_covar(0.0).fit(&line([0.0, 0.0])), &["singular", "`reg_covar`"]);
    let many = line((0..20_000).map(f64::from));
    assert_error(params().n_components(20_000).fit(&many), &["20000 components", "250000000"]);
    let narrow = params().reg_covar(1e-20).fit(&data).unwrap();
    assert_error(narrow.try_predict(&column([1.0, 1e150])), &["row 1", "overflows"]);
}
