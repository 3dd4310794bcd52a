//! Histogram gradient boosting.

mod behaviour;
mod oracle;

use mlshop::ensemble::{HistGradientBoostingClassifier, HistGradientBoostingRegressor};

use crate::common::conformance::{classifier, regressor};

classifier!(
    classifier,
    HistGradientBoostingClassifier::params().max_iter(20).min_samples_leaf(3),
    nan_is_missing(),
    thread_rows(20_000),
    also(|model, rows| drop((model.predict_proba(&rows), model.booster().trees().last())))
);
regressor!(
    regressor,
    HistGradientBoostingRegressor::params().max_iter(30).min_samples_leaf(3),
    nan_is_missing(),
    thread_rows(40_000)
);
