use mlshop::Warning;
use mlshop::ndarray::{Array1, array, s};
use mlshop::prelude::*;
use mlshop::random::RandomState;
use mlshop::svm::{Gamma, Kernel, Svc};
use serde::Deserialize;
use serde_json::Value;

use crate::column;
use crate::common::conformance::classifier;
use crate::common::data::{Recipe, Texture, codes, uniform};
use crate::common::{assert_all_close, assert_error, fixture, on_threads};

classifier!(rbf, Svc::params(), thread_rows(1500));
classifier!(poly, Svc::params().kernel(Kernel::Poly).coef0(1.0).max_iter(10_000), thread_rows(300));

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
    n_iter: Vec<usize>,
    support: Vec<usize>,
    labels: Vec<usize>,
    decisions: Vec<f64>,
}

#[test]
fn takes_the_same_steps_as_scikit_learn() {
    for case in fixture::<Vec<Case>>("svm") {
        let sample = case.recipe.make();
        let train =
            DatasetBase::new(sample.features.slice(s![..-30, ..]), sample.labels.slice(s![..-30]));
        let gamma = match case.gamma.as_str() {
            Some("scale") => Gamma::Scale,
            Some(_) => Gamma::Auto,
            None => case.gamma.as_f64().unwrap().into(),
        };
        let params = Svc::params().kernel(case.kernel).c(case.c).gamma(gamma).degree(case.degree);
        let model = params.coef0(case.coef0).tol(case.tol).fit(&train).unwrap();
        let (queries, name) = (sample.features.slice(s![-30.., ..]), (case.recipe, case.kernel));
        assert_eq!(model.n_iter(), case.n_iter, "{name:?}");
        assert_eq!(model.support(), case.support, "{name:?}");
        assert_eq!(model.predict(&queries).to_vec(), case.labels, "{name:?}");
        let decisions = model.decision_function(&queries.slice(s![..4, ..])).unwrap();
        assert_all_close(decisions, case.decisions, 1e-9, name);
    }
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
    assert_error(Svc::params().gamma(f64::NAN).fit(&data), &["`gamma` is NaN"]);
    assert_error(Svc::params().coef0(f64::INFINITY).fit(&data), &["`coef0` is inf"]);
    assert_error(
        Svc::params().fit(&Dataset::new(column([1.0, 2.0]), array![7, 7])),
        &["only one class"],
    );
    let many = Dataset::new(column((0..1001).map(f64::from)), Array1::from_iter(0..1001));
    assert_error(Svc::params().fit(&many), &["1001 classes", "at most 1000"]);
}
