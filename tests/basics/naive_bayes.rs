//! Naive Bayes against scikit-learn, and in the shared suite.

use mlshop::naive_bayes::*;
use mlshop::ndarray::array;
use mlshop::prelude::*;

use crate::common::assert_error;
use crate::common::conformance::classifier;
use crate::common::recorded::{queries, recorded};

classifier!(
    gaussian,
    GaussianNb::params(),
    thread_rows(30_000),
    also(|model, rows| drop(model.predict_proba(&rows)))
);
// The suite's features are negative too, which the multinomial model refuses.
classifier!(
    bernoulli,
    BernoulliNb::params(),
    thread_rows(50_000),
    also(|model, rows| drop((model.predict_proba(&rows), model.feature_log_prob())))
);

#[test]
fn gaussian_matches_scikit_learn() {
    for case in recorded("naive_bayes", "gaussian") {
        let data = case.weigh(case.recipe.make().labelled());
        let model = case.params::<GaussianNbValidParams>().fit(&data).unwrap();
        case.assert("means", model.means(), 1e-11);
        case.assert("variances", model.variances(), 1e-11);
        // A constant column has a tiny variance, so its term takes most of a score's digits.
        case.assert("probabilities", model.predict_proba(&queries(&data.records)).unwrap(), 1e-7);
    }
}

#[test]
fn multinomial_matches_scikit_learn() {
    for case in recorded("naive_bayes", "multinomial") {
        let mut data = case.weigh(case.recipe.make().labelled());
        data.records.mapv_inplace(f64::abs);
        let model = case.params::<MultinomialNbValidParams>().fit(&data).unwrap();
        case.assert("feature_log_prob", model.feature_log_prob(), 1e-11);
        case.assert("probabilities", model.predict_proba(&queries(&data.records)).unwrap(), 1e-11);
    }
}

#[test]
fn bernoulli_matches_scikit_learn() {
    for case in recorded("naive_bayes", "bernoulli") {
        let data = case.weigh(case.recipe.make().labelled());
        let model = case.params::<BernoulliNbValidParams>().fit(&data).unwrap();
        case.assert("feature_log_prob", model.feature_log_prob(), 1e-11);
        case.assert("probabilities", model.predict_proba(&queries(&data.records)).unwrap(), 1e-11);
    }
}

#[test]
fn what_cannot_be_fitted_is_named() {
    let data = Dataset::new(array![[1.0, 2.0], [3.0, -4.0]], array![0, 1]);
    assert_error(MultinomialNb::params().fit(&data), &["-4.0 at row 1, column 1", "at least 0"]);
    assert_error(GaussianNb::params().var_smoothing(0.0).fit(&data), &["raise `var_smoothing`"]);
    for priors in [vec![], vec![1.0], vec![0.5, 0.6]] {
        assert_error(GaussianNb::params().priors(priors).fit(&data), &["`priors`", "2 shares"]);
    }
    let huge = Dataset::new(array![[1e308, 1e308]], array![0]);
    assert_error(MultinomialNb::params().fit(&huge), &["more than f64 holds"]);
}

#[test]
fn a_class_of_prior_0_is_never_predicted() {
    let data = Dataset::new(array![[9.0, 0.0], [0.0, 9.0]], array![0, 1]);
    let model = MultinomialNb::params().class_prior(vec![0.0, 1.0]).fit(&data).unwrap();
    let model: MultinomialNb<i32> = serde_json::from_value(serde_json::json!(model)).unwrap();
    assert_eq!(model.predict_proba(&array![[1e6, 0.0]]).unwrap(), array![[0.0, 1.0]]);
}
