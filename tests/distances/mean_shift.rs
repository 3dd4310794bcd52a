use mlshop::cluster::{MeanShift, estimate_bandwidth};
use mlshop::ndarray::array;
use mlshop::prelude::*;
use serde::Deserialize;

use crate::common::conformance::clusterer;
use crate::common::data::Recipe;
use crate::common::{assert_all_close, assert_close, assert_error};
use crate::{cases, column, line};

clusterer!(conformance, MeanShift::params(), thread_rows(900));

#[derive(Deserialize)]
struct Case {
    recipe: Recipe,
    given: Option<f64>,
    bandwidth: f64,
    labels: Vec<usize>,
    first_centre: Vec<f64>,
}

#[test]
fn matches_scikit_learn() {
    for case in cases::<Case>("cluster", "mean_shift") {
        let (data, name) = (case.recipe.make().labelled(), (case.recipe, case.given));
        let model = MeanShift::params().bandwidth(case.given).fit(&data).unwrap();
        assert_close(model.bandwidth(), case.bandwidth, 1e-9, name);
        assert_eq!(model.labels().to_vec(), case.labels, "{name:?}");
        assert_all_close(model.cluster_centers().row(0), case.first_centre, 1e-12, name);
    }
}

#[test]
fn equal_rows_are_one_cluster() {
    for value in [3.0, 0.1] {
        let model = MeanShift::params().fit(&line([value; 10])).unwrap();
        assert_eq!((model.bandwidth(), model.n_clusters()), (0.0, 1));
    }
}

#[test]
fn stays_exact_far_from_the_origin() {
    let data = line([0.0, 1.0, 2.0, 10.0, 11.0].map(|x| x + 1e9));
    let model = MeanShift::params().bandwidth(3.0).fit(&data).unwrap();
    assert_eq!(model.cluster_centers(), column([1e9 + 1.0, 1e9 + 10.5]));
    assert_eq!(model.predict(&column([1e9 + 5.7, 1e9 + 5.8])), array![0, 1]);
    assert_eq!(estimate_bandwidth(data.records(), 0.4).unwrap(), 1.0);
}

#[test]
fn bad_parameters_are_named() {
    let data = line([1.0, 2.0]);
    assert_error(MeanShift::params().bandwidth(-0.5).fit(&data), &["`bandwidth` is -0.5"]);
    assert_error(estimate_bandwidth(data.records(), f64::NAN), &["`quantile` is NaN"]);
}
