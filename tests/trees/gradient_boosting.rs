//! Classic gradient boosting against scikit-learn, and in the shared suite.

use mlshop::ensemble::*;
use mlshop::inspection::ExactShapley;
use mlshop::ndarray::Axis;
use mlshop::prelude::*;

use crate::common::conformance::{classifier, regressor};
use crate::common::recorded::{queries, recorded};
use crate::common::{assert_all_close, assert_error};

classifier!(
    classes,
    GradientBoostingClassifier::params().n_estimators(3).subsample(0.9),
    nan_is_missing(),
    also(|model, rows| drop(model.predict_proba(&rows)))
);
regressor!(
    values,
    GradientBoostingRegressor::params().n_estimators(4).learning_rate(0.6),
    nan_is_missing()
);

#[test]
fn classifiers_match_scikit_learn() {
    for case in recorded("gradient_boosting", "classifiers") {
        let data = case.weigh(case.recipe.make().labelled());
        let model = case.params::<GradientBoostingClassifierValidParams>().fit(&data).unwrap();
        case.assert("outputs", model.predict_proba(&queries(&data.records)).unwrap(), 1e-10);
        case.assert("importances", model.feature_importances(), 1e-10);
    }
}

#[test]
fn regressors_match_scikit_learn() {
    for case in recorded("gradient_boosting", "regressors") {
        let data = case.weigh(case.recipe.make().valued());
        let model = case.params::<GradientBoostingRegressorValidParams>().fit(&data).unwrap();
        case.assert("outputs", model.try_predict(&queries(&data.records)).unwrap(), 1e-10);
        case.assert("importances", model.feature_importances(), 1e-10);
    }
}

#[test]
fn shapley_values_add_up_to_the_scores() {
    for case in recorded("gradient_boosting", "classifiers").iter().step_by(4) {
        let data = case.recipe.make().labelled();
        let model = GradientBoostingClassifier::params().n_estimators(5).fit(&data).unwrap();
        let (rows, last) = (queries(&data.records), case.recipe.classes - 1);
        let shapley = model.shapley_values(rows.view(), rows.view(), last).unwrap();
        let scores = model.decision_function(&rows).unwrap();
        let sums = shapley.values.sum_axis(Axis(1)) + shapley.base;
        assert_all_close(sums, scores.column(scores.ncols() - 1), 1e-10, case.recipe);
    }
}

#[test]
fn scores_that_run_away_are_an_error() {
    let data = recorded("gradient_boosting", "regressors")[0].recipe.make().valued();
    let params = GradientBoostingRegressor::params().learning_rate(1e30);
    assert_error(params.fit(&data), &["overflow", "`learning_rate`"]);
}
