//! Logistic and Tweedie regression, and weighted least squares, against scikit-learn and arithmetic.

use std::collections::BTreeMap;

use mlshop::linear::{Link, LogisticRegression, Ridge, TweedieRegressor};
use mlshop::ndarray::{Array1, Array2, Ix1, array, s};
use mlshop::prelude::*;
use mlshop::{ClassWeight, Warning};
use serde::Deserialize;
use serde_json::Value;

use crate::common::data::{Recipe, Sample, Texture};
use crate::common::{assert_all_close, assert_close, assert_error, fixture};

#[derive(Deserialize)]
struct Case {
    recipe: Recipe,
    fits: Vec<Answer>,
}

#[derive(Deserialize)]
pub struct Answer {
    pub params: Value,
    weighted: bool,
    pub coefficients: Vec<f64>,
    pub intercepts: Vec<f64>,
    /// For the first two rows.
    outputs: Vec<f64>,
}

impl Answer {
    pub fn number(&self, name: &str, default: f64) -> f64 {
        self.params[name].as_f64().unwrap_or(default)
    }

    pub fn fit_intercept(&self) -> bool {
        self.params["fit_intercept"] != false
    }

    pub fn weigh<T>(&self, data: Dataset<f64, T, Ix1>) -> Dataset<f64, T, Ix1> {
        let rows = if self.weighted { data.records.nrows() } else { 0 };
        data.with_weights((0..rows).map(|row| (row % 5) as f32 / 2.0).collect())
    }
}

/// Calls `check` with each recorded fit, its data and its name.
pub fn each_answer(file: &str, part: &str, check: impl Fn(&Answer, &Sample, &str)) {
    for case in &fixture::<BTreeMap<String, Vec<Case>>>(file)[part] {
        let sample = case.recipe.make();
        for answer in &case.fits {
            check(answer, &sample, &format!("{:?} {}", case.recipe, answer.params));
        }
    }
}

#[test]
fn logistic_regression_finds_scikit_learns_optimum() {
    each_answer("glm", "logistic", |answer, sample, name| {
        let class_weight = match &answer.params["class_weight"] {
            Value::Null => None,
            Value::String(_) => Some(ClassWeight::Balanced),
            given => Some(ClassWeight::of([(0, given["0"].as_f64().unwrap())])),
        };
        let params = LogisticRegression::params()
            .c(1.0 / answer.number("alpha", 1.0))
            .l1_ratio(answer.number("l1_ratio", 0.0))
            .fit_intercept(answer.fit_intercept())
            .class_weight(class_weight);
        let (data, first) = (answer.weigh(sample.labelled()), sample.features.slice(s![..2, ..]));
        let usual = params.fit(&data).unwrap();
        assert_all_close(usual.predict_proba(&first).unwrap(), &answer.outputs, 5e-3, name);

        let model = params.tol(1e-11).fit(&data).unwrap();
        assert_eq!((usual.warnings(), model.warnings()), (vec![], vec![]), "{name}");
        assert_all_close(model.predict_proba(&first).unwrap(), &answer.outputs, 1e-6, name);
        // Under a pure L1 penalty, coefficients of several classes are not unique.
        if answer.number("l1_ratio", 0.0) < 1.0 || model.classes().len() == 2 {
            assert_all_close(model.coefficients(), &answer.coefficients, 1e-5, name);
            assert_all_close(model.intercepts(), &answer.intercepts, 1e-5, name);
        }
    });
}

#[test]
fn tweedie_regression_finds_scikit_learns_optimum() {
    each_answer("glm", "tweedie", |answer, sample, name| {
        let link = answer.params["link"].as_str();
        let params = TweedieRegressor::params()
            .power(answer.number("power", 0.0))
            .alpha(answer.number("alpha", 1.0))
            .link(link.map(|link| if link == "log" { Link::Log } else { Link::Identity }))
            .fit_intercept(answer.fit_intercept());
        let amounts = sample.values.abs() / 4.0 + 2.0;
        let data = answer.weigh(Dataset::new(sample.features.clone(), amounts));
        let first = sample.features.slice(s![..2, ..]);
        let usual = params.fit(&data).unwrap();
        assert_all_close(usual.try_predict(&first).unwrap(), &answer.outputs, 5e-3, name);

        let model = params.tol(1e-11).fit(&data).unwrap();
        assert_eq!((usual.warnings(), model.warnings()), (vec![], vec![]), "{name}");
        assert_all_close(model.coefficients(), &answer.coefficients, 1e-6, name);
        assert_close(model.intercept(), answer.intercepts[0], 1e-6, name);
    });
}

#[test]
fn weighted_least_squares_matches_scikit_learn() {
    each_answer("glm", "least_squares", |answer, sample, name| {
        let params = Ridge::params().alpha(answer.number("alpha", 0.0));
        let params = params.fit_intercept(answer.fit_intercept());
        let model = params.fit(&answer.weigh(sample.valued())).unwrap();
        assert_all_close(model.coefficients(), &answer.coefficients, 1e-9, name);
        assert_close(model.intercept(), answer.intercepts[0], 1e-9, name);
    });
}

fn overlapping() -> Sample {
    Recipe { seed: 5, rows: 3000, columns: 3, classes: 4, texture: Texture::Smooth }.make()
}

#[test]
fn without_a_penalty_units_and_origins_change_nothing() {
    let Sample { features, labels, values } = overlapping();
    let moved = &features * &array![1e-9, 1e3, 1e80] + &array![0.0, 1.7e9, 0.0];
    let outputs = |rows: &Array2<f64>| {
        let logistic = LogisticRegression::params().c(f64::INFINITY).tol(1e-9);
        let logistic = logistic.fit(&Dataset::new(rows.clone(), labels.clone())).unwrap();
        let poisson = TweedieRegressor::params().power(1.0).alpha(0.0).tol(1e-9);
        let poisson = poisson.fit(&Dataset::new(rows.clone(), values.abs())).unwrap();
        assert_eq!((logistic.warnings(), poisson.warnings()), (vec![], vec![]));
        let probabilities = logistic.predict_proba(rows).unwrap();
        probabilities.into_iter().chain(poisson.try_predict(rows).unwrap()).collect::<Vec<_>>()
    };
    assert_all_close(outputs(&moved), outputs(&features), 1e-6, "outputs");
}

#[test]
fn an_l1_penalty_meets_its_optimality_conditions() {
    let Sample { features, values, .. } = overlapping();
    let (counts, alpha) = (values.abs().floor(), 0.05);
    let params = TweedieRegressor::params().power(1.0).alpha(alpha).l1_ratio(1.0).tol(1e-10);
    let model = params.fit(&Dataset::new(features.clone(), counts.clone())).unwrap();
    let errors = model.try_predict(&features).unwrap() - counts;
    assert_close(errors.mean().unwrap(), 0.0, 1e-8, "the intercept's slope");
    assert!(model.coefficients().iter().any(|&it| it != 0.0));
    for (slope, &coefficient) in (errors.dot(&features) / 3000.0).iter().zip(model.coefficients()) {
        match coefficient {
            0.0 => assert!(slope.abs() <= alpha),
            _ => assert_close(*slope, -alpha * coefficient.signum(), 1e-7, coefficient),
        }
    }
}

#[test]
fn separable_classes_without_a_penalty_end_with_a_finite_model() {
    let rows = Array2::from_shape_fn((30, 1), |(row, _)| row as f64);
    for (classes, tol) in [(2, 1e-4), (2, 0.0), (3, 1e-4), (3, 0.0)] {
        let labels: Array1<usize> = (0..30).map(|row| row * classes / 30).collect();
        let params = LogisticRegression::params().c(f64::INFINITY).tol(tol);
        let model = params.fit(&Dataset::new(rows.clone(), labels.clone())).unwrap();
        assert_eq!(model.try_predict(&rows).unwrap(), labels);
    }
}

#[test]
fn a_fit_that_is_cut_short_says_so() {
    let params = LogisticRegression::params().max_iter(1).tol(1e-12);
    let warnings = params.fit(&overlapping().labelled()).unwrap().warnings();
    assert!(matches!(warnings[..], [Warning::NotConverged { iterations: 1, .. }]));
}

#[test]
fn impossible_fits_are_refused() {
    let amounts = Dataset::new(array![[0.0], [1.0]], array![0.0, 2.0]);
    let tweedie = |power| TweedieRegressor::params().power(power).fit(&amounts);
    assert_error(tweedie(0.5), &["`power` is 0.5", "at most 0 or at least 1"]);
    assert_error(tweedie(2.0), &["must be above 0", "holds 0"]);
    let one_counts = LogisticRegression::params().class_weight(ClassWeight::of([(true, 0.0)]));
    let classes = Dataset::new(array![[0.0], [1.0]], array![false, true]);
    assert_error(one_counts.fit(&classes), &["any weight", "one class"]);
}
