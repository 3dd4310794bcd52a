//! The linear support vector machines against scikit-learn, and in the shared suite.

use mlshop::inspection::ExactShapley;
use mlshop::ndarray::{Axis, array};
use mlshop::prelude::*;
use mlshop::svm::*;

use crate::common::conformance::{classifier, regressor};
use crate::common::recorded::recorded;
use crate::common::{assert_all_close, assert_error};

classifier!(
    svc,
    LinearSvc::params(),
    thread_rows(140_000),
    also(|model, rows| drop((model.decision_function(&rows), model.coefficients())))
);
regressor!(svr, LinearSvr::params());

#[test]
fn classifiers_reach_the_optimum_of_scikit_learn() {
    for case in recorded("linear_svm", "classifiers") {
        let data = case.weigh(case.recipe.make().labelled());
        let model = case.params::<LinearSvcValidParams>().fit(&data).unwrap();
        case.assert("coefficients", model.coefficients(), 1e-5);
        case.assert("intercepts", model.intercepts(), 1e-5);
        assert_eq!(model.warnings(), []);
    }
}

#[test]
fn squared_regressors_reach_the_optimum_of_scikit_learn() {
    for case in recorded("linear_svm", "squared") {
        let data = case.weigh(case.recipe.make().valued());
        let model = case.params::<LinearSvrValidParams>().fit(&data).unwrap();
        case.assert("coefficients", model.coefficients(), 1e-5);
        case.assert("intercepts", [model.intercept()], 1e-5);
    }
}

#[test]
fn dual_regressors_take_the_steps_of_scikit_learn() {
    for case in recorded("linear_svm", "dual") {
        let data = case.weigh(case.recipe.make().valued());
        let model = case.params::<LinearSvrValidParams>().fit(&data).unwrap();
        case.assert("coefficients", model.coefficients(), 1e-9);
        case.assert("intercepts", [model.intercept()], 1e-9);
        case.assert("n_iter", [model.n_iter() as f64], 0.0);
    }
}

#[test]
fn shapley_values_add_up_to_the_scores() {
    let data = recorded("linear_svm", "classifiers")[0].recipe.make().labelled();
    let (model, rows) = (LinearSvc::params().fit(&data).unwrap(), data.records.view());
    let shapley = model.shapley_values(rows, rows, 1).unwrap();
    let sums = shapley.values.sum_axis(Axis(1)) + shapley.base;
    assert_all_close(sums, model.decision_function(&rows).unwrap(), 1e-12, "the second class");
}

#[test]
fn a_fit_says_when_it_is_cut_short_or_overflows() {
    let data = recorded("linear_svm", "dual")[0].recipe.make().valued();
    assert_eq!(LinearSvr::params().max_iter(1).fit(&data).unwrap().warnings().len(), 1);
    let large = Dataset::new(array![[-1e150], [1e150]], array![0, 1]);
    assert_error(LinearSvc::params().c(1e300).fit(&large), &["overflow"]);
}
