use std::collections::BTreeMap;

use mlshop::ndarray::{Array1, array, s};
use mlshop::prelude::*;
use mlshop::random::RandomState;
use mlshop::svm::{Gamma, Kernel, Svc, Svr};
use mlshop::{ClassWeight, Warning};
use serde::Deserialize;
use serde_json::Value;

use crate::common::conformance::{classifier, regressor};
use crate::common::data::{Recipe, Texture, codes, uniform};
use crate::common::{assert_all_close, assert_close, assert_error, on_threads};
use crate::{case_table, cases, column, standardised, weights_for};

classifier!(rbf, Svc::params(), thread_rows(1500));
classifier!(poly, Svc::params().kernel(Kernel::Poly).coef0(1.0).max_iter(10_000), thread_rows(300));
regressor!(svr, Svr::params().c(10.0), thread_rows(1500));

#[derive(Debug, Deserialize)]
struct Case {
    recipe: Recipe,
    kernel: Kernel,
    #[serde(rename = "C")]
    c: f64,
    gamma: Value,
    degree: u32,
    coef0: f64,
    tol: f64,
    #[serde(default)]
    epsilon: f64,
    #[serde(default)]
    class_weight: Value,
    weighted: bool,
    n_iter: Vec<usize>,
    support: Vec<usize>,
    #[serde(default)]
    labels: Vec<usize>,
    decisions: Vec<f64>,
}

impl Case {
    fn gamma(&self) -> Gamma {
        match self.gamma.as_str() {
            Some("scale") => Gamma::Scale,
            Some(_) => Gamma::Auto,
            None => self.gamma.as_f64().unwrap().into(),
        }
    }

    fn class_weight(&self) -> Option<ClassWeight> {
        let given = serde_json::from_value::<BTreeMap<usize, f64>>(self.class_weight.clone());
        given
            .ok()
            .map(ClassWeight::of)
            .or(self.class_weight.as_str().map(|_| ClassWeight::Balanced))
    }
}

#[test]
fn the_classifier_takes_the_same_steps_as_scikit_learn() {
    for case in ["svc", "weighted_svc"].into_iter().flat_map(|it| cases::<Case>("svm", it)) {
        let sample = case.recipe.make();
        let train =
            DatasetBase::new(sample.features.slice(s![..-30, ..]), sample.labels.slice(s![..-30]))
                .with_weights(weights_for(case.recipe.rows - 30, case.weighted));
        let params = Svc::params().kernel(case.kernel).c(case.c).gamma(case.gamma());
        let params = params.degree(case.degree).coef0(case.coef0).tol(case.tol);
        let model = params.class_weight(case.class_weight()).fit(&train).unwrap();
        let (queries, name) = (sample.features.slice(s![-30.., ..]), (case.recipe, case.kernel));
        assert_eq!(model.n_iter(), case.n_iter, "{name:?}");
        assert_eq!(model.support(), case.support, "{name:?}");
        assert_eq!(model.predict(&queries).to_vec(), case.labels, "{name:?}");
        let decisions = model.decision_function(&queries.slice(s![..4, ..])).unwrap();
        assert_all_close(decisions, case.decisions, 1e-9, name);
    }
}

#[test]
fn the_regressor_takes_the_same_steps_as_scikit_learn() {
    for case in cases::<Case>("svm", "svr") {
        let (sample, name) = (case.recipe.make(), (case.recipe, case.kernel));
        let train =
            DatasetBase::new(sample.features.slice(s![..-30, ..]), sample.values.slice(s![..-30]))
                .with_weights(weights_for(case.recipe.rows - 30, case.weighted));
        let params = Svr::params().kernel(case.kernel).c(case.c).gamma(case.gamma());
        let params = params.degree(case.degree).coef0(case.coef0).tol(case.tol);
        let model = params.epsilon(case.epsilon).fit(&train).unwrap();
        assert_eq!([model.n_iter()], case.n_iter[..], "{name:?}");
        assert_eq!(model.support(), case.support, "{name:?}");
        let predicted = model.try_predict(&sample.features.slice(s![-30..-26, ..])).unwrap();
        assert_all_close(predicted, case.decisions, 1e-9, name);
    }
}

#[test]
fn a_class_of_weight_0_is_never_predicted() {
    let data = Dataset::new(column([0.0, 1.0, 5.0, 6.0, 20.0, 21.0]), array![0, 0, 1, 1, 2, 2]);
    let without = |classes: &[i32]| {
        let weights = ClassWeight::of(classes.iter().map(|&class| (class, 0.0)));
        Svc::params().kernel(Kernel::Linear).class_weight(weights).fit(&data)
    };
    assert_eq!(without(&[0]).unwrap().predict(data.records()), array![1, 1, 1, 1, 2, 2]);
    assert_eq!(without(&[1]).unwrap().predict(data.records()), array![0, 0, 0, 0, 2, 2]);
    assert_error(without(&[0, 2]), &["two classes whose weight is above 0"]);
}

#[test]
fn a_large_c_on_small_targets_is_fitted() {
    let table = case_table("svr_refused");
    let rows = standardised(&table.slice(s![.., ..2]).to_owned());
    let data = Dataset::new(rows, table.column(2).to_owned());
    let model = Svr::params().c(1000.0).fit(&data).unwrap();
    assert!(model.warnings().is_empty());
    assert_close(model.score(&data).unwrap(), 0.959035, 1e-4, "R²");
}

#[test]
fn a_few_unscaled_rows_stop_at_the_default_limit() {
    let table = case_table("svc_poly_slow");
    let data = DatasetBase::new(table.slice(s![.., ..2]), table.column(2).mapv(|y| y == 1.0));
    let model = Svc::params().kernel(Kernel::Poly).gamma(Gamma::Auto).fit(&data).unwrap();
    assert!(matches!(model.warnings()[..], [Warning::NotConverged { iterations: 10_000_000, .. }]));
}

#[test]
fn neither_the_cache_nor_the_threads_change_the_model() {
    // Two classes and enough rows for a kernel row to be shared out.
    let data = Recipe { seed: 1, rows: 5000, columns: 200, classes: 2, texture: Texture::Smooth };
    let data = data.make().labelled();
    let fit =
        |megabytes| Svc::params().cache_size(megabytes).fit(&data).unwrap().to_bytes().unwrap();
    assert!(on_threads(1, || fit(200.0)) == on_threads(3, || fit(0.001)));
}

#[test]
fn the_rbf_kernel_ignores_where_the_origin_is() {
    let decisions = |origin: f64| {
        let rows = column([0.0, 1.0, 2.0, 3.0].map(|x| origin + x));
        let model = Svc::params().gamma(1.0).fit(&Dataset::new(rows, array![0, 0, 1, 1])).unwrap();
        model.decision_function(&column([origin + 1.25, origin + 1.75])).unwrap()
    };
    assert_eq!(decisions(1e9), decisions(0.0));
    assert!(decisions(1e9)[(0, 0)] < 0.0 && decisions(1e9)[(1, 0)] > 0.0);
}

#[test]
fn unscaled_data_stops_at_the_limit_and_says_so() {
    let mut random = RandomState::new(0);
    let data = Dataset::new(uniform(&mut random, 30, 2) * 5000.0, codes(&mut random, 30, 2));
    let params = Svc::params().kernel(Kernel::Poly).gamma(Gamma::Auto);
    let warnings = params.clone().max_iter(20_000).fit(&data).unwrap().warnings();
    assert!(matches!(warnings[..], [Warning::NotConverged { iterations: 20_000, .. }]));
    assert!(warnings[0].to_string().contains("scale the features"));
    assert_error(params.degree(9).fit(&data), &["overflow", "scale"]);
}

#[test]
fn bad_input_is_named() {
    let data = Dataset::new(column([1.0, 2.0]), array![true, false]);
    assert_error(Svc::params().c(0.0).fit(&data), &["`C` is 0", "above 0"]);
    let values = Dataset::new(column([1.0, 2.0]), array![1.0, 2.0]);
    assert_error(Svr::params().epsilon(-0.1).fit(&values), &["`epsilon` is -0.1", "at least 0"]);
    assert_error(Svc::params().gamma(f64::NAN).fit(&data), &["`gamma` is NaN"]);
    assert_error(Svc::params().coef0(f64::INFINITY).fit(&data), &["`coef0` is inf"]);
    assert_error(
        Svc::params().fit(&Dataset::new(column([1.0, 2.0]), array![7, 7])),
        &["only one class"],
    );
    let many = Dataset::new(column((0..1001).map(f64::from)), Array1::from_iter(0..1001));
    assert_error(Svc::params().fit(&many), &["1001 classes", "at most 1000"]);
}
