//! The lasso and the elastic net against scikit-learn, and in the shared suite.

use mlshop::linear::{ElasticNet, Lasso};
use mlshop::prelude::*;

use crate::common::conformance::regressor;
use crate::common::{assert_all_close, assert_close};
use crate::glm::each_answer;

regressor!(lasso, Lasso::params().alpha(0.01));
regressor!(net, ElasticNet::params().alpha(0.01), thread_rows(100_000));

#[test]
fn coefficients_match_scikit_learn() {
    each_answer("elastic_net", "nets", |answer, sample, name| {
        let (alpha, l1_ratio) = (answer.number("alpha", 1.0), answer.number("l1_ratio", 0.5));
        let (data, positive) = (answer.weigh(sample.valued()), answer.params["positive"] == true);
        let params = ElasticNet::params().alpha(alpha).l1_ratio(l1_ratio).positive(positive);
        let params = params.fit_intercept(answer.fit_intercept()).tol(answer.number("tol", 1e-4));
        let net = params.max_iter(answer.number("max_iter", 1e3) as usize).fit(&data).unwrap();
        assert_all_close(net.coefficients(), &answer.coefficients, 1e-8, name);
        assert_close(net.intercept(), answer.intercepts[0], 1e-8, name);
        if l1_ratio == 1.0 {
            let lasso = Lasso::params().alpha(alpha).positive(positive).fit(&data).unwrap();
            assert_eq!(lasso.coefficients(), net.coefficients());
        }
    });
}
