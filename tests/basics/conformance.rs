//! The linear models and the transformers in the shared suite.

use mlshop::linear::*;
use mlshop::preprocessing::*;

use crate::common::conformance::{classifier, regressor, transformer};

/// Enough rows of four columns for several tasks.
const MANY: usize = 100_000;

regressor!(linear, LinearRegression::params(), thread_rows(MANY));
regressor!(through_origin, LinearRegression::params().fit_intercept(false));
regressor!(ridge, Ridge::params());
regressor!(polynomial, PolynomialRegression::params(), thread_rows(MANY));
regressor!(tweedie, TweedieRegressor::params().alpha(0.01), thread_rows(MANY));
classifier!(
    logistic,
    LogisticRegression::params(),
    thread_rows(MANY),
    also(|model, rows| drop((model.predict_proba(&rows), model.coefficients())))
);
classifier!(sparse_logistic, LogisticRegression::params().l1_ratio(1.0));

transformer!(standard_scaler, StandardScaler::params(), thread_rows(MANY));
transformer!(min_max_scaler, MinMaxScaler::params(), thread_rows(MANY));
transformer!(imputer, SimpleImputer::params(), nan_is_missing());
transformer!(terms, PolynomialFeatures::params().degree(3), thread_rows(10_000));
transformer!(
    one_hot,
    OneHotEncoder::params().handle_unknown(HandleUnknown::Ignore),
    thread_rows(60),
    also(|model, rows| drop(
        model.try_transform(rows).and_then(|hot| model.inverse_transform(hot))
    ))
);
transformer!(
    pca,
    Pca::params().n_components(2),
    thread_rows(MANY),
    also(|model, _| drop((model.components(), model.inverse_transform(model.components().t()))))
);
